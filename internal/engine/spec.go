// Package engine defines a unit of work, computes it, and judges when a point has had enough.
// It knows nothing of brokers or files, and all that it returns is a function of its arguments.
package engine

import (
	"crypto/sha256"
	"fmt"
	"strconv"

	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/model"
)

// version is part of every work id. It must rise whenever a change to the schedule, the streams or
// the samplers changes a stored number.
const version = 1

// A Method is a way to compute something of a point. The simulated ones name their rows.
type Method string

// The methods.
const (
	Simulation    Method = "simulation"
	Diffusion     Method = "diffusion"
	Extrapolation Method = "extrapolation"
	TwoJob        Method = "two-job"
	// ExtrapolationCheck has no rows of its own. See CheckExtrapolation.
	ExtrapolationCheck Method = "extrapolation-check"

	Theory      Method = "theory"
	HeavyTheory Method = "heavy-traffic-theory"
	LightTheory Method = "light-traffic-theory"
)

// Simulated reports whether the method is made of replications.
func (m Method) Simulated() bool {
	return m == Simulation || m == Diffusion || m == Extrapolation || m == TwoJob || m == ExtrapolationCheck
}

// Kind is what a simulated method's rows may claim.
func (m Method) Kind() model.Kind {
	if m == Extrapolation {
		return model.Approximation // the error of the fitted curve is not in the interval
	}
	return model.Estimate
}

// A Spec is everything that shapes the numbers of one piece of work, but for the model.
type Spec struct {
	Method Method `json:"method"`
	// Params is a param.Set's key.
	Params string `json:"params"`

	// Revision is from the function of that name.
	Revision int `json:"revision,omitempty"`

	// Quantiles is for theory.
	Quantiles []float64 `json:"quantiles,omitempty"`

	// The rest is for replications.
	Seed                int64 `json:"seed,omitempty"`
	CommonRandomNumbers bool  `json:"common_random_numbers,omitempty"`
	Sketch              bool  `json:"sketch,omitempty"`
	// Warmup is used where FixedWarmup is set; Jobs where it is not zero.
	FixedWarmup bool  `json:"fixed_warmup,omitempty"`
	Warmup      int64 `json:"warmup,omitempty"`
	Jobs        int64 `json:"jobs,omitempty"`
	// SteadyStart is set by NewStudy, where replications start from the steady state.
	SteadyStart bool `json:"steady_start,omitempty"`
}

// ID is the work id: what stored work is found by.
func (s *Spec) ID(schema *param.Schema) param.ID {
	content := append(make([]byte, 0, 512), schema.Name...)
	for _, n := range [...]int64{int64(schema.Version), version, s.Seed, s.Warmup, s.Jobs} {
		content = strconv.AppendInt(append(content, ' '), n, 10)
	}
	for _, b := range [...]bool{s.CommonRandomNumbers, s.Sketch, s.FixedWarmup} {
		content = strconv.AppendBool(append(content, ' '), b)
	}
	content = append(append(content, ' '), s.Method...)
	if s.SteadyStart {
		content = append(content, " steady"...)
	}
	if s.Revision != 0 {
		content = strconv.AppendInt(append(content, " revision "...), int64(s.Revision), 10)
	}
	for _, p := range s.Quantiles {
		content = strconv.AppendFloat(append(content, ' '), p, 'g', -1, 64)
	}
	return param.NewID(append(append(content, '\n'), s.Params...))
}

// streamKey leaves out run lengths and versions, so that runs which differ only in those see the
// same draws.
func (s *Spec) streamKey(modelName string) [32]byte {
	content := fmt.Appendf(nil, "%d %s\n", s.Seed, s.Method)
	if !s.CommonRandomNumbers {
		content = fmt.Appendf(content, "%s\n%s", modelName, s.Params)
	}
	return sha256.Sum256(content)
}

// Simulator returns the system whose replications a simulated method runs, or nil where the method
// does not apply. system is set's own.
func Simulator(method Method, set param.Set, system model.System) model.System {
	switch method {
	case Simulation:
		return system
	case Diffusion:
		if estimator, ok := system.(limits.HeavyEstimator); ok {
			return estimator.Diffusion()
		}
	case TwoJob:
		if estimator, ok := system.(limits.LightEstimator); ok {
			return estimator.TwoJobs()
		}
	case Extrapolation:
		if set.Schema.IsOpen() {
			return openSystem(set, system).Extrapolation()
		}
	case ExtrapolationCheck:
		if set.Schema.IsOpen() {
			return openSystem(set, system).ExtrapolationCheck()
		}
	}
	return nil
}

// HasTheory reports whether a system answers a method that is not simulated.
func HasTheory(method Method, system model.System) (ok bool) {
	if method == Theory {
		_, ok = system.(model.Theorist)
	} else {
		_, ok = system.(limits.Theorist)
	}
	return ok
}

// Solve runs a method for which HasTheory holds.
func Solve(spec *Spec, system model.System) []model.Result {
	switch spec.Method {
	case HeavyTheory:
		return system.(limits.Theorist).LimitTheory(limits.Heavy)
	case LightTheory:
		return system.(limits.Theorist).LimitTheory(limits.Light)
	default:
		return system.(model.Theorist).Theory(spec.Quantiles)
	}
}
