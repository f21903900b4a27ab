package experiments

import "github.com/forksweep/forksweep/internal/input/source"

// An Error is a fault in the user's input.
type Error struct {
	// File is a file's name, or an override as `argument "load=80"`. It is empty where no one place is at fault.
	File string
	// Line and Column count from 1, and are 0 where they do not apply.
	Line, Column int
	// Cause says what is wrong and how to fix it.
	Cause string
}

func (e *Error) Error() string { return (*source.Error)(e).Error() }

// publicError turns an input error into an *Error. Error is a type of its own, not an alias, so
// that its fields appear in this package's documentation and are checked for compatibility.
func publicError(err error) error {
	if located, ok := err.(*source.Error); ok {
		return (*Error)(located)
	}
	return err
}
