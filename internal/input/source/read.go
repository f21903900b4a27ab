package source

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
)

// Decode turns a file's bytes into UTF-8 text, and warns if it had to guess the encoding.
func Decode(src *Input, content []byte, warnings *Warnings) (string, error) {
	text, guessedLine, err := usertext.Decode(content)
	if err != nil {
		return "", src.Whole().Errorf("%v", err)
	}
	if guessedLine > 0 {
		warnings.Add(src.At(guessedLine, 0), "this is not UTF-8 and was read as Windows-1252; if letters come out wrong, save the file as UTF-8")
	}
	return text, nil
}

// ReadFile reads at most limit bytes. Its errors leave out the path, which the caller adds.
func ReadFile(path string, limit int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, whyUnreadable(path, err)
	}
	defer file.Close()
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, whyUnreadable(path, err)
	case info.IsDir():
		return nil, errors.New("this is a folder, not a file")
	case info.Size() > int64(limit):
		return nil, TooLarge(limit)
	}
	// Stat gives no size for a pipe, so the read is limited too.
	content := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	switch size, err := content.ReadFrom(io.LimitReader(file, int64(limit)+1)); {
	case err != nil:
		return nil, whyUnreadable(path, err)
	case size > int64(limit):
		return nil, TooLarge(limit)
	}
	return content.Bytes(), nil
}

// TooLarge is the error for a file of more than limit bytes.
func TooLarge(limit int) error {
	return fmt.Errorf("the file is larger than the limit of %d bytes", limit)
}

func whyUnreadable(path string, err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		entries, _ := os.ReadDir(filepath.Dir(path)) // only for the hint
		names := make([]string, len(entries))
		for i, entry := range entries {
			names[i] = entry.Name()
		}
		if closest, ok := usertext.Closest(filepath.Base(path), names); ok {
			return fmt.Errorf("there is no such file; did you mean %q?", closest)
		}
		return errors.New("there is no such file")
	}
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}

// ResolvePath makes a file name relative to the input that names it. It accepts either kind of slash.
func ResolvePath(at Position, name string) string {
	if name = filepath.FromSlash(strings.ReplaceAll(name, `\`, "/")); filepath.IsAbs(name) {
		return name
	}
	// A shell does not expand ~ inside an argument.
	if rest, fromHome := strings.CutPrefix(name, "~"+string(filepath.Separator)); fromHome {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	return filepath.Join(at.Dir, name)
}

// IsTableName reports whether a file name ends in .csv or .tsv.
func IsTableName(name string) bool {
	return slices.Contains([]string{".csv", ".tsv"}, strings.ToLower(filepath.Ext(name)))
}
