package comparison

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
)

// A Verdict says how our value stands to the paper's.
type Verdict string

// The verdicts, as docs/background/papers.md defines them.
const (
	Agrees    Verdict = "agrees"
	Erratum   Verdict = "erratum"
	Disagrees Verdict = "disagrees"
	Skipped   Verdict = "skipped"
)

// A Result is one cell or claim, with our value beside it.
type Result struct {
	// Quantity is a cell's heading, or what a claim measures.
	Quantity string
	// Says is the claim, and is empty for a cell.
	Says string
	// At holds the selectors of the row, and of the column or claim.
	At                  Selectors
	Printed, Recomputed Stated
	// Value is NaN where we have none. HalfWidth is 0 where it is not an estimate.
	Value, HalfWidth float64
	// Tolerance is how far Value may be from Printed or, without that, from Recomputed.
	Tolerance float64
	// Confirmed is set where Value matches Recomputed.
	Confirmed bool
	Verdict   Verdict
	// Note is the reason for an erratum, or for a missing value.
	Note string
}

// An Outcome is a sheet with our values filled in.
type Outcome struct {
	// Cells follows the table's rows and columns, and has nil where the paper has no number.
	Cells  [][]*Result
	Claims []*Result
}

// Results lists the cells, row by row, and then the claims.
func (o *Outcome) Results() (all []*Result) {
	for _, row := range o.Cells {
		for _, cell := range row {
			if cell != nil {
				all = append(all, cell)
			}
		}
	}
	return append(all, o.Claims...)
}

// Compare fills the sheet in. data has the item's own summary under "", and those of Uses by name.
// A value that they do not give gets the verdict missing.
func (s *Sheet) Compare(data map[string]*Data, missing Verdict) (*Outcome, error) {
	j := judge{scope{define: s.Define, data: data, at: s.At}, s.Errata, missing}
	var o Outcome
	for i, texts := range s.Table.Rows {
		cells, err := j.row(s.Table, texts)
		if err != nil {
			return nil, fmt.Errorf("row %d: %w", i+1, err)
		}
		o.Cells = append(o.Cells, cells)
	}
	for _, claim := range s.Claims {
		r, err := j.check(claim.Check, claim.Printed, claim.Recomputed)
		if err != nil {
			return nil, fmt.Errorf("claim %q: %w", claim.Says, err)
		}
		r.Quantity, r.Says = claim.Measure, claim.Says
		o.Claims = append(o.Claims, r)
	}
	return &o, nil
}

type judge struct {
	scope
	errata  map[string]string
	missing Verdict
}

func (j judge) row(table Table, texts []string) ([]*Result, error) {
	if want := len(table.Keys) + len(table.Columns); len(texts) != want {
		return nil, fmt.Errorf("it has %d entries in place of %d", len(texts), want)
	}
	keys := Selectors{}
	for i, key := range table.Keys {
		keys[key.Name] = texts[i]
	}
	cells := make([]*Result, len(table.Columns))
	for i, column := range table.Columns {
		printed, rest, _ := strings.Cut(texts[len(table.Keys)+i], " | ")
		if printed == "-" {
			continue
		}
		recomputed, erratum, _ := strings.Cut(rest, " | ")
		column.At, column.Erratum = keys.with(column.At), cmp.Or(erratum, column.Erratum)
		r, err := j.check(column.Check, printed, recomputed)
		if err != nil {
			return nil, fmt.Errorf("column %d: %w", i+1, err)
		}
		r.Quantity, cells[i] = column.Head, r
	}
	return cells, nil
}

func (j judge) check(c Check, printed, recomputed string) (_ *Result, err error) {
	r := &Result{At: c.At, Value: math.NaN(), Tolerance: math.NaN()}
	if r.Printed, err = parseStated(printed); err != nil {
		return nil, err
	}
	if r.Recomputed, err = parseStated(recomputed); err != nil {
		return nil, err
	}
	reason, known := j.errata[c.Erratum]
	if c.Erratum != "" && !known {
		return nil, fmt.Errorf("there is no erratum %q", c.Erratum)
	}
	ours, err := j.with(c.At).evaluate(c.Ours)
	if err == nil && math.IsNaN(ours.value) {
		err = unavailable("the points that it compares are unstable")
	}
	if cause, ok := errors.AsType[unavailable](err); ok {
		r.Verdict, r.Note = j.missing, "We have no value: "+string(cause)+"."
		return r, nil
	} else if err != nil {
		return nil, err
	}
	r.decide(ours, c.Simulated, reason)
	return r, nil
}

func (r *Result) decide(ours quantity, simulated bool, reason string) {
	r.Value, r.HalfWidth = ours.value, ours.halfWidth()
	r.Tolerance = r.Recomputed.tolerance(ours, r.Recomputed.HalfWidth > 0)
	r.Confirmed = r.Recomputed.admits(ours.value, r.Tolerance)
	agrees := r.Confirmed
	if r.Printed.Text != "" {
		r.Tolerance = r.Printed.tolerance(ours, simulated)
		agrees = r.Printed.admits(ours.value, r.Tolerance)
	}
	switch {
	case agrees:
		r.Verdict = Agrees
	case r.Confirmed:
		r.Verdict, r.Note = Erratum, cmp.Or(reason, "We match the independent recomputation. The cause of the difference is not known.")
	default:
		r.Verdict = Disagrees
	}
}
