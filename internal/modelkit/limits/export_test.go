package limits

import "github.com/forksweep/forksweep/model"

// DiffusionAt is Diffusion with steps so many times as long.
func (b Bottlenecks) DiffusionAt(stretch float64) model.System {
	return b.diffusion(stretch * finestStep)
}
