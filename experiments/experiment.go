// Package experiments reads an experiment file, checks it and expands it into points.
// docs/reference/experiment-file.md describes the format.
package experiments

import (
	"maps"
	"slices"

	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/model"
)

// An Experiment is a checked sweep. Its fields are for reading: to change one, load with an override.
type Experiment struct {
	// Name is any text that the user chose. It is not safe as a path.
	Name  string
	Model model.Model
	// Compute lists what to compute, in this order: "simulation", "theory", "heavy-traffic",
	// "extrapolation", "light-traffic". Where it has "extrapolation" it has "heavy-traffic" too.
	Compute []string
	// Precision and Confidence are fractions.
	Precision, Confidence float64
	// Quantiles are sorted and distinct.
	Quantiles []float64
	// MaxJobs is the budget of each point.
	MaxJobs                              int64
	ControlVariates, CommonRandomNumbers bool
	// Warmup is in jobs, or -1 to have it chosen per point.
	Warmup int64
	// Replications and Jobs fix the amount of work. Both are 0 to run to Precision.
	Replications, Jobs int64
	Plots              []Plot

	sweep    *sweep
	document *document
	files    *dataFiles
	warnings []string
}

// A Plot is a figure that the file asks for.
type Plot struct {
	// X, Color and Facet name a parameter, a free name or "seed". Color and Facet may be empty,
	// "method" or "metric".
	X string
	// Y names metrics.
	Y            []string
	Color, Facet string
	LogX, LogY   bool
	// Methods are the only ones to show; none means all.
	Methods []string
	// RelativeTo gives the point to divide by, as canonical text by name.
	RelativeTo map[string]string
	Title      string
}

// A FreeName is a name of the user's own, which expressions use and which becomes a column.
type FreeName struct {
	Name string
	// Type is Int, Float, Bool or Text, the same at every point.
	Type model.Type
}

// A Point is one combination of values.
type Point struct {
	// ID is the same wherever the model, seed, parameters and free names are.
	ID     string
	Seed   int64
	Params param.Set
	// Free is in the order of FreeNames.
	Free   []param.Value
	System model.System
}

// FreeNames lists the free names in alphabetical order.
func (e *Experiment) FreeNames() []FreeName {
	var names []FreeName
	for _, v := range e.sweep.free() {
		names = append(names, FreeName{Name: v.name, Type: v.typ})
	}
	return names
}

// Files returns the data and points files that YAML refers to, by a path with slashes that starts
// with "data/". The path changes whenever the content does. The contents must not be changed.
func (e *Experiment) Files() map[string][]byte { return maps.Clone(e.files.copies) }

// Warnings says where the input was read in one way although it might have been meant in another.
func (e *Experiment) Warnings() []string { return slices.Clone(e.warnings) }
