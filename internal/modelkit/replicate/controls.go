package replicate

import "github.com/forksweep/forksweep/model"

// Controls are a system's control variates, strongest first. S is what they are computed from.
type Controls[S any] []control[S]

type control[S any] struct {
	name string
	mean float64
	sum  func(S) float64
}

// AddIf adds a control where it is usable: where it varies, and has a finite variance and a known
// mean. sum gives its total over a chunk of jobs, and mean is the exact mean for one job.
func (c *Controls[S]) AddIf(usable bool, name string, mean float64, sum func(S) float64) {
	if usable {
		*c = append(*c, control[S]{name, mean, sum})
	}
}

// Names is for model.Plan. Stored work is found by them, so they cannot change.
func (c Controls[S]) Names() (names []string) {
	for _, control := range c {
		names = append(names, control.name)
	}
	return names
}

// Record tallies how far each control lies from its mean over a chunk of so many jobs.
func (c Controls[S]) Record(tally model.Tally, chunk S, jobs int) {
	for i, control := range c {
		tally.Control(i, control.sum(chunk)-float64(control.mean*float64(jobs)))
	}
}
