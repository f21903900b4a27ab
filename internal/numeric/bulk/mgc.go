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
	exponential := ErlangC(c, load) / (c * (1 - load))
	if scv > 1+1e-9 {
		return 1 + exponential*(1+scv)/2, "lee-longton"
	}
	deterministic := exponential / 2 * (1 + (1-load)*(c-1)*(math.Sqrt(4+5*c)-2)/(16*load*c))
	return 1 + scv*exponential + (1-scv)*deterministic, "cosmetatos"
}

// ErlangC is the chance that a job waits in an M/M/c queue.
func ErlangC(c, load float64) float64 {
	blocking := 1.0 // Erlang's loss formula
	for n := 1.0; n <= c; n++ {
		blocking = c * load * blocking / (n + float64(c*load*blocking))
	}
	return blocking / (1 - load + float64(load*blocking))
}

// MMcSurvival returns t → P(response > t) for an M/M/c queue with this mean service time. A job
// that waits does so for an exponential time, whose rate is the servers' spare capacity.
func MMcSurvival(servers int, load, mean float64) func(t float64) float64 {
	waits, spare := ErlangC(float64(servers), load), float64(servers)*(1-load)
	return func(t float64) float64 {
		t /= mean
		overlap := t // (1 − e^(−gap·t))/gap, for the gap between the two rates
		if gap := math.Abs(spare - 1); gap > 0 {
			overlap = -math.Expm1(-gap*t) / gap
		}
		return math.Exp(-t) + waits*overlap*math.Exp(-min(spare, 1)*t)
	}
}
