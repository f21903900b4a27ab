package cli

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/forksweep/forksweep/coordinator"
	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/broker"
	"github.com/forksweep/forksweep/internal/present/report"
)

const httpTokenVariable = "FORKSWEEP_HTTP_TOKEN"

// httpFlags give the address and password of a process's HTTP server.
type httpFlags struct{ address, tokenFile string }

func (f *httpFlags) register(cmd *cobra.Command, what string) {
	cmd.Flags().StringVar(&f.address, "http", "", "serve "+what+" at `HOST:PORT`")
	cmd.Flags().StringVar(&f.tokenFile, "http-token-file", "",
		"`FILE` with the password for --http (or set "+httpTokenVariable+"; beyond loopback the default is the broker's token)")
}

// token is the password that viewers must give, or "" where none is needed.
func (f *httpFlags) token(cluster broker.Options) (string, error) {
	if f.address == "" {
		return "", nil
	}
	host, _, err := net.SplitHostPort(f.address)
	if err != nil {
		return "", usageError{errors.New("--http takes HOST:PORT, such as 127.0.0.1:8080")}
	}
	token, err := readToken("--http-token-file", f.tokenFile, httpTokenVariable)
	// A token that TLS protects on its way to the broker must not cross the network in plain HTTP.
	protected := cluster.TLSCert != "" || cluster.TLSCA != "" || strings.Contains(cluster.URL, "tls://") || strings.Contains(cluster.URL, "wss://")
	switch {
	case err != nil:
		return "", usageError{err}
	case token != "" || broker.IsLoopback(host):
		return token, nil
	case cluster.Token != "" && !protected:
		return cluster.Token, nil
	}
	return "", usageError{fmt.Errorf("--http %s would be open to anyone who can reach this machine: put a password in %s or --http-token-file "+
		"(make one with `openssl rand -hex 24`), or serve at 127.0.0.1", f.address, httpTokenVariable)}
}

// serveLive starts the page and /metrics, which show whatever snapshot is the latest.
func (a *app) serveLive(ctx context.Context, flags httpFlags, cluster broker.Options, latest *atomic.Pointer[coordinator.Progress],
	sweeps []coordinator.Sweep) (stop func(), _ error) {
	token, err := flags.token(cluster)
	if err != nil {
		return nil, err
	}
	byDir := map[string]*experiments.Experiment{}
	for _, sweep := range sweeps {
		byDir[sweep.Dir] = sweep.Experiment
	}
	server, err := report.Serve(ctx, flags.address, report.Live{
		Token:      token,
		Snapshot:   func() coordinator.Progress { return *latest.Load() },
		Experiment: func(dir string) *experiments.Experiment { return byDir[dir] },
	})
	if err != nil {
		return nil, err
	}
	a.log.Info("serving the live page", "url", server.URL())
	return func() { server.Close() }, nil
}
