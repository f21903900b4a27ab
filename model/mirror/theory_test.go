package mirror

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/testkit/modeltest"
	"github.com/forksweep/forksweep/model"
)

// rows are a system's theory, by metric and method.
type rows map[[2]string]model.Result

func index(results []model.Result) rows {
	r := rows{}
	for _, result := range results {
		r[[2]string{result.Metric, result.Method}] = result
	}
	return r
}

func theory(t *testing.T, quantiles []float64, params ...string) rows {
	t.Helper()
	return index(modeltest.System(t, Model, params...).(model.Theorist).Theory(quantiles))
}

func (r rows) has(metric, method string) bool {
	_, ok := r[[2]string{metric, method}]
	return ok
}

func (r rows) value(t *testing.T, metric, method string) float64 {
	t.Helper()
	if !r.has(metric, method) {
		t.Fatalf("no %s by %s", metric, method)
	}
	return r[[2]string{metric, method}].Value
}

// The file holds every cell of the paper's tables, as computed to six digits by a separate program.
func TestTowsleyYuTables(t *testing.T) {
	cells := modeltest.References(t, "towsley-yu-1987.csv")
	if len(cells) != 224 {
		t.Fatalf("%d cells", len(cells))
	}
	for _, cell := range cells {
		if testing.Short() && (strings.Contains(cell[1], "rho=0.9") || strings.Contains(cell[1], "rho=0.8")) {
			continue
		}
		given := map[string]string{"q_r": "0", "mu2": "1"}
		for setting := range strings.SplitSeq(cell[1], ";") {
			name, value, _ := strings.Cut(setting, "=")
			given[name] = value
		}
		quantity := strings.Split(cell[2], "_")
		params := []string{"load=" + given["rho"], "regular_share=" + given["q_r"], "speeds=[1, " + given["mu2"] + "]",
			"policy=" + map[string]string{"dsp": "distributed", "csp": "centralized"}[quantity[0]]}
		metric := map[string]string{"Wf": forkJoinMean, "Wr": regularMean}[quantity[1]]
		methods := []string{exactMethod}
		if truncation, ok := given["B"]; ok {
			params = append(params, "truncation="+truncation)
			methods = map[string][]string{"": {lowerMethod, upperMethod}, "lb": {lowerMethod}, "ub": {upperMethod}}[strings.Join(quantity[2:], "")]
		}
		results, got := theory(t, nil, params...), 0.0
		for _, method := range methods {
			got += results.value(t, metric, method) / float64(len(methods))
		}
		want := modeltest.Number(t, cell[3])
		modeltest.Near(t, fmt.Sprint(cell[:3]), got, want, 5e-6)
	}
}

func TestChainsMatchTheClosedForms(t *testing.T) {
	loads := []float64{1e-9, 0.1, 0.5, 0.9}
	if testing.Short() {
		loads = loads[:3]
	}
	for _, load := range loads {
		for _, c := range []struct {
			params, metric string
			want           float64
		}{
			{"policy=distributed regular_share=0", forkJoinMean, (12 - load) / (8 * (1 - load))},
			{"policy=centralized regular_share=0", forkJoinMean, (12 - load) / (8 * (1 - load))},
			{"policy=distributed regular_share=1", forkJoinMean, 1.5 / (1 - load)},
			{"policy=centralized regular_share=1", regularMean, 1 / (1 - load*load)},
		} {
			results := theory(t, nil, append(strings.Fields(c.params), fmt.Sprint("load=", load), "service=exponential(mean=3)", "speeds=[2]")...)
			for _, method := range []string{exactMethod, closedFormMethod} {
				modeltest.Near(t, fmt.Sprintf("%s at load %g by %s", c.params, load, method), results.value(t, c.metric, method), 1.5*c.want, agreement)
			}
		}
	}
}

func TestCentralQueueNearSaturation(t *testing.T) {
	const load = 0.999999
	results := theory(t, nil, "policy=centralized", "regular_share=1", fmt.Sprint("load=", load))
	modeltest.Near(t, "M/M/2", results.value(t, regularMean, exactMethod), 1/(1-load*load), agreement)
}

func TestBoundsCloseInOnTheExactValue(t *testing.T) {
	quantiles := []float64{0.1, 0.5, 0.99, 0.9999}
	for _, params := range []string{
		"regular_share=0 load=0.7",
		"regular_share=0 load=0.7 speeds=[1.3,1]",
		"regular_share=0.4 load=0.75 speeds=[1,1.2] route=0.3",
		"regular_share=1 load=0.6 route=1",
		"policy=centralized regular_share=0.1 load=0.7",
	} {
		var previous rows
		for _, truncation := range []int{1, 2, 4, 8, 16, 32} {
			results := theory(t, quantiles, append(strings.Fields(params), fmt.Sprint("truncation=", truncation))...)
			for key, bound := range results {
				sign := map[model.Kind]float64{model.LowerBound: 1, model.UpperBound: -1}[bound.Kind]
				if sign == 0 {
					continue
				}
				truth := results.value(t, bound.Metric, exactMethod)
				if !(sign*(bound.Value-truth) <= agreement*truth) {
					t.Errorf("%s, truncation %d: %v is %g, on the wrong side of %g", params, truncation, key, bound.Value, truth)
				}
				if looser, ok := previous[key]; ok && sign*(looser.Value-bound.Value) > 1e-9*truth {
					t.Errorf("%s, truncation %d: %v went from %g to %g", params, truncation, key, looser.Value, bound.Value)
				}
			}
			previous = results
		}
	}
}

