package results

import (
	"slices"

	"github.com/forksweep/forksweep/internal/rundir"
)

// An overview is what a reader should know of some runs' summaries before it loads them.
type overview struct {
	// NumberColumns are the columns that are stored as text and hold only numbers, with their type.
	NumberColumns []Column
	// NotOK has an entry for each status other than OK that some row has, in order of appearance.
	NotOK []statusCount
}

type statusCount struct {
	Status Status
	Rows   int64
	// Note is that of the first of the rows.
	Note string
}

// Inspect finds an overview, and reads only the few columns that it needs. Only this module can call it.
func Inspect(q rundir.Query) (o overview, _ error) {
	runs, err := openRuns(q)
	if err != nil {
		return o, err
	}
	defer runs.close()
	byValue, err := runs.paramsByValue()
	if err != nil {
		return o, err
	}
	for i, column := range byValue {
		if column != runs.params[i] {
			o.NumberColumns = append(o.NumberColumns, column)
		}
	}
	for _, summary := range runs.summaries {
		if err := o.countStatuses(summary.table); err != nil {
			return o, summary.damaged(err)
		}
	}
	return o, nil
}

func (o *overview) countStatuses(r *tableReader) error {
	statusColumn, noteColumn := columnIndex(r.columns, "status"), columnIndex(r.columns, "note")
	for g := range r.file.NumRowGroups() {
		statuses, err := r.column(g, statusColumn)
		if err != nil {
			return err
		}
		for row := range statuses.Len() {
			status := Status(statuses.text(row))
			if status == OK {
				continue
			}
			i := slices.IndexFunc(o.NotOK, func(c statusCount) bool { return c.Status == status })
			if i < 0 {
				notes, err := r.column(g, noteColumn)
				if err != nil {
					return err
				}
				i, o.NotOK = len(o.NotOK), append(o.NotOK, statusCount{Status: status, Note: notes.text(row)})
			}
			o.NotOK[i].Rows++
		}
	}
	return nil
}
