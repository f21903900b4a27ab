package usertext

import (
	"bufio"
	"errors"
	"io"
	"strings"
)

// streamChunk is how many bytes a Stream decodes at a time.
const streamChunk = 256 << 10

// A Stream is Decode for a file of any size. It removes a code fence only from a file of one chunk.
type Stream struct {
	// GuessedLine is as for Decode, in what has been read so far.
	GuessedLine int

	source  *bufio.Reader
	started bool
	lines   int
	text    string // decoded and not yet read
	err     error
}

// NewStream decodes what source yields.
func NewStream(source io.Reader) *Stream {
	return &Stream{source: bufio.NewReaderSize(source, streamChunk)}
}

func (s *Stream) Read(p []byte) (int, error) {
	for s.text == "" && s.err == nil {
		s.text, s.err = s.next()
	}
	if s.text == "" {
		return 0, s.err
	}
	n := copy(p, s.text)
	s.text = s.text[n:]
	return n, nil
}

// next decodes one chunk, and returns io.EOF with the last.
func (s *Stream) next() (text string, err error) {
	data, end := s.source.Peek(streamChunk)
	if end != nil && !errors.Is(end, io.EOF) {
		return "", end
	}
	if !s.started {
		s.started = true
		if end != nil {
			if text, s.GuessedLine, err = Decode(data); err != nil {
				return "", err
			}
			return text, end
		}
		if wide := wideEncoding(data); wide != nil {
			s.source = bufio.NewReaderSize(wide.NewDecoder().Reader(s.source), streamChunk)
			return "", nil
		}
	}
	if end == nil {
		data = data[:chunkEnd(data)]
	}
	if text = string(data); s.lines == 0 {
		text = strings.TrimLeft(text, "\ufeff")
	}
	if end != nil {
		text = strings.TrimRight(text, padding)
	}
	_, _ = s.source.Discard(len(data)) // they are buffered
	text, guessedLine, err := normalize(text)
	if err != nil {
		return "", err
	}
	if guessedLine > 0 && s.GuessedLine == 0 {
		s.GuessedLine = s.lines + guessedLine
	}
	s.lines += strings.Count(text, "\n")
	return text, end
}

// chunkEnd finds a place to cut that is not inside a character, a line end or the file's padding.
func chunkEnd(data []byte) int {
	for i := len(data); i > 0; i-- {
		if b := data[i-1]; b < 0x80 && b != '\r' && strings.IndexByte(padding, b) < 0 {
			return i
		}
	}
	return len(data)
}
