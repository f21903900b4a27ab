package experiments

import "fmt"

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
