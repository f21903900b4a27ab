// Package usertext reads text as people save and type it (encodings, punctuation, names and numbers),
// and formats counts and quotations for messages. It imports nothing of this module.
package usertext

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode turns a file's bytes into UTF-8 with "\n" line ends, and keeps the line numbers.
// Nothing in a file says which code page it has, so bytes that are not UTF-8 are read as
// Windows-1252, and guessedLine is the first line with one, or 0.
func Decode(data []byte) (text string, guessedLine int, err error) {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")), bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return "", 0, errors.New("this is a workbook or an archive, not text: save it as CSV or plain text")
	case bytes.HasPrefix(data, []byte(`{\rtf`)):
		return "", 0, errors.New("this is rich text: save it as plain text")
	}
	if wide := wideEncoding(data); wide != nil {
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return "", 0, err
		}
	}
	text, guessedLine, err = normalize(strings.TrimRight(strings.TrimLeft(string(data), "\ufeff"), padding))
	return withoutFence(text), guessedLine, err
}

// padding is what some programs leave at the end of a file.
const padding = "\x00\x1a"

// normalize makes line ends "\n" and the encoding UTF-8.
func normalize(text string) (_ string, guessedLine int, err error) {
	if strings.Contains(text, "\x00") {
		return "", 0, errors.New("this is not a text file (it has NUL bytes): save it as UTF-8")
	}
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	if !utf8.ValidString(text) {
		text, guessedLine = fromWindows1252(text)
	}
	return text, guessedLine, nil
}

// wideEncoding detects UTF-16 and UTF-32 by their byte-order mark, or UTF-16 by the zero bytes of ASCII letters.
func wideEncoding(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	zerosAt := func(i int) bool { return len(data) >= 4 && data[i] == 0 && data[i+2] == 0 && data[1-i] != 0 }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), zerosAt(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case starts("\xfe\xff"), zerosAt(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// fromWindows1252 keeps what is valid UTF-8, since a file edited on two systems has both.
func fromWindows1252(text string) (decoded string, firstLine int) {
	var out strings.Builder
	for i, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[i:], string(utf8.RuneError)) {
			if r = charmap.Windows1252.DecodeByte(text[i]); firstLine == 0 {
				firstLine = 1 + strings.Count(text[:i], "\n")
			}
		}
		out.WriteRune(r)
	}
	return out.String(), firstLine
}

// withoutFence empties the lines of a Markdown code fence around the whole text.
func withoutFence(text string) string {
	const fence = "```"
	first, rest, _ := strings.Cut(text, "\n")
	if body, closed := strings.CutSuffix(strings.TrimRight(rest, " \n"), fence); closed && strings.HasPrefix(first, fence) {
		return "\n" + body
	}
	return text
}
