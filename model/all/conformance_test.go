package all

import (
	"flag"
	"testing"

	"github.com/forksweep/forksweep/internal/testkit/modeltest"
)

var (
	points = flag.Int("points", 30, "sets of random parameters for each model")
	seed   = flag.Int64("seed", 1, "seed of the parameters and the streams")
)

// values are for parameters whose type does not say what they look like.
var values = map[string]map[string][]string{
	"dag": {"graph": {
		"a", "a>b", "a>b>c", "a b", "a b c d", "a>b a>c", "a>c b>c d", "a>b a>c b>d c>d", "a>c a>d b>d",
		"1>2 1>3 2>4 3>5 3>6 4>7 5>7 6>7",
	}},
}

func TestConformance(t *testing.T) {
	for _, m := range Models() {
		name := m.Describe().Name
		t.Run(name, func(t *testing.T) {
			suite := modeltest.Suite{Seed: *seed, Points: *points, Values: values[name]}
			if testing.Short() {
				suite.Points = 2
			}
			suite.Conform(t, m)
		})
	}
}
