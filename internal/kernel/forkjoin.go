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
// holds, just after an arrival; a residual is a gap or a service time less its mean.
// A residual is independent of all that came before it, so each product with one has mean zero.
type ForkJoinSums struct {
	Response Vec
	// Backlog and SquaredSojourn add up all servers. Under Finish a backlog is a task's sojourn.
	Backlog, SquaredSojourn Vec
	// Gap and Service are the residuals themselves.
	Gap, Service Vec
	// ResponseByGap and BacklogByGap weigh a gap's residual by the job before it.
	ResponseByGap, BacklogByGap Vec
	// BacklogByService weighs the residual of a job's total work by the backlog of the job before.
	BacklogByService Vec
	// WaitByService weighs each task's residual by its own wait; LongestWaitByService takes only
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
			f.fork(&gaps[n], service[n:], stride)
			if len(f.network) > 0 {
				f.lastResponse = f.selectResponse()
			}
			if f.release != Finish {
				f.lastBacklog = f.releaseServers(&f.lastResponse)
			}
			responses[n] = f.lastResponse
			for lane := range Lanes {
				f.Sums.Response[lane] += f.lastResponse[lane]
				f.Sums.Backlog[lane] += f.lastBacklog[lane]
			}
		}
	},
}

// fork serves one task at each server, and leaves the response and the backlog of a job that needs
// them all. It goes lane by lane, so that what the tasks add up to stays in registers.
func (f *ForkJoin) fork(gaps *Vec, service []Vec, stride int) {
	sums, backlogs := &f.Sums, f.backlogs
	means := f.meanService[:len(backlogs)]
	for lane, gap := range gaps {
		// The first task is apart, since adding it to zeros would take a good part of the time.
		time := service[0][lane]
		wait := greater(backlogs[0][lane]-gap, 0)
		sojourn, residual := wait+time, time-means[0]
		backlogs[0][lane] = sojourn
		backlog, squares, residuals, weighted := sojourn, float64(sojourn*sojourn), residual, float64(wait*residual)
		response, longestWait, itsResidual := math.Float64bits(sojourn), math.Float64bits(wait), math.Float64bits(residual)

		for i, row := 1, stride; i < len(backlogs); i, row = i+1, row+stride {
			time := service[row][lane]
			wait := greater(backlogs[i][lane]-gap, 0)
			sojourn, residual := wait+time, time-means[i]
			backlogs[i][lane] = sojourn
			response = max(response, math.Float64bits(sojourn))
			backlog += sojourn
			squares += float64(sojourn * sojourn)
			residuals += residual
			weighted += float64(wait * residual)
			if this, its := math.Float64bits(wait), math.Float64bits(residual); this > longestWait {
				longestWait, itsResidual = this, its
			}
		}

		gapResidual := gap - f.meanGap
		sums.SquaredSojourn[lane] += squares
		sums.Gap[lane] += gapResidual
		sums.Service[lane] += residuals
		sums.ResponseByGap[lane] += float64(f.lastResponse[lane] * gapResidual)
		sums.BacklogByGap[lane] += float64(f.lastBacklog[lane] * gapResidual)
		sums.BacklogByService[lane] += float64(f.lastBacklog[lane] * residuals)
		sums.WaitByService[lane] += weighted
		sums.LongestWaitByService[lane] += float64(math.Float64frombits(longestWait) * math.Float64frombits(itsResidual))
		f.lastResponse[lane], f.lastBacklog[lane] = math.Float64frombits(response), backlog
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
