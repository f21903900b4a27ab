package experiments

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// An Error is a fault in the user's input.
type Error struct {
	// File is a file's name, or an override as `argument "load=80"`. It is empty where no one place is at fault.
	File string
	// Line and Column count from 1, and are 0 where they do not apply.
	Line, Column int
	// Cause says what is wrong and how to mend it.
	Cause string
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

// A source is a file or an override.
type source struct {
	name string
	// dir is what paths in it are relative to.
	dir string
	// override is set for a KEY=VALUE argument, which has no lines.
	override bool
}

// A place is where the user wrote something.
type place struct {
	*source
	line, column int
}

func (p place) errorf(format string, args ...any) error {
	e := &Error{File: p.name, Line: p.line, Column: p.column, Cause: printable(fmt.Sprintf(format, args...))}
	if p.override {
		e.Line, e.Column = 0, 0
	}
	return e
}

// printable keeps a message on one line, and the user's control characters from the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// blame gives an error this place and a subject, unless it has a place already.
func (p place) blame(subject string, err error) error {
	if _, placed := err.(*Error); placed || err == nil {
		return err
	}
	return p.errorf("%s: %v", subject, err)
}

func (p place) String() string {
	if p.override || p.line == 0 {
		return p.name
	}
	return fmt.Sprintf("%s:%d", p.name, p.line)
}

// warnings collects each warning once.
type warnings []string

func (w *warnings) add(at place, format string, args ...any) {
	if text := at.errorf(format, args...).Error(); len(*w) < maxWarnings && !slices.Contains(*w, text) {
		*w = append(*w, text)
	}
}
