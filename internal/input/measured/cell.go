package measured

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/forksweep/forksweep/internal/base/usertext"
)

// The units of time, in seconds.
const (
	nanosecond  = 1e-9
	microsecond = 1e-6
	millisecond = 1e-3
	second      = 1.0
)

// units gives each unit's spellings. The first is the one to show.
var units = []struct {
	nanoseconds float64
	names       []string
}{
	{1, []string{"ns", "nsec", "nanoseconds"}},
	{1e3, []string{"µs", "μs", "us", "usec", "microseconds"}},
	{1e6, []string{"ms", "msec", "millis", "milliseconds"}},
	{1e9, []string{"s", "sec", "secs", "seconds"}},
	{60e9, []string{"min", "mins", "minutes"}},
	{3600e9, []string{"h", "hour", "hours"}},
}

// ParseUnit returns a unit of time in seconds, or 0 if the name is none.
func ParseUnit(name string) float64 {
	for _, u := range units {
		if slices.ContainsFunc(u.names, func(spelling string) bool { return strings.EqualFold(spelling, name) }) {
			return u.nanoseconds / 1e9
		}
	}
	return 0
}

// UnitName is the symbol of a unit that ParseUnit returned.
func UnitName(seconds float64) string {
	for _, u := range units {
		if u.nanoseconds/1e9 == seconds {
			return u.names[0]
		}
	}
	return ""
}

// parseUnitCell reads a cell of a row of units: ms, (ms) or [ms].
func parseUnitCell(cell string) float64 { return ParseUnit(strings.Trim(cell, "()[] ")) }

// unitInName is the unit that a name such as latency_ms or "time (s)" ends in, or 0.
func unitInName(name string) float64 {
	k := key(name)
	return ParseUnit(k[strings.LastIndexByte(k, '_')+1:])
}

// splitUnit splits "12.5 ms". The unit is 0 if the cell does not end in one.
func splitUnit(cell string) (number string, unit float64) {
	number = strings.TrimRightFunc(cell, unicode.IsLetter)
	if number == cell || number == "" {
		return cell, 0
	}
	if unit = ParseUnit(cell[len(number):]); unit == 0 {
		return cell, 0
	}
	return strings.TrimSpace(number), unit
}

// convert changes the unit of a value, and rounds to 15 digits so that 1.1 s is 1100 ms exactly.
func convert(x, from, to float64) float64 {
	if from == to {
		return x
	}
	tidy, _ := strconv.ParseFloat(strconv.FormatFloat(x*from/to, 'e', 14, 64), 64)
	return tidy
}

func isNumber(cell string) bool {
	_, err := usertext.ParseNumber(cell, usertext.Point)
	return !errors.Is(err, usertext.ErrNotNumber)
}

func isDuration(cell string) bool {
	number, unit := splitUnit(cell)
	return unit != 0 && isNumber(number)
}

var missingWords = []string{"", "NA", "N/A", "#N/A", "<NA>", "NaN", "NaT", "null", "None"}

func isMissing(cell string) bool {
	return (cell == "" || cell[0] > '9' || cell[0] == '#') && slices.ContainsFunc(missingWords, func(word string) bool { return strings.EqualFold(word, cell) })
}

// Only dates that start with the year are read, since 01/02/2030 is ambiguous. time.Parse accepts a
// fraction after the seconds.
var dateLayouts = []string{
	time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04:05Z0700",
	"2006-01-02 15:04:05Z07:00", "2006-01-02 15:04:05", "2006-01-02 15:04:05Z0700", "2006/01/02 15:04:05",
}

// parseDate returns seconds since 1970. A date with no zone is taken as UTC.
func parseDate(cell string) (float64, bool) {
	if len(cell) < len("2006-01-02 15:04:05") || cell[4] != '-' && cell[4] != '/' {
		return 0, false
	}
	for _, layout := range dateLayouts {
		if t, err := time.Parse(layout, cell); err == nil {
			return float64(t.Unix()) + float64(t.Nanosecond())/1e9, true
		}
	}
	return 0, false
}

var anyDate = regexp.MustCompile(`^(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d{4}|\d\d))([T\p{Zs},]|$)`)

// isDate also knows dates that parseDate does not read.
func isDate(cell string) bool { return anyDate.MatchString(cell) }

// parseTruth also reads what spreadsheets in other languages make of true and false.
func parseTruth(cell string) (value, ok bool) {
	switch strings.ToLower(cell) {
	case "true", "wahr", "vrai", "verdadero", "vero", "waar":
		return true, true
	case "false", "falsch", "faux", "falso", "onwaar":
		return false, true
	}
	return false, false
}

// nonNegative reads a plain number of zero or more. what is "a time" or "a count".
func nonNegative(t table, column int, cell, what string) (float64, error) {
	n, err := t.number(column, cell)
	switch {
	case errors.Is(err, usertext.ErrNotNumber) || n.Percent:
		return 0, fmt.Errorf("%s is not a number: mend or delete the row", usertext.Quote(cell))
	case err == nil && n.Value < 0:
		return 0, fmt.Errorf("%s is negative, and %s cannot be", usertext.Quote(cell), what)
	}
	return n.Value + 0, err // adding zero turns −0 into 0
}

// formatValue shows a value in a message.
func formatValue(x, unit float64) string {
	return strings.TrimSpace(strconv.FormatFloat(x, 'g', 10, 64) + " " + UnitName(unit))
}
