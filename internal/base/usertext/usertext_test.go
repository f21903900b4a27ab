package usertext

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestDecode(t *testing.T) {
	for name, c := range map[string]struct {
		data    string
		guessed int
	}{
		"UTF-8":             {"a\né\n", 0},
		"mark and CRLF":     {"\ufeffa\r\né\r\n", 0},
		"CR and Ctrl-Z":     {"a\ré\r\x1a", 0},
		"Windows-1252":      {"a\n\xe9\n", 2},
		"UTF-16LE":          {"\xff\xfea\x00\n\x00\xe9\x00\n\x00", 0},
		"UTF-16BE, no mark": {"\x00a\x00\n\x00\xe9\x00\n", 0},
		"UTF-32LE":          {"\xff\xfe\x00\x00a\x00\x00\x00\n\x00\x00\x00\xe9\x00\x00\x00\n\x00\x00\x00", 0},
	} {
		if text, guessed, err := Decode([]byte(c.data)); text != "a\né\n" || guessed != c.guessed || err != nil {
			t.Errorf("%s: %q, guessed at line %d, error %v", name, text, guessed, err)
		}
	}
	for data, want := range map[string]string{"PK\x03\x04": "workbook", `{\rtf1`: "rich text", "ab\x00cd": "NUL"} {
		if _, _, err := Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v", data, err)
		}
	}
}

func TestParseNumber(t *testing.T) {
	for text, want := range map[string]float64{
		"010": 10, "1e6": 1e6, "1_000_000": 1e6, "1,000,000": 1e6, "1.000.000": 1e6, "1'000'000": 1e6, "10,00,000": 1e6,
		"1\u00a0234,5": 1234.5, "1,234.5": 1234.5, "1.234,5": 1234.5, "1.234": 1.234, "0,125": 0.125, ".5": 0.5, "5.": 5,
		"0.5 %": 0.005, "7%": 0.07, "−2": -2, "+2": 2, "１６": 16, "3,5E-06": 3.5e-6,
	} {
		if n, err := ParseNumber(text, NoMark); err != nil || n.Value != want {
			t.Errorf("%q is %v (%v), want %v", text, n.Value, err, want)
		}
	}
	for _, text := range []string{"", ".", "-", "NaN", "inf", "0x10", "1e", "1,2,3", "1.2.3", "1__0", "5 ms", "1 2"} {
		if n, err := ParseNumber(text, NoMark); !errors.Is(err, ErrNotNumber) {
			t.Errorf("%q is %v (%v), want no number", text, n.Value, err)
		}
	}
	for text, want := range map[string]string{"1,500": "write 1500 or 1.5", "100 200": "ambiguous", "1e999": "too large", "1e-999": "too small"} {
		if _, err := ParseNumber(text, NoMark); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
	for _, c := range []struct {
		text string
		mark Mark
		want float64
	}{{"1,500", Point, 1500}, {"1,500", Comma, 1.5}, {"1.500", Comma, 1500}, {"1.5", Comma, 1.5}} {
		if n, err := ParseNumber(c.text, c.mark); err != nil || n.Value != c.want {
			t.Errorf("%q with the mark %c is %v (%v), want %v", c.text, c.mark, n.Value, err, c.want)
		}
	}
}

func TestWords(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{Fold(" Arrival\u00a0Rate "), "arrival_rate"},
		{Fold("arrival–rate"), "arrival_rate"},
		{Plain("a ≤ 2 × b − “c”"), `a <= 2 * b - "c"`},
		{Verbatim("Bob’s\u200b Zoe\u0308"), "Bob’s Zoë"},
		{Unquote("„a b“"), "a b"},
		{Unquote(`"a" == "b"`), `"a" == "b"`},
		{Unquote(`"`), `"`},
		{Quote("\x1b[2J"), `"\x1b[2J"`},
		{Quote(strings.Repeat("é", 81)), `"` + strings.Repeat("é", 80) + `"…`},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}

func TestClosest(t *testing.T) {
	choices := []string{"load", "servers", "service", "arrival_rate"}
	for text, want := range map[string]string{"laod": "load", "Server": "servers", "servise": "service", "rate": "arrival_rate", "k": "", "width": "", "": ""} {
		if got, _ := Closest(text, choices); got != want {
			t.Errorf("closest to %q is %q, want %q", text, got, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00\x00\xd8", "\x00\x00\xfe\xff\x00\x11\x00\x00", "\x81\xe9", "```\na\n```"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, _, err := Decode(data); err == nil && (!utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00")) {
			t.Fatalf("decoded as %q", text)
		}
	})
}

// Whatever strconv reads too must come out the same.
func FuzzParseNumber(f *testing.F) {
	for _, seed := range []string{"010", "-1.5e-3", "1,234.5", "1 000", "0,5 %", "1_0", "1.234"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		n, err := ParseNumber(text, NoMark)
		if err != nil {
			return
		}
		if want, err := strconv.ParseFloat(text, 64); err == nil && want != n.Value || math.IsNaN(n.Value) || math.IsInf(n.Value, 0) {
			t.Fatalf("%q is %v, and to strconv %v", text, n.Value, want)
		}
	})
}
