package main

func init() {
	for name, op := range map[string]func(x, y value) value{"mul": mul, "max": maximum} {
		define(name, "dst, x, y []Vec", func() {
			dst, x, y := base("dst"), base("x"), base("y")
			interleaved(4, func(at cursor) { move(at.of(dst), op(load(at.of(x)), at.of(y))) })
		})
	}
	define("addScaled", "dst, x, y []Vec, scale float64", func() {
		dst, x, y, scale := base("dst"), base("x"), base("y"), scalar("scale")
		interleaved(4, func(at cursor) { move(at.of(dst), add(mul(scale, at.of(y)), at.of(x))) })
	})
	define("affine", "dst, x []Vec, slope, intercept float64", func() {
		dst, x, slope, intercept := base("dst"), base("x"), scalar("slope"), scalar("intercept")
		interleaved(4, func(at cursor) { move(at.of(dst), add(mul(slope, at.of(x)), intercept)) })
	})
	define("sum", "x []Vec, total *Vec", func() {
		x := base("x")
		carried("total", func(total value) {
			eachVec(func(at cursor) { addTo(total, at.of(x)) })
		})
	})
}
