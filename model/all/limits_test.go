package all

import (
	"slices"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
)

// limitPoint reads "model name=value ...", with no spaces in the values.
func limitPoint(t *testing.T, text string) (param.Set, model.System) {
	t.Helper()
	words := strings.Fields(text)
	i := slices.IndexFunc(Models(), func(m model.Model) bool { return m.Describe().Name == words[0] })
	return modeltest.Params(t, Models()[i], words[1:]...), modeltest.System(t, Models()[i], words[1:]...)
}

func limitEstimator(t *testing.T, method engine.Method, text string) model.System {
	t.Helper()
	set, system := limitPoint(t, text)
	return engine.Simulator(method, set, system)
}

// verdicts lists "infinite", "doubtful" or "sound" for each metric of a plan with a suffix.
func verdicts(plan model.Plan, suffix string) string {
	var words []string
	for _, metric := range plan.Metrics {
		switch {
		case !strings.HasSuffix(metric.Name, suffix):
		case metric.Stability == model.Infinite:
			words = append(words, "infinite")
		case metric.Note != "":
			words = append(words, "doubtful")
		default:
			words = append(words, "sound")
		}
	}
	return strings.Join(words, " ")
}

func TestHeavyLimitsWithParetoTasks(t *testing.T) {
	for point, want := range map[string]string{
		// A job's time has the tail index 1.5 × (servers − need + 1).
		"forkjoin servers=2 need=1 cancel=true":      "doubtful",
		"forkjoin servers=4 need=1 cancel=true":      "sound",
		"forkjoin servers=4 need=2 split_merge=true": "sound",
		"forkjoin servers=4 split_merge=true":        "infinite",
		// Spare servers keep the mean finite at the loads that are simulated, but not its limit.
		"forkjoin servers=8 need=1":                             "infinite",
		"multicomputer servers=256 tasks=1 policy=central-task": "infinite",
		"partitioned servers=256 tasks=1 edit_share=0.5":        "infinite infinite",
		"mirror policy=centralized regular_share=0":             "infinite infinite",
		"dag graph=a>b": "infinite",
	} {
		point += " service=pareto(shape=1.5)"
		for _, method := range []engine.Method{engine.Extrapolation, engine.Diffusion} {
			if estimator := limitEstimator(t, method, point); estimator != nil || method == engine.Extrapolation {
				if got := verdicts(estimator.Plan(), limits.HeavyLimit); got != want {
					t.Errorf("%s by %s is %s, want %s", point, method, got, want)
				}
			}
		}
	}
}

// The shortest of n Pareto times of shape α is Pareto of shape nα, and is the time of a job in an
// M/G/1 queue. With α = 1.5 and mean 1 it starts at 1/3, so its moment k is 3^−k nα/(nα − k).
func TestLimitsOfCancelledParetoTasks(t *testing.T) {
	const point, mean, second = "forkjoin servers=6 need=1 cancel=true service=pareto(shape=1.5)", 9.0 / 8 / 3, 9.0 / 7 / 9
	heavy := modeltest.SimulateControlled(t, limitEstimator(t, engine.Extrapolation, point), 0.02)
	light := modeltest.SimulateControlled(t, limitEstimator(t, engine.TwoJob, point), 0.005)
	for got, want := range map[modeltest.Estimate]float64{
		heavy[limits.HeavyLimit]: second / (2 * mean), light[limits.LightResponse]: mean, light[limits.LightSlope]: second / 2,
	} {
		if modeltest.Agree(t, point, got, want, 0); got.Status != engine.OK {
			t.Errorf("got %+v", got)
		}
	}
}

