package main

import "github.com/mmcloughlin/avo/build"

func init() {
	define("serve", "done, ready, gaps, service []Vec, last *Vec", func() {
		done, ready, gaps, service := base("done"), base("ready"), base("gaps"), base("service")
		carried("last", func(last value) {
			eachVec(func(at cursor) {
				start := maximum(sub(last, at.of(gaps)), at.of(ready))
				move(at.of(done), apply((*build.Context).VADDPD, last, start, at.of(service)))
			})
		})
	})
	define("reflect", "level, floor, steps []Vec, last *Vec", func() {
		level, floor, steps := base("level"), base("floor"), base("steps")
		carried("last", func(last value) {
			eachVec(func(at cursor) {
				addTo(last, at.of(steps))
				maxTo(last, at.of(floor))
				move(at.of(level), last)
			})
		})
	})
}
