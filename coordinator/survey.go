package coordinator

import (
	"context"
	"slices"

	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/unit"
	"github.com/forksweep/forksweep/internal/modelkit/deadline"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/model"
)

// A surveyor goes once through an experiment's points and lists the work that they need.
// So a bad point is reported before anything is computed or written.
type surveyor struct {
	*sweep
	simulation, theory, heavy, extrapolation, light bool

	workByID workIndex
	// blanks has the standing of the latest work of each method.
	blanks       map[engine.Method]*standing
	loadFreeByID map[string]int32
}

func survey(ctx context.Context, sw Sweep) (*sweep, error) {
	e := sw.Experiment
	schema, err := param.NewSchema(e.Model)
	if err != nil {
		return nil, err
	}
	s := &sweep{Sweep: sw, schema: schema, values: newValueTable(schema, e.FreeNames()),
		active: map[param.ID]*activeWork{}, costs: newCostModel()}
	s.limitGoal = engine.Goal{Precision: e.Precision, Confidence: e.Confidence, MaxJobs: e.MaxJobs,
		Replications: e.Replications, ControlVariates: e.ControlVariates}
	s.goal = s.limitGoal
	s.goal.Quantiles, s.goal.QuantilePrecision, s.goal.SharePrecision = e.Quantiles, e.QuantilePrecision, e.SharePrecision
	s.goal.Metrics = e.Metrics
	for _, d := range e.Deadlines {
		s.goal.Deadlines = append(s.goal.Deadlines, deadline.Deadline(d))
	}
	if e.Dimensions() != nil {
		s.dimensions = unit.Metrics{}
	}

	asks := func(what string) bool { return slices.Contains(e.Compute, what) }
	v := &surveyor{sweep: s, simulation: asks(string(engine.Simulation)), theory: asks(string(engine.Theory)),
		heavy: asks(string(limits.Heavy)), extrapolation: asks(string(engine.Extrapolation)), light: asks(string(limits.Light)),
		blanks: map[engine.Method]*standing{}, loadFreeByID: map[string]int32{}}
	return s, engine.Protect(func() error {
		if e.Solve() != nil {
			return v.surveySearches(ctx)
		}
		visited := 0
		for p, err := range e.Points() {
			if visited++; visited == projectAfter {
				v.reserve()
			}
			if err == nil {
				err = ctx.Err()
			}
			if err == nil {
				err = v.visit(&p)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func (v *surveyor) visit(p *experiments.Point) (err error) {
	v.noteWanted(p.System) // of every shard's points, so that all shards have the same metrics
	if !v.Shard.Has(p.ID) {
		return v.visitOutsideShard(p)
	}
	if v.schema.HasLimits() && !p.Params.HasLoad() {
		return v.addLoadFree(p, false)
	}
	loadFree := int32(noLimits)
	if v.impliesLimits(p) {
		if loadFree, err = v.needLimits(v.Experiment.WithoutLoad(*p)); err != nil {
			return err
		}
	}
	added, err := v.addPoint(p)
	if err != nil {
		return err
	}
	added.limits = loadFree

	var plan model.Plan
	if v.simulation {
		plan = v.needSimulated(engine.Simulation, p, p.System).Plan
	} else {
		plan = p.System.Plan()
	}
	allUnstable := added.settle(plan.Metrics)
	if v.theory && !allUnstable && engine.HasTheory(engine.Theory, p.System) {
		v.need(v.theorySpec(engine.Theory, p.Params), nil)
	}
	v.needOptional(p, added)
	return nil
}

// visitOutsideShard adds a point's load-free point if that is in the shard, as its rows stand in no other.
func (v *surveyor) visitOutsideShard(p *experiments.Point) (err error) {
	if v.impliesLimits(p) {
		if without := v.Experiment.WithoutLoad(*p); v.Shard.Has(without.ID) {
			_, err = v.needLimits(without)
		}
	}
	return err
}

func (v *surveyor) impliesLimits(p *experiments.Point) bool {
	return v.schema.HasLimits() && p.Params.HasLoad() && (v.heavy || v.light)
}

// needLimits returns the place of a load-free point that other points imply, and adds it the first time.
func (v *surveyor) needLimits(without experiments.Point) (int32, error) {
	if place, known := v.loadFreeByID[without.ID]; known {
		return place, nil
	}
	place := int32(len(v.points))
	v.loadFreeByID[without.ID] = place
	return place, v.addLoadFree(&without, true)
}

// addLoadFree adds the limits of a point. An implied one is not itself a point of the grid.
func (v *surveyor) addLoadFree(p *experiments.Point, implied bool) error {
	added, err := v.addPoint(p)
	if err != nil {
		return err
	}
	added.loadFree = true
	if !implied {
		added.limits = int32(len(v.points) - 1)
	}
	system, err := p.Params.System()
	if err != nil {
		return err
	}
	simulate := func(method engine.Method) bool {
		simulator := engine.Simulator(method, p.Params, system)
		if simulator != nil {
			v.needSimulated(method, p, simulator)
		}
		return simulator != nil
	}
	solve := func(method engine.Method) {
		if engine.HasTheory(method, system) {
			v.need(v.theorySpec(method, p.Params), nil)
		}
	}
	if v.heavy {
		extrapolates := (!simulate(engine.Diffusion) || v.extrapolation) && simulate(engine.Extrapolation)
		if extrapolates && v.workByMethod(added, engine.Extrapolation).state&unfinished != 0 {
			simulate(engine.ExtrapolationCheck)
		}
		solve(engine.HeavyTheory)
	}
	if v.light {
		simulate(engine.TwoJob)
		solve(engine.LightTheory)
	}
	return nil
}

func (v *surveyor) addPoint(p *experiments.Point) (*point, error) {
	added := point{firstNeed: int32(len(v.needs)), limits: noLimits, seed: p.Seed}
	if err := added.id.UnmarshalText([]byte(p.ID)); err != nil {
		return nil, err
	}
	v.values.add(p)
	v.dimensions.Add(p.System)
	v.points = append(v.points, added)
	return &v.points[len(v.points)-1], nil
}

func (v *surveyor) needSimulated(method engine.Method, p *experiments.Point, simulator model.System) *engine.SimulatedWork {
	simulated, judge, tail := v.prepare(method, p.Params, simulator, p.Seed)
	v.need(simulated.Spec, judge)
	if tail != nil {
		v.need(tail.Spec, tail.Judge(tail.Goal))
	}
	return simulated
}

// need records that the latest point needs some work. judge is nil for theory.
func (v *surveyor) need(spec engine.Spec, judge *engine.Judge) {
	id := spec.ID(v.schema)
	place := v.workByID.slot(v.work, id)
	if *place == 0 {
		added, verdict := work{id: id, point: int32(len(v.points) - 1), state: unfinished}, engine.Verdict{}
		if judge != nil {
			verdict = judge.Open()
			added.prior = float32(priorSeconds(judge, verdict))
		}
		added.standing = v.sharedStanding(spec.Method, verdict.Findings)
		v.work = append(v.work, added)
		*place = int32(len(v.work))
		v.noteFingerprint(id, judge)
		if v.unfinished++; judge != nil && verdict.Next == 0 {
			v.finish(&v.work[*place-1], verdict.Findings)
		}
	}
	v.needs = append(v.needs, *place-1)
	v.points[len(v.points)-1].needCount++
}

// sharedStanding returns the last standing of a method if its findings, which have no values yet, are the same.
func (v *surveyor) sharedStanding(method engine.Method, blanks []engine.Finding) *standing {
	if last := v.blanks[method]; last == nil || !slices.EqualFunc(last.findings, blanks, func(a, b engine.Finding) bool {
		return a.Metric == b.Metric && a.Method == b.Method && a.Kind == b.Kind && a.Status == b.Status && a.Note == b.Note
	}) {
		v.blanks[method] = &standing{method, blanks}
	}
	return v.blanks[method]
}

// projectAfter is how many points show how much room the rest will need.
const projectAfter = 10_000

// reserve makes room for the whole grid, if its size is known. Growing in steps holds a table twice while it is copied.
func (v *surveyor) reserve() {
	grid := v.Experiment.Variation()
	if grid.Filtered {
		return
	}
	factor := float64(grid.Combinations) / projectAfter
	v.points, v.work, v.needs = grown(v.points, factor), grown(v.work, factor), grown(v.needs, factor)
	for c, column := range v.values.cells {
		if len(column) > 1 {
			v.values.cells[c] = grown(column, factor)
		}
	}
}

func grown[T any](s []T, factor float64) []T {
	const margin = 1.01
	return slices.Grow(s, int(float64(len(s))*max(margin*factor-1, 0)))
}
