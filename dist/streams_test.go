package dist

import (
	"crypto/sha256"
	"encoding/binary"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/forksweep/forksweep/internal/kernel"
)

var update = flag.Bool("update", false, "rewrite testdata/streams.golden")

func replication(n int64) Streams { return NewStreams([32]byte{1}, n) }

func eightReplications() (all []Streams) {
	for n := range int64(kernel.Lanes) {
		all = append(all, replication(n))
	}
	return all
}

func lawsAndProcesses() []Law {
	laws := []Law{Shift(must(Empirical([]float64{0.1, 0.7, 3.3})), 0.3)}
	for _, text := range timeLaws {
		laws = append(laws, must(Parse(text)))
	}
	return append(laws, must(Parse("mmpp(ratio=3, share=0.25, length=20)")), must(Trace([]float64{0.1, 3.3, 0, 0.7, 2})))
}

func draw(s *Sampler, n int) []float64 {
	values := make([]float64, n)
	s.Fill(values)
	return values
}

func sampleSize() int {
	if testing.Short() {
		return 20_000
	}
	return 1_000_000
}

// checkCells is Pearson's test of values against the chances of lying up to each of some rising edges.
func checkCells(t *testing.T, values, edges []float64, cdf func(float64) float64) {
	t.Helper()
	counts := make([]float64, len(edges)+1)
	for _, x := range values {
		cell, _ := slices.BinarySearch(edges, x)
		counts[cell]++
	}
	var chiSquare, cells, before, observed, expected float64
	for cell, count := range counts {
		upTo := 1.0
		if cell < len(edges) {
			upTo = cdf(edges[cell])
		}
		observed, expected, before = observed+count, expected+(upTo-before)*float64(len(values)), upTo
		// Thin cells join the next one.
		if rest := (1 - upTo) * float64(len(values)); expected >= 10 && rest >= 10 || cell == len(edges) {
			chiSquare += (observed - expected) * (observed - expected) / expected
			cells, observed, expected = cells+1, 0, 0
		}
	}
	if p := (distuv.ChiSquared{K: max(cells-1, 1)}).Survival(chiSquare); !(p > 1e-5) {
		t.Errorf("χ² is %.1f on %v cells: p = %.2g", chiSquare, cells, p)
	}
}

func checkContinuous(t *testing.T, values []float64, quantile, cdf func(float64) float64) {
	t.Helper()
	edges := []float64{quantile(1e-4), quantile(1e-3), quantile(1 - 1e-3), quantile(1 - 1e-4)}
	for i := 1; i < 100; i++ {
		edges = append(edges, quantile(float64(i)/100))
	}
	slices.Sort(edges)
	checkCells(t, values, edges, cdf)

	ranks := make([]float64, 20_000)
	for i := range ranks {
		ranks[i] = cdf(values[i])
	}
	// Lags 8 and 16 are neighbours within a lane.
	for _, lag := range []int{1, 8, 16} {
		if r := stat.Correlation(ranks[lag:], ranks[:len(ranks)-lag], nil); math.Abs(r)*math.Sqrt(float64(len(ranks))) > 4.5 {
			t.Errorf("correlation %.3f at lag %d", r, lag)
		}
	}
}

func checkMoments(t *testing.T, values []float64, moment func(int) float64) {
	t.Helper()
	for k := 1; k <= 2; k++ {
		got := stat.MomentAbout(float64(k), values, 0, nil)
		stdErr := math.Sqrt(max(0, moment(2*k)-moment(k)*moment(k)) / float64(len(values)))
		if !(math.Abs(got-moment(k)) <= 4.5*stdErr+1e-10*got) {
			t.Errorf("sample moment %d is %v, want %v ± %.2g", k, got, moment(k), stdErr)
		}
	}
}

func TestTimesFollowTheirLaw(t *testing.T) {
	for _, text := range timeLaws {
		t.Run(text, func(t *testing.T) {
			const scale = 0.25
			law := must(Parse(text))
			values := draw(replication(0).Times(text, law, scale), sampleSize())
			for i := range values {
				values[i] /= scale
			}
			checkMoments(t, values, law.Moment)
			if SCV(law) > 0 {
				checkContinuous(t, values, law.Quantile, func(x float64) float64 { return 1 - law.Survival(x) })
			}
		})
	}
}

func TestUniformsAndNormals(t *testing.T) {
	checkContinuous(t, draw(replication(0).Uniforms("u"), sampleSize()), distuv.UnitUniform.Quantile, distuv.UnitUniform.CDF)
	checkContinuous(t, draw(replication(0).Normals("z"), sampleSize()), distuv.UnitNormal.Quantile, distuv.UnitNormal.CDF)
}

