package workload

import (
	"container/heap"

	"github.com/forksweep/forksweep/internal/modelkit/servers"
)

// Server returns the function that takes a block's jobs through these servers, and appends the
// response times of those that end. routes has a uniform number for each task.
func (j Jobs) Server(all servers.Servers) func(block *Block, routes, responses []float64) []float64 {
	if j.Feedback > 0 {
		f := &feedback{servers: all, fedBack: all}
		if probe, ok := all.(*servers.Probe); ok {
			f.fedBack = probe.FedBack()
		}
		return f.serve
	}
	return func(block *Block, routes, responses []float64) []float64 {
		from := 0
		for i, now := range block.Times {
			if to := from + block.Sizes[i]; to > from {
				responses = append(responses, all.Fork(now, block.Tasks[from:to], routes[from:to])-now)
				from = to
			}
		}
		return responses
	}
}

// feedback serves jobs of several forks. Its events are the joins that another fork follows.
type feedback struct {
	// fedBack takes the forks after a job's first. It is the same servers.
	servers, fedBack servers.Servers
	waiting          joins
	spare            []*servers.Job
}

// serve appends the response times of the jobs that make their last fork during a block.
func (f *feedback) serve(block *Block, routes, responses []float64) []float64 {
	if block.Rewind > 0 {
		for _, job := range f.waiting {
			job.Arrival -= block.Rewind
			job.Join -= block.Rewind
		}
	}
	sizes, tasks := block.ForkSizes, block.Tasks
	for i, now := range block.Times {
		for len(f.waiting) > 0 && f.waiting[0].Join <= now {
			job := f.waiting[0]
			if job.Fork(f.fedBack); job.Pending() {
				heap.Fix(&f.waiting, 0)
				continue
			}
			responses = append(responses, job.Join-job.Arrival)
			heap.Pop(&f.waiting)
			f.spare = append(f.spare, job)
		}

		forks, size := block.Forks[i], block.Sizes[i]
		switch {
		case forks == 1:
			responses = append(responses, f.servers.Fork(now, tasks[:size], routes[:size])-now)
		case forks > 1:
			f.admit(now, sizes[:forks], tasks[:size], routes[:size])
		}
		sizes, tasks, routes = sizes[forks:], tasks[size:], routes[size:]
	}
	return responses
}

// admit makes the first fork of a job that has more.
func (f *feedback) admit(now float64, sizes []int, tasks, routes []float64) {
	var job *servers.Job
	if last := len(f.spare) - 1; last >= 0 {
		job, f.spare = f.spare[last], f.spare[:last]
	} else {
		job = new(servers.Job)
	}
	job.Sizes = append(job.Sizes[:0], sizes...)
	job.Tasks, job.Routes = append(job.Tasks[:0], tasks...), append(job.Routes[:0], routes...)
	job.Arrive(now)
	job.Fork(f.servers)
	heap.Push(&f.waiting, job)
}

// joins is a heap of jobs, by the time of their next join and then by age.
type joins []*servers.Job

func (h joins) Len() int      { return len(h) }
func (h joins) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *joins) Push(job any) { *h = append(*h, job.(*servers.Job)) }

func (h joins) Less(i, j int) bool {
	return h[i].Join < h[j].Join || h[i].Join == h[j].Join && h[i].Arrival < h[j].Arrival
}

func (h *joins) Pop() any {
	job := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return job
}