func TestQuantilesOfIndependentQueues(t *testing.T) {
	quantiles := []float64{0.01, 0.5, 0.9999}
	results := theory(t, quantiles, "regular_share=1", "route=0.4", "speeds=[1, 2]", "arrival_rate=1.5")
	for _, p := range quantiles {
		w := results.value(t, model.QuantileName(forkJoinMean, p), exactMethod)
		modeltest.Near(t, "fork-join tail", 1-(1-math.Exp(-0.4*w))*(1-math.Exp(-1.1*w)), 1-p, 1e-6)
		w = results.value(t, model.QuantileName(regularMean, p), singleQueuesMethod)
		modeltest.Near(t, "regular tail", 0.4*math.Exp(-0.4*w)+0.6*math.Exp(-1.1*w), 1-p, 1e-9)
	}
}

// The number of jobs has mean rate × response by Little's law, and its mean is that of its quantiles.
func TestJobsQuantilesAverageToLittlesLaw(t *testing.T) {
	m := modeltest.System(t, Model, "regular_share=0", "load=0.6", "speeds=[1, 1.2]").(*system).markovian()
	chain, err := m.truncate(48)
	if err != nil {
		t.Fatal(err)
	}
	// The midpoint rule is off by at most half a step for each of the quantile's unit jumps.
	const steps = 20000
	tails, mean := newJointTails(chain), 0.0
	for i := range steps {
		b := tails.jobsBounds((float64(i) + 0.5) / steps)
		mean += (b.low + b.high) / 2 / steps
	}
	modeltest.Near(t, "mean number of jobs", mean, m.rate*chain.meanBounds().low, 25.0/2/steps)
}

func TestUnstablePessimisticChainGivesNoUpperBound(t *testing.T) {
	results := theory(t, nil, "policy=centralized", "regular_share=0", "load=0.8", "truncation=2")
	if !results.has(forkJoinMean, lowerMethod) || results.has(forkJoinMean, upperMethod) || results.has(regularMean, upperMethod) {
		t.Errorf("want lower bounds only, got %v", results)
	}
}

func TestPastTheLargestTruncationOnlyBoundsRemain(t *testing.T) {
	for _, policy := range []string{"distributed", "centralized"} {
		results := theory(t, []float64{0.9}, "policy="+policy, "regular_share=0", "load=0.98")
		if r := results[[2]string{forkJoinMean, exactMethod}]; !math.IsNaN(r.Value) || !strings.Contains(r.Note, "512") {
			t.Errorf("%s: exact row is %+v", policy, r)
		}
		low, high := results.value(t, forkJoinMean, lowerMethod), results.value(t, forkJoinMean, upperMethod)
		if truth := results.value(t, forkJoinMean, closedFormMethod); !(low < truth && truth < high) {
			t.Errorf("%s: %g is not within [%g, %g]", policy, truth, low, high)
		}
	}
}

func TestMethodsKeepToTheirAssumptions(t *testing.T) {
	for params, want := range map[string][]string{
		"load=0.5 arrivals=erlang(k=2)":                   nil,
		"load=0.5 service=erlang(k=2)":                    {singleQueuesMethod},
		"load=0.5 policy=centralized service=erlang(k=2)": nil,
		"load=0.5 policy=centralized speeds=[1,2]":        nil,
		"load=1.1 route=1 speeds=[4,1]":                   {singleQueuesMethod},
	} {
		var got []string
		for key := range theory(t, nil, strings.Fields(params)...) {
			got = append(got, key[1])
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: methods %v, want %v", params, got, want)
		}
	}
}

func BenchmarkExact(b *testing.B) {
	for _, centralized := range []bool{false, true} {
		for _, load := range []float64{0.9, 0.95} {
			m := markovian{centralized: centralized, rate: load, route: [2]float64{0.5, 0.5}, serviceRate: [2]float64{1, 1}}
			solve := func() []bracket { return m.tightDistributedBounds(nil) }
			if centralized {
				solve = m.tightCentralizedBounds
			}
			b.Run(fmt.Sprintf("centralized=%t/load=%g", centralized, load), func(b *testing.B) {
				for b.Loop() {
					got, want := solve()[0], (12-load)/(8*(1-load))
					if !got.met() || math.Abs(got.low/want-1) > agreement {
						b.Fatalf("got %+v, want %.10g", got, want)
					}
				}
			})
		}
	}
}
