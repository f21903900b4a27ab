package reproduce

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/coordinator"
	"github.com/forksweep/forksweep/internal/present/reproduce/comparison"
	"github.com/forksweep/forksweep/model"
)

func run(t *testing.T, models *model.Registry, names []string, overrides ...string) (*Plan, []Finding) {
	t.Helper()
	plan := must(NewPlan(must(Choose(must(Items()), names)), overrides, models, t.TempDir()))
	if _, err := coordinator.Run(t.Context(), coordinator.Options{}, plan.Sweeps...); err != nil {
		t.Fatal(err)
	}
	return plan, must(plan.Compare(t.Context()))
}

// A cell can agree with a paper's two digits and still be wrong in the third.
func TestFormulasMatchTheRecomputationAndItsErrata(t *testing.T) {
	names := []string{"varki-dowdy-1996", "kumar-shorey-1993/table-1"}
	if !testing.Short() {
		names = append(names, "kumar-shorey-1993/figure-11", "towsley-yu-1987/table-2", "towsley-yu-1987/table-5", "nelson-towsley-tantawi-1988/figure-8")
	}
	_, findings := run(t, builtIn(), names, "compute=theory")
	numbers, checked := printedNumbers(), 0
	for _, f := range findings {
		for _, r := range f.Results() {
			if r.Verdict == comparison.Skipped {
				continue
			}
			if r.Verdict == comparison.Disagrees || r.Recomputed.Text != "" && !r.Confirmed {
				t.Errorf("%s: %+v", f.Name, r)
			}
			if i := slices.IndexFunc(numbers, func(n printedNumber) bool { return n.paper == f.Paper.Name && n.is(r) }); i >= 0 {
				if checked++; (numbers[i].status == "ok") != (r.Verdict == comparison.Agrees) {
					t.Errorf("%+v: the verdict is %s", numbers[i], r.Verdict)
				}
			}
		}
	}
	if checked < 60 {
		t.Errorf("only %d printed numbers were checked", checked)
	}
}

// A broken model is a real one that misreads a parameter.
type broken struct {
	model.Open
	misread func(model.Params) model.Params
}

func (b broken) New(p model.Params) (model.System, error) { return b.Open.New(b.misread(p)) }

type lessFeedback struct{ model.Params }

func (p lessFeedback) Float(name string) float64 {
	if name == "feedback" {
		return p.Params.Float(name) - 0.02
	}
	return p.Params.Float(name)
}

type missingEdge struct{ model.Params }

func (p missingEdge) Text(name string) string {
	return strings.Replace(p.Params.Text(name), "3>6", "6", 1)
}

func TestABrokenModelDisagrees(t *testing.T) {
	for _, c := range []struct {
		item, model, column string
		misread             func(model.Params) model.Params
	}{
		{"kumar-shorey-1993/table-1", "multicomputer", "Eq. 27", func(p model.Params) model.Params { return lessFeedback{p} }},
		{"varma-makowski-1990/table-4", "dag", "Simulation", func(p model.Params) model.Params { return missingEdge{p} }},
	} {
		t.Run(c.model, func(t *testing.T) {
			if testing.Short() && c.model == "multicomputer" {
				t.Skip("simulates for a few seconds")
			}
			disagreeing := func(models *model.Registry) (inColumn int, total int64) {
				_, findings := run(t, models, []string{c.item}, "precision=3%")
				for _, r := range findings[0].Results() {
					if r.Verdict == comparison.Disagrees && r.Quantity == c.column {
						inColumn++
					}
				}
				return inColumn, Count(findings...).Disagrees
			}
			if _, total := disagreeing(builtIn()); total != 0 {
				t.Errorf("%d disagree with the sound model", total)
			}
			sound, _ := builtIn().Lookup(c.model)
			if n, _ := disagreeing(must(model.NewRegistry(broken{sound.(model.Open), c.misread}))); n < 6 {
				t.Errorf("only %d cells of %q disagree with the broken model", n, c.column)
			}
		})
	}
}

func TestIndexShowsTheTableAsPrinted(t *testing.T) {
	plan, findings := run(t, builtIn(), []string{"varki-dowdy-1996"}, "compute=theory", "name=<script>x</script>")
	if err := plan.Write(t.Context(), findings); err != nil {
		t.Fatal(err)
	}
	html := string(must(os.ReadFile(filepath.Join(plan.dir, IndexName))))
	for _, want := range []string{
		`<th scope="col">m</th><th scope="col">Exact</th><th scope="col">Approximate</th>`,
		`<th scope="row">7</th><td class="erratum" title="erratum; recomputed 0.831064"><sup>(1)</sup> 0.8250<small>0.83106</small></td>`,
		"which may change what is compared", `<img src="data:image/svg`,
	} {
		if !strings.Contains(html, want) {
			t.Errorf("the page lacks %s", want)
		}
	}
	if strings.Contains(html, "<script>") {
		t.Error("an override became markup")
	}
	for _, rest := range strings.Split(html, `<a href="`)[1:] {
		target, _, _ := strings.Cut(rest, `"`)
		if anchor, isAnchor := strings.CutPrefix(target, "#"); isAnchor {
			if !strings.Contains(html, `id="`+anchor+`"`) {
				t.Errorf("nothing has the id %s", anchor)
			}
		} else if _, err := os.Stat(filepath.Join(plan.dir, target)); err != nil {
			t.Errorf("broken link: %v", err)
		}
	}
}
