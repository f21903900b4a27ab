// Package datafile reads the data that an experiment refers to, measured samples and tables of points,
// and keeps copies for the run directory. Of internal/input it may import source, syntax, literal and
// sheet.
package datafile

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"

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
	columns map[[2]string]Column
	// rewritten holds the text of each empirical law with the copy in place of the original file.
	rewritten      map[syntax.Spelling]string
	bytes, samples int
	warnings       *source.Warnings
}

// A Column is the samples of one column of a file.
type Column struct {
	Data *param.Data
	// FileName is the file's name without its folder, which is the same for the copy.
	FileName, CopyPath string
}

// NewFiles returns an empty set of files that reports to warnings.
func NewFiles(warnings *source.Warnings) *Files {
	return &Files{copies: map[string][]byte{}, copyOf: map[string]string{}, columns: map[[2]string]Column{}, rewritten: map[syntax.Spelling]string{}, warnings: warnings}
}

// ReadColumn reads a column of samples. The name may be empty if the file has only one column.
func (f *Files) ReadColumn(path, name string) (Column, error) {
	if column, ok := f.columns[[2]string{path, name}]; ok {
		return column, nil
	}
	if len(f.columns) == maxDataColumns {
		return Column{}, fmt.Errorf("there are more columns of data than the limit of %d", maxDataColumns)
	}
	if _, ok := f.copyOf[path]; !ok {
		if hasTooManyLines(path) {
			return Column{}, fmt.Errorf("%s has more lines than the limit of %d", usertext.Quote(path), param.MaxSamples)
		}
		content, err := source.ReadFile(path, maxDataBytes-f.bytes)
		if err != nil {
			return Column{}, fmt.Errorf("%s: %w", usertext.Quote(path), err)
		}
		f.copyOf[path], f.bytes = f.keep(filepath.Base(path), content), f.bytes+len(content)
	}
	src := &source.Input{Name: path}
	text, err := source.Decode(src, f.copies[f.copyOf[path]], f.warnings)
	if err != nil {
		return Column{}, err
	}
	samples, err := sheet.ReadSamples(text, name, min(param.MaxSamples, maxDataSamples-f.samples))
	if err != nil {
		return Column{}, sheetError(src, err)
	}
	for _, w := range samples.Warnings {
		f.warnings.Add(src.At(w.Line, 0), "%s", w.Cause)
	}
	data, err := param.NewData(samples.Values)
	if err != nil {
		return Column{}, sheetError(src, err)
	}
	column := Column{Data: data, FileName: portableName(filepath.Base(path)), CopyPath: f.copyOf[path]}
	f.columns[[2]string{path, name}], f.samples = column, f.samples+len(samples.Values)
	return column, nil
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
