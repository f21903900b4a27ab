package experiments

import "github.com/forksweep/forksweep/internal/input/datafile"

// Readings says what was read of each data file. The list must not be changed.
func (e *Experiment) Readings() []datafile.Reading { return e.files.Readings() }
