package kernel

import "math"

// Release says when the servers leave the tasks that a job did not need.
type Release int

// The ways to release servers.
const (
	// Finish runs every task to its end.
	Finish Release = iota
	// Cancel drops them when the job ends.
	Cancel
	// Together also holds every server until then.
	Together
)

// ForkJoinSums are totals over jobs. Backlog is the time that a server needs to clear what it
// holds, just after an arrival; a surprise is a gap or a service time less its mean.
// A surprise is independent of all that came before it, so each product with one has mean zero.
type ForkJoinSums struct {
	Response Vec
	// Backlog and SquaredSojourn add up all servers. Under Finish a backlog is a task's sojourn.
	Backlog, SquaredSojourn Vec
	// Gap and Service are the surprises themselves.
	Gap, Service Vec
	// ResponseByGap and BacklogByGap weigh a gap's surprise by the job before it.
	ResponseByGap, BacklogByGap Vec
	// BacklogByService weighs the surprise of a job's total work by the backlog of the job before.
	BacklogByService Vec
	// WaitByService weighs each task's surprise by its own wait; LongestWaitByService takes only
	// the job's task that waits longest.
	WaitByService, LongestWaitByService Vec
}

// A ForkJoin is a set of FCFS queues that each get one task of every job.
// Times count from the arrival of the latest job.
type ForkJoin struct {
	Sums ForkJoinSums

	lastResponse, lastBacklog Vec
	backlogs                  []Vec
	meanService               []float64
	meanGap                   float64
	release                   Release
	// Where a job needs fewer than all of its tasks, network moves its response to ranked[rank].
	network []comparator
	ranked  []Vec
	rank    int
}

// NewForkJoin returns empty queues, one for each mean service time. A job ends with need of its tasks.
func NewForkJoin(meanGap float64, meanService []float64, need int, release Release) *ForkJoin {
	servers := len(meanService)
	if need < 1 || need > servers {
		panic("kernel: a job needs between one and all of its tasks")
	}
	f := &ForkJoin{backlogs: NewBlock(servers), meanService: meanService, meanGap: meanGap, release: release}
	if need < servers {
		f.network, f.rank = selectionNetwork(servers, need)
		f.ranked = NewBlock(servers)
	}
	return f
}

// Run takes len(responses) jobs through the queues. Job n arrives gaps[n] after the one before,
// and its task at server i takes service[i×stride + n].
func (f *ForkJoin) Run(responses, gaps, service []Vec, stride int) {
	if stride < len(responses) {
		panic("kernel: the servers' rows overlap")
	}
	forkJoinOp[active](responses, gaps[:len(responses)], service[:(len(f.backlogs)-1)*stride+len(responses)], stride, f)
}

var forkJoinOp = [paths]func(responses, gaps, service []Vec, stride int, f *ForkJoin){
	func(responses, gaps, service []Vec, stride int, f *ForkJoin) {
		for n := range responses {
			var j job
			for i := range f.backlogs {
				j.serve(&f.backlogs[i], &gaps[n], &service[i*stride+n], f.meanService[i])
			}
			if len(f.network) > 0 {
				j.response = f.selectResponse()
			}
			if f.release != Finish {
				j.backlog = f.releaseServers(&j.response)
			}
			f.count(&j, &gaps[n])
			responses[n] = j.response
		}
	},
}

// A job holds what its tasks add up to.
type job struct{ response, backlog, squares, surprises, weighted, longestWait, itsSurprise Vec }

func (j *job) serve(backlog, gap, service *Vec, mean float64) {
	for lane := range Lanes {
		wait := greater(backlog[lane]-gap[lane], 0)
		sojourn, surprise := wait+service[lane], service[lane]-mean
		backlog[lane] = sojourn
		j.response[lane] = greater(j.response[lane], sojourn)
		j.backlog[lane] += sojourn
		j.squares[lane] += float64(sojourn * sojourn)
		j.surprises[lane] += surprise
		j.weighted[lane] += float64(wait * surprise)
		longest, its := math.Float64bits(j.longestWait[lane]), math.Float64bits(j.itsSurprise[lane])
		if this, candidate := math.Float64bits(wait), math.Float64bits(surprise); this > longest {
			longest, its = this, candidate
		}
		j.longestWait[lane], j.itsSurprise[lane] = math.Float64frombits(longest), math.Float64frombits(its)
	}
}

// greater is max where one of the two is not negative. Their bits then compare as integers,
// which needs neither a branch nor care for NaNs.
func greater(x, y float64) float64 {
	return math.Float64frombits(uint64(max(int64(math.Float64bits(x)), int64(math.Float64bits(y)))))
}

func (f *ForkJoin) selectResponse() Vec {
	copy(f.ranked, f.backlogs)
	for _, c := range f.network {
		low, high := &f.ranked[c.low], &f.ranked[c.high]
		for lane := range Lanes {
			x, y := math.Float64bits(low[lane]), math.Float64bits(high[lane])
			low[lane], high[lane] = math.Float64frombits(min(x, y)), math.Float64frombits(max(x, y))
		}
	}
	return f.ranked[f.rank]
}

// releaseServers returns the backlog that is left. Jobs end in order of arrival, so no server is
// still busy with an earlier one.
func (f *ForkJoin) releaseServers(response *Vec) (total Vec) {
	for i := range f.backlogs {
		backlog := &f.backlogs[i]
		for lane, free := range response {
			if f.release == Cancel {
				free = min(free, backlog[lane])
			}
			backlog[lane] = free
			total[lane] += free
		}
	}
	return total
}

func (f *ForkJoin) count(j *job, gap *Vec) {
	sums := &f.Sums
	for lane := range Lanes {
		surprise := gap[lane] - f.meanGap
		sums.Response[lane] += j.response[lane]
		sums.Backlog[lane] += j.backlog[lane]
		sums.SquaredSojourn[lane] += j.squares[lane]
		sums.Gap[lane] += surprise
		sums.Service[lane] += j.surprises[lane]
		sums.ResponseByGap[lane] += float64(f.lastResponse[lane] * surprise)
		sums.BacklogByGap[lane] += float64(f.lastBacklog[lane] * surprise)
		sums.BacklogByService[lane] += float64(f.lastBacklog[lane] * j.surprises[lane])
		sums.WaitByService[lane] += j.weighted[lane]
		sums.LongestWaitByService[lane] += float64(j.longestWait[lane] * j.itsSurprise[lane])
	}
	f.lastResponse, f.lastBacklog = j.response, j.backlog
}
