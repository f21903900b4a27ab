package reproduce

import (
	"math"
	"path/filepath"

	"github.com/forksweep/forksweep/internal/present/reproduce/comparison"
	"github.com/forksweep/forksweep/results"
)

var comparisonColumns = []results.Column{
	{Name: "paper", Type: results.Text}, {Name: "item", Type: results.Text},
	{Name: "claim", Type: results.Text}, {Name: "params", Type: results.Text}, {Name: "quantity", Type: results.Text},
	{Name: "relation", Type: results.Text}, {Name: "printed", Type: results.Float}, {Name: "printed_half_width", Type: results.Float},
	{Name: "ours", Type: results.Float}, {Name: "ours_half_width", Type: results.Float},
	{Name: "recomputed", Type: results.Float}, {Name: "recomputed_half_width", Type: results.Float},
	{Name: "tolerance", Type: results.Float}, {Name: "verdict", Type: results.Text}, {Name: "note", Type: results.Text},
}

func writeComparison(dir string, findings []Finding) error {
	var rows [][]results.Cell
	for _, f := range findings {
		for _, r := range f.Results() {
			rows = append(rows, []results.Cell{
				text(f.Paper.Name), text(f.Name),
				text(r.Says), text(r.At.String()), text(r.Quantity),
				text(string(r.Printed.Relation)), stated(r.Printed), halfWidth(r.Printed.HalfWidth),
				number(r.Value), halfWidth(r.HalfWidth),
				stated(r.Recomputed), halfWidth(r.Recomputed.HalfWidth),
				number(r.Tolerance), text(string(r.Verdict)), text(r.Note),
			})
		}
	}
	for _, name := range []string{"comparison.parquet", "comparison.csv"} {
		if err := results.WriteTable(filepath.Join(dir, name), comparisonColumns, rows); err != nil {
			return err
		}
	}
	return nil
}

func text(s string) results.Cell {
	if s == "" {
		return results.Cell{}
	}
	return results.Cell{Type: results.Text, Text: s}
}

func number(x float64) results.Cell {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return results.Cell{}
	}
	return results.Cell{Type: results.Float, Float: x}
}

func halfWidth(x float64) results.Cell {
	if x == 0 {
		return results.Cell{}
	}
	return number(x)
}

func stated(s comparison.Stated) results.Cell {
	if s.Text == "" {
		return results.Cell{}
	}
	return number(s.Value)
}
