package measured

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"regexp"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/forksweep/forksweep/internal/input/sheet"
)

const (
	// The fields of so many records are known at first. Others are looked for when a request names them.
	headRecords = 5000
	allRecords  = math.MaxInt
	maxFields   = 2000
	// maxRecordBytes limits one record, or one of Jaeger's traces.
	maxRecordBytes = 64 << 20
)

const k6JSON = "k6 JSON"

// jsonFormats are told apart by their first fields. The last matches any JSON.
var jsonFormats = []struct {
	name   string
	fields *regexp.Regexp
	walk   func(*walker) error
}{
	{otlpFormat, regexp.MustCompile(`"(scopeSpans|instrumentationLibrarySpans)"\s*:`), (*walker).otlp},
	{jaegerFormat, regexp.MustCompile(`(?s)"spans"\s*:\s*\[.*"operationName"\s*:`), (*walker).jaeger},
	{zipkinFormat, regexp.MustCompile(`(?s)\A\s*\[.*"traceId"\s*:.*"duration"\s*:|\A\s*\[.*"duration"\s*:.*"traceId"\s*:|"localEndpoint"\s*:`), (*walker).zipkin},
	{k6JSON, regexp.MustCompile(`"type"\s*:\s*"Point".*"metric"\s*:|"metric"\s*:.*"type"\s*:\s*"Point"`), (*walker).k6},
	{"JSON", regexp.MustCompile(``), (*walker).records},
}

// isJSON tells JSON from a table that starts with a name such as [ms].
func isJSON(head string) bool {
	if head = strings.TrimSpace(head); !strings.HasPrefix(head, "{") && !strings.HasPrefix(head, "[") {
		return false
	}
	decoder := jsontext.NewDecoder(strings.NewReader(head))
	for range 3 {
		if _, err := decoder.ReadToken(); err != nil {
			return errors.Is(err, io.EOF)
		}
	}
	return true
}

// A jsonTable has a row for each record, and a column for each field that has a single value. A nested
// field is named by its path, as in timing.total.
type jsonTable struct {
	fields
	text    *sheet.Text
	walk    func(*walker) error
	columns map[string]int
}

func openJSON(text *sheet.Text) (_ table, format string, _ error) {
	t := &jsonTable{text: text, columns: map[string]int{}}
	head := text.Head()[:min(len(text.Head()), 64<<10)]
	for _, f := range jsonFormats {
		if f.fields.MatchString(head) {
			format, t.walk = f.name, f.walk
			break
		}
	}
	if err := t.findNames(headRecords); err != nil {
		return nil, format, err
	}
	return t, format, nil
}

// findNames adds the fields of the first so many records.
func (t *jsonTable) findNames(records int) error {
	return t.visit(true, func(row sheet.Row) bool { return row.Line < records })
}

func (t *jsonTable) rows() iter.Seq2[sheet.Row, error] {
	return func(yield func(sheet.Row, error) bool) {
		if err := t.visit(false, func(row sheet.Row) bool { return yield(row, nil) }); err != nil {
			yield(sheet.Row{}, err)
		}
	}
}

var errStopped = errors.New("the visitor has had enough")

