package coordinator

import (
	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/results"
)

// A Sweep is an experiment and the run directory for its results.
type Sweep struct {
	Experiment *experiments.Experiment
	Dir        string
}

// A sweep is a Sweep under way. Apart from the pieces being computed, it holds a few hundred bytes a point.
type sweep struct {
	Sweep
	schema *param.Schema
	// goal is for a point's simulation; limitGoal is the same without quantiles.
	goal, limitGoal engine.Goal
	store           *results.Store

	values *valueTable
	points []point
	pieces []piece
	// needs lists, point by point, places in pieces.
	needs []int32

	// admitted is how many pieces have been started or passed over, and unfinished how many are not done.
	admitted, unfinished int
	active               map[param.ID]*activePiece
	costs                costModel
	saved                summarySchedule
}

// A point is a point of the grid, or the load-free point that several of those share.
type point struct {
	id       param.ID
	loadFree bool
	pieces   uint8
	// firstNeed is where its pieces start in sweep.needs.
	firstNeed int32
	// limits is the place of its load-free point, or noLimits.
	limits int32
	seed   int64
	// settled lists the metrics that have no mean to compute.
	settled []engine.Finding
}

const noLimits = -1

// A piece is one stored computation, which points that differ in nothing that it reads share.
type piece struct {
	id     param.ID
	state  state
	method engine.Method
	// point is the first that needs it.
	point int32
	// prior is the guess, before any result, of the seconds that it still needs.
	prior float32
	// findings are the latest of a simulation. Theory has them only if it failed; its results are in the store.
	findings []engine.Finding
}

// A state is a set of facts about a piece, or about all the pieces of a point.
type state uint8

const (
	unfinished state = 1 << iota
	// computed is set when this run did some of the work, and reused when an earlier one did.
	computed
	reused
	unstable
	imprecise
	failed
)

var stateOfStatus = map[string]state{engine.Unstable: unstable, engine.Imprecise: imprecise, engine.Failed: failed}

func (s *sweep) piecesOf(p *point) []int32 { return s.needs[p.firstNeed:][:p.pieces] }

// finish gives a piece its final findings.
func (s *sweep) finish(p *piece, findings []engine.Finding) {
	p.findings, p.state = findings, p.state&^unfinished
	for i := range findings {
		p.state |= stateOfStatus[findings[i].Status]
	}
	if p.method == engine.Extrapolation || p.method == engine.ExtrapolationCheck {
		s.checkExtrapolation(p)
	}
	s.unfinished--
	s.saved.stale = true
}

// spec says what a method computes at a point. plan is that of the simulated system.
func (s *sweep) spec(method engine.Method, set param.Set, seed int64, plan *model.Plan) engine.Spec {
	e, spec := s.Experiment, engine.Spec{Method: method}
	if !method.Simulated() {
		if spec.Params = set.Key(); method == engine.Theory {
			spec.Quantiles = e.Quantiles
		}
		return spec
	}
	spec.Params, spec.Seed, spec.CommonRandomNumbers, spec.Jobs = set.SimulationKey(), seed, e.CommonRandomNumbers, e.Jobs
	if method == engine.Simulation {
		spec.Sketch = engine.Sketches(*plan, e.Quantiles)
		spec.FixedWarmup, spec.Warmup = e.Warmup >= 0, max(e.Warmup, 0)
	}
	return spec
}

func (s *sweep) judge(spec *engine.Spec, plan model.Plan) *engine.Judge {
	judge := &engine.Judge{Method: spec.Method, Plan: plan, Schedule: engine.NewSchedule(spec, plan), Goal: &s.limitGoal}
	if spec.Method == engine.Simulation {
		judge.Goal = &s.goal
	} else if spec.Method == engine.ExtrapolationCheck {
		judge.Goal = s.limitGoal.CheckGoal()
	}
	return judge
}
