package kernel

// Serve takes a block of jobs through one FCFS queue (Lindley 1952):
//
//	done[n] = max(ready[n], done[n−1] − gaps[n]) + service[n]
//
// Each job's times count from its own arrival to the system, gaps[n] after that of the job before,
// so they lose no precision as the run goes on. last carries done[n−1] from block to block.
// done may be any of the operands.
func Serve(done, ready, gaps, service []Vec, last *Vec) {
	n := len(done)
	serveOp[active](done, ready[:n], gaps[:n], service[:n], last)
}

var serveOp = [paths]func(done, ready, gaps, service []Vec, last *Vec){func(done, ready, gaps, service []Vec, last *Vec) {
	for n := range done {
		d, r, g, s := &done[n], &ready[n], &gaps[n], &service[n]
		for lane := range Lanes {
			last[lane] = max(r[lane], last[lane]-g[lane]) + s[lane]
			d[lane] = last[lane]
		}
	}
}}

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
