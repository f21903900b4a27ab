package dag

import (
	"math"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
)

// The file has the means of a separately written simulator, with 95% half-widths, or exact values.
func TestSevenTasksMatchReferenceMeans(t *testing.T) {
	rows := modeltest.References(t, "seven-tasks.csv")
	if len(rows) != 5*9 {
		t.Fatalf("%d rows", len(rows))
	}
	for i, row := range rows {
		s := build(t, "graph="+sevenTasks, "service="+row[0], "load="+row[1])
		if testing.Short() && s.Plan().Relaxation > 200 {
			continue
		}
		want, halfWidth := modeltest.Number(t, row[2]), modeltest.Number(t, row[3])
		options := modeltest.Options{Seed: int64(i), Goal: engine.Goal{Precision: loosened(max(2*halfWidth/want, 0.002)), ControlVariates: true}}
		const rounding = 3e-5
		modeltest.Agree(t, row[0]+" at "+row[1], modeltest.Run(t, s, options)[responseMean], want, max(halfWidth/1.96, rounding))
	}
}

// sevenTasksSlope is the light-traffic slope for exponential tasks, in rational arithmetic.
const sevenTasksSlope = 34081151.0 / 7464960

func TestExponentialLightSlope(t *testing.T) {
	for graph, want := range map[string]float64{sevenTasks: sevenTasksSlope, "a b": 11.0 / 8, "a b c d e f g h": queue.VarmaMakowski(8), chain(20): 20} {
		if got, ok := build(t, "graph="+graph, "load=0.5").exponentialLightSlope(); !ok || math.Abs(got-want) > 1e-9 {
			t.Errorf("%.40s: got %v, %v; want %v", graph, got, ok, want)
		}
	}
	if _, ok := build(t, "graph=a b c d e f g h i", "load=0.5").exponentialLightSlope(); ok {
		t.Error("nine parallel nodes have 3^9 states, which is past the limit")
	}
}

func TestSevenTasksInLightTraffic(t *testing.T) {
	// The references are exact, or a separately written estimator's with 95% half-widths.
	const rareWant, rareWidth = 351, 3
	for _, c := range []struct {
		service                                    string
		response, responseWidth, slope, slopeWidth float64
		precision                                  float64
	}{
		{"exponential", 91.0 / 18, 0, sevenTasksSlope, 0, 0.01},
		{"1", 4, 0, 0.5, 0, 0.02},
		{"erlang(k=2)", 4.763, 0.001, 2.737, 0.004, 0.01},
		{"hyperexponential(p=0.05, rate1=0.1, rate2=1.9)", 5.802, 0.005, 35.3, 0.1, 0.01},
		{"hyperexponential(p=0.005, rate1=0.01, rate2=1.99)", 6.01, 0.02, rareWant, rareWidth, 0.02},
	} {
		s := build(t, "graph="+sevenTasks, "service="+c.service, "load=0.5")
		if testing.Short() && s.TwoJobs().Plan().Relaxation > 64 {
			continue
		}
		got := modeltest.SimulateControlled(t, s.TwoJobs(), loosened(c.precision))
		t.Logf("%s: %.4f ± %.4f, slope %.4f ± %.4f", c.service, got[limits.LightResponse].Value, 1.96*got[limits.LightResponse].StdErr, got[limits.LightSlope].Value, 1.96*got[limits.LightSlope].StdErr)
		modeltest.Agree(t, c.service+": response", got[limits.LightResponse], c.response, c.responseWidth/1.96)
		modeltest.Agree(t, c.service+": slope", got[limits.LightSlope], c.slope, c.slopeWidth/1.96)
		modeltest.Agree(t, c.service+": exponential anchor", got[exponentialSlope], sevenTasksSlope, 0)
		modeltest.Agree(t, c.service+": hyperexponential anchor", got[hyperexponentialSlope], rareWant, rareWidth/1.96)
	}
}

func TestExactLightLimitsMatchTwoJobs(t *testing.T) {
	for _, params := range [][]string{
		{"graph=a", "service=gamma(mean=2, scv=3)", "speeds=4"},
		{"graph=a>b>c", "speeds=[2, 1, 1.5]"},
		{"graph=a b c d", "speeds=2"},
		{"graph=a>c b>c b>d", "speeds=[1, 2, 0.5, 3]"},
		{"graph=a b>c>d", "service=1", "speeds=[1, 2.5, 2.5, 2.5]"},
	} {
		s := build(t, append(params, "load=0.5")...)
		exact, got := s.LimitTheory(limits.Light), modeltest.Simulate(t, s.TwoJobs(), loosened(0.005))
		if len(exact) != 2 {
			t.Errorf("%v: got %+v", params, exact)
		}
		for _, r := range exact {
			modeltest.Agree(t, strings.Join(params, " ")+": "+r.Metric, got[r.Metric], r.Value, 0)
		}
	}
}

