package page

import (
	"math"
	"strings"
	"testing"
	"time"
)

func TestSpelling(t *testing.T) {
	estimate := func(value, low, high float64) string {
		text, margin := Estimate(value, low, high)
		return strings.TrimSpace(text + " " + margin)
	}
	for _, c := range [][2]string{
		{Number(1.375), "1.3750"},
		{Number(9.999999), "10.000"},
		{Number(123456.7), "123457"},
		{Number(1.5e-7), "1.5000e-07"},
		{Number(math.NaN()), ""},
		{estimate(11.36248, 11.30848, 11.41648), "11.362 ± 0.054"},
		{estimate(5, 5-0.0999, 5+0.0999), "5.00 ± 0.10"},
		{estimate(4321.9, 4200.9, 4442.9), "4322 ± 121"},
		{estimate(20, 19.88, 20.31), "20.00 +0.31 −0.12"},
		{estimate(2e-6, 1.99e-6, 2.01e-6), "2.000e-06 ± 1.0e-08"},
		{estimate(2, 2, 2), "2.0000 ± 0"},
		{estimate(2, math.NaN(), math.NaN()), "2.0000"},
		{Percent(0.0007), "0.07%"},
		{Duration(200 * time.Second), "3 min 20 s"},
		{Duration(50 * time.Hour), "2 d 2 h"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
