package engine

import (
	"context"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/modelkit/optional"
	"github.com/forksweep/forksweep/internal/modelkit/steady"
	"github.com/forksweep/forksweep/internal/modelkit/tails"
	"github.com/forksweep/forksweep/internal/modelkit/traits"
	"github.com/forksweep/forksweep/model"
)

// A SimulatedWork is the simulation behind one work id, ready to run.
type SimulatedWork struct {
	Spec     Spec
	Plan     model.Plan
	Schedule Schedule

	set    param.Set
	system model.System
	traits traits.Traits
	// steady is nil where replications start empty.
	steady *steady.Start
	// short is nil for the full replications.
	short *shortRound
	// mean is set where system is a tail estimator, and names the metric whose tail it is.
	mean string
}

// NewSimulatedWork prepares the replications of a system from Simulator. spec.Sketch asks for sketches where
// the system has any. The result's own Spec says what is really computed, and gives the work id.
func NewSimulatedWork(set param.Set, system model.System, spec Spec) *SimulatedWork {
	if spec.Method.OfTail() {
		return newTailWork(set, system, spec)
	}
	if spec.Short {
		spec.Short = false
		return NewSimulatedWork(set, system, spec).shorten()
	}
	s := &SimulatedWork{Spec: spec, Plan: PlanOf(set, system), set: set, system: system}
	if _, provides := system.(traits.Provider); provides || spec.Method.Plain() == Simulation {
		s.traits = traitsOf(set, system)
	}
	// A user who sets the warm-up has asked for a start from empty.
	if starter, ok := system.(steady.Starter); ok && !spec.FixedWarmup && s.traits.HasLongMemory() {
		s.steady = starter.SteadyStart()
	}
	var episode float64
	if s.steady != nil {
		s.Plan, episode = s.steady.Plan, s.steady.Episode
	}
	if s.programOf() != nil {
		s.Spec.Jobs = 1
	}
	s.Spec.Revision = Revision(spec.Method, set)
	s.Spec.SteadyStart = s.steady != nil
	s.Spec.Sketch = spec.Sketch && hasQuantiles(s.Plan)
	s.Schedule = newSchedule(&s.Spec, s.Plan, episode)
	s.Schedule.Period = arrivalsOf(set).Period()
	return s
}

// Judge returns the judge of this simulation under a goal.
func (s *SimulatedWork) Judge(goal *Goal) *Judge {
	measured, _ := s.system.(*optional.System)
	levels, _ := s.system.(tails.Estimator)
	return &Judge{Method: s.Spec.Method.Plain(), Plan: s.Plan, Schedule: s.Schedule, Goal: goal, set: s.set, traits: s.traits,
		optional: measured, levels: levels, mean: s.mean, short: s.short, ofProgram: s.programOf() != nil}
}

// Run simulates one block.
func (s *SimulatedWork) Run(ctx context.Context, index int) (*Block, error) {
	if s.programOf() != nil {
		return s.runProgram(ctx, index)
	}
	key, streams := s.Spec.streamKey(s.set.Schema.Name), make([]dist.Streams, Lanes)
	for lane := range streams {
		streams[lane] = dist.NewStreams(key, int64(index)*Lanes+int64(lane))
	}
	var replications model.Replications
	restart := func() {}
	switch {
	case s.steady != nil:
		replications, restart = s.steady.Begin(streams)
	case s.short != nil && s.short.warm != nil:
		replications, restart = s.short.warm(streams)
	default:
		replications = s.system.Start(streams)
	}

	r := newRecorder(s.Plan, replications, s.Schedule.chunk(), s.Spec.Sketch)
	defer r.release()
	warmup, length, jobs := s.Schedule.episodes(index)
	for left := jobs; left > 0; left -= length {
		restart()
		if err := r.runEpisode(ctx, warmup, min(length, left)); err != nil {
			return nil, err
		}
	}
	block := r.block(index, jobs)
	return block, block.Fits(s.Plan)
}

// Complete runs a simulation to its goal on this goroutine, round by round as a coordinator would, and
// returns the final findings and the blocks behind them. Tests and benchmarks of models use it.
func (s *SimulatedWork) Complete(ctx context.Context, judge *Judge) ([]Finding, []*Block, error) {
	return s.Resume(ctx, judge, StoredBlocks{})
}

// StoredBlocks has the first blocks of each work item, by its id.
type StoredBlocks map[param.ID][]*Block

// Resume is Complete that computes only the blocks which stored lacks, and adds them to it.
func (s *SimulatedWork) Resume(ctx context.Context, judge *Judge, stored StoredBlocks) ([]Finding, []*Block, error) {
	var round []*Block
	id, verdict := s.Spec.ID(s.set.Schema), judge.Open()
	for verdict.Next > 0 {
		for len(stored[id]) < verdict.Next {
			block, err := s.Run(ctx, len(stored[id]))
			if err != nil {
				return nil, nil, err
			}
			stored[id] = append(stored[id], block)
		}
		round = stored[id][:verdict.Next]
		verdict = judge.Decide(round)
	}
	if verdict.Outgrown {
		full, judge := s.Outgrow(judge, len(round))
		return full.Resume(ctx, judge, stored)
	}
	return verdict.Findings, round, nil
}
