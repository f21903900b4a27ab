package figure

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/results"
)

// TestGallery draws one figure of each sort. Set GALLERY to a folder to look at them.
func TestGallery(t *testing.T) {
	if testing.Short() {
		t.Skip("draws many figures")
	}
	var all []Figure
	add := func(name string, figures []Figure) {
		for i, f := range figures {
			if f.Chart == nil {
				t.Errorf("%s is not drawn: %v", name, f.Notes)
			}
			f.Name = fmt.Sprint(name, i)
			all = append(all, f)
		}
	}
	add("default", eightMethods(2, 4, 8, 16).figures())
	add("single", eightMethods(2).figures())
	add("relative", eightMethods(1, 2, 4, 8, 16, 32, 64).figures(experiments.Plot{
		X: "servers", Y: mean, LogX: true, RelativeTo: map[string]string{"servers": "2"}, Methods: []string{"simulation"},
		Title: "How much slower is a wide job? (ρ ≤ 1, λ fixed)",
	}))

	scattered := heatmap("load", "scv")
	scattered.LogZ = true
	add("heatmap", append(eightMethods(1, 2, 3, 4).figures(heatmap("load", "servers", 3, 10)), scatteredPoints().figures(scattered)...))

	policies := newSweep("policy", "service", "load")
	laws := []string{"deterministic(mean=1)", "exponential(mean=1)", "hyperexponential(p=0.005, rate1=0.01, rate2=1.99)"}
	for p, policy := range []string{"random-task", "random-job", "spread", "central-task", "central-job", "jsq-task", "jsq-job"} {
		for l, law := range laws {
			value := float64(9-p) * math.Pow(5, float64(l))
			policies.at(policy, law, 0.8).add("simulation", "estimate", []results.Status{results.OK, results.Imprecise}[l/2], value, value*0.1*float64(l))
			if p%3 == 0 {
				policies.theory("closed-form", "exact", value*1.02).theory("bound", "upper_bound", 1.5*value)
			}
		}
	}
	add("categories", policies.figures(
		experiments.Plot{X: "policy", Y: mean, LogY: true},
		experiments.Plot{X: "service", Y: mean, Color: "policy", LogY: true},
		experiments.Plot{X: "policy", Y: mean, Facet: "service"}))

	classes := newSweep("edit_servers", "load")
	for _, edit := range []int{0, 1, 2} {
		for i := 1; i < 20; i++ {
			load := float64(i) / 20
			classes.at(edit, load)
			for c, class := range []string{"edit", "batch"} {
				slack := 1 - load - 0.1*float64(edit*c)
				if classes.of(class + "_response_mean"); slack < 0.01 {
					classes.without(results.Unstable)
					continue
				}
				value := float64(1+2*c) / slack / float64(1+edit*(1-c))
				classes.simulated(value, value/100).theory("closed-form", "exact", value)
				classes.of(class+"_response_p50").simulated(0.7*value, value/100).of(class+"_response_p99.9").simulated(7*value, value)
			}
		}
	}
	add("classes", classes.figures()[:2])

	limit := newSweep("load").at(nil).of("heavy_traffic_limit").add("diffusion", "estimate", results.OK, 2.943, 0.05)
	for i := 1; i < 10; i++ {
		limit.at(1-math.Pow(0.5, float64(i))).simulated(2.9+1/float64(i*i), 0.02)
	}
	add("limit", limit.figures(experiments.Plot{X: "load", Y: []string{"response_mean", "heavy_traffic_limit"}}))
	add("point", newSweep("load").at(0.8).simulated(11.36, 0.1).theory("nelson-tantawi", "approximation", 11.2).
		theory("independent", "upper_bound", 13.6).theory("single-queue", "lower_bound", 5).figures())

	scatter, random := newSweep("load", "scv"), rand.New(rand.NewPCG(1, 2))
	for range 200 {
		load, scv := random.Float64(), math.Exp(8*random.Float64())
		scatter.at(load, scv).simulated(1e5*scv/(1-load), 0)
	}
	add("scatter", scatter.figures())

	if err := Save(cmp.Or(os.Getenv("GALLERY"), t.TempDir()), all); err != nil {
		t.Fatal(err)
	}
}

// BenchmarkFormats measures a figure of one panel and one of four.
func BenchmarkFormats(b *testing.B) {
	for _, f := range eightMethods(2, 4, 8, 16).figures() {
		drawing := f.Chart.Wide()
		for i, encode := range []func() ([]byte, error){drawing.SVG, drawing.PDF, drawing.PNG} {
			b.Run(fmt.Sprintf("panels=%d/%s", len(f.Chart.Panels), Formats[i]), func(b *testing.B) {
				for b.Loop() {
					if _, err := encode(); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
