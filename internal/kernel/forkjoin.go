package kernel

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
			for lane := range Lanes {
				responses[n][lane] = f.job(lane, gaps[n][lane], service[n:], stride)
			}
		}
	},
}

func (f *ForkJoin) job(lane int, gap float64, service []Vec, stride int) float64 {
	lane &= Lanes - 1
	var response, backlog, squares, surprises, weighted, longestWait, itsSurprise float64
	backlogs := f.backlogs[:len(f.meanService)]
	for i, mean := range f.meanService {
		time := service[i*stride][lane]
		wait := max(backlogs[i][lane]-gap, 0)
		sojourn, surprise := wait+time, time-mean
		backlogs[i][lane] = sojourn
		response = max(response, sojourn)
		backlog += sojourn
		squares += float64(sojourn * sojourn)
		surprises += surprise
		weighted += float64(wait * surprise)
		if wait > longestWait {
			longestWait, itsSurprise = wait, surprise
		}
	}
	if len(f.network) > 0 {
		ranked := f.ranked[:len(backlogs)]
		for i := range backlogs {
			ranked[i][lane] = backlogs[i][lane]
		}
		for _, c := range f.network {
			low, high := &ranked[c.low][lane], &ranked[c.high][lane]
			*low, *high = min(*low, *high), max(*low, *high)
		}
		response = ranked[f.rank][lane]
	}
	if f.release != Finish {
		// Jobs end in order of arrival, so no server is still busy with an earlier one.
		backlog = 0
		for i := range backlogs {
			free := response
			if f.release == Cancel {
				free = min(free, backlogs[i][lane])
			}
			backlogs[i][lane] = free
			backlog += free
		}
	}

	sums, gapSurprise := &f.Sums, gap-f.meanGap
	sums.Response[lane] += response
	sums.Backlog[lane] += backlog
	sums.SquaredSojourn[lane] += squares
	sums.Gap[lane] += gapSurprise
	sums.Service[lane] += surprises
	sums.ResponseByGap[lane] += float64(f.lastResponse[lane] * gapSurprise)
	sums.BacklogByGap[lane] += float64(f.lastBacklog[lane] * gapSurprise)
	sums.BacklogByService[lane] += float64(f.lastBacklog[lane] * surprises)
	sums.WaitByService[lane] += weighted
	sums.LongestWaitByService[lane] += float64(longestWait * itsSurprise)
	f.lastResponse[lane], f.lastBacklog[lane] = response, backlog
	return response
}
