package queue

import (
	"math"
	"testing"

	"github.com/forksweep/forksweep/dist"
)

func TestResidualTimesFollowTheirLaw(t *testing.T) {
	const draws = 200_000
	// beyond is the chance that the residual time exceeds x, in closed form.
	for _, c := range []struct {
		law       string
		x, beyond float64
	}{
		{"exponential(mean=3)", 5, math.Exp(-5.0 / 3)},
		{"2", 1.5, 0.25},
		{"pareto(shape=1.5)", 0.2, 0.8},
		{"pareto(shape=1.1)", 1e9, math.Pow(11e9, -0.1) / 1.1},
		{"pareto(shape=1.01)", 1e29, math.Pow(101e29, -0.01) / 1.01},
	} {
		law, err := dist.Parse(c.law)
		if err != nil {
			t.Fatal(err)
		}
		tail, uniforms := TimeOf(law, 1).Tail(), dist.NewStreams([32]byte{}, 0).Uniforms("test")
		var share float64
		for range draws {
			if tail.Residual(uniforms) > c.x {
				share += 1.0 / draws
			}
		}
		if math.Abs(share-c.beyond) > 4*math.Sqrt(c.beyond*(1-c.beyond)/draws) {
			t.Errorf("%s: %.4f of the residuals exceed %g, want %.4f", c.law, share, c.x, c.beyond)
		}
		if about := tail.ShareBeyond(c.x); math.Abs(about/c.beyond-1) > 0.3 {
			t.Errorf("%s: the table gives %.4f beyond %g, want about %.4f", c.law, about, c.x, c.beyond)
		}
	}
}