func (t *jsonTable) visit(naming bool, visitor func(sheet.Row) bool) error {
	w := &walker{table: t, naming: naming, visitor: visitor, source: t.text.Reader(), cells: make([]string, len(t.all))}
	w.Decoder = jsontext.NewDecoder(readerFunc(w.fetch), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	var err error
	for err == nil && w.PeekKind() != 0 {
		err = t.walk(w)
	}
	if err == nil {
		_, err = w.ReadToken()
	}
	syntax, isSyntax := errors.AsType[*jsontext.SyntacticError](err)
	switch {
	case err == io.EOF || err == errStopped:
		return nil
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the JSON is cut short after %d records: delete the last one, which is not whole", w.record)
	case isSyntax:
		return fmt.Errorf("the JSON is not valid at byte %d, after %d records: %v", syntax.ByteOffset+1, w.record, syntax.Err)
	case errors.Is(err, errLargeRecord):
		return errLargeRecord
	}
	return err
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// A walker turns a stream of JSON into rows.
type walker struct {
	*jsontext.Decoder
	table *jsonTable
	// naming makes new fields into columns, and leaves the cells empty.
	naming  bool
	visitor func(sheet.Row) bool

	source  io.Reader
	pending int // bytes fetched since the last row
	record  int
	cells   []string
	path    []byte
	// prefixes are taken off the fields' paths.
	prefixes []string
}

var errLargeRecord = fmt.Errorf("a JSON record is larger than the limit of %d bytes: give one object for each measurement", maxRecordBytes)

func (w *walker) fetch(p []byte) (int, error) {
	if w.pending > maxRecordBytes {
		return 0, errLargeRecord
	}
	n, err := w.source.Read(p)
	w.pending += n
	return n, err
}

// column is where a field's value goes, or −1 if it is not needed.
func (w *walker) column(name []byte) int {
	t := w.table
	column, known := t.columns[string(name)]
	if w.naming && !known && len(t.all) < maxFields && len(name) <= 200 {
		t.columns[string(name)] = len(t.all)
		t.all, t.wanted = append(t.all, string(name)), append(t.wanted, false)
	}
	if w.naming || !known || !t.wanted[column] {
		return -1
	}
	return column
}

func (w *walker) set(name, value string) {
	if column := w.column([]byte(name)); column >= 0 {
		w.cells[column] = value
	}
}

// emit ends a row.
func (w *walker) emit() error {
	w.record, w.pending = w.record+1, 0
	if !w.visitor(sheet.Row{Line: w.record, Cells: w.cells}) {
		return errStopped
	}
	clear(w.cells)
	return nil
}

// each calls read for each element of an array, however nested, or else once for the value itself.
func (w *walker) each(read func() error) error {
	if w.PeekKind() != '[' {
		return read()
	}
	_, err := w.ReadToken()
	for err == nil && w.PeekKind() != ']' {
		err = w.each(read)
	}
	if err == nil {
		_, err = w.ReadToken()
	}
	return err
}

// members calls read before each value of an object, with its name, which the next read overwrites.
// It skips a value that is no object.
func (w *walker) members(read func(name []byte) error) error {
	if w.PeekKind() != '{' {
		return w.SkipValue()
	}
	_, err := w.ReadToken()
	for err == nil && w.PeekKind() != '}' {
		var name jsontext.Value
		if name, err = w.ReadValue(); err != nil {
			return err
		}
		if bytes.IndexByte(name, '\\') < 0 {
			name = name[1 : len(name)-1]
		} else {
			name, _ = jsontext.AppendUnquote(nil, name) // it fails only for bad UTF-8, which it replaces
		}
		err = read(name)
	}
	if err == nil {
		_, err = w.ReadToken()
	}
	return err
}

// records reads objects or bare values, each of which is a row.
func (w *walker) records() error {
	return w.each(func() error {
		if w.path = w.path[:0]; w.PeekKind() != '{' {
			if w.StackDepth() > 1 {
				return errors.New("the JSON is a list of lists: give one object for each measurement, or one list of numbers")
			}
			w.path = append(w.path, "value"...)
		}
		if err := w.flatten(); err != nil {
			return err
		}
		return w.emit()
	})
}

func (w *walker) k6() error {
	if w.prefixes == nil {
		w.prefixes = []string{"data.tags.", "data."}
	}
	return w.records()
}

// flatten reads the value at w.path.
func (w *walker) flatten() error {
	kind := w.PeekKind()
	if kind == '{' {
		length := len(w.path)
		return w.members(func(name []byte) error {
			if w.path = w.path[:length]; length > 0 {
				w.path = append(w.path, '.')
			}
			w.path = append(w.path, name...)
			return w.flatten()
		})
	}
	if kind == '[' {
		return w.SkipValue()
	}
	name := w.path
	for _, prefix := range w.prefixes {
		if len(name) > len(prefix) && string(name[:len(prefix)]) == prefix {
			name = name[len(prefix):]
			break
		}
	}
	column := w.column(name)
	token, err := w.ReadToken()
	if err == nil && column >= 0 && kind != 'n' {
		w.cells[column] = strings.TrimSpace(token.String())
	}
	return err
}
