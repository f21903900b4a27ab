package mirror

import (
	"math"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/modelkit/optional"
	"github.com/forksweep/forksweep/internal/modelkit/replicate"
	"github.com/forksweep/forksweep/model"
)

// block is how many jobs are drawn at a time.
const block = 256

func (s *system) Start(streams []dist.Streams) model.Replications {
	controls, scratch := s.controls(), new(jobs)
	return replicate.Separately(streams, func(streams dist.Streams) replicate.Step { return s.newReplication(streams, controls, scratch).step })
}

func (s *system) newReplication(streams dist.Streams, controls replicate.Controls[*sums], scratch *jobs) *replication {
	return &replication{
		system:   s,
		controls: controls,
		jobs:     scratch,
		gaps:     s.GapSampler(streams),
		classes:  streams.Uniforms("class"),
		routes:   streams.Uniforms("route"),
		tasks:    [2]*dist.Sampler{streams.Times("service1", s.service, 1), streams.Times("service2", s.service, 1)},
	}
}

// A replication follows the unfinished work at each server from arrival to arrival (Lindley 1952).
// A central queue needs no more than that: its head goes to the server that is free first, which
// is the one that had less work when the job arrived.
//
// A job's class is independent of the work that it finds. So every arrival measures both classes,
// by the response it would have as either, and then adds the work of the class it really has.
// That also measures a class whose share is zero.
type replication struct {
	*system
	controls              replicate.Controls[*sums]
	jobs                  *jobs
	gaps, classes, routes *dist.Sampler
	tasks                 [2]*dist.Sampler

	// The unfinished work just after the last arrival: under each policy, and in the auxiliary pooled queue.
	routedBacklog, centralBacklog [2]float64
	pooledBacklog                 float64
}

// jobs is one block of draws, and the responses that follow from them.
type jobs struct {
	gap, class, route [block]float64
	// size is a task's time at speed 1. Under both policies a regular job has the size of the
	// server that it would be routed to, so that they can be compared on the same draws.
	size     [2][block]float64
	response [2][block]float64
	sums     sums
}

func (r *replication) step(limit int, tally model.Tally) int {
	n, j := min(limit, block), r.jobs
	r.gaps.Fill(j.gap[:n])
	r.classes.Fill(j.class[:n])
	r.routes.Fill(j.route[:n])
	r.tasks[0].Fill(j.size[0][:n])
	r.tasks[1].Fill(j.size[1][:n])
	if optional.NeedsProbe(r.measuring) {
		r.probe(n, tally)
	}

	responses := r.routeAtRandom(n, &j.sums)
	if r.centralized {
		responses = r.queueCentrally(n, &j.sums)
	}
	for class, sum := range responses {
		replicate.Record(tally, class, sum, j.response[class][:n])
	}
	r.controls.Record(tally, &j.sums, n)
	return n
}

// routeAtRandom takes n jobs through the distributed policy, and returns each class's total response.
func (r *replication) routeAtRandom(n int, sums *sums) [2]float64 {
	j, pace1, pace2 := r.jobs, 1/r.speeds[0], 1/r.speeds[1]
	share, route := r.regularShare, r.route[0]
	mean1, mean2, meanGap := r.routed(0).mean, r.routed(1).mean, 1/r.Rate
	backlog1, backlog2 := r.routedBacklog[0], r.routedBacklog[1]
	var forkJoins, regulars, ends1, ends2, work1, work2, noise1, noise2, gaps float64
	for i, gap := range j.gap[:n] {
		wait1, wait2 := max(backlog1-gap, 0), max(backlog2-gap, 0)
		task1, task2 := float64(j.size[0][i]*pace1), float64(j.size[1][i]*pace2)
		end1, end2 := wait1+task1, wait2+task2
		both, second := maskOf(j.class[i] >= share), maskOf(j.route[i] >= route)

		forkJoin, regular := max(end1, end2), second.pick(end2, end1)
		j.response[forkJoinClass][i], j.response[regularClass][i] = forkJoin, regular
		added1, added2 := (both|^second).pick(task1, 0), (both|second).pick(task2, 0)
		noise1 += weightedNoise(backlog1, gap-meanGap, wait1, added1-mean1)
		noise2 += weightedNoise(backlog2, gap-meanGap, wait2, added2-mean2)
		backlog1, backlog2 = wait1+added1, wait2+added2

		forkJoins, regulars, gaps = forkJoins+forkJoin, regulars+regular, gaps+gap
		ends1, ends2, work1, work2 = ends1+end1, ends2+end2, work1+added1, work2+added2
	}
	r.routedBacklog = [2]float64{backlog1, backlog2}
	sums[routedResponse], sums[routedResponse+1] = ends1, ends2
	sums[routedNoise], sums[routedNoise+1] = noise1, noise2
	sums[routedWork], sums[routedWork+1], sums[gapLength] = work1, work2, gaps
	return [2]float64{forkJoinClass: forkJoins, regularClass: regulars}
}

// queueCentrally is routeAtRandom for the centralized policy.
func (r *replication) queueCentrally(n int, sums *sums) [2]float64 {
	j, pace1, pace2, pooledPace := r.jobs, 1/r.speeds[0], 1/r.speeds[1], 1/(r.speeds[0]+r.speeds[1])
	share, route := r.regularShare, r.route[0]
	mean, meanGap := r.pooled().mean, 1/r.Rate
	backlog1, backlog2, pooled := r.centralBacklog[0], r.centralBacklog[1], r.pooledBacklog
	var forkJoins, regulars, pooledWaits, pooledWorks, noise float64
	for i, gap := range j.gap[:n] {
		wait1, wait2 := max(backlog1-gap, 0), max(backlog2-gap, 0)
		size1, size2 := j.size[0][i], j.size[1][i]
		both, routed := maskOf(j.class[i] >= share), maskOf(j.route[i] >= route)
		second := maskOf(wait2 < wait1) | maskOf(wait2 <= wait1)&routed
		size := routed.pick(size2, size1)

		task1, task2 := float64(size1*pace1), float64(size2*pace2)
		alone1, alone2 := float64(size*pace1), float64(size*pace2)
		forkJoin, regular := max(wait1+task1, wait2+task2), second.pick(wait2+alone2, wait1+alone1)
		j.response[forkJoinClass][i], j.response[regularClass][i] = forkJoin, regular
		backlog1 = wait1 + (both|^second).pick(both.pick(task1, alone1), 0)
		backlog2 = wait2 + (both|second).pick(both.pick(task2, alone2), 0)

		wait, added := max(pooled-gap, 0), float64(both.pick(size1+size2, size)*pooledPace)
		noise += weightedNoise(pooled, gap-meanGap, wait, added-mean)
		pooled = wait + added
		forkJoins, regulars = forkJoins+forkJoin, regulars+regular
		pooledWaits, pooledWorks = pooledWaits+wait, pooledWorks+added
	}
	r.centralBacklog, r.pooledBacklog = [2]float64{backlog1, backlog2}, pooled
	sums[pooledWait], sums[pooledNoise], sums[pooledWork] = pooledWaits, noise, pooledWorks
	return [2]float64{forkJoinClass: forkJoins, regularClass: regulars}
}

// A mask is all ones for true and all zeros for false. It chooses without a branch, which for a
// random choice would often be mispredicted.
type mask uint64

func maskOf(b bool) mask {
	var one mask
	if b {
		one = 1
	}
	return -one
}

func (m mask) pick(ifTrue, ifFalse float64) float64 {
	return math.Float64frombits(math.Float64bits(ifTrue)&uint64(m) | math.Float64bits(ifFalse)&^uint64(m))
}
