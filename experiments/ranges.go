package experiments

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
)

var rangeKeys = []string{"from", "to", "step", "count", "scale"}

// A span is a range of numbers, whose length is known before any is computed.
type span struct {
	length int
	at     func(i int) float64
	// missed is the range's end if the steps pass over it, or NaN.
	missed float64
}

var colonRange = regexp.MustCompile(`^[-+0-9.][^:?"']*(:[^:?"']*)+$`)

func isRange(n *node) bool {
	return n.kind == mapNode || n.kind == textNode && colonRange.MatchString(usertext.Plain(n.text))
}

// bounds is a range as typed.
type bounds struct {
	from, to, step float64
	hasStep, log   bool
	count          int64
}

// parseRange reads {from, to, step or count, scale} or from:to:step.
func parseRange(n *node) (span, error) {
	read := readColons
	if n.kind == mapNode {
		read = readBounds
	}
	b, err := read(n)
	if err != nil {
		return span{}, err
	}
	if !b.hasStep && b.count == 0 {
		if b.log || b.from != math.Trunc(b.from) || b.to != math.Trunc(b.to) {
			return span{}, errors.New("the range needs a step or a count")
		}
		b.step, b.hasStep = 1, true
	}
	switch {
	case b.hasStep && b.count > 0:
		return span{}, errors.New("a range takes step or count, not both")
	case b.count == 1 && b.from != b.to:
		return span{}, errors.New("a range includes both its ends, so count must be 2 or more")
	case b.log && (b.from <= 0 || b.to <= 0):
		return span{}, errors.New("on a log scale, from and to must be above 0")
	case b.from == b.to:
		return span{length: 1, at: func(int) float64 { return b.from }, missed: math.NaN()}, nil
	case b.log:
		return b.geometric()
	}
	return b.arithmetic()
}

func readColons(n *node) (b bounds, _ error) {
	parts := strings.Split(usertext.Plain(n.text), ":")
	if len(parts) > 3 {
		return b, fmt.Errorf("%s is not a range from:to:step", usertext.Quote(n.text))
	}
	for i, into := range []*float64{&b.from, &b.to, &b.step}[:len(parts)] {
		number, err := parseConstant(strings.TrimSpace(parts[i]))
		if err != nil {
			return b, fmt.Errorf("in the range from:to:step, %w", err)
		}
		*into = number.Value
	}
	// Other programs put the step in the middle: 0.1:0.1:0.9 must not pass for the one value 0.1.
	if b.hasStep = len(parts) == 3; b.hasStep && (b.from == b.to || b.to < b.from && b.from < b.step && b.to > 0 || math.Abs(b.step) > 1.000001*math.Abs(b.to-b.from)) {
		return b, fmt.Errorf("the step of %s leads past its end at once: the order is from:to:step", usertext.Quote(n.text))
	}
	return b, nil
}

func readBounds(n *node) (b bounds, _ error) {
	if err := n.fields.allowOnly("a range", rangeKeys); err != nil {
		return b, err
	}
	if n.fields.get("from") == nil || n.fields.get("to") == nil {
		return b, errors.New("a range needs from and to")
	}
	numbers := map[string]*float64{"from": &b.from, "to": &b.to, "step": &b.step}
	for _, f := range n.fields {
		text, err := f.value.scalar(f.key)
		if err != nil {
			return b, err
		}
		switch f.key {
		case "count":
			b.count, err = parseWhole(text, 1, maxAxis)
		case "scale":
			scale, ok := usertext.Match(text, []string{"linear", "log", "logarithmic"})
			if b.log = scale != "linear"; !ok {
				err = fmt.Errorf("%s is not linear or log", usertext.Quote(text))
			}
		default:
			var number usertext.Number
			if number, err = parseConstant(text); err != nil && freeNamePattern.MatchString(text) {
				err = fmt.Errorf("%w; a range cannot depend on a name, so sweep the widest and filter with where", err)
			}
			*numbers[f.key] = number.Value
		}
		if err != nil {
			return b, f.value.at.blame(f.key, err)
		}
	}
	b.hasStep = n.fields.get("step") != nil
	return b, nil
}

// decimal is the shortest decimal that reads back as x: what the user typed.
func decimal(x float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return r
}

func tooManyValues() error {
	return fmt.Errorf("the range has more values than the limit of %d", maxAxis)
}

// nearlyWhole is how far from whole a number of steps may be to reach the end, as 3 of 1/3 do.
const nearlyWhole = 1e-9

