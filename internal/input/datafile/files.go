// Package datafile reads the data that an experiment refers to, measured samples and tables of points,
// and keeps copies for the run directory. Of internal/input it may import source, syntax, literal and
// sheet.
package datafile

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/sheet"
	"github.com/forksweep/forksweep/internal/input/source"
	"github.com/forksweep/forksweep/internal/input/syntax"
)

// These limit all data files together.
const (
	maxDataBytes   = 256 << 20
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
	if len(f.columns) == maxDataColumns {
		return Column{}, fmt.Errorf("there are more columns of data than the limit of %d", maxDataColumns)
	}
	samples, err := f.ReadSequence(r, false)
	if err != nil {
		return Column{}, err
	}
	data, err := param.NewData(samples.Values)
	if err != nil {
		return Column{}, sheetError(&source.Input{Name: r.path}, err)
	}
	if err := r.CheckHash(data.Hash); err != nil {
		return Column{}, err
	}
	f.columns[r] = Column{Data: data, Origin: samples.Origin}
	return f.columns[r], nil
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
	path := r.path
	if _, ok := f.copyOf[path]; !ok {
		if hasTooManyLines(path) {
			return Sequence{}, fmt.Errorf("%s has more lines than the limit of %d", usertext.Quote(path), param.MaxSamples)
		}
		content, err := source.ReadFile(path, maxDataBytes-f.bytes)
		if err != nil {
			return Sequence{}, fmt.Errorf("%s: %w", usertext.Quote(path), err)
		}
		f.copyOf[path], f.bytes = f.keep(filepath.Base(path), content), f.bytes+len(content)
	}
	src := &source.Input{Name: path}
	text, err := source.Decode(src, f.copies[f.copyOf[path]], f.warnings)
	if err != nil {
		return Sequence{}, err
	}
	samples, err := sheet.ReadSamples(text, r.column, min(param.MaxSamples, maxDataSamples-f.samples))
	if err != nil {
		return Sequence{}, sheetError(src, err)
	}
	for _, w := range samples.Warnings {
		f.warnings.Add(src.At(w.Line, 0), "%s", w.Cause)
	}
	f.samples += len(samples.Values)
	origin := Origin{Arguments: r.spell(portableName(filepath.Base(path))), CopyPath: f.copyOf[path], Unit: r.unit, UnitGiven: r.unit != 0}
	return Sequence{Values: samples.Values, Origin: origin}, nil
}

// hasTooManyLines counts a large file's lines without loading it. Other faults are left to
// source.ReadFile.
func hasTooManyLines(path string) bool {
	if info, err := os.Stat(path); err != nil || info.Size() <= param.MaxSamples || info.Size() > maxDataBytes {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	lines, chunk := 0, make([]byte, 64<<10)
	for n := 0; err == nil && lines <= param.MaxSamples; {
		n, err = file.Read(chunk)
		lines += bytes.Count(chunk[:n], []byte("\n"))
	}
	return lines > param.MaxSamples
}
