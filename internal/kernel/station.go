package kernel

// A Station is one FCFS queue of a network, with the sums that make its control variates.
// Times count from a job's own arrival to the network, so they lose no precision as the run goes on.
type Station struct {
	// Done is when the last job left, and Sojourn how long it had been at this queue.
	Done, Sojourn Vec
	// IsolatedResponse is the last job's response at a copy of the queue that jobs enter as they arrive.
	IsolatedResponse Vec
	// Drift is the mean of service − gap. The caller sets it.
	Drift Vec
	// The sums over jobs of IsolatedResponse, of the residual service − gap − Drift, and of that
	// residual times the Sojourn of the job before.
	IsolatedResponseSum, ResidualSum, WeightedResidualSum Vec
}

// Visit takes a block of jobs through a station (Lindley 1952), job n arriving gaps[n] after job n−1:
//
//	done[n] = max(ready[n], done[n−1] − gaps[n]) + service[n]
//
// No time in ready or service may be negative. done may be any of the operands.
func (s *Station) Visit(done, ready, gaps, service []Vec) {
	n := len(done)
	visitOp[active](done, ready[:n], gaps[:n], service[:n], s)
}

var visitOp = [paths]func(done, ready, gaps, service []Vec, s *Station){func(done, ready, gaps, service []Vec, s *Station) {
	for n := range done {
		d, r, g, t := &done[n], &ready[n], &gaps[n], &service[n]
		for lane := range Lanes {
			from, time := r[lane], t[lane]
			step := time - g[lane]
			residual := step - s.Drift[lane]
			s.ResidualSum[lane] += residual
			s.WeightedResidualSum[lane] += float64(residual * s.Sojourn[lane])
			s.IsolatedResponse[lane] = greater(s.IsolatedResponse[lane]+step, time)
			s.IsolatedResponseSum[lane] += s.IsolatedResponse[lane]
			s.Done[lane] = greater(s.Done[lane]+step, from+time)
			s.Sojourn[lane] = s.Done[lane] - from
			d[lane] = s.Done[lane]
		}
	}
}}

// Coarsen sets dst[n] to x[2n] + x[2n+1]: the same walk in steps twice as long. dst may start where x does.
func Coarsen(dst, x []Vec) { coarsenOp[active](dst, x[:2*len(dst)]) }

var coarsenOp = [paths]func(dst, x []Vec){func(dst, x []Vec) {
	for n := range dst {
		d, first, second := &dst[n], &x[2*n], &x[2*n+1]
		for lane := range Lanes {
			d[lane] = first[lane] + second[lane]
		}
	}
}}
