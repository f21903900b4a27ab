package datafile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/measured"
	"github.com/forksweep/forksweep/internal/input/sheet"
	"github.com/forksweep/forksweep/internal/input/source"
)

// A file is held in memory, for its copy in the run directory, if it fits these limits for one and for
// all. Any other is streamed, and the run directory gets an extract.
const (
	maxCopyBytes   = 32 << 20
	maxCopiedBytes = 256 << 20
)

// An input is an open data file.
type input struct {
	source  *source.Input
	content *io.SectionReader
	close   func() error
}

func (f *Files) open(path string) (*input, error) {
	in := &input{source: &source.Input{Name: path}, close: func() error { return nil }}
	if _, copied := f.copyOf[path]; !copied {
		room := maxCopiedBytes - f.bytes
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() > int64(min(maxCopyBytes, room)) {
			return in, in.stream(info.Size())
		}
		content, err := source.ReadFile(path, room) // a pipe can be read only once
		if err != nil {
			return nil, fmt.Errorf("%s: %w", usertext.Quote(path), err)
		}
		f.copyOf[path], f.bytes = f.keep(filepath.Base(path), content), f.bytes+len(content)
	}
	content := f.copies[f.copyOf[path]]
	in.content = io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content)))
	return in, nil
}

func (in *input) stream(size int64) error {
	if size > measured.MaxBytes {
		return in.source.Whole().Errorf("the file is larger than the limit of %d bytes", int64(measured.MaxBytes))
	}
	file, err := os.Open(in.source.Name)
	if err == nil {
		in.content, in.close = io.NewSectionReader(file, 0, size), file.Close
	}
	return err
}

func (in *input) read(request measured.Request) (measured.Result, error) {
	result, err := measured.Read(in.content, request)
	if err != nil {
		return result, sheetError(in.source, err)
	}
	return result, nil
}

func (in *input) readData(request measured.Request) (result measured.Result, data *param.Data, err error) {
	if result, err = in.read(request); err != nil {
		return result, nil, err
	}
	if result.Bins != nil {
		data, err = param.NewHistogram(result.Bins, result.Count)
	} else {
		data, err = param.NewData(result.Values)
	}
	if err != nil {
		return result, nil, sheetError(in.source, err)
	}
	return result, data, nil
}

// earlierReading reads a column as versions that knew no layouts did, if that gives the samples of the
// law's sha256 or of the stored run that holds the file, and today's reading does not. today may be nil.
func (in *input) earlierReading(r Request, today *param.Data) (measured.Result, *param.Data) {
	expected := []string{r.sha256}
	if r.sha256 == "" {
		expected = storedHashes(r.path)
	}
	isExpected := func(data *param.Data) bool {
		return data != nil && slices.ContainsFunc(expected, func(hash string) bool { return strings.HasPrefix(data.Hash, hash) })
	}
	if expected == nil || isExpected(today) || r.Where != "" || r.Weight != "" || r.All {
		return measured.Result{}, nil
	}
	r.Literal = true
	result, data, err := in.readData(r.Request)
	if err != nil || !isExpected(data) {
		return measured.Result{}, nil
	}
	result.Warnings = append(result.Warnings, sheet.Error{Cause: "took every row as a sample, as the stored results did; this may be wrong for the file. To read it anew, name the original file with no sha256"})
	return result, data
}

// storedHashes lists the hashes of a run's samples, if the path is of a copy in its directory.
func storedHashes(path string) []string {
	folder := filepath.Dir(filepath.Dir(path))
	if filepath.Base(folder)+"/" != dataFolder {
		return nil
	}
	var info struct{ Data []string }
	if text, err := source.ReadFile(filepath.Join(folder, "..", "run.json"), 1<<20); err != nil || json.Unmarshal(text, &info) != nil {
		return nil
	}
	return info.Data
}
