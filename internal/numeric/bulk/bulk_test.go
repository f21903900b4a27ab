package bulk

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/numeric/queue"
)

func sizes(t testing.TB, text string) Sizes {
	t.Helper()
	count, err := dist.ParseCount(text)
	if err != nil {
		t.Fatal(err)
	}
	return SizesOf(count)
}

func law(t testing.TB, text string) dist.Law {
	t.Helper()
	law, err := dist.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return law
}

func central(servers int, load float64, sizes Sizes) Central {
	return Central{Servers: servers, Rate: load * float64(servers) / sizes.Mean(), Sizes: sizes}
}

// near checks a solver's result: near(t, what, want, tolerance)(solve()).
func near(t *testing.T, what string, want, tolerance float64) func(float64, error) {
	return func(got float64, err error) {
		t.Helper()
		if err != nil || !(math.Abs(got-want) <= tolerance*want) {
			t.Errorf("%s = %.10g (error %v), want %.10g", what, got, err, want)
		}
	}
}

func TestSingleExponentialTasksAreErlangsQueue(t *testing.T) {
	for _, servers := range []int{1, 2, 256, 4096} {
		for _, load := range []float64{1e-9, 0.5, 0.99, 0.99999} {
			want, _ := MGcResponse(servers, load, 1)
			near(t, "M/M/c", want, 1e-9)(central(servers, load, Single()).ExponentialResponse(Single()))
		}
	}
}

func TestOneServerIsPollaczekKhinchine(t *testing.T) {
	batch := sizes(t, "geometric(mean=5, min=1)")
	q := central(1, 0.9, batch)
	near(t, "M^X/M/1", queue.MG1Response(q.Rate, 5, 50), 1e-12)(q.ExponentialResponse(batch))
	near(t, "M^X/D/1", queue.MG1Response(q.Rate, 5, 45), 1e-12)(q.DeterministicResponse(batch))
}

func TestConstantBatchesThatFillThePoolAreOneQueue(t *testing.T) {
	batch := sizes(t, "512")
	q := central(256, 0.99, batch)
	near(t, "M^X/D/c", queue.MG1Response(q.Rate, 2, 4), 1e-12)(q.DeterministicResponse(batch))
}

// iteratedCrommelin runs Crommelin's chain to its steady state, and integrates over the slot by Simpson's rule.
func iteratedCrommelin(q Central, class Sizes) float64 {
	const states, intervals = 400, 64
	convolve := func(a, b []float64) []float64 {
		sum := make([]float64, states)
		for i, x := range a {
			for j, y := range b[:min(len(b), states-i)] {
				sum[i+j] += x * y
			}
		}
		return sum
	}
	arrivals := func(time float64) []float64 { // Panjer's recursion
		a := make([]float64, states)
		a[0] = math.Exp(-q.Rate * time * (1 - q.Sizes[0]))
		for n := 1; n < states; n++ {
			for k := 1; k <= min(n, len(q.Sizes)-1); k++ {
				a[n] += q.Rate * time * float64(k) * q.Sizes[k] * a[n-k] / float64(n)
			}
		}
		return a
	}
	waiting, slot := []float64{1}, arrivals(1)
	for range 200 {
		present := convolve(waiting, slot)
		waiting = present[q.Servers:]
		for _, p := range present[:q.Servers] {
			waiting[0] += p
		}
	}
	withOwn := convolve(waiting, append([]float64{0}, class[1:]...))
	total := 0.0
	for i := range intervals + 1 {
		weight := float64(2 + 2*(i%2))
		if i%intervals == 0 {
			weight = 1
		}
		for n, p := range convolve(withOwn, arrivals(float64(i)/intervals)) {
			total += weight * p * math.Ceil(float64(n)/float64(q.Servers))
		}
	}
	return total / (3 * intervals) / class.NonEmpty()
}

func TestDeterministicResponseMatchesTheIteratedChain(t *testing.T) {
	mixed := Mix(0.7, Single(), sizes(t, "6"))
	for name, c := range map[string]struct {
		servers      int
		sizes, class Sizes
	}{
		"M/D/c":           {5, Single(), Single()},
		"poisson":         {6, sizes(t, "poisson(mean=3)"), sizes(t, "poisson(mean=3)")},
		"shared factor":   {6, sizes(t, "4"), sizes(t, "4")},
		"nearly lattice":  {8, sizes(t, "uniform(min=7, max=8)"), sizes(t, "uniform(min=7, max=8)")},
		"small of a mix":  {4, mixed, Single()},
		"larger of a mix": {4, mixed, sizes(t, "6")},
	} {
		for _, load := range []float64{1e-9, 0.55} {
			q := central(c.servers, load, c.sizes)
			near(t, name, iteratedCrommelin(q, c.class), 1e-7)(q.DeterministicResponse(c.class))
		}
	}
}

