package kernel

// The operations in this file work lane by lane over len(dst) vectors.
// An operand may be longer than dst, and may be dst itself.

// Mul sets dst to x × y.
func Mul(dst, x, y []Vec) { mulOp[active](dst, x[:len(dst)], y[:len(dst)]) }

// Max sets dst to the greater of x and y.
func Max(dst, x, y []Vec) { maxOp[active](dst, x[:len(dst)], y[:len(dst)]) }

// AddScaled sets dst to x + scale × y.
func AddScaled(dst, x, y []Vec, scale float64) {
	addScaledOp[active](dst, x[:len(dst)], y[:len(dst)], scale)
}

// Affine sets dst to slope × x + intercept.
func Affine(dst, x []Vec, slope, intercept float64) {
	affineOp[active](dst, x[:len(dst)], slope, intercept)
}

// Sum adds the vectors of x to total, in order.
func Sum(total *Vec, x []Vec) { sumOp[active](x, total) }

// flat3 tells the compiler that the three are equally long, which spares the bounds checks.
func flat3(dst, x, y []Vec) (_, _, _ []float64) {
	n := len(dst) * Lanes
	return Flat(dst)[:n], Flat(x)[:n], Flat(y)[:n]
}

var mulOp = [paths]func(dst, x, y []Vec){func(dst, x, y []Vec) {
	d, a, b := flat3(dst, x, y)
	for i := range d {
		d[i] = a[i] * b[i]
	}
}}

var maxOp = [paths]func(dst, x, y []Vec){func(dst, x, y []Vec) {
	d, a, b := flat3(dst, x, y)
	for i := range d {
		d[i] = max(a[i], b[i])
	}
}}

var addScaledOp = [paths]func(dst, x, y []Vec, scale float64){func(dst, x, y []Vec, scale float64) {
	d, a, b := flat3(dst, x, y)
	for i := range d {
		d[i] = a[i] + float64(scale*b[i])
	}
}}

var affineOp = [paths]func(dst, x []Vec, slope, intercept float64){func(dst, x []Vec, slope, intercept float64) {
	d, a, _ := flat3(dst, x, x)
	for i := range d {
		d[i] = float64(slope*a[i]) + intercept
	}
}}

var sumOp = [paths]func([]Vec, *Vec){func(x []Vec, total *Vec) {
	for i := range x {
		for lane := range Lanes {
			total[lane] += x[i][lane]
		}
	}
}}
