// Package datafile reads the data that an experiment refers to, measured samples and tables of points,
// and keeps copies for the run directory. Of internal/input it may import source, syntax, literal,
// unit, sheet and measured.
package datafile

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/measured"
	"github.com/forksweep/forksweep/internal/input/source"
	"github.com/forksweep/forksweep/internal/input/syntax"
)

// These limit all data files together.
const (
	maxDataSamples = 20_000_000
	maxDataColumns = 100
)

// dataFolder holds the copies, inside the run directory.
const dataFolder = "data/"

// Files reads the files of empirical laws, each once, and keeps copies for the run directory.
type Files struct {
	// copies maps a path in the run directory to its content; copyOf maps an original's path to its
	// copy's.
	copies  map[string][]byte
	copyOf  map[string]string
	columns map[Request]Column
	// rewritten holds the text of each empirical law with the copy in place of the original file.
	rewritten      map[syntax.Spelling]string
	bytes, samples int
	readings       []Reading
	warnings       *source.Warnings
}

// A Column is the samples that a request found.
type Column struct {
	// Data is in the file's own unit.
	Data *param.Data
	Origin
}

// A Sequence is the values that a request found, in the file's order and unit.
type Sequence struct {
	Values []float64
	Origin
}

// An Origin says where values came from.
type Origin struct {
	// Arguments is the request as the summary shows it: "file=times.csv, column=ms", without a folder.
	Arguments string
	CopyPath  string
	// Unit is the values' unit in seconds, or 0 if neither the file nor unit= gives one.
	Unit float64
	// UnitGiven is set if the law has unit=.
	UnitGiven bool
}

// NewFiles returns an empty set of files that reports to warnings.
func NewFiles(warnings *source.Warnings) *Files {
	return &Files{copies: map[string][]byte{}, copyOf: map[string]string{}, columns: map[Request]Column{}, rewritten: map[syntax.Spelling]string{}, warnings: warnings}
}

// ReadColumn reads the samples of an empirical law.
func (f *Files) ReadColumn(r Request) (Column, error) {
	if column, ok := f.columns[r]; ok {
		return column, nil
	}
	in, err := f.open(r.path)
	if err != nil {
		return Column{}, err
	}
	defer in.close()
	result, data, err := in.readData(r.Request)
	if earlier, earlierData := in.earlierReading(r, data); earlierData != nil {
		result, data, err = earlier, earlierData, nil
	}
	if err != nil {
		return Column{}, err
	}
	if err := r.CheckHash(data.Hash); err != nil {
		return Column{}, err
	}
	origin, err := f.record(in, r, result, describe(data.Law()))
	if err == nil {
		f.columns[r] = Column{Data: data, Origin: origin}
	}
	return f.columns[r], err
}

// CheckHash compares the request's sha256, if it has one, with that of what was read. The summary
// writes a law with its hash: pasted back, it must read the same samples or fail.
func (r Request) CheckHash(hash string) error {
	if !strings.HasPrefix(hash, r.sha256) {
		return fmt.Errorf("the samples have changed: their sha256 starts with %.12s, not %s", hash, usertext.Quote(r.sha256))
	}
	return nil
}

// ReadSequence reads values in the file's order: durations, or else time stamps, which a log need not
// have sorted. It leaves CheckHash to the caller.
func (f *Files) ReadSequence(r Request, stamps bool) (Sequence, error) {
	in, err := f.open(r.path)
	if err != nil {
		return Sequence{}, err
	}
	defer in.close()
	r.Ordered, r.Stamps = true, stamps
	result, err := in.read(r.Request)
	if err != nil {
		return Sequence{}, err
	}
	origin, err := f.record(in, r, result, describeGaps(result.Values, stamps))
	return Sequence{Values: result.Values, Origin: origin}, err
}

// record keeps what the run directory and the user need of a reading.
func (f *Files) record(in *input, r Request, result measured.Result, figures figures) (Origin, error) {
	origin := Origin{Arguments: r.spell(), CopyPath: f.copyOf[r.path], Unit: result.Unit, UnitGiven: r.Unit != 0}
	if origin.CopyPath == "" {
		origin.CopyPath = f.keep(filepath.Base(r.path), measured.Extract(r.Request, result))
	}
	for _, w := range result.Warnings {
		f.warnings.Add(in.source.At(w.Line, 0), "%s", w.Cause)
	}
	reading := newReading(origin.Arguments, r.Stamps, result, figures)
	if !slices.Contains(f.readings, reading) {
		f.readings, f.samples = append(f.readings, reading), f.samples+len(result.Values)+3*len(result.Bins)
	}
	switch {
	case len(f.readings) > maxDataColumns:
		return origin, fmt.Errorf("there are more columns of data than the limit of %d", maxDataColumns)
	case f.samples > maxDataSamples:
		return origin, fmt.Errorf("the data files together have more samples than the limit of %d: choose fewer with where", maxDataSamples)
	}
	return origin, nil
}
