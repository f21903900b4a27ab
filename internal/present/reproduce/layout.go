package reproduce

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/forksweep/forksweep/internal/present/page"
	"github.com/forksweep/forksweep/internal/present/reproduce/comparison"
)

// A layout is an item's table and claims, spelled for the page.
type layout struct {
	// Groups are the headings above the columns' own, if there are any.
	Groups  []group
	Lines   []line
	Checked []*entry
	// Footnotes are the cells' different notes, numbered from 1.
	Footnotes []string
}

type group struct {
	Text string
	Span int
}

type line struct {
	Keys    []string
	Entries []*entry
}

type entry struct {
	*comparison.Result
	Paper, Ours, Margin, Independent string
	Footnote                         int
}

func layOut(f Finding) (l layout) {
	table := f.Sheet.Table
	for i, column := range table.Columns {
		if i == 0 || column.Group != table.Columns[i-1].Group {
			l.Groups = append(l.Groups, group{Text: column.Group})
		}
		l.Groups[len(l.Groups)-1].Span++
	}
	if len(l.Groups) == 1 && l.Groups[0].Text == "" {
		l.Groups = nil
	}
	for i, cells := range f.Cells {
		row := line{Keys: table.Rows[i][:len(table.Keys)]}
		for _, cell := range cells {
			e := newEntry(cell)
			if e != nil && e.Note != "" {
				if !slices.Contains(l.Footnotes, e.Note) {
					l.Footnotes = append(l.Footnotes, e.Note)
				}
				e.Footnote = slices.Index(l.Footnotes, e.Note) + 1
			}
			row.Entries = append(row.Entries, e)
		}
		l.Lines = append(l.Lines, row)
	}
	for _, claim := range f.Claims {
		l.Checked = append(l.Checked, newEntry(claim))
	}
	return l
}

var typeset = strings.NewReplacer("-", "−", "±", " ± ", "= ", "")

func newEntry(r *comparison.Result) *entry {
	if r == nil {
		return nil
	}
	e := &entry{Result: r, Paper: typeset.Replace(r.Printed.Text), Independent: typeset.Replace(r.Recomputed.Text)}
	e.Ours, e.Margin = Spell(r)
	e.Ours = strings.Replace(e.Ours, "-", "−", 1)
	return e
}

// Spell writes our value: an estimate as far as its interval warrants, and an exact one to a digit
// more than the paper has.
func Spell(r *comparison.Result) (value, margin string) {
	beside := cmp.Or(r.Printed, r.Recomputed)
	switch {
	case math.IsNaN(r.Value):
		return "none", ""
	case math.IsInf(r.Value, 0):
		return "unstable", ""
	case r.HalfWidth > 1e-7*math.Abs(r.Value):
		return page.Estimate(r.Value, r.Value-r.HalfWidth, r.Value+r.HalfWidth)
	case beside.Relation == comparison.About && r.Says == "":
		return strconv.FormatFloat(r.Value, 'f', max(beside.Decimals+1, 3), 64), ""
	}
	return strconv.FormatFloat(r.Value, 'g', max(5, beside.Decimals+2), 64), ""
}

// IsLimit reports whether the claim is an inequality, whose limit the paper need not print.
func (e *entry) IsLimit() bool {
	return e.Printed.Relation == comparison.AtMost || e.Printed.Relation == comparison.AtLeast
}

// Tone is the class that colours the verdict.
func (e *entry) Tone() string {
	return map[comparison.Verdict]string{comparison.Agrees: "good", comparison.Erratum: "warn", comparison.Disagrees: "bad"}[e.Verdict]
}
