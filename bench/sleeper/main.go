// Command sleeper is forksweep with a model that sleeps in place of computing, so that a few cores
// can stand in for thousands. Each block of replications sleeps for a second, then prints when it
// began and ended, in Unix nanoseconds.
package main

import (
	"fmt"
	"time"

	"github.com/forksweep/forksweep/cli"
	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/model"
)

func main() { cli.Main(sleeper{}) }

type sleeper struct{}

func (sleeper) Describe() model.Description {
	return model.Description{
		Name: "sleeper", Summary: "sleeps for a second", Version: 1,
		Params:  []model.Param{{Name: "index", Type: model.Int, Default: "0", Summary: "tells points apart"}},
		Metrics: []model.Doc{{Name: "uniform_mean", Summary: "the mean of uniform variates"}},
	}
}

func (s sleeper) New(model.Params) (model.System, error) { return s, nil }

// Plan's cost is right for a sweep with jobs=1.
func (sleeper) Plan() model.Plan {
	const replicationsInBlock = 8
	return model.Plan{
		Metrics:     []model.Metric{{Name: "uniform_mean", Stability: model.Stable}},
		Independent: true,
		Cost:        float64(time.Second) / replicationsInBlock,
	}
}

func (sleeper) Start(streams []dist.Streams) model.Replications {
	began := time.Now()
	time.Sleep(time.Second)
	fmt.Println(began.UnixNano(), time.Now().UnixNano())
	return model.Separately(streams, func(s dist.Streams) model.Replication { return uniforms{s.Uniforms("value")} })
}

type uniforms struct{ *dist.Sampler }

func (u uniforms) Advance(jobs int, tally model.Tally) {
	for range jobs {
		tally.Observe(0, u.Next())
	}
}
