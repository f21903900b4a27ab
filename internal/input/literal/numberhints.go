package literal

import (
	"fmt"
	"regexp"
	"strconv"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/input/unit"
)

const rangeHint = "write a range as from:to:step, such as 0.1:0.9:0.1"

// numberHints explain the usual things that are typed in place of a number.
var numberHints = []struct {
	text *regexp.Regexp
	hint string
}{
	{regexp.MustCompile(`(?i)\.\.|…|[0-9] to [0-9]|^(np\.)?(a?range|linspace|logspace|seq) ?\(`), rangeHint},
	{regexp.MustCompile(`^[0-9.]+ *(#|// *\pL)`), "a comment starts with a space and #"},
	{regexp.MustCompile(`^[0-9.]+([ ;]+[0-9.]+)+$|^\([0-9.]+(, ?[0-9.]+)+\)$`), "separate values with commas, in square brackets"},
	{regexp.MustCompile(`^[0-9.]+ ?[kKMG]$`), "write 1e3 for k, 1e6 for M and 1e9 for G"},
	{regexp.MustCompile(`(?i)^[0-9.]+ ?([nuµμm]?s|min|h|/(m?s|min|h)|[rq]ps)$`), "no unit can stand here"},
	{regexp.MustCompile(`(?i)^[0-9.]+ ?(\pL* ?/ ?)?((nano|micro|milli|[nuµμm])?sec(ond)?s?|m|min(ute)?s?|hrs?|hours?|d|days?|k?hz|tps|rpm)$|^[0-9.]+ ?\pL+/s$`), unit.Choices},
	{regexp.MustCompile(`^([0-9.]+ ?(h|min|m|s) ?)+[0-9.]+ ?(min|m|s|ms)$`), "write a time in one unit, or as a sum such as 1min + 30s"},
}

// NumberHint returns advice for text that was typed in place of a number, or "".
func NumberHint(text string) string {
	for _, m := range numberHints {
		if m.text.MatchString(usertext.Plain(text)) {
			return m.hint
		}
	}
	return ""
}

// NotNumber is the error for text that is not a number, with its NumberHint.
func NotNumber(text string) error {
	if hint := NumberHint(text); hint != "" {
		return fmt.Errorf("%s is not a number: %s", usertext.Quote(text), hint)
	}
	return fmt.Errorf("%s is not a number", usertext.Quote(text))
}

var (
	arithmetic = regexp.MustCompile(`[*+^?(]|[^\pL]/|/[^\pL]|\s-\s|^[-0-9.,\s%eE]+$`)
	// noValue is what spreadsheets and people put in a cell that has none.
	noValue     = regexp.MustCompile(`^(#|[-?]+$)`)
	dashedPair  = regexp.MustCompile(`^([0-9.]+)-([0-9.]+)$`)
	date        = regexp.MustCompile(`^([0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}/[0-9]{1,2}/([0-9]{2}){1,2})$`)
	dashedItems = regexp.MustCompile(`^-[0-9.]+( -[0-9.]+)+$`)
)

// LooksLikeArithmetic reports whether text has operators, or only the characters of a number.
func LooksLikeArithmetic(text string) bool {
	return arithmetic.MatchString(usertext.Plain(text)) && !noValue.MatchString(text)
}

// CheckNotArithmetic refuses a date, a list or a range that would otherwise be read as an expression.
func CheckNotArithmetic(text string) error {
	if date.MatchString(text) {
		return fmt.Errorf("%s looks like a date: write a number, or an expression with spaces around its signs", usertext.Quote(text))
	}
	if dashedItems.MatchString(text) {
		return fmt.Errorf("%s is not a list: put a space after each dash", usertext.Quote(text))
	}
	if ends := dashedPair.FindStringSubmatch(usertext.Plain(text)); ends != nil {
		from, _ := strconv.ParseFloat(ends[1], 64)
		if to, _ := strconv.ParseFloat(ends[2], 64); from != 1 || to >= 1 { // 1-0.01 is a load near 1
			return fmt.Errorf("%s may be a range or a difference: %s, and a difference with spaces around the sign", usertext.Quote(text), rangeHint)
		}
	}
	return nil
}
