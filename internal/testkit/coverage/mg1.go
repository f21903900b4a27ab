package coverage

import "github.com/forksweep/forksweep/dist"

// MG1Quantile solves for a quantile of the response in an M/G/1 queue, which must be under most.
// It shares nothing with the simulation: it puts the times on a lattice, and adds up the geometric
// number of residual times by Panjer's recursion (1981). It is good to about four digits.
func MG1Quantile(service dist.Law, load, p, most float64) float64 {
	const cells, finer = 8000, 16
	step := most / cells
	// Lattice point i stands for the times within half a step of it.
	task, residual := make([]float64, cells), make([]float64, cells)
	for i := range cells {
		from, to := max(float64(i)-0.5, 0)*step, (float64(i)+0.5)*step
		task[i] = service.Survival(from) - service.Survival(to)
		for k := range finer {
			residual[i] += service.Survival(from+(float64(k)+0.5)/finer*(to-from)) * (to - from) / finer / service.Mean()
		}
	}
	wait := make([]float64, cells)
	below := 0.0
	for i := range cells {
		if i == 0 {
			wait[0] = 1 - load
		}
		for k := 1; k <= i; k++ {
			wait[i] += load * residual[k] * wait[i-k]
		}
		wait[i] /= 1 - load*residual[0]
		var mass float64
		for k := range i + 1 {
			mass += task[k] * wait[i-k]
		}
		if below+mass >= p {
			return (float64(i) - 0.5 + (p-below)/mass) * step
		}
		below += mass
	}
	panic("coverage: the quantile is past the lattice")
}
