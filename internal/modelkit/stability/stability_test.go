package stability

import (
	"strings"
	"testing"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/model"
)

func TestClassify(t *testing.T) {
	for _, c := range []struct {
		load    float64
		service string
		want    model.Stability
		note    string
	}{
		{0.999, "exponential", model.Stable, ""},
		{1, "1", model.Unstable, "below 1"},
		{1.5, "pareto(shape=2)", model.Unstable, "below 1"},
		{0.5, "pareto(shape=2)", model.Infinite, "infinite variance"},
		{0.5, "pareto(shape=4)", model.Stable, "fourth moment"},
		{0.5, "pareto(shape=4.5)", model.Stable, ""},
		{0.5, "lognormal(scv=2)", model.Stable, ""},
		{0.5, "lognormal(mean=1000, scv=4)", model.Stable, "so long a tail"},
		{0.5, "hyperexponential(scv=100)", model.Stable, ""},
		{0.5, "lognormal(scv=100)", model.Stable, "as rare as"},
	} {
		service, err := dist.Parse(c.service)
		if err != nil {
			t.Fatal(err)
		}
		got := Classify("m", c.load, service)
		if got.Stability != c.want || !strings.Contains(got.Note, c.note) || (got.Note == "") != (c.note == "") {
			t.Errorf("%s at load %g: %+v", c.service, c.load, got)
		}
	}
}
