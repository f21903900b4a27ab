package dist

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/forksweep/forksweep/internal/kernel"
)

// bothWays draws gaps through a Sampler, and through one lane of a LaneSampler.
func bothWays(law Law, scale float64, n int) map[string][]float64 {
	block, lane := kernel.NewBlock(n), make([]float64, n)
	LaneTimes(eightReplications(), "arrivals", law, scale).Fill(block)
	for i := range block {
		lane[i] = block[i][5]
	}
	return map[string][]float64{"Times": draw(replication(0).Times("arrivals", law, scale), n), "LaneTimes": lane}
}

// The count in a window has a variance that rests on the order of the gaps, and on the bursts' length.
func TestMMPPCountsVaryAsItsBurstsDo(t *testing.T) {
	const ratio, share, length, window = 5, 0.2, 10, 40
	law := must(Parse("mmpp(ratio=5, share=0.2, length=10)"))
	for _, meanGap := range []float64{0.25, 30} {
		mean, extra, memory := window/meanGap, (ratio-1)/(1+share*(ratio-1))/meanGap, length*(1-share)
		variance := mean + 2*share*(1-share)*extra*extra*memory*(window-memory*(1-math.Exp(-window/memory)))
		for way, gaps := range bothWays(law, meanGap, 400_000) {
			var counts []float64
			var clock, count float64
			for _, gap := range gaps {
				for clock += gap; clock > window; clock -= window {
					counts, count = append(counts, count), 0
				}
				count++
			}
			// Neighbouring windows are a little correlated, which the factor allows for.
			stdErrs := 4.5 * 1.2 / math.Sqrt(float64(len(counts)))
			gotMean, gotVariance := stat.MeanVariance(counts, nil)
			if math.Abs(gotMean-mean) > stdErrs*math.Sqrt(variance) ||
				math.Abs(gotVariance-variance) > stdErrs*math.Sqrt(stat.Moment(4, counts, nil)-variance*variance) {
				t.Errorf("%s, mean gap %v: counts have mean %v and variance %v, want %v and %v", way, meanGap, gotMean, gotVariance, mean, variance)
			}
		}
	}
}

func TestTheFirstGapOfMMPPHasTheLawOfAnyOther(t *testing.T) {
	law := must(Parse("mmpp(ratio=20, share=0.1, length=3)"))
	var first, later []float64
	for n := range int64(2500) {
		var gaps [40]kernel.Vec
		law.generator(laneSeedsFrom(replication(n).seed("arrivals")), 1)(gaps[:])
		first, later = append(first, gaps[0][:]...), append(later, gaps[39][:]...)
	}
	for _, gaps := range [][]float64{first, later} {
		checkMoments(t, gaps, law.Moment)
		checkContinuous(t, gaps, law.Quantile, func(x float64) float64 { return 1 - law.Survival(x) })
	}
}

func TestATraceKeepsItsOrder(t *testing.T) {
	log := []float64{3, 1, 4, 0, 5, 9, 2, 6, 8, 7, 10}
	law := Shift(must(Scale(must(Trace(log)), 2)), 1)
	if !IsProcess(law) || law.Mean() != 11 || law.String() == Shift(must(Scale(must(Trace(slices.Sorted(slices.Values(log)))), 2)), 1).String() {
		t.Errorf("%s is no process, or has the mean %v, or a text that ignores the order", law, law.Mean())
	}
	for way, gaps := range bothWays(law, 0.5, 1000) {
		start := slices.Index(log, gaps[0]-0.5)
		for i, gap := range gaps {
			if want := log[(start+i)%len(log)] + 0.5; gap != want {
				t.Fatalf("%s: gap %d is %v, want %v", way, i, gap, want)
			}
		}
	}
	starts := make([]float64, 2000)
	for n := range starts {
		starts[n] = replication(int64(n)).Times("arrivals", law, 0.5).Next() - 0.5
	}
	checkCells(t, starts, []float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, func(x float64) float64 { return (x + 1) / 11 })
}
