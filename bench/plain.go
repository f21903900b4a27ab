package main

import "math/rand/v2"

// plainForkJoin is the baseline: the loop that a researcher would write for a fork-join queue with
// Poisson arrivals and exponential tasks of mean 1. It returns the mean response time.
func plainForkJoin(servers int, load float64, jobs int, seed uint64) float64 {
	random := rand.New(rand.NewPCG(seed, 0))
	sojourns := make([]float64, servers)
	meanGap := 1 / load
	var total float64
	for range jobs {
		gap := random.ExpFloat64() * meanGap
		var response float64
		for i, last := range sojourns {
			sojourn := max(last-gap, 0) + random.ExpFloat64()
			sojourns[i] = sojourn
			response = max(response, sojourn)
		}
		total += response
	}
	return total / float64(jobs)
}
