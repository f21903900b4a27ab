package recomputation

var varkiDowdy = map[string]item{
	"varki-dowdy-1996/table-1": {
		cell: func(c cell, _ *sample) float64 {
			jobs := int(c.at("population"))
			oneFewer, found := solveCycle(jobs-1, 1).serialJobs, solveCycle(jobs, 1).foundAtSerial
			return map[string]float64{
				"Jobs with m − 1": oneFewer, "Jobs found on arrival": found, "Difference %": 100 * (oneFewer/found - 1),
			}[c.Quantity]
		},
		claims: []claim{func(*sample) float64 { return solveCycle(3, 1).serialJobs }},
	},
	"varki-dowdy-1996/table-2": {
		cell: func(c cell, _ *sample) float64 {
			jobs := int(c.at("population"))
			return map[string]float64{
				"Exact": solveCycle(jobs, 1).throughput, "Approximate": meanValueAnalysis(jobs), "Error %": approximationError(jobs),
			}[c.Quantity]
		},
		claims: []claim{
			func(*sample) (worst float64) {
				for jobs := 1; jobs <= 7; jobs++ {
					worst = max(worst, approximationError(jobs))
				}
				return worst
			},
			func(*sample) float64 { return meanValueAnalysis(3) / solveCycle(3, 0.99).throughput },
		},
	},
}

func approximationError(jobs int) float64 {
	return 100 * (1 - meanValueAnalysis(jobs)/solveCycle(jobs, 1).throughput)
}

// meanValueAnalysis runs the paper's recursion on the population, which the product has in closed form.
func meanValueAnalysis(jobs int) (throughput float64) {
	var atSerial, atPair float64
	for m := 1; m <= jobs; m++ {
		serial, pair := 1+atSerial, 1.5+atPair
		throughput = float64(m) / (serial + pair)
		atSerial, atPair = throughput*serial, throughput*pair
	}
	return throughput
}

type cycleMeans struct{ throughput, serialJobs, foundAtSerial float64 }

// solveCycle steps the law of the two siblings' queue lengths forward in time until it has settled.
// The product merges the symmetric states, and solves the balance equations by elimination.
func solveCycle(jobs int, siblingRate float64) (m cycleMeans) {
	const step, steps, most = 0.25, 3000, 8
	law := [most][most]float64{{1}}
	for range steps {
		next, arrivals := law, 0.0
		m = cycleMeans{}
		for i := range jobs + 1 {
			for j := range jobs + 1 {
				serial := jobs - max(i, j)
				move := func(toI, toJ int, rate float64) {
					flow := law[i][j] * rate
					next[i][j] -= step * flow
					next[toI][toJ] += step * flow
					if max(toI, toJ) < max(i, j) {
						arrivals, m.foundAtSerial = arrivals+flow, m.foundAtSerial+flow*float64(serial)
					}
				}
				if serial > 0 {
					move(i+1, j+1, 1)
				}
				move(max(i-1, 0), j, siblingRate)
				move(i, max(j-1, 0), siblingRate)
				m.serialJobs += law[i][j] * float64(serial)
			}
		}
		law, m.throughput, m.foundAtSerial = next, arrivals, m.foundAtSerial/arrivals
	}
	return m
}
