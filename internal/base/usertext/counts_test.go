package usertext

import "testing"

func TestSpelling(t *testing.T) {
	for _, c := range [][2]string{
		{Count(999), "999"},
		{Count(1250000), "1,250,000"},
		{Count(-123456), "-123,456"},
		{Plural(0, "point"), "0 points"},
		{Plural(1, "point"), "1 point"},
		{Plural(1000, "point"), "1,000 points"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
