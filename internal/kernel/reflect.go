package kernel

// Reflect moves a walk that is pushed up by a moving floor:
//
//	level[n] = max(floor[n], level[n−1] + steps[n])
//
// last carries level[n−1] from block to block. level may be either operand.
func Reflect(level, floor, steps []Vec, last *Vec) {
	reflectOp[active](level, floor[:len(level)], steps[:len(level)], last)
}

var reflectOp = [paths]func(level, floor, steps []Vec, last *Vec){func(level, floor, steps []Vec, last *Vec) {
	for n := range level {
		l, f, s := &level[n], &floor[n], &steps[n]
		for lane := range Lanes {
			last[lane] = max(f[lane], last[lane]+s[lane])
			l[lane] = last[lane]
		}
	}
}}
