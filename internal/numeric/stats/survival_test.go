package stats

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestSurvivalFollowsAnExponentialTailWithAnAtom(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	groups := make([]Group, 32)
	for g := range groups {
		values := make([]float64, 10_000)
		for i := range values {
			values[i] = max(1, random.ExpFloat64())
		}
		groups[g] = groupOf(values)
	}
	points := Survival(groups)
	if first, second := points[0], points[1]; first.X != 1 || first.Value != 1 || second.X > 1.001 {
		t.Errorf("the step at 1 is drawn as %+v and %+v", first, second)
	}
	for _, p := range points[1:] {
		want := math.Exp(-p.X)
		stdErr := math.Sqrt(want * (1 - want) / 320_000)
		near(t, "share", p.Value, want, 4*stdErr)
		if want > 1e-3 {
			near(t, "standard error", p.StdErr, stdErr, stdErr/2)
		}
	}
	if jobs := 320_000 * points[len(points)-1].Value; jobs < fewTailJobs-1e-6 || jobs > 2*fewTailJobs || len(points) > 200 {
		t.Errorf("%d points, which end with %g jobs beyond", len(points), jobs)
	}
	if len(Survival([]Group{{Length: 1}}))+len(Survival(nil)) > 0 {
		t.Error("no values give points")
	}
}
