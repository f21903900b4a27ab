package lawargs

import "testing"

func TestKindOf(t *testing.T) {
	for _, c := range []struct {
		law, argument string
		kind          Kind
		taken         bool
	}{
		{"lognormal", "p99.9", Time, true}, {"hyperexponential", "p", Number, true}, {"hyperexponential", "rate2", Rate, true},
		{"mixture", "rare", Law, true}, {"mmpp", "length", FixedTime, true}, {"pareto", "scale", Number, true},
		{"gamma", "p50", Time, false}, {"mmpp", "shift", Time, false}, {"normal", "mean", Time, false},
	} {
		if kind, taken := KindOf(c.law, c.argument); kind != c.kind || taken != c.taken {
			t.Errorf("%s of %s: got %v, %v", c.argument, c.law, kind, taken)
		}
	}
}
