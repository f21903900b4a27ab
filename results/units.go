package results

import (
	"encoding/json"
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"
)

// unitsKey is the key of a summary's Units in its metadata. A run without units has none.
const unitsKey = "forksweep.units"

// Units names the unit of each parameter, free name and metric of a run: "s", "1/s" or "s^2", or "" for
// what has none. Both maps are nil if the experiment has no units.
type Units struct {
	Columns map[string]string `json:"columns"`
	Metrics map[string]string `json:"metrics"`
}

// Units returns the units of the summary's values.
func (s *Summary) Units() (u Units, _ error) {
	if text, stored := s.table.metadata().GetValue(unitsKey); stored {
		if err := json.Unmarshal([]byte(text), &u); err != nil {
			return u, s.damaged(err)
		}
	}
	return u, nil
}

// NameUnits has later summaries record their units, which the functions give by name.
func (s *Store) NameUnits(ofColumn, ofMetric func(name string) string) {
	s.units = &unitNamer{ofColumn: ofColumn, ofMetric: ofMetric, metrics: map[string]string{}}
}

// A unitNamer collects the units of a summary as it is written. A nil one stands for a run without units.
type unitNamer struct {
	ofColumn, ofMetric func(name string) string
	metrics            map[string]string
}

func (n *unitNamer) start() {
	if n != nil {
		clear(n.metrics)
	}
}

func (n *unitNamer) add(row *Row) {
	if n == nil || row.Metric == "" {
		return
	}
	if _, named := n.metrics[row.Metric]; !named {
		n.metrics[row.Metric] = n.ofMetric(row.Metric)
	}
}

func (n *unitNamer) write(w *tableWriter, columns []Column) error {
	if n == nil {
		return nil
	}
	u := Units{Columns: map[string]string{}, Metrics: n.metrics}
	for _, column := range columns {
		u.Columns[column.Name] = n.ofColumn(column.Name)
	}
	text, err := json.Marshal(u)
	if err != nil {
		return err
	}
	return w.addMetadata(arrow.NewMetadata([]string{unitsKey}, []string{string(text)}))
}

// checkUnits refuses runs whose numbers would mean different things in one column.
func (r *runSet) checkUnits() error {
	type origin struct{ unit, dir string }
	seen := map[string]origin{}
	var with, without string
	for _, summary := range r.summaries {
		u, err := summary.Units()
		if err != nil {
			return err
		}
		if u.Columns == nil {
			without = summary.dir
		} else {
			with = summary.dir
		}
		if with != "" && without != "" {
			return fmt.Errorf("%s has units and %s has none, so their numbers cannot share a table: read them apart, or run both with units", with, without)
		}
		for _, column := range summary.Columns() {
			own := u.Columns[column.Name]
			if column.Type == Text || column.Type == Bool {
				continue
			}
			if first, known := seen[column.Name]; known && first.unit != own {
				return fmt.Errorf("%s has the unit %q in %s and %q in %s, so the two cannot share a column: read them apart", column.Name, first.unit, first.dir, own, summary.dir)
			}
			seen[column.Name] = origin{own, summary.dir}
		}
	}
	return nil
}