func TestLightSlopesWithParetoTasks(t *testing.T) {
	for _, c := range []struct {
		point, shape, want string
		// finiteMean marks a slope that is infinite although the mean is not.
		finiteMean bool
	}{
		{point: "forkjoin servers=3 need=2", shape: "1.4", want: "infinite"},
		{point: "forkjoin servers=3 need=2", shape: "1.5", want: "infinite"},
		{point: "forkjoin servers=3 need=2", shape: "1.6", want: "doubtful"},
		{point: "forkjoin servers=4 need=2", shape: "1.4", want: "doubtful"},
		{point: "forkjoin servers=3 need=2 cancel=true", shape: "1.1", want: "doubtful"},
		{point: "forkjoin servers=4 need=2 cancel=true", shape: "1.4", want: "sound"},
		{point: "forkjoin servers=3 cancel=true", shape: "2", want: "infinite"},
		{point: "forkjoin servers=3", shape: "4.5", want: "sound"},
		{point: "dag graph=a>b", shape: "2", want: "infinite"},
		{point: "mirror policy=distributed", shape: "1.9", want: "infinite infinite"},
		{point: "mirror policy=centralized", shape: "1.4", want: "infinite infinite"},
		{point: "mirror policy=centralized", shape: "1.6", want: "infinite doubtful"},
		{point: "multicomputer servers=4 tasks=2 policy=spread", shape: "1.9", want: "infinite"},
		{point: "multicomputer servers=4 tasks=8 policy=central-task", shape: "1.2", want: "infinite"},
		{point: "multicomputer servers=4 tasks=8 policy=central-task", shape: "1.3", want: "doubtful"},
		{point: "multicomputer servers=4 tasks=8 policy=jsq-job choices=2", shape: "1.4", want: "infinite"},
		{point: "multicomputer servers=4 tasks=8 policy=jsq-job choices=2", shape: "1.6", want: "doubtful"},
		{point: "multicomputer servers=4 tasks=2 policy=jsq-task", shape: "1.6", want: "doubtful"},
		{point: "multicomputer servers=4 tasks=4 policy=jsq-task", shape: "1.9", want: "infinite", finiteMean: true},
		{point: "partitioned servers=4 edit_servers=1 edit_share=0.5 tasks=4", shape: "1.5", want: "infinite doubtful"},
	} {
		point := c.point + " service=pareto(shape=" + c.shape + ")"
		got := verdicts(limitEstimator(t, engine.TwoJob, point).Plan(), limits.LightSlope)
		if got != c.want {
			t.Errorf("%s: the slope is %s, want %s", point, got, c.want)
		}
		_, light := limitPoint(t, point+" load=0.001")
		means := verdicts(light.Plan(), "response_mean")
		if agree := strings.Count(means, "infinite") == strings.Count(got, "infinite"); agree == c.finiteMean {
			t.Errorf("%s: the slope is %s, and the mean at a low load is %s", point, got, means)
		}
	}
}

// Under any other arrivals, two jobs meet with another chance than the slope assumes.
func TestNoSlopeWithoutPoissonArrivals(t *testing.T) {
	for _, point := range []string{"forkjoin servers=2", "dag graph=a", "mirror", "multicomputer servers=2 tasks=1", "partitioned servers=2 tasks=1 edit_share=0.5"} {
		set, system := limitPoint(t, point+" arrivals=erlang(k=2)")
		if revised := engine.Revision(engine.LightTheory, set) > 0; revised != strings.HasPrefix(point, "multicomputer") {
			t.Errorf("%s: only multicomputer has stored such a slope, and needs a new id", point)
		}
		results := system.(limits.Theorist).LimitTheory(limits.Light)
		if len(results) == 0 || slices.ContainsFunc(results, func(r model.Result) bool { return strings.HasSuffix(r.Metric, limits.LightSlope) }) {
			t.Errorf("%s: got %+v, want responses alone", point, results)
		}
	}
}

// One task in 10¹⁰ makes half of the mean here, and no run would meet it.
func TestLightLimitsDoubtTasksTooRareToSee(t *testing.T) {
	plan := limitEstimator(t, engine.TwoJob, "forkjoin servers=2 service=hyperexponential(p=1e-10,rate1=1e-10,rate2=1)").Plan()
	if got := verdicts(plan, ""); got != "doubtful doubtful" {
		t.Errorf("the response and the slope are %s", got)
	}
}
