package cli

import (
	"context"
	"sync/atomic"

	"github.com/forksweep/forksweep/coordinator"
	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/report"
)

// serveLive starts the page and /metrics, which show whatever snapshot is the latest.
func (a *app) serveLive(ctx context.Context, address string, latest *atomic.Pointer[coordinator.Progress],
	sweeps []coordinator.Sweep) (stop func(), _ error) {
	byDir := map[string]*experiments.Experiment{}
	for _, sweep := range sweeps {
		byDir[sweep.Dir] = sweep.Experiment
	}
	server, err := report.Serve(ctx, address, report.Live{
		Snapshot:   func() coordinator.Progress { return *latest.Load() },
		Experiment: func(dir string) *experiments.Experiment { return byDir[dir] },
	})
	if err != nil {
		return nil, err
	}
	a.log.Info("serving the live page", "url", server.URL())
	return func() { server.Close() }, nil
}
