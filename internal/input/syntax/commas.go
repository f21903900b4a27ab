package syntax

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/input/source"
)

var closingQuotes = map[rune]string{'"': `"`, '\'': `'`, '“': "”“", '„': "“”", '‘': "’", '«': "»"}

// SplitOutside cuts text at the separators that stand outside brackets and quotes. It trims nothing.
func SplitOutside(text, separators string) ([]string, error) {
	var pieces []string
	depth, start, closing, previous := 0, 0, "", ' '
	for i, r := range text {
		switch {
		case closing != "":
			if strings.ContainsRune(closing, r) {
				closing = ""
			}
		case closingQuotes[r] != "" && !unicode.IsLetter(previous) && !unicode.IsDigit(previous):
			closing = closingQuotes[r]
		case strings.ContainsRune("([{", r):
			if depth++; depth > maxDepth {
				return nil, fmt.Errorf("brackets are nested deeper than the limit of %d", maxDepth)
			}
		case strings.ContainsRune(")]}", r):
			if depth--; depth < 0 {
				return nil, fmt.Errorf("%q closes no bracket in %s", r, usertext.Quote(text))
			}
		case depth == 0 && strings.ContainsRune(separators, r):
			if pieces, start = append(pieces, text[start:i]), i+len(string(r)); len(pieces) >= maxNodes {
				return nil, fmt.Errorf("the list has more values than the limit of %d", maxNodes)
			}
		}
		previous = r
	}
	if depth > 0 || closing != "" {
		return nil, fmt.Errorf("a bracket or quote is not closed in %s", usertext.Quote(text))
	}
	return append(pieces, text[start:]), nil
}

// splitList reads "a, b, c" as a list.
func splitList(at source.Position, text string) (*Node, error) {
	pieces, err := SplitOutside(text, ",，")
	if err != nil {
		return nil, err
	}
	if last := len(pieces) - 1; last > 0 && strings.TrimSpace(pieces[last]) == "" {
		pieces = pieces[:last]
	}
	list, gaps := &Node{Pos: at, Kind: List}, make([]gap, len(pieces))
	for i, piece := range pieces {
		item := NewText(at, piece)
		if item.Kind == Empty {
			return nil, errors.New("a value is missing in " + usertext.Quote(text))
		}
		if gaps[i] = tightGap; strings.TrimLeftFunc(piece, unicode.IsSpace) != piece {
			gaps[i] = spacedGap
		}
		list.Items = append(list.Items, item)
	}
	return list, checkCommas(list.Items, gaps)
}

// Unbracket returns what is inside text that is one list in square brackets.
func Unbracket(text string) (string, bool) {
	if !strings.HasPrefix(text, "[") || !strings.HasSuffix(text, "]") {
		return text, false
	}
	inner := text[1 : len(text)-1]
	if _, err := SplitOutside(inner, ""); err != nil {
		return text, false
	}
	return inner, true
}

// A gap is what follows the comma before an item of a list.
type gap uint8

const (
	otherGap gap = iota
	tightGap
	spacedGap
)

var (
	beforeComma = regexp.MustCompile(`^[+-]?[0-9]+$`)
	afterComma  = regexp.MustCompile(`^[0-9]+(?:[eE][+-]?[0-9]+)? ?%?$`)
	zeroLed     = regexp.MustCompile(`^0[0-9]`)
)

// checkCommas refuses a list whose commas may be inside its numbers, as in [1,000] and [0,5, 0,7].
func checkCommas(items []*Node, gaps []gap) error {
	pair, spaced, longRun := 0, false, false
	for i := 1; i < len(items); i++ {
		spaced = spaced || gaps[i] == spacedGap
		if gaps[i] != tightGap || !beforeComma.MatchString(items[i-1].Text) {
			continue
		}
		if zeroLed.MatchString(items[i].Text) {
			return ambiguousComma(items[i-1], items[i])
		}
		if afterComma.MatchString(items[i].Text) {
			items[i-1].mayBeDecimal = true
			longRun, pair = longRun || i > 1 && pair == i-1, i
		}
	}
	if pair > 0 && spaced && !longRun {
		return ambiguousComma(items[pair-1], items[pair])
	}
	return nil
}

func ambiguousComma(left, right *Node) error {
	return left.Pos.Errorf("%s is ambiguous, as it may be one number or two: write numbers with a decimal point and no thousands separator, and put a space after each comma of a list",
		usertext.Quote(left.Text+","+right.Text))
}

// AsList reads a node as a list, also where it is one value or text with commas. Square brackets around
// text enclose the list; with ofLists, they enclose its one item.
func (n *Node) AsList(subject string, ofLists bool) ([]*Node, error) {
	switch n.Kind {
	case List:
		return n.Items, nil
	case Empty:
		return nil, nil
	case Map:
		return []*Node{n}, nil
	}
	text, bracketed := n.Text, false
	if !ofLists {
		text, bracketed = Unbracket(text)
	}
	if strings.TrimSpace(text) == "" {
		return nil, nil
	}
	list, err := splitList(n.Pos, text)
	if err != nil {
		return nil, n.Pos.Wrap(subject, err)
	}
	// On the command line a comma always makes a list. In a file, only brackets say so.
	if items := list.Items; len(items) == 2 && items[0].mayBeDecimal && !bracketed && !n.Pos.IsOverride {
		return nil, ambiguousComma(items[0], items[1])
	}
	return list.Items, nil
}

// WithCommaHint adds advice to the error of a list item that looks like the 0 of a decimal "0,5".
func WithCommaHint(n *Node, err error) error {
	if n.mayBeDecimal && n.Text == "0" {
		return fmt.Errorf("%w; a comma separates values, so write decimals with a point", err)
	}
	return err
}

// ContinuesNumber reports whether text after a comma could be the rest of a number, like the 5 of "1,5".
func ContinuesNumber(text string) bool { return afterComma.MatchString(text) }
