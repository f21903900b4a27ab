package servers

// Blind serves the policies that never look at the queues, by Lindley's recursion.
type Blind struct {
	policy Policy
	// Free is the time at which each server will have done all it has.
	Free []float64
	// Sojourns adds up the tasks' times from fork to end, for a control variate.
	Sojourns float64
}

// NewBlind returns so many idle servers.
func NewBlind(policy Policy, servers int) *Blind {
	return &Blind{policy: policy, Free: make([]float64, servers)}
}

// Fork implements Servers.
func (q *Blind) Fork(now float64, tasks, routes []float64) float64 {
	free := q.Free
	join, sojourns := now, 0.0
	switch {
	case !q.policy.Split:
		server := pick(routes[0], len(free))
		join = Later(free[server], now)
		for _, task := range tasks {
			join += task
			sojourns += join - now
		}
		free[server] = join

	case q.policy.Routing == InTurn:
		server := pick(routes[0], len(free))
		for _, task := range tasks {
			end := Later(free[server], now) + task
			free[server], join = end, Later(join, end)
			sojourns += end - now
			if server++; server == len(free) {
				server = 0
			}
		}

	default:
		for i, task := range tasks {
			server := pick(routes[i], len(free))
			end := Later(free[server], now) + task
			free[server], join = end, Later(join, end)
			sojourns += end - now
		}
	}
	q.Sojourns += sojourns
	return join
}

// Rewind implements Servers.
func (q *Blind) Rewind(by float64) { Rewind(q.Free, by) }

// pick turns a uniform number in [0, 1) into one of 0 to n−1.
func pick(uniform float64, n int) int { return int(uniform * float64(n)) }