func TestCountsFollowTheirLaw(t *testing.T) {
	for _, text := range countLaws {
		t.Run(text, func(t *testing.T) {
			law := must(ParseCount(text))
			values := draw(replication(0).Counts(text, law), sampleSize())
			checkMoments(t, values, law.Moment)
			var edges, cdf []float64
			for n, total := 0, 0.0; n < law.Max(); n++ {
				total += law.Prob(n)
				edges, cdf = append(edges, float64(n)), append(cdf, total)
			}
			checkCells(t, values, edges, func(x float64) float64 { return cdf[int(x)] })
		})
	}
}

func TestEmpiricalResamples(t *testing.T) {
	samples := draw(replication(1).Times("data", must(Parse("lognormal(scv=1)")), 1), sampleSize())
	law := must(Empirical(samples))
	values := draw(replication(0).Times("service", law, 1), sampleSize())
	checkMoments(t, values, law.Moment)
	checkContinuous(t, values, law.Quantile, func(x float64) float64 { return 1 - law.Survival(x) })
}

func TestStreamsAreKeyed(t *testing.T) {
	first := replication(0).Uniforms("a").Next()
	if again := replication(0).Uniforms("a").Next(); again != first {
		t.Errorf("the same stream starts with %v and with %v", first, again)
	}
	for what, other := range map[string]*Sampler{
		"purpose":     replication(0).Uniforms("b"),
		"replication": replication(1).Uniforms("a"),
		"key":         NewStreams([32]byte{2}, 0).Uniforms("a"),
		"Sub":         replication(0).Sub("").Uniforms("a"),
	} {
		if slices.Contains(draw(other, 1000), first) {
			t.Errorf("another %s gives the same variate", what)
		}
	}
}

func TestFillAndNextGiveOneSequence(t *testing.T) {
	want, s := draw(replication(0).Normals("z"), 1002), replication(0).Normals("z")
	got := append(append(draw(s, 3), s.Next(), s.Next()), draw(s, 997)...)
	if !slices.Equal(got, want) {
		t.Error("the sequence depends on how it is read")
	}
}

func TestALaneFollowsFromItsOwnStreams(t *testing.T) {
	for _, law := range lawsAndProcesses() {
		const lane = 3
		together, alone := kernel.NewBlock(500), kernel.NewBlock(500)
		LaneTimes(eightReplications(), "service", law, 1).Fill(together)
		sampler := LaneTimes([]Streams{replication(lane)}, "service", law, 1)
		for piece := range slices.Chunk(alone, 7) {
			sampler.Fill(piece)
		}
		for n := range alone {
			if alone[n][0] != together[n][lane] {
				t.Fatalf("%s: variate %d depends on the other lanes, or on how it is read", law, n)
			}
		}
	}
}

func TestSamplingDoesNotAllocate(t *testing.T) {
	block := kernel.NewBlock(301)
	for _, law := range lawsAndProcesses() {
		scalar, lanes := replication(0).Times("", law, 1), LaneTimes(eightReplications(), "", law, 1)
		if n := testing.AllocsPerRun(2, func() { scalar.Fill(kernel.Flat(block)); lanes.Fill(block) }); n > 0 {
			t.Errorf("%s allocates %v times", law, n)
		}
	}
}

// Stored results rest on these bits, on every kernel path and architecture. A change to them
// needs a new version in package engine.
func TestGoldenStreams(t *testing.T) {
	var got strings.Builder
	record := func(name string, values ...float64) {
		hash := sha256.New()
		if err := binary.Write(hash, binary.LittleEndian, values); err != nil {
			t.Fatal(err)
		}
		fmt.Fprintf(&got, "%-48s %-24v %x\n", name, values[0], hash.Sum(nil)[:8])
	}
	const n = 4000
	record("uniforms", draw(replication(0).Uniforms("golden"), n)...)
	record("normals", draw(replication(0).Sub("part").Normals("golden"), n)...)
	for _, law := range lawsAndProcesses() {
		block := kernel.NewBlock(n / kernel.Lanes)
		LaneTimes(eightReplications(), "golden", law, 0.7).Fill(block)
		record(law.String(), slices.Concat(draw(replication(0).Times("golden", law, 0.7), n), kernel.Flat(block),
			[]float64{law.Mean(), law.Moment(2), law.Moment(3), law.Moment(6), SCV(law)})...)
	}
	for _, text := range countLaws {
		law := must(ParseCount(text))
		record(text, append(draw(replication(0).Counts("golden", law), n), law.Moment(3), law.Prob(3), float64(law.Max()))...)
	}

	const path = "testdata/streams.golden"
	if *update {
		if err := os.WriteFile(path, []byte(got.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if want := strings.ReplaceAll(string(must(os.ReadFile(path))), "\r\n", "\n"); got.String() != want {
		t.Errorf("on the %s path, got\n%swant\n%s", kernel.Name(), &got, want)
	}
}

func BenchmarkNext(b *testing.B) {
	for _, text := range timeLaws {
		b.Run(text, func(b *testing.B) {
			s := replication(0).Times("", must(Parse(text)), 1)
			var total float64
			for range b.N {
				total += s.Next()
			}
			b.ReportMetric(total/float64(b.N), "mean")
		})
	}
}
