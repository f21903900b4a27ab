package mirror

import (
	"math"

	"github.com/forksweep/forksweep/internal/modelkit/optional"
	"github.com/forksweep/forksweep/model"
)

// probe follows each task of the n jobs that are about to be served. As the simulation does, it
// measures every arrival as a job of either class.
func (r *replication) probe(n int, tally model.Tally) {
	j, backlog := r.jobs, r.routedBacklog
	if r.centralized {
		backlog = r.centralBacklog
	}
	var forkJoin, regular optional.Times
	var busy [2]float64
	for i, gap := range j.gap[:n] {
		waits := [2]float64{max(backlog[0]-gap, 0), max(backlog[1]-gap, 0)}
		tasks := [2]float64{j.size[0][i] / r.speeds[0], j.size[1][i] / r.speeds[1]}
		forkJoin.Wait += (waits[0] + waits[1]) / 2
		forkJoin.Sync += math.Abs((waits[0] + tasks[0]) - (waits[1] + tasks[1]))

		routed := int(maskOf(j.route[i] >= r.route[0]) & 1)
		server := routed
		if r.centralized && waits[1-routed] < waits[routed] {
			server = 1 - routed
		}
		regular.Wait += waits[server]
		if j.class[i] < r.regularShare {
			tasks[server], tasks[1-server] = j.size[routed][i]/r.speeds[server], 0
		}
		for server, task := range tasks {
			backlog[server], busy[server] = waits[server]+task, busy[server]+task
		}
	}
	for server := range busy {
		if r.overloaded(server) {
			busy[server] = float64(n) / r.Rate
		}
	}
	forkJoin.Busy = (busy[0] + busy[1]) / 2
	optional.Record(tally, forkJoinClass, forkJoin.Of(r.measuring), float64(n))
	if r.measuring == optional.WaitMean {
		optional.Record(tally, regularClass, regular.Wait, float64(n))
	}
}
