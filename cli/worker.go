package cli

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/forksweep/forksweep/internal/broker"
	"github.com/forksweep/forksweep/worker"
)

type workerFlags struct {
	cluster  clusterFlags
	slots    int
	idleExit time.Duration
	http     httpFlags
}

func (a *app) workerCommand() *cobra.Command {
	var f workerFlags
	cmd := &cobra.Command{
		Use:   "worker --nats URL",
		Short: "Compute the tasks of every run on a broker",
		Long: "Compute the tasks of every run on a broker. A worker needs no disk, waits for a broker that is\n" +
			"not up, and on SIGTERM or Ctrl-C hands its tasks back and exits with 0.",
		Example: "  forksweep worker --nats nats://head:4222 --token-file token --idle-exit 10m",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return a.work(cmd.Context(), &f) },
	}
	f.cluster.registerClient(cmd)
	f.cluster.registerSecurity(cmd)
	cmd.Flags().IntVar(&f.slots, "slots", 0, "tasks to compute at once (default one for each usable CPU)")
	cmd.Flags().DurationVar(&f.idleExit, "idle-exit", 0, "exit after this long without a task, such as 10m (default never)")
	f.http.register(cmd, "/metrics and /healthz")
	cmd.AddCommand(&cobra.Command{
		Use:    "sandbox",
		Hidden: true,
		RunE:   func(*cobra.Command, []string) error { return worker.ServeSandbox(a.models) },
	})
	return cmd
}

func (f *workerFlags) check() error {
	switch {
	case f.cluster.broker.URL == "":
		return errors.New("a worker needs its broker: give --nats nats://HOST:PORT, or set FORKSWEEP_NATS")
	case f.slots < 0 || f.slots > broker.MaxSlots:
		return fmt.Errorf("--slots %d is not between 1 and %d", f.slots, broker.MaxSlots)
	case f.idleExit < 0:
		return fmt.Errorf("--idle-exit %s is negative", f.idleExit)
	}
	return nil
}

func (a *app) work(ctx context.Context, f *workerFlags) error {
	if err := f.check(); err != nil {
		return usageError{err}
	}
	options, err := f.cluster.options(a.log)
	if err != nil {
		return err
	}
	config := a.workerConfig(f.slots)
	config.IdleExit = f.idleExit
	if config.HTTPToken, err = f.http.token(options); err != nil {
		return err
	}
	conn, err := openWithin(ctx, f.idleExit, options)
	if err != nil {
		if ctx.Err() != nil {
			return nil
		}
		return err
	}
	defer conn.Close()

	if f.http.address != "" {
		if config.HTTP, err = net.Listen("tcp", f.http.address); err != nil {
			return fmt.Errorf("--http: %w", err)
		}
		a.log.Info("serving metrics", "url", "http://"+config.HTTP.Addr().String()+"/metrics")
	}
	a.log.Info("worker ready", "broker", conn.Address(), "slots", config.Slots)
	return worker.Serve(ctx, conn, config)
}

// openWithin keeps a batch job from waiting out its allocation for a broker that never comes.
func openWithin(ctx context.Context, limit time.Duration, options broker.Options) (*broker.Conn, error) {
	if limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, limit, fmt.Errorf("gave up after %s (--idle-exit)", limit))
		defer cancel()
	}
	return broker.Open(ctx, options)
}

// workerConfig describes a worker of this program, with one slot for each usable CPU if slots is 0.
func (a *app) workerConfig(slots int) worker.Config {
	if slots == 0 {
		slots = worker.UsableCPUs()
	}
	config := worker.Config{Models: a.models, Slots: slots, Logger: a.log}
	program, err := os.Executable()
	if err != nil {
		return config
	}
	if runtime.GOOS == "linux" {
		program = "/proc/self/exe" // stays this build when the file is replaced
	}
	config.Sandbox = []string{program, "worker", "sandbox"}
	return config
}
