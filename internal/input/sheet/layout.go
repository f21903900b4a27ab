package sheet

import (
	"cmp"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
)

// The header is looked for in so many rows and bytes.
const (
	headRows  = 50
	headBytes = 2 * maxLine
)

// separators are in order of preference. A table of one column gets the tab, so its commas stay in its
// cells.
var separators = []rune{'\t', ';', '|', ','}

// Open is Text.Sheet for a text in memory.
func Open(text string, known func(name string) bool) (*Sheet, error) {
	t, err := NewText(func() io.Reader { return strings.NewReader(text) })
	if err != nil {
		return nil, err
	}
	return t.Sheet(known)
}

// Sheet finds a table's separator and header: the row with the most names that the caller knows.
// Where it knows none, the header is the last of the widest rows above the first number.
func (t *Text) Sheet(known func(name string) bool) (*Sheet, error) {
	if err := checkLines(t.head, 1); err != nil {
		return nil, err
	}
	candidates := separators
	if t.declared != 0 {
		candidates = []rune{t.declared}
	}
	var layouts []layout
	for _, separator := range candidates {
		if l, ok := findHeader(t.head, separator, known); ok {
			layouts = append(layouts, l)
		}
	}
	if len(layouts) == 0 {
		return nil, errorAt(0, "the file has no rows")
	}
	best := slices.MaxFunc(layouts, func(a, b layout) int {
		return cmp.Or(cmp.Compare(a.known, b.known), cmp.Compare(a.width(), b.width()), cmp.Compare(b.header.Line, a.header.Line))
	})
	if best.known == 0 && slices.ContainsFunc(layouts, func(l layout) bool { return l.header.Line == 0 }) {
		best = layout{separator: '\t', header: Row{Cells: []string{""}}}
	}
	return t.sheet(best), nil
}

func (t *Text) sheet(l layout) *Sheet {
	return &Sheet{Header: l.header, Above: l.above, Text: t, separator: l.separator, marks: map[int]usertext.Mark{}}
}

// A layout is a reading of a table with one separator.
type layout struct {
	separator rune
	header    Row
	above     int
	known     int // how many of the header's names the caller knows
	trailing  int // how many empty cells follow them
}

func (l layout) width() int { return len(l.header.Cells) + min(l.trailing, 1) }

func findHeader(text string, separator rune, known func(string) bool) (best layout, hasRows bool) {
	best.separator = separator
	rows, belowNumbers := 0, false
	for row, err := range Records(strings.NewReader(text), separator) {
		if err != nil || rows == headRows {
			break
		}
		cells := trimEmpty(row.Cells)
		l := layout{separator: separator, header: Row{Line: row.Line, Cells: slices.Clone(cells)}, above: rows, trailing: len(row.Cells) - len(cells)}
		rows++
		for _, cell := range cells {
			if known(cell) {
				l.known++
			}
		}
		belowNumbers = belowNumbers || slices.ContainsFunc(cells, isNumber)
		switch wider := len(cells) - len(best.header.Cells); {
		case l.known > best.known,
			l.known == best.known && l.known > 0 && wider > 0, // the row before was a title
			best.known == 0 && !belowNumbers && (wider > 0 || wider == 0 && !slices.ContainsFunc(cells, invalidSample.MatchString)):
			best = l
		}
	}
	return best, rows > 0
}

// invalidSample matches a failed or annotated measurement, such as NaN or "12 ms", or its time stamp,
// which must not be taken for a header.
var invalidSample = regexp.MustCompile(`(?i)^(nan|[-+]?inf(inity)?|n/?a|null|none|error|timeout|[-?]+|#.+)$|(^|[ <>~])[0-9][0-9.,]*(\p{Zs}?\pL+)?$|^[0-9][0-9./-]+[T\p{Zs}][0-9]+:`)

func isNumber(cell string) bool {
	_, err := usertext.ParseNumber(cell, usertext.Point)
	return !errors.Is(err, usertext.ErrNotNumber)
}
