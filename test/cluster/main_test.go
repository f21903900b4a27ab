//go:build unix

package cluster

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/forksweep/forksweep/cli"
	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/forkjoin"
)

// The test binary is also every program that the tests start. These variables steer it.
const (
	roleVariable    = "CLUSTER_TEST_ROLE"    // forksweep or nats-server
	gateVariable    = "CLUSTER_TEST_GATE"    // the folder of a gate
	poisonVariable  = "CLUSTER_TEST_POISON"  // makes some points crash
	versionVariable = "CLUSTER_TEST_VERSION" // makes the model another version
)

func TestMain(m *testing.M) {
	switch os.Getenv(roleVariable) {
	case "forksweep":
		cli.Main(gated{forkjoin.Model.(model.Open)})
	case "nats-server":
		serveNATS(os.Args[len(os.Args)-1])
	}
	_ = flag.Set("test.parallel", "16") // these tests mostly wait; the command line still wins
	os.Exit(m.Run())
}

func serveNATS(configFile string) {
	options, err := server.ProcessConfigFile(configFile)
	if err != nil {
		panic(err)
	}
	s, err := server.NewServer(options)
	if err != nil {
		panic(err)
	}
	s.ConfigureLogger()
	s.Start()
	s.WaitForShutdown()
	os.Exit(0)
}

// gated is the fork-join model, whose simulations start only when a test lets them.
type gated struct{ model.Open }

func (g gated) Describe() model.Description {
	d := g.Open.Describe()
	d.Name = "gated"
	if os.Getenv(versionVariable) != "" {
		d.Version += 100
	}
	return d
}

func (g gated) New(p model.Params) (model.System, error) {
	system, err := g.Open.New(p)
	return gatedSystem{system, p.Int("servers")}, err
}

type gatedSystem struct {
	model.System
	servers int
}

func (s gatedSystem) Theory(quantiles []float64) []model.Result {
	return s.System.(model.Theorist).Theory(quantiles)
}

// Under poisonVariable, points of these widths go wrong.
const (
	panickingServers = 5
	killingServers   = 7
)

func (s gatedSystem) Start(streams []dist.Streams) model.Replications {
	if folder := os.Getenv(gateVariable); folder != "" {
		passGate(folder)
	}
	if os.Getenv(poisonVariable) != "" {
		switch s.servers {
		case panickingServers:
			panic("an ordinary panic")
		case killingServers:
			go panic("beyond recovery")
			select {}
		}
	}
	return s.System.Start(streams)
}

// passGate notes the arrival, and waits until the gate is open or it can take the one ticket.
func passGate(folder string) {
	where := "worker"
	if slices.Contains(os.Args, "sandbox") {
		where = "sandbox"
	}
	note := func(event string) {
		log, err := os.OpenFile(filepath.Join(folder, "log"), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
		if err == nil {
			fmt.Fprintln(log, event, where)
			_ = log.Close()
		}
	}
	note("arrived")
	for !exists(filepath.Join(folder, "open")) && os.Remove(filepath.Join(folder, "ticket")) != nil {
		time.Sleep(poll)
	}
	note("passed")
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
