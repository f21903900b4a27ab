package optional

import (
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/steady"
	"github.com/forksweep/forksweep/internal/modelkit/traits"
	"github.com/forksweep/forksweep/model"
)

// A Source is a built-in model's system.
type Source interface {
	model.System
	model.Theorist
	traits.Provider
}

// A Measurement says how to measure one optional metric.
type Measurement struct {
	Name string
	// Source has a probe for Name, where that needs one.
	Source Source
	// Describe completes the row of each class. Utilization has only one.
	Describe func(*Row)
	// Stateless says that what is recorded for a job does not depend on the state of the queues.
	Stateless bool
	// ProbeCost is added to the plan's Cost.
	ProbeCost float64
}

// A System is a Measurement as a model.System.
//
// Its plan has a metric for each row. Where the rows cannot be judged without the mean responses, those
// follow in the same order: a standard deviation needs the mean, and only a response shows a drift.
type System struct {
	measurement   Measurement
	sourcePlan    model.Plan
	rows          []Row
	withResponses bool
	theory        func() []model.Result
}

// System returns nil where no class has the metric.
func (m Measurement) System() model.System {
	s := &System{measurement: m, sourcePlan: m.Source.Plan(), theory: sync.OnceValue(func() []model.Result { return m.Source.Theory(nil) })}
	if s.rows = s.rowsOf(s.sourcePlan); len(s.rows) == 0 {
		return nil
	}
	s.withResponses = s.IsDeviation() || slices.ContainsFunc(s.rows, func(r Row) bool { return s.sourcePlan.Metrics[r.Response].Stability == model.Unknown })
	return s
}

// IsDeviation reports whether the plan holds mean squares, from which the rows are yet to be computed.
func (s *System) IsDeviation() bool { return s.measurement.Name == ResponseSD }

// Rows returns the metrics to report, given the system's plan or that of its steady start.
func (s *System) Rows(plan model.Plan) []model.Metric {
	metrics := slices.Clone(plan.Metrics[:len(s.rows)])
	for i, row := range s.rows {
		metrics[i].Name, metrics[i].Dimension = row.Name, row.Dimension
	}
	return metrics
}

func (s *System) rowsOf(source model.Plan) (rows []Row) {
	name := s.measurement.Name
	for i, response := range source.Metrics {
		if class, ok := strings.CutSuffix(response.Name, responseMean); ok {
			row := Row{Metric: response, Response: i, Rate: 1, ExactResponse: func() float64 { return s.exactValue(response.Name) }}
			row.Name, row.Quantiles = class+name, false
			rows = append(rows, row)
		}
	}
	if name == Utilization {
		first := max(slices.IndexFunc(rows, func(r Row) bool { return r.Stability != model.Unstable }), 0)
		rows = rows[first:][:1]
		rows[0].Name = name
	}
	for i := range rows {
		row := &rows[i]
		if name == JobsMean || name == Utilization {
			row.Dimension = 0
		}
		if name == JobsMean {
			row.Exact = func() float64 { return row.Rate * row.ExactResponse() }
		}
		if s.measurement.Describe(row); row.Zero {
			row.makeFinite()
			row.Exact = func() float64 { return 0 }
		}
	}
	// The closures above point into rows, which must not move.
	return slices.DeleteFunc(slices.Clone(rows), func(r Row) bool { return r.Omit })
}

func (s *System) exactValue(metric string) float64 {
	for _, r := range s.theory() {
		if r.Metric == metric && r.Kind == model.Exact && !math.IsNaN(r.Value) {
			return r.Value
		}
	}
	return math.NaN()
}

// Plan implements model.System.
func (s *System) Plan() model.Plan { return s.planOf(s.sourcePlan, s.rows) }

func (s *System) planOf(source model.Plan, rows []Row) model.Plan {
	plan := source
	plan.Metrics, plan.Cost = nil, source.Cost+s.measurement.ProbeCost
	if s.measurement.Stateless {
		plan.Independent, plan.Controls = true, nil
	}
	for _, row := range rows {
		if s.IsDeviation() {
			row.Name, row.Dimension = strings.TrimSuffix(row.Name, ResponseSD)+meanSquare, 2*model.Time
		}
		plan.Metrics = append(plan.Metrics, row.Metric)
	}
	for _, row := range rows {
		if s.withResponses {
			plan.Metrics = append(plan.Metrics, model.Metric{Name: source.Metrics[row.Response].Name, Stability: row.Stability, Dimension: model.Time})
		}
	}
	return plan
}

// Start implements model.System.
func (s *System) Start(streams []dist.Streams) model.Replications {
	return s.redirect(s.measurement.Source.Start(streams))
}

// Traits implements traits.Provider.
func (s *System) Traits() (t traits.Traits) {
	if !s.measurement.Stateless {
		t = s.measurement.Source.Traits()
	}
	t.AlwaysZero = nil
	for _, row := range s.rows {
		if row.Zero {
			t.AlwaysZero = append(t.AlwaysZero, row.Name)
		}
	}
	return t
}

// SteadyStart implements steady.Starter.
func (s *System) SteadyStart() *steady.Start {
	starter, ok := s.measurement.Source.(steady.Starter)
	if !ok {
		return nil
	}
	source := starter.SteadyStart()
	if source == nil {
		return nil
	}
	// The start may have doubts of its own about the responses.
	return &steady.Start{Plan: s.planOf(source.Plan, s.rowsOf(source.Plan)), Episode: source.Episode,
		Begin: func(streams []dist.Streams) (model.Replications, func()) {
			replications, restart := source.Begin(streams)
			return s.redirect(replications), restart
		}}
}

// Theory implements model.Theorist.
func (s *System) Theory([]float64) (results []model.Result) {
	method := momentsMethod
	if name := s.measurement.Name; name == JobsMean || name == Utilization {
		method = littleMethod
	}
	for _, row := range s.rows {
		if row.Stability != model.Stable || row.Exact == nil {
			continue
		}
		if value := row.Exact(); !math.IsNaN(value) && !math.IsInf(value, 0) {
			results = append(results, model.Result{Metric: row.Name, Method: method, Kind: model.Exact, Value: value})
		}
	}
	return results
}
