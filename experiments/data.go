package experiments

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/sheet"
)

// dataFolder holds the copies, inside the run directory.
const dataFolder = "data/"

// dataFiles reads the files of empirical laws, each once, and keeps copies for the run directory.
type dataFiles struct {
	// copies holds contents by their path in the run directory, and copyOf that path by the file's own.
	copies  map[string][]byte
	copyOf  map[string]string
	columns map[[2]string]dataColumn
	// respelled holds the laws as they read with the copy in place of the file.
	respelled      map[spelling]string
	bytes, samples int
	notes          *warnings
}

type dataColumn struct {
	data *param.Data
	// name is the file's name without its folder, which is the same for the copy.
	name, copy string
}

// A spelling is a value's text and its source, which together decide its meaning.
type spelling struct {
	text string
	from *source
}

func (n *node) spelling() spelling { return spelling{n.text, n.at.source} }

func newDataFiles(notes *warnings) *dataFiles {
	return &dataFiles{copies: map[string][]byte{}, copyOf: map[string]string{}, columns: map[[2]string]dataColumn{}, respelled: map[spelling]string{}, notes: notes}
}

func (f *dataFiles) readColumn(path, name string) (dataColumn, error) {
	if column, ok := f.columns[[2]string{path, name}]; ok {
		return column, nil
	}
	if len(f.columns) == maxDataColumns {
		return dataColumn{}, fmt.Errorf("there are more columns of data than the limit of %d", maxDataColumns)
	}
	if _, ok := f.copyOf[path]; !ok {
		if hasTooManyLines(path) {
			return dataColumn{}, fmt.Errorf("%s has more lines than the limit of %d", usertext.Quote(path), param.MaxSamples)
		}
		content, err := readFile(path, maxDataBytes-f.bytes)
		if err != nil {
			return dataColumn{}, fmt.Errorf("%s: %w", usertext.Quote(path), err)
		}
		f.copyOf[path], f.bytes = f.keep(filepath.Base(path), content), f.bytes+len(content)
	}
	src := &source{name: path}
	text, err := decode(src, f.copies[f.copyOf[path]], f.notes)
	if err != nil {
		return dataColumn{}, err
	}
	samples, err := sheet.ReadSamples(text, name, min(param.MaxSamples, maxDataSamples-f.samples))
	if err != nil {
		return dataColumn{}, sheetError(src, err)
	}
	for _, w := range samples.Warnings {
		f.notes.add(place{source: src, line: w.Line}, "%s", w.Cause)
	}
	data, err := param.NewData(samples.Values)
	if err != nil {
		return dataColumn{}, sheetError(src, err)
	}
	column := dataColumn{data: data, name: portableName(filepath.Base(path)), copy: f.copyOf[path]}
	f.columns[[2]string{path, name}], f.samples = column, f.samples+len(samples.Values)
	return column, nil
}

// hasTooManyLines counts a large file's lines before it fills the memory. Any other fault is left to readFile.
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

// keep stores a copy under its hash, so that a rerun with changed data overwrites nothing.
func (f *dataFiles) keep(name string, content []byte) (path string) {
	sum := sha256.Sum256(content)
	path = fmt.Sprintf("%s%x/%s", dataFolder, sum[:6], portableName(name))
	f.copies[path] = content
	return path
}

// portableName is a file's name with nothing that a file system or a law's text would trip over.
func portableName(name string) string {
	runes := []rune(usertext.Verbatim(name))
	for i, r := range runes {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(".-", r) {
			runes[i] = '_'
		}
	}
	if name = strings.Trim(string(runes[max(0, len(runes)-60):]), "."); name == "" {
		return "data"
	}
	return name
}

func (f *dataFiles) respell(law *node, copy string, arguments []argument) {
	parts := make([]string, len(arguments))
	for i, a := range arguments {
		if a.name == "file" {
			a.text = copy
		}
		parts[i] = a.name + "=" + a.text
	}
	f.respelled[law.spelling()] = empirical + "(" + strings.Join(parts, ", ") + ")"
}
