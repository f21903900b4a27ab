// Package source reads the user's files as text, and ties errors and warnings to a file, line and
// column. It is the first stage of reading an experiment, and may import only internal/base.
package source

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// An Error is a fault in the user's input. It has the fields of experiments.Error, which documents them.
type Error struct {
	File         string
	Line, Column int
	Cause        string
}

func (e *Error) Error() string {
	switch {
	case e.File == "":
		return e.Cause
	case e.Line == 0:
		return fmt.Sprintf("%s: %s", e.File, e.Cause)
	case e.Column == 0:
		return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Cause)
	default:
		return fmt.Sprintf("%s:%d:%d: %s", e.File, e.Line, e.Column, e.Cause)
	}
}

// An Input is a file or an override.
type Input struct {
	Name string
	// Dir is what paths in it are relative to.
	Dir string
	// IsOverride is set for a KEY=VALUE argument, which has no lines.
	IsOverride bool
}

// At is a position in the input. The column is 0 for a whole line.
func (in *Input) At(line, column int) Position { return Position{in, line, column} }

// Whole is the position of the input as a whole.
func (in *Input) Whole() Position { return in.At(0, 0) }

// A Position is where the user wrote something.
type Position struct {
	*Input
	Line, Column int
}

// Errorf returns an *Error at this position.
func (p Position) Errorf(format string, args ...any) error {
	e := &Error{File: p.Name, Line: p.Line, Column: p.Column, Cause: Printable(fmt.Sprintf(format, args...))}
	if p.IsOverride {
		e.Line, e.Column = 0, 0
	}
	return e
}

// Printable replaces control characters, so that a message stays on one line and is safe for a terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// Wrap gives an error this position and a subject. It returns nil and an *Error unchanged.
func (p Position) Wrap(subject string, err error) error {
	if _, located := err.(*Error); located || err == nil {
		return err
	}
	return p.Errorf("%s: %v", subject, err)
}

func (p Position) String() string {
	if p.IsOverride || p.Line == 0 {
		return p.Name
	}
	return fmt.Sprintf("%s:%d", p.Name, p.Line)
}

const maxWarnings = 50

// Warnings collects each warning once.
type Warnings []string

// Add records a warning, unless it is a repeat or there are too many.
func (w *Warnings) Add(at Position, format string, args ...any) {
	if text := at.Errorf(format, args...).Error(); len(*w) < maxWarnings && !slices.Contains(*w, text) {
		*w = append(*w, text)
	}
}
