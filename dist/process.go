package dist

// A process is a stream of arrivals whose gaps depend on each other. Its methods of Law describe one gap.
// Its generator runs a process of its own in each lane, so a Sampler, which reads across the lanes,
// would shuffle it.
type process interface {
	Law
	// sequence is like generator, but fills its block with one process, value after value.
	sequence(seeds seeds, scale float64) generator
}

// IsProcess reports whether the times depend on each other, as the gaps of mmpp and trace do. Streams.Times
// draws them in their order. The methods of Law then describe a single gap, and formulas or control
// variates that take the gaps to be independent do not hold.
func IsProcess(law Law) bool {
	if adjusted, ok := law.(interface{ Unwrap() Law }); ok {
		return IsProcess(adjusted.Unwrap())
	}
	_, ok := law.(process)
	return ok
}

// inOrder is the generator for a Sampler.
func inOrder(law Law, seeds seeds, scale float64) generator {
	switch l := law.(type) {
	case shifted:
		return plus(inOrder(l.base, seeds, scale), scale*l.by)
	case scaled:
		return inOrder(l.base, seeds, scale*l.by)
	case process:
		return l.sequence(seeds, scale)
	}
	return law.generator(seeds, scale)
}
