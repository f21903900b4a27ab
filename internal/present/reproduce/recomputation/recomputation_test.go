package recomputation

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/forksweep/forksweep/internal/present/reproduce"
	"github.com/forksweep/forksweep/internal/present/reproduce/comparison"
)

var effort = flag.Int("effort", 1, "factor on the length of every simulation")

// An item derives the recomputed values of one sheet.
type item struct {
	cell func(c cell, s *sample) float64
	// claims follows the sheet's claims that have a recomputed value.
	claims []claim
}

type claim func(*sample) float64

// A cell is one entry of a table.
type cell struct{ *comparison.Result }

func (c cell) at(name string) float64 {
	x, err := strconv.ParseFloat(c.At[name], 64)
	if err != nil {
		panic(fmt.Sprintf("the cell at %v has no %s", c.At, name))
	}
	return x
}

func TestEveryRecomputedValueIsDerived(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates for a few seconds")
	}
	derivations := map[string]item{}
	for _, paper := range []map[string]item{kumarShorey, nelsonTowsleyTantawi, towsleyYu, varkiDowdy, varmaMakowski} {
		maps.Copy(derivations, paper)
	}
	items, err := reproduce.Items()
	if err != nil {
		t.Fatal(err)
	}
	for _, it := range items {
		t.Run(it.Name, func(t *testing.T) {
			own := derivations[it.Name]
			for _, r := range statedValues(t, it.Sheet) {
				switch {
				case r.Recomputed.Text == "":
				case r.Says == "" && own.cell != nil:
					check(t, r, func(s *sample) float64 { return own.cell(cell{r}, s) })
				case r.Says != "" && len(own.claims) > 0:
					check(t, r, own.claims[0])
					own.claims = own.claims[1:]
				default:
					t.Errorf("nothing derives %s at %v", r.Quantity, r.At)
				}
			}
			if len(own.claims) > 0 {
				t.Errorf("%d derivations have no claim", len(own.claims))
			}
		})
	}
}

// statedValues lists a sheet's cells and claims, without running anything.
func statedValues(t *testing.T, sheet *comparison.Sheet) []*comparison.Result {
	data := map[string]*comparison.Data{"": {}}
	for _, used := range sheet.Uses {
		data[used] = &comparison.Data{}
	}
	outcome, err := sheet.Compare(data, comparison.Skipped)
	if err != nil {
		t.Fatal(err)
	}
	return outcome.Results()
}

// check allows one unit of the last digit, and the standard errors of both sides that chance
// exceeds once in 10,000 times.
func check(t *testing.T, r *comparison.Result, derive claim) {
	const standardErrors = 4.5 // Student's t, with the batches' degrees of freedom
	want := r.Recomputed
	got, stdErr := jackknife(derive)
	tolerance := standardErrors * math.Hypot(stdErr, want.HalfWidth/1.96)
	if want.Relation != comparison.Exactly {
		tolerance += math.Pow10(-want.Decimals)
	}
	report := t.Logf
	if !(math.Abs(got-want.Value) <= tolerance) {
		report = t.Errorf
	}
	report("%s at %v: derived %.7g ± %.2g, and the sheet has %s", r.Quantity, r.At, got, stdErr, want.Text)
}

// batches is the number of parts into which every simulation is cut.
const batches = 32

// A sample gives a derivation the means of its simulations, perhaps with one batch left out.
type sample struct {
	without   int
	simulated bool
}

var simulations = map[string][]float64{}

// mean runs a simulation once for each name, however many values are derived from it.
func (s *sample) mean(name string, simulate func() (batchMeans []float64)) float64 {
	if simulations[name] == nil {
		simulations[name] = simulate()
	}
	s.simulated = true
	weights := make([]float64, batches)
	for i := range weights {
		if i != s.without {
			weights[i] = 1
		}
	}
	return stat.Mean(simulations[name], weights)
}

// jackknife finds the standard error of any function of simulated means, by leaving out each batch in turn.
func jackknife(derive claim) (value, stdErr float64) {
	whole := &sample{without: -1}
	if value = derive(whole); !whole.simulated {
		return value, 0
	}
	values := make([]float64, batches)
	for i := range values {
		values[i] = derive(&sample{without: i})
	}
	return value, stat.StdDev(values, nil) * (batches - 1) / math.Sqrt(batches)
}

// crossing interpolates linearly for the zero of f.
func crossing(a, b float64, f func(float64) float64) float64 {
	fa, fb := f(a), f(b)
	return a + (b-a)*fa/(fa-fb)
}

// memoized keeps a function's results, since the cells of a row share one solution.
func memoized[K comparable, V any](f func(K) V) func(K) V {
	results := map[K]V{}
	return func(key K) V {
		if _, known := results[key]; !known {
			results[key] = f(key)
		}
		return results[key]
	}
}