func TestWidePoolsNearSaturationActAsOneServer(t *testing.T) {
	for _, text := range []string{"3", "255", "poisson(mean=256)", "geometric(mean=256, min=0)", "uniform(min=1023, max=1024)"} {
		batch := sizes(t, text)
		const servers, load = 256, 0.999999
		q, moments := central(servers, load, batch), batch.binomialMoments(2, 1)
		limit := (moments[2]/moments[1] + 0.5) / servers / (1 - load)
		near(t, "M^X/D/c with "+text, limit, 1e-3)(q.DeterministicResponse(batch))
		near(t, "M^X/M/c with "+text, limit+0.5/servers/(1-load), 1e-3)(q.ExponentialResponse(batch))
	}
}

func TestIndependentMM1QueuesGiveTheHarmonicNumber(t *testing.T) {
	for _, queues := range []int{2, 256, 4096} {
		for _, load := range []float64{1e-9, 0.5, 0.99, 0.9999} {
			const mean = 1e-3
			p := Parallel{Queues: queues, Rate: load / mean, Sizes: Single(), Share: 1, Service: law(t, "exponential(mean=0.001)")}
			scale := mean / (1 - load)
			near(t, "mean", queue.Harmonic(queues)*scale, 2e-6)(p.IndependentMean())
			near(t, "p90", -math.Log(1-math.Pow(0.9, 1/float64(queues)))*scale, 1e-5)(p.IndependentExceeded()(0.1))
		}
	}
}

// A tail of one task in 100,000 holds most of this mean, and is lost by an integral that stops early.
func TestIndependentMeanKeepsARareLongTail(t *testing.T) {
	const p, slow, fast = 1e-5, 1e-6, 1.0
	queues := Parallel{Queues: 2, Rate: 1e-20, Sizes: Single(), Share: 1, Service: law(t, "hyperexponential(p=1e-5, rate1=1e-6, rate2=1)")}
	shorter := p*p/(2*slow) + 2*p*(1-p)/(slow+fast) + (1-p)*(1-p)/(2*fast)
	near(t, "the longer of two tasks", 2*queues.Service.Mean()-shorter, 1e-6)(queues.IndependentMean())
}

func TestIndependentMeanMatchesSimulatedQueues(t *testing.T) {
	const replications, jobs, warmup = 24, 10000, 500
	for _, text := range []string{"gamma(mean=1, scv=2.5)", "erlang(k=40, mean=1)", "hyperexponential(mean=1, scv=4)"} {
		p := Parallel{Queues: 3, Rate: 0.5, Sizes: sizes(t, "3"), Share: 1.0 / 3, Service: law(t, text)}
		random := rand.New(rand.NewPCG(1, 2))
		tasks := dist.NewStreams([32]byte{}, 0).Times("service", p.Service, 1)
		means := make([]float64, replications)
		for r := range means {
			backlogs, sojourns := make([]float64, p.Queues), make([]float64, p.Queues)
			for job := -warmup; job < jobs; job++ {
				for i := range backlogs {
					backlogs[i], sojourns[i] = max(0, backlogs[i]-random.ExpFloat64()/p.Rate), 0
					for range 3 {
						if random.Float64() < p.Share {
							backlogs[i] += tasks.Next()
							sojourns[i] = backlogs[i]
						}
					}
				}
				if job >= 0 {
					means[r] += slices.Max(sojourns) / jobs
				}
			}
		}
		mean, deviation := stat.MeanStdDev(means, nil)
		near(t, text, mean, 4*stat.StdErr(deviation, replications)/mean)(p.IndependentMean())
	}
}

func TestNormBoundUsesOnlyFiniteMoments(t *testing.T) {
	p := Parallel{Queues: 256, Rate: 0.5, Sizes: Single(), Share: 1, Service: law(t, "exponential")}
	bound, order := p.NormBound()
	near(t, "M/M/1 norm", 2*math.Pow(256*math.Gamma(float64(order+1)), 1/float64(order)), 1e-12)(bound, nil)

	// The wait has one moment fewer than the tasks.
	p.Service = law(t, "pareto(shape=3.5)")
	if bound, order := p.NormBound(); order != 2 || math.IsInf(bound, 0) {
		t.Errorf("Pareto tasks give %g at r = %d, want a finite bound at r = 2", bound, order)
	}
}

func TestLimitsAreReported(t *testing.T) {
	huge := sizes(t, "geometric(mean=10000)")
	_, exponential := central(4096, 0.5, huge).ExponentialResponse(huge)
	_, deterministic := central(256, 0.5, huge).DeterministicResponse(huge)
	_, wide := central(4096, 0.5, Single()).DeterministicResponse(Single())
	_, large := Parallel{Queues: 2, Rate: 1e-4, Sizes: huge, Share: 0.5, Service: law(t, "exponential")}.IndependentMean()
	_, saturated := Parallel{Queues: 2, Rate: 1 - 1e-9, Sizes: Single(), Share: 1, Service: law(t, "exponential")}.IndependentMean()
	for i, err := range []error{exponential, deterministic, wide, large, saturated} {
		if err == nil || !strings.Contains(err.Error(), "limit") {
			t.Errorf("case %d: error %v names no limit", i, err)
		}
	}
	if _, err := (Parallel{Queues: 2, Rate: 0.5, Sizes: Single(), Share: 1, Service: law(t, "lognormal(scv=1)")}).IndependentMean(); !errors.Is(err, ErrNoTransform) {
		t.Errorf("lognormal tasks give error %v", err)
	}
}
