package usertext

import (
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestAStreamDecodesAsDecodeDoes(t *testing.T) {
	// The shifts put the end of the first chunk at each byte of the line.
	const line = "é€,1\r\n"
	for shift := range len(line) {
		text := "\ufeff" + strings.Repeat("x", shift) + strings.Repeat(line, streamChunk/len(line)+10)
		wide, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(text)
		for _, content := range []string{text + "\xe9\r\x1a\x00", wide, text + "\x00x"} {
			want, wantLine, wantErr := Decode([]byte(content))
			stream := NewStream(strings.NewReader(content))
			got, err := io.ReadAll(stream)
			if (err != nil) != (wantErr != nil) || err == nil && (string(got) != want || stream.GuessedLine != wantLine) {
				t.Errorf("shift %d: %d bytes, line %d, error %v; want %d, %d, %v", shift, len(got), stream.GuessedLine, err, len(want), wantLine, wantErr)
			}
		}
	}
}
