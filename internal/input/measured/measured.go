// Package measured reads durations from the files of load testers, monitoring tools and spreadsheets.
// docs/reference/data-files.md describes them.
//
// A file is opened as a table (delimited text, JSON or Parquet) and offered to each layout in turn. Files
// are streamed, and may be read more than once. Of internal/input it may import formula, sheet and
// parquetfile.
package measured

import (
	"errors"
	"fmt"
	"io"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/input/sheet"
)

// A Request says what to read of a file.
type Request struct {
	// Column and Weight are names, or positions from 1. Where is a condition on the other columns.
	Column, Weight, Where string
	// Unit is the values' unit in seconds, or 0.
	Unit float64
	// All takes every row as it is: failed requests, sums, and mixed operations.
	All bool
	// Ordered asks for Values, and refuses a histogram. Stamps asks for time stamps, not durations.
	Ordered, Stamps bool
	// Literal takes a text table's column whatever it holds, as forksweep did before it knew layouts.
	Literal bool
	// MaxValues is the most values to keep one by one. More are gathered in bins.
	MaxValues int
}

// A Result is what was read. It has either Values or Bins.
type Result struct {
	// Layout names the kind of file, and Column the values' column if there is one.
	Layout, Column string
	// Unit is in seconds, or 0 if it is not known.
	Unit float64
	// Count is the number of measurements, or 0 where weights do not tell it.
	Count    int64
	LeftOut  []Omission
	Warnings []sheet.Error
	// Values are in the file's order.
	Values []float64  `json:"-"`
	Bins   []dist.Bin `json:"-"`
}

// An Omission counts the rows that were left out for one reason.
type Omission struct {
	Reason string
	Rows   int64
}

// A layout is one kind of file.
type layout interface {
	matches(*file) bool
	read(*reading) error
}

// layouts are tried in order. The last matches any file.
var layouts = []layout{
	extractLayout{}, hdrLayout{}, prometheusLayout{},
	zipkin, jaeger, otlp, jmeter, k6, hey, vegeta,
	locustLayout{}, bucketLayout{}, plainLayout{},
}

// A reading is one pass over a file.
type reading struct {
	Request
	file   *file
	result Result
}

// Read reads a file, which may be compressed with gzip. An error at a line is a *sheet.Error.
func Read(content *io.SectionReader, request Request) (Result, error) {
	f, err := openFile(content, request)
	if err != nil {
		return Result{}, err
	}
	r := &reading{Request: request, file: f}
	for _, l := range layouts {
		if _, plain := l.(plainLayout); plain || !request.Literal && l.matches(f) {
			err = l.read(r)
			break
		}
	}
	if err != nil {
		return Result{}, f.explain(err)
	}
	if r.Ordered && r.result.Bins != nil {
		return Result{}, errors.New("the file holds a distribution, not values in their order: give a log with a row for each arrival")
	}
	if f.guessedLine > 0 {
		r.warn(f.guessedLine, "this is not UTF-8 and was read as Windows-1252; if letters come out wrong, save the file as UTF-8")
	}
	return r.result, nil
}

// warn and errorAt take line 0 for the whole file.
func (r *reading) warn(line int, format string, args ...any) {
	r.result.Warnings = append(r.result.Warnings, sheet.Error{Line: line, Cause: fmt.Sprintf(format, args...)})
}

func errorAt(line int, format string, args ...any) error {
	return &sheet.Error{Line: line, Cause: fmt.Sprintf(format, args...)}
}

// setUnit records the unit that the file gives, or 0, and checks the request's against it.
func (r *reading) setUnit(unit float64) error {
	if unit != 0 && r.Unit != 0 && unit != r.Unit {
		return fmt.Errorf("the file's values are in %s, not %s: leave out unit, which says what a file holds and converts nothing", UnitName(unit), UnitName(r.Unit))
	}
	r.result.Unit = max(unit, r.Unit)
	return nil
}

// refuseColumns is for the layouts that have no rows of samples.
func (r *reading) refuseColumns() error {
	if r.Column != "" || r.Weight != "" {
		return fmt.Errorf("this is a summary (%s) and has no column of samples: leave out column and weight, and it is read as a distribution", r.result.Layout)
	}
	return nil
}
