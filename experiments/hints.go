package experiments

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
)

// synonyms holds what papers and other programs call our keys.
var synonyms = map[string]string{
	"parameters": "params", "sweep": "grid", "matrix": "grid", "axes": "grid", "filter": "where", "percentiles": "quantiles",
	"start": "from", "min": "from", "stop": "to", "end": "to", "max": "to", "by": "step", "num": "count",
	"rho": param.Load, "utilization": param.Load, "utilisation": param.Load, "lambda": param.ArrivalRate,
}

// suggest is usertext.Hint with synonyms, and says whether it found one choice.
func suggest(key string, choices []string) (mend string, near bool) {
	if meant := synonyms[key]; slices.Contains(choices, meant) {
		key = meant
	}
	_, near = usertext.Closest(key, choices)
	return usertext.Hint(key, choices), near
}

const rangeMend = "write a range as from:to:step, such as 0.1:0.9:0.1"

// numberMends explain the usual things that are typed in place of a number.
var numberMends = []struct {
	text *regexp.Regexp
	mend string
}{
	{regexp.MustCompile(`(?i)\.\.|…|[0-9] to [0-9]|^(np\.)?(a?range|linspace|logspace|seq) ?\(`), rangeMend},
	{regexp.MustCompile(`^[0-9.]+ *(#|// *\pL)`), "a comment starts with a space and #"},
	{regexp.MustCompile(`^[0-9.]+([ ;]+[0-9.]+)+$|^\([0-9.]+(, ?[0-9.]+)+\)$`), "separate values with commas, in square brackets"},
	{regexp.MustCompile(`^[0-9.]+ ?[kKMG]$`), "write 1e3 for k, 1e6 for M and 1e9 for G"},
	{regexp.MustCompile(`^[0-9.]+ ?([nuµμm]?s|sec|min|h|/s|Hz)$`), "leave out the unit, and use the same one everywhere"},
}

func numberMend(text string) string {
	for _, m := range numberMends {
		if m.text.MatchString(usertext.Plain(text)) {
			return m.mend
		}
	}
	return ""
}

func notNumber(text string) error {
	if mend := numberMend(text); mend != "" {
		return fmt.Errorf("%s is not a number: %s", usertext.Quote(text), mend)
	}
	return fmt.Errorf("%s is not a number", usertext.Quote(text))
}

var (
	// noValue is what spreadsheets and people put in a cell that has none.
	noValue     = regexp.MustCompile(`^(#|[-?]+$)`)
	dashedPair  = regexp.MustCompile(`^([0-9.]+)-([0-9.]+)$`)
	date        = regexp.MustCompile(`^([0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}/[0-9]{1,2}/([0-9]{2}){1,2})$`)
	dashedItems = regexp.MustCompile(`^-[0-9.]+( -[0-9.]+)+$`)
)

// checkNotArithmetic refuses a date, a list or a range that would pass for an expression.
func checkNotArithmetic(text string) error {
	if date.MatchString(text) {
		return fmt.Errorf("%s looks like a date: write a number, or an expression with spaces around its signs", usertext.Quote(text))
	}
	if dashedItems.MatchString(text) {
		return fmt.Errorf("%s is not a list: put a space after each dash", usertext.Quote(text))
	}
	if ends := dashedPair.FindStringSubmatch(usertext.Plain(text)); ends != nil {
		from, _ := strconv.ParseFloat(ends[1], 64)
		if to, _ := strconv.ParseFloat(ends[2], 64); from != 1 || to >= 1 { // 1-0.01 is a load near 1
			return fmt.Errorf("%s may be a range or a difference: %s, and a difference with spaces around the sign", usertext.Quote(text), rangeMend)
		}
	}
	return nil
}

func isTableName(name string) bool {
	return slices.Contains([]string{".csv", ".tsv"}, strings.ToLower(filepath.Ext(name)))
}