func TestOnlyBottlenecksCount(t *testing.T) {
	for _, c := range []struct {
		speeds string
		want   float64
	}{
		{"[2, 2, 1, 2]", 1},
		{"[1, 2, 2, 1]", 2},
		{"[1, 0.5, 0.5, 1]", 2 * 11.0 / 8},
		{"[1, 1, 2, 1]", 3},
	} {
		s := build(t, "graph=a>b a>c b>d c>d", "speeds="+c.speeds, "load=0.5")
		if exact := s.LimitTheory(limits.Heavy); len(exact) != 1 || exact[0].Value != c.want {
			t.Errorf("speeds %s: got %+v, want %g", c.speeds, exact, c.want)
		}
		if !testing.Short() {
			modeltest.Agree(t, "speeds "+c.speeds, modeltest.SimulateControlled(t, s.Diffusion(), 0.01)[limits.HeavyLimit], c.want, 0)
		}
	}
}

func TestDiffusionAgreesWithExtrapolation(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a few seconds")
	}
	for _, params := range [][]string{
		{"graph=" + sevenTasks},
		{"graph=a>c b>c c>d c>e", "speeds=[1, 2, 1, 1, 1]", "arrivals=1", "service=uniform(min=0, max=2)"},
	} {
		set := modeltest.Params(t, Model, append(params, "load=0.5")...)
		estimate := func(method engine.Method) modeltest.Estimate {
			system := engine.Simulator(method, set, build(t, append(params, "load=0.5")...))
			return modeltest.SimulateControlled(t, system, 0.01)[limits.HeavyLimit]
		}
		diffusion := estimate(engine.Diffusion)
		modeltest.Agree(t, params[0], estimate(engine.Extrapolation), diffusion.Value, diffusion.StdErr)
	}
}

// Given the paper's own estimates, the derived rows must be the paper's, but for its slips:
// A + B + C is 1, not 1.26 (eq. 3.15), and the hyperexponential variance is 99.5, not 100.51 (eq. 3.23).
func TestDerivedRowsFollowThePaper(t *testing.T) {
	values := map[[2]string]float64{
		{limits.LightResponse, limits.TwoJobMethod}:  4.76,
		{limits.LightSlope, limits.TwoJobMethod}:     2.7,
		{exponentialSlope, limits.TwoJobMethod}:      4.35,
		{hyperexponentialSlope, limits.TwoJobMethod}: 347.05,
		{limits.HeavyLimit, limits.DiffusionMethod}:  2.8,
	}
	known := func(metric, method string) (float64, bool) {
		value, ok := values[[2]string{metric, method}]
		return value, ok
	}
	const a = 347.05 / ((1 + 99.5025) / 2)
	const c = 2 * (a + 1 - 2*4.35)
	const b = 1 - a - c
	const limit = (a + b*2/3 + c*4/9) * 0.75
	s := build(t, "graph="+sevenTasks, "service=erlang(k=2)", "load=0.8")
	want := map[[2]string]float64{
		{quadraticA, "quadratic"}: a, {quadraticB, "quadratic"}: b, {quadraticC, "quadratic"}: c,
		{limits.HeavyLimit, "quadratic"}:          limit,
		{limits.HeavyLimit, "light-slope"}:        2.7,
		{responseMean, "interpolation-slope"}:     (4.76 + (2.7-4.76)*0.8) / 0.2,
		{responseMean, "interpolation-quadratic"}: (4.76 + (limit-4.76)*0.8) / 0.2,
		{responseMean, "interpolation-diffusion"}: (4.76 + (2.8-4.76)*0.8) / 0.2,
	}
	rows := append(s.DeriveLimits(known), s.Interpolate(known)...)
	if len(rows) != len(want) {
		t.Errorf("got %+v", rows)
	}
	for _, r := range rows {
		if w := want[[2]string{r.Metric, r.Method}]; math.Abs(r.Value-w) > 1e-4 || r.Kind != model.Approximation {
			t.Errorf("got %+v, want an approximation of %g", r, w)
		}
	}
	if rows := build(t, "graph="+sevenTasks, "load=1").Interpolate(known); rows != nil {
		t.Errorf("an unstable system got %+v", rows)
	}
	if rows := s.DeriveLimits(func(string, string) (float64, bool) { return 0, false }); rows != nil {
		t.Errorf("with nothing known, got %+v", rows)
	}
}
