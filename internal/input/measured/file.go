package measured

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/input/sheet"
)

// MaxBytes limits a file, and what it unpacks to.
const MaxBytes = 64 << 30

// A file is a user's file, as far as it is known before its layout.
type file struct {
	// text is nil for Parquet.
	text *sheet.Text
	// table is nil if the file is no table, and whyNoTable then says why.
	table      table
	whyNoTable error
	// format is "Parquet", "JSON", a format of spans, or empty for delimited text.
	format string
	// guessedLine is the first line that was not UTF-8.
	guessedLine int
}

func openFile(content *io.SectionReader, request Request) (*file, error) {
	open := func() io.Reader { return io.NewSectionReader(content, 0, content.Size()) }
	start, err := readStart(open())
	packed := strings.HasPrefix(start, "\x1f\x8b")
	if packed {
		raw := open
		open = func() io.Reader { return &unpacker{source: raw()} }
		start, err = readStart(open())
	}
	if err != nil {
		return nil, err
	}
	f := new(file)
	// A Parquet file's first page starts with a byte that text does not have.
	if strings.HasPrefix(start, "PAR1\x15") {
		if packed {
			return nil, errors.New("this is a Parquet file inside gzip: unpack it first")
		}
		f.format = "Parquet"
		f.table, err = openParquet(content)
		return f, err
	}
	if err := refuseBinary(start); err != nil {
		return nil, err
	}
	if f.text, err = sheet.NewText(func() io.Reader { return &textReader{usertext.NewStream(open()), f} }); err != nil {
		return nil, err
	}
	if isJSON(f.text.Head()) && !request.Literal {
		f.table, f.format, f.whyNoTable = openJSON(f.text)
	} else {
		f.table, f.whyNoTable = openDelimited(f.text, isLayoutColumn)
	}
	return f, nil
}

func readStart(r io.Reader) (string, error) {
	start, err := io.ReadAll(io.LimitReader(r, 512))
	return string(start), err
}

// head is the start of the text.
func (f *file) head() string {
	if f.text == nil {
		return ""
	}
	return f.text.Head()[:min(len(f.text.Head()), 64<<10)]
}

// has reports whether the file is a table with all these columns, which are given as keys.
func (f *file) has(keys ...string) bool {
	for _, k := range keys {
		if f.table == nil || indexOfKey(f.table.names(), k) < 0 {
			return false
		}
	}
	return true
}

// explain improves the error of a file that could not be read.
func (f *file) explain(err error) error {
	if foreign := refuseText(f.head()); foreign != nil {
		return foreign
	}
	if at, ok := errors.AsType[*sheet.Error](err); ok && f.format != "" && at.Line > 0 {
		return fmt.Errorf("record %d: %s", at.Line, at.Cause)
	}
	return err
}

// A textReader tells its file where it had to guess the encoding.
type textReader struct {
	stream *usertext.Stream
	file   *file
}

func (t *textReader) Read(p []byte) (int, error) {
	n, err := t.stream.Read(p)
	t.file.guessedLine = max(t.file.guessedLine, t.stream.GuessedLine)
	return n, err
}

// An unpacker reads gzip, up to MaxBytes.
type unpacker struct {
	source io.Reader
	gzip   *gzip.Reader
	bytes  int64
}

func (u *unpacker) Read(p []byte) (n int, err error) {
	if u.gzip == nil {
		u.gzip, err = gzip.NewReader(bufio.NewReaderSize(u.source, 64<<10))
	}
	if err == nil {
		n, err = u.gzip.Read(p)
	}
	switch u.bytes += int64(n); {
	case u.bytes > MaxBytes:
		return 0, fmt.Errorf("the file unpacks to more than the limit of %d bytes", int64(MaxBytes))
	case err != nil && err != io.EOF:
		return n, fmt.Errorf("the gzip file is damaged or cut short (%v)", err)
	}
	return n, err
}
