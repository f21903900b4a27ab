package bulk

import "math"

// MGcResponse approximates the mean response time of an M/G/c queue, in mean service times, and
// names its method. It is exact for one server and for exponential service.
//
// Cosmetatos (1976) interpolates between M/D/c and M/M/c. Beyond an scv of 1 that would
// extrapolate, to negative waits at light loads, so there the M/M/c wait is scaled as Lee and
// Longton (1959) did.
func MGcResponse(servers int, load, scv float64) (response float64, method string) {
	c := float64(servers)
	blocking := 1.0 // Erlang's loss formula
	for n := 1.0; n <= c; n++ {
		blocking = c * load * blocking / (n + c*load*blocking)
	}
	exponential := blocking / (1 - load + load*blocking) / (c * (1 - load))
	if scv > 1+1e-9 {
		return 1 + exponential*(1+scv)/2, "lee-longton"
	}
	deterministic := exponential / 2 * (1 + (1-load)*(c-1)*(math.Sqrt(4+5*c)-2)/(16*load*c))
	return 1 + scv*exponential + (1-scv)*deterministic, "cosmetatos"
}