func (b bounds) arithmetic() (span, error) {
	from := decimal(b.from)
	width := new(big.Rat).Sub(decimal(b.to), from)
	s, step := span{length: int(b.count), missed: math.NaN()}, decimal(b.step)
	if b.hasStep {
		if step.Sign() != width.Sign() {
			return s, fmt.Errorf("a step of %s never leads from %s to %s: change its sign, or swap the ends", param.FormatNumber(b.step), param.FormatNumber(b.from), param.FormatNumber(b.to))
		}
		steps, _ := new(big.Rat).Quo(width, step).Float64()
		if steps+nearlyWhole >= maxAxis {
			return s, tooManyValues()
		}
		if s.length = 1 + int(steps+nearlyWhole); s.length == 1 || steps-float64(s.length-1) > nearlyWhole {
			s.missed = b.to
		}
	}
	if math.IsNaN(s.missed) {
		step.Quo(width, big.NewRat(int64(s.length-1), 1))
	}
	s.at = progression(from, step, s.length)
	return s, nil
}

// progression returns from + i × step, rounded once.
func progression(from, step *big.Rat, length int) func(i int) float64 {
	denominator := new(big.Int).Mul(from.Denom(), step.Denom())
	first, stride := new(big.Int).Mul(from.Num(), step.Denom()), new(big.Int).Mul(step.Num(), from.Denom())
	numerator := func(i int) *big.Int {
		n := big.NewInt(int64(i))
		return n.Add(n.Mul(n, stride), first)
	}
	if max(denominator.BitLen(), first.BitLen(), stride.BitLen(), numerator(length).BitLen()) <= 53 {
		a, b, d := first.Int64(), stride.Int64(), float64(denominator.Int64())
		return func(i int) float64 { return float64(a+int64(i)*b) / d }
	}
	return func(i int) float64 {
		x, _ := new(big.Rat).SetFrac(numerator(i), denominator).Float64()
		return x
	}
}

// Log ranges are computed with so many bits that float64 sees no error, on any architecture.
const wideBits = 192

func wide(x float64) *big.Float { return new(big.Float).SetPrec(wideBits).SetRat(decimal(x)) }

func widePower(x *big.Float, n int) *big.Float {
	result, square := wide(1), new(big.Float).Copy(x)
	for ; n > 0; n /= 2 {
		if n%2 == 1 {
			result.Mul(result, square)
		}
		square.Mul(square, square)
	}
	return result
}

// geometric takes step for a factor.
func (b bounds) geometric() (span, error) {
	s, logRatio := span{length: int(b.count), missed: math.NaN()}, math.Log(b.to)-math.Log(b.from)
	if math.Abs(logRatio) > 700 {
		return s, errors.New("the ends of the range are too far apart")
	}
	if b.hasStep {
		if b.step <= 0 || b.step == 1 || (b.step > 1) != (b.to > b.from) {
			return s, fmt.Errorf("on a log scale the step is a factor, and %s never leads from %s to %s", param.FormatNumber(b.step), param.FormatNumber(b.from), param.FormatNumber(b.to))
		}
		steps := logRatio / math.Log(b.step)
		if steps+nearlyWhole >= maxAxis {
			return s, tooManyValues()
		}
		if s.length = 1 + int(steps+nearlyWhole); s.length == 1 || steps-float64(s.length-1) > nearlyWhole {
			s.missed = b.to
		}
	}
	from, factor := wide(b.from), wide(b.step)
	if n := s.length - 1; math.IsNaN(s.missed) {
		factor = wideRoot(new(big.Float).Quo(wide(b.to), from), n, math.Exp(logRatio/float64(n)))
	}
	last, value := 0, new(big.Float).Copy(from)
	s.at = func(i int) float64 {
		if i == last+1 {
			value.Mul(value, factor)
		} else {
			value.Mul(from, widePower(factor, i))
		}
		last = i
		x, _ := value.Float64()
		return x
	}
	return s, nil
}

// wideRoot refines a guess at the n-th root of x by Newton's method.
func wideRoot(x *big.Float, n int, guess float64) *big.Float {
	root := wide(guess)
	for range 6 {
		quotient := new(big.Float).Quo(x, widePower(root, n-1))
		root.Quo(quotient.Add(quotient, root.Mul(root, wide(float64(n-1)))), wide(float64(n)))
	}
	return root
}
