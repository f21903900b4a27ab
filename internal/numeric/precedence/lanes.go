package precedence

import "github.com/forksweep/forksweep/internal/kernel"

// NewBuffers returns the program's buffers, for blocks of so many jobs.
func (p Program) NewBuffers(jobs int) [][]kernel.Vec {
	all := kernel.NewBlock(p.Buffers * jobs)
	buffers := make([][]kernel.Vec, p.Buffers)
	for i := range buffers {
		buffers[i] = all[i*jobs : (i+1)*jobs]
	}
	return buffers
}
