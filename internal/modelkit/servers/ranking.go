package servers

import "slices"

// A ranking keeps servers in order of queue length. For each task that comes or goes, a swap to
// the edge of the servers of the same length restores the order.
type ranking struct {
	servers, rankOf []int32
	// shorter[n] is the number of servers with fewer than n tasks.
	shorter []int32
	// least is the length of the shortest queue.
	least int
}

func newRanking(servers int) ranking {
	all := make([]int32, servers)
	for i := range all {
		all[i] = int32(i)
	}
	return ranking{servers: all, rankOf: slices.Clone(all), shorter: []int32{0, int32(servers)}}
}

func (r *ranking) ofLength(length int) []int32 {
	return r.servers[r.shorter[length]:r.shorter[length+1]]
}

func (r *ranking) lengthen(server, from, by int) {
	for len(r.shorter) < from+by+2 {
		r.shorter = append(r.shorter, int32(len(r.servers)))
	}
	servers, rankOf, edges := r.servers, r.rankOf, r.shorter[from+1:from+by+1]
	rank := rankOf[server]
	for i := range edges {
		edges[i]--
		other := servers[edges[i]]
		servers[rank], rankOf[other] = other, rank
		rank = edges[i]
		servers[rank] = int32(server)
	}
	rankOf[server] = rank
	for r.shorter[r.least+1] == 0 {
		r.least++
	}
}

// lengthenAnyShortest gives a task to the shortest queue that a uniform number picks.
func (r *ranking) lengthenAnyShortest(route float64) (server int) {
	if len(r.shorter) < r.least+3 {
		r.shorter = append(r.shorter, int32(len(r.servers)))
	}
	edge := r.shorter[r.least+1] - 1
	rank := int32(pick(route, int(edge)+1))
	chosen, other := r.servers[rank], r.servers[edge]
	r.servers[rank], r.servers[edge], r.rankOf[other], r.rankOf[chosen] = other, chosen, rank, edge
	r.shorter[r.least+1] = edge
	r.least -= int(edge-1) >> 63 // one more if it was the last, without a branch
	return int(chosen)
}

func (r *ranking) shorten(server, from, by int) {
	servers, rankOf, edges := r.servers, r.rankOf, r.shorter[from-by+1:from+1]
	rank := rankOf[server]
	for i := len(edges) - 1; i >= 0; i-- {
		other := servers[edges[i]]
		servers[rank], rankOf[other] = other, rank
		rank = edges[i]
		servers[rank] = int32(server)
		edges[i]++
	}
	rankOf[server] = rank
	r.least = min(r.least, from-by)
}

// leastRank is the law of the least rank among some distinct servers that are chosen at random.
type leastRank struct {
	// below[r] is the chance of a rank less than r.
	below []float64
	// guide[i] is the rank at the start of the i-th equal part of (0, 1), where a search may begin.
	guide []int32
}

func newLeastRank(servers, choices int) *leastRank {
	const partsPerRank = 8
	l := &leastRank{below: []float64{0}}
	for rank, missed := 0, 1.0; missed > 0; rank++ {
		missed = float64(missed*float64(servers-choices-rank)) / float64(servers-rank)
		l.below = append(l.below, 1-missed)
	}
	l.guide = make([]int32, partsPerRank*len(l.below))
	for i := range l.guide {
		rank, _ := slices.BinarySearch(l.below[1:], float64(i)/float64(len(l.guide)))
		l.guide[i] = int32(rank)
	}
	return l
}

// draw turns a uniform number into a rank, and a fresh uniform number: where in the rank's interval it fell.
func (l *leastRank) draw(uniform float64) (rank int, fresh float64) {
	rank = int(l.guide[pick(uniform, len(l.guide))])
	for uniform > l.below[rank+1] {
		rank++
	}
	return rank, (l.below[rank+1] - uniform) / (l.below[rank+1] - l.below[rank])
}
