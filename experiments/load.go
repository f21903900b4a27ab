package experiments

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/model"
)

// Load reads an experiment file and applies KEY=VALUE overrides. With an empty path, the overrides
// are the whole experiment. It checks the first point; a fault at a later one comes from Points.
// Every error that the input causes is an *Error.
func Load(path string, overrides []string, models *model.Registry) (*Experiment, error) {
	var content []byte
	if path != "" {
		var err error
		if content, err = readFile(path, maxFileBytes); err != nil {
			if name, ok := usertext.Match(path, models.Names()); ok {
				err = fmt.Errorf("%w; to name a model, write model=%s", err, name)
			}
			return nil, &Error{File: path, Cause: err.Error()}
		}
	}
	return Parse(path, content, overrides, models)
}

// Parse is Load for a file that is in memory. Paths in it are relative to the folder of its name.
func Parse(name string, content []byte, overrides []string, models *model.Registry) (*Experiment, error) {
	var notes warnings
	root, err := parseFile(&source{name: name, dir: filepath.Dir(name)}, content, &notes)
	if err != nil {
		return nil, err
	}
	d, err := newDocument(root, overrides, models, &notes)
	if err != nil {
		return nil, err
	}
	e := &Experiment{Model: d.schema.Model, document: d, files: newDataFiles(&notes)}
	if err := e.readSettings(defaultName(name, d.schema.Name)); err != nil {
		return nil, err
	}
	c, err := compile(d, e.files, &notes)
	if err != nil {
		return nil, err
	}
	e.sweep = c.sweep
	e.sweep.needsLoad = d.schema.IsOpen() && !e.isLoadFree()
	var first Point
	for first, err = range e.Points() {
		break
	}
	if err != nil {
		return nil, err
	}
	if e.Plots, err = readPlots(e, c, first); err != nil {
		return nil, err
	}
	e.saveTable()
	e.warnings = notes
	return e, nil
}

func parseFile(src *source, content []byte, notes *warnings) (*node, error) {
	whole := place{source: src}
	if len(content) > maxFileBytes {
		return nil, whole.errorf("%v", tooLarge(maxFileBytes))
	}
	text, err := decode(src, content, notes)
	if err != nil {
		return nil, err
	}
	root, err := parseYAML(src, text)
	if err == nil && root.kind == emptyNode && src.name != "" {
		err = whole.errorf(`the file is empty; "forksweep init MODEL" prints one to start from`)
	}
	return root, err
}

func decode(src *source, content []byte, notes *warnings) (string, error) {
	text, guessedLine, err := usertext.Decode(content)
	if err != nil {
		return "", place{source: src}.errorf("%v", err)
	}
	if guessedLine > 0 {
		notes.add(place{source: src, line: guessedLine}, "this is not UTF-8 and was read as Windows-1252; if letters come out wrong, save the file as UTF-8")
	}
	return text, nil
}

func defaultName(path, modelName string) string {
	base := filepath.Base(path)
	if name := usertext.Verbatim(strings.TrimSuffix(base, filepath.Ext(base))); path != "" && checkName(name) == nil {
		return name
	}
	return modelName
}

// readFile's errors do not repeat the path.
func readFile(path string, limit int) ([]byte, error) {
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
		return nil, tooLarge(limit)
	}
	// A pipe does not say its size.
	content := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	switch size, err := content.ReadFrom(io.LimitReader(file, int64(limit)+1)); {
	case err != nil:
		return nil, whyUnreadable(path, err)
	case size > int64(limit):
		return nil, tooLarge(limit)
	}
	return content.Bytes(), nil
}

func tooLarge(limit int) error {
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

// resolvePath finds a file that the user named at a place, with either kind of slash.
func resolvePath(at place, name string) string {
	if name = filepath.FromSlash(strings.ReplaceAll(name, `\`, "/")); filepath.IsAbs(name) {
		return name
	}
	// A shell leaves a ~ alone inside an argument.
	if rest, fromHome := strings.CutPrefix(name, "~"+string(filepath.Separator)); fromHome {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	return filepath.Join(at.dir, name)
}
