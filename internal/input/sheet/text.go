package sheet

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"iter"
	"strings"
)

const (
	// maxLine limits a line, and maxRecord a row whose quoted cells span lines, in bytes.
	maxLine   = 1 << 20
	maxRecord = 4 * maxLine
)

// Text is a table's text, which may be too large to hold.
type Text struct {
	open func() io.Reader
	head string
	// declared is the separator that a first line "sep=;" names.
	declared rune
}

const declarationLength = len("sep=;")

// NewText reads the start of a text. open starts it anew each time.
func NewText(open func() io.Reader) (*Text, error) {
	var head strings.Builder
	if _, err := io.Copy(&head, io.LimitReader(open(), headBytes)); err != nil {
		return nil, err
	}
	t := &Text{open: open, head: head.String()}
	if first, _, _ := strings.Cut(t.head, "\n"); len(first) == declarationLength && strings.EqualFold(first[:4], "sep=") {
		t.declared, t.head = rune(first[4]), t.head[len(first):]
	}
	return t, nil
}

// Head is the start of the text.
func (t *Text) Head() string { return t.head }

// Reader starts the text anew.
func (t *Text) Reader() io.Reader {
	r := t.open()
	if t.declared != 0 {
		_, _ = io.CopyN(io.Discard, r, int64(declarationLength)) // a failure recurs at the next read
	}
	return r
}

// checkLines refuses a line that is too long, in a text that starts at a line.
func checkLines(text string, number int) error {
	for line := range strings.Lines(text) {
		if len(line) > maxLine {
			return errorAt(number, "the line is longer than the limit of %d bytes", maxLine)
		}
		number++
	}
	return nil
}

// Records yields the rows that are neither empty nor comments. A space as separator stands for a run
// of spaces. A row's cells are valid until the next.
func Records(text io.Reader, separator rune) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		raw := &recorder{source: text}
		reader := csv.NewReader(raw)
		reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = separator, -1, true
		reader.LazyQuotes, reader.TrimLeadingSpace = true, separator != '\t'
		for line := 0; ; {
			start := reader.InputOffset()
			cells, err := reader.Read()
			switch {
			case errors.Is(err, io.EOF):
				return
			case errors.Is(err, errEndlessRow):
				err = errorAt(line+1, "a row here is longer than the limit of %d bytes: is a quote not closed?", maxRecord)
			case err != nil:
				err = errorAt(0, "%v", err)
			default:
				line, _ = reader.FieldPos(0)
				err = checkRecord(raw.take(int(reader.InputOffset()-start)), separator, line)
			}
			if err != nil {
				yield(Row{}, err)
				return
			}
			for i, cell := range cells {
				cells[i] = strings.TrimSpace(cell)
			}
			if len(trimEmpty(cells)) > 0 && !isComment(cells) && !yield(Row{Line: line, Cells: cells}, nil) {
				return
			}
		}
	}
}

// checkRecord refuses a long line, and a record that spans lines only because of an unmatched quote,
// which the lenient CSV reader accepts.
func checkRecord(record []byte, separator rune, line int) error {
	if len(record) > maxLine {
		if err := checkLines(string(record), line); err != nil {
			return err
		}
	}
	if bytes.IndexByte(record, '"') < 0 {
		return nil
	}
	if record = bytes.Trim(record, "\n"); bytes.IndexByte(record, '\n') < 0 {
		return nil
	}
	strict := csv.NewReader(bytes.NewReader(record))
	strict.Comma, strict.TrimLeadingSpace = separator, separator != '\t'
	if _, err := strict.Read(); err != nil {
		return errorAt(line, "a quote opens here and is not closed at the end of its cell")
	}
	return nil
}

// A recorder keeps the bytes that the CSV reader has fetched, until their record is taken.
type recorder struct {
	source io.Reader
	kept   bytes.Buffer
}

var errEndlessRow = errors.New("the row does not end")

func (r *recorder) Read(p []byte) (int, error) {
	if r.kept.Len() > maxRecord {
		return 0, errEndlessRow
	}
	n, err := r.source.Read(p)
	r.kept.Write(p[:n])
	return n, err
}

func (r *recorder) take(n int) []byte { return r.kept.Next(n) }
