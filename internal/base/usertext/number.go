package usertext

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// A Mark is a decimal mark.
type Mark byte

// The decimal marks. Where none is known, 1.234 has a decimal point and 1,234 is ambiguous.
const (
	NoMark Mark = 0
	Point  Mark = '.'
	Comma  Mark = ','
)

// A Number is a parsed number, with what its text shows about the decimal mark.
type Number struct {
	// Value is a hundredth of the digits where Percent is set.
	Value   float64
	Percent bool
	// Mark is the decimal mark that the spelling proves, if it proves one.
	Mark Mark
	// Ambiguous is set for numbers such as 1.234 and 1,234, whose value depends on the decimal mark.
	Ambiguous bool
}

// ErrNotNumber is the error for text that is no number in any reading.
var ErrNotNumber = errors.New("not a number")

const longestNumber = 400

var (
	numberParts     = regexp.MustCompile(`^([+-]?) ?([0-9.,](?:[0-9.,_' ]*[0-9.])?)(?:[eE]([+-]?[0-9]{1,9}))? ?(%?)$`)
	ambiguousNumber = regexp.MustCompile(`^[1-9][0-9]{0,2}[.,][0-9]{3}$`)
	// Groups are of three digits, or as in India of two before the last three.
	grouped = regexp.MustCompile(`^(?:[0-9]*|[0-9]+(?:_[0-9]+)+|[1-9][0-9]{0,2}(?:[.,' ][0-9]{3})+|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})$`)
)

// ParseNumber reads a decimal number: 010, 1e6, 1_000_000, 1,234.5, 0,8, 0.5 %.
// mark is the decimal mark, if the caller knows it. It matters only for an Ambiguous number.
func ParseNumber(text string, mark Mark) (Number, error) {
	if n, ok := parseSimple(text); ok && (!n.Ambiguous || mark != Comma) {
		return n, nil
	}
	if len(text) > longestNumber {
		return Number{}, ErrNotNumber
	}
	parts := numberParts.FindStringSubmatch(Plain(text))
	if parts == nil {
		return Number{}, ErrNotNumber
	}
	sign, digits, exponent := parts[1], parts[2], parts[3]
	n := Number{Percent: parts[4] != "", Ambiguous: exponent == "" && ambiguousNumber.MatchString(digits)}
	switch {
	case !n.Ambiguous:
		n.Mark = provenMark(digits)
		mark = n.Mark
	case mark == NoMark && strings.Contains(digits, ","):
		return n, fmt.Errorf("%s is ambiguous, as a comma may group thousands or mark decimals: write %s or %s",
			Quote(text), strings.Replace(digits, ",", "", 1), strings.TrimSuffix(strings.TrimRight(strings.Replace(digits, ",", ".", 1), "0"), "."))
	case mark == NoMark:
		mark = Point
	}
	whole, fraction, _ := strings.Cut(digits, string(rune(mark)))
	if !grouped.MatchString(whole) || strings.ContainsAny(fraction, ".,' ") || whole+fraction == "" {
		return Number{}, ErrNotNumber
	}
	// Software groups digits with a no-break space. A plain one may be a list's forgotten comma.
	if strings.Contains(whole, " ") && !strings.Contains(whole, " 0") && mark != Comma && isASCII(text) {
		return n, fmt.Errorf("%s is ambiguous: write %s for one number, or put a comma between several",
			Quote(text), strings.ReplaceAll(digits, " ", ""))
	}
	power, _ := strconv.Atoi(exponent)
	if n.Percent {
		power -= 2
	}
	mantissa := onlyDigits(whole) + "." + onlyDigits(fraction)
	value, err := strconv.ParseFloat(sign+mantissa+"e"+strconv.Itoa(power), 64)
	if errors.Is(err, strconv.ErrSyntax) {
		return Number{}, ErrNotNumber
	}
	if math.IsInf(value, 0) || value == 0 && strings.ContainsAny(mantissa, "123456789") {
		return Number{}, fmt.Errorf("%s is too large or too small for a 64-bit number", Quote(text))
	}
	n.Value = value
	return n, nil
}

// parseSimple is the fast path, for digits with at most one point: nearly every cell of a data file.
func parseSimple(text string) (n Number, ok bool) {
	if len(text) > 40 || strings.ContainsFunc(text, func(r rune) bool { return (r < '0' || r > '9') && r != '.' }) {
		return n, false
	}
	if point := strings.IndexByte(text, '.'); point >= 0 {
		if n.Ambiguous = point >= 1 && point <= 3 && text[0] != '0' && len(text) == point+4; !n.Ambiguous {
			n.Mark = Point
		}
	}
	value, err := strconv.ParseFloat(text, 64)
	n.Value = value
	return n, err == nil
}

// provenMark infers the decimal mark: the last point or comma, unless it repeats. Then it groups
// thousands, and the decimal mark is the other one.
func provenMark(digits string) Mark {
	last := strings.LastIndexAny(digits, ".,")
	switch {
	case last < 0:
		return NoMark
	case strings.IndexByte(digits, digits[last]) == last:
		return Mark(digits[last])
	case digits[last] == '.':
		return Comma
	}
	return Point
}

func onlyDigits(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsDigit(r) {
			return r
		}
		return -1
	}, text)
}
