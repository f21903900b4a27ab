package main

func init() {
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
