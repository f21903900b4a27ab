// Package partitioned models edit jobs of one task and batch jobs of many, which share a central
// queue or have servers of their own (Nelson, Towsley and Tantawi 1988, section V-C).
package partitioned

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/internal/modelkit/open"
	"github.com/forksweep/forksweep/internal/modelkit/optional"
	"github.com/forksweep/forksweep/internal/modelkit/traits"
	"github.com/forksweep/forksweep/internal/modelkit/workload"
	"github.com/forksweep/forksweep/model"
)

// Model is the partitioned multicomputer.
var Model model.Model = partitioned{}

type partitioned struct{}

func (partitioned) Describe() model.Description {
	return model.Description{
		Name:    "partitioned",
		Summary: "one-task edit jobs and parallel batch jobs share a pool of servers, or split it",
		Version: 1,
		Params: []model.Param{
			{Name: "servers", Summary: "number of identical servers, in all", Type: model.Int, Example: "16", Min: 1, Max: workload.MaxServers},
			{Name: "edit_servers", Summary: "servers kept for edit jobs; 0 is one shared pool", Type: model.Int, Default: "0", Min: 0, Max: workload.MaxServers},
			{Name: "edit_share", Summary: "share of jobs that are edit jobs, of one task each", Type: model.Float, Example: "0.5", Min: 0, Max: 1},
			{Name: "tasks", Summary: "law of the number of tasks of a batch job", Type: model.Count, Example: "16", Min: workload.MinTasks, Max: workload.MaxTasks, NoEffect: withoutBatchJobs},
			{Name: "service", Summary: "law of a task's time", Type: model.Law, Dimension: model.Time, Default: "exponential(mean=1)"},
		},
		Metrics:         metricDocs(),
		Methods:         slices.Concat(methodDocs, optional.MethodDocs()),
		OptionalMetrics: optional.Docs(),
	}
}

func withoutBatchJobs(p model.Params) string {
	if p.Float("edit_share") == 1 {
		return "there are no batch jobs"
	}
	return ""
}

func metricDocs() []model.Doc {
	docs := []model.Doc{
		{Name: "edit_response_mean", Summary: "time from an edit job's arrival to its end"},
		{Name: "batch_response_mean", Summary: "time from a batch job's arrival to its join, per job with at least one task"},
	}
	for _, prefix := range []string{"edit_", "batch_"} {
		for _, doc := range limits.MetricDocs() {
			docs = append(docs, model.Doc{Name: prefix + doc.Name, Summary: doc.Summary})
		}
	}
	return docs
}

func (partitioned) Demand(p model.Params) (float64, error) {
	jobs := workload.Jobs{Point: open.Point{Service: p.Law("service")}, Tasks: p.Count("tasks"), SingleShare: p.Float("edit_share")}
	return jobs.Work().Mean / float64(p.Int("servers")), nil
}

// A class is the edit jobs or the batch jobs.
type class struct {
	name string
	edit bool
	// share is of all jobs, and tasks is the size of one of this class.
	share float64
	tasks workload.Moments
	pool  *pool
}

// A pool is the servers behind one central queue.
type pool struct {
	servers int
	// tasks is what a job of the whole stream brings here, which is nothing if it goes elsewhere.
	tasks workload.Moments
	// saturation is the system's load at which this pool's own load is 1.
	saturation, load float64
}

// stable allows for rounding in the load of a pool that is exactly saturated.
func (p *pool) stable() bool { return p.load < 1-1e-12 }

type system struct {
	workload.Jobs
	// classes and pools are those that get any jobs. Classes are numbered as their metrics are.
	classes []class
	pools   []*pool
	// servers includes any that are kept for a class without jobs.
	servers int
	// measuring is the optional metric that a copy of the system is for.
	measuring string
}

func (partitioned) New(p model.Params) (model.System, error) {
	s := &system{Jobs: workload.Read(p), servers: p.Int("servers")}
	s.SingleShare = p.Float("edit_share")
	all, editServers := s.servers, p.Int("edit_servers")
	switch {
	case editServers > all:
		return nil, model.Invalid("edit_servers", "%d is more than the %d servers", editServers, all)
	case editServers == all && s.SingleShare < 1:
		return nil, model.Invalid("edit_servers", "%d leaves no server for batch jobs; use at most %d", editServers, all-1)
	}

	addPool := func(size int, tasks workload.Moments) *pool {
		saturation := (float64(size) / float64(all)) * (s.Size().Mean / tasks.Mean)
		added := &pool{servers: size, tasks: tasks, saturation: saturation, load: p.Float("load") / saturation}
		s.pools = append(s.pools, added)
		return added
	}
	if editServers == 0 {
		addPool(all, s.Size())
	}
	addClass := func(c class, ownServers int) {
		switch {
		case c.share == 0:
			return
		case editServers == 0:
			c.pool = s.pools[0]
		default:
			c.pool = addPool(ownServers, workload.Sum(workload.Chance(c.share), c.tasks))
		}
		s.classes = append(s.classes, c)
	}
	addClass(class{name: "edit", edit: true, share: s.SingleShare, tasks: workload.Chance(1)}, editServers)
	addClass(class{name: "batch", share: 1 - s.SingleShare, tasks: workload.Of(s.Tasks)}, all-editServers)
	return s, nil
}

func (c class) metric(name string) string { return c.name + "_" + name }

func (s *system) work(tasks workload.Moments) workload.Moments {
	return workload.Sum(tasks, workload.Of(s.Service))
}

func (s *system) Plan() model.Plan {
	plan := model.Plan{Controls: s.controls().Names(), Cost: 20 + float64(2*s.Size().Mean)}
	for _, c := range s.classes {
		load := c.pool.load
		if !c.pool.stable() {
			load = max(load, 1)
		}
		metric := s.Jobs.Classify(c.metric("response_mean"), load, c.pool.servers, c.pool.servers)
		metric.Saturation = c.pool.saturation
		if c.pool.stable() {
			// A rare class needs a run that is long enough to hold some of its jobs.
			plan.Relaxation = max(plan.Relaxation, 1/c.share, s.Jobs.Relaxation(load, c.pool.tasks, workload.Chance(1)))
			plan.Cost += float64(c.share * c.tasks.Mean * float64(2*bits.Len(uint(c.pool.servers))))
		} else if len(s.pools) > 1 || c.pool.saturation != 1 {
			metric.Note = fmt.Sprintf("the %s jobs' own servers have load %.6g; keep load below %.6g, or give them more servers", c.name, load, c.pool.saturation)
		}
		plan.Metrics = append(plan.Metrics, metric)
	}
	return plan
}

// Traits implements traits.Provider.
func (s *system) Traits() traits.Traits {
	var load float64
	var waits traits.RareWaits
	for _, c := range s.classes {
		if p := c.pool; p.stable() {
			load = max(load, p.load)
			waits = waits.Or(traits.Waits{Load: p.load, GapSCV: s.GapSCV(), Pool: float64(p.servers) * p.tasks.Mean / p.tasks.Second,
				ServiceSCV: workload.Of(s.Service).SCV(), KeepControls: c.tasks.Mean >= 2}.Rare())
		}
	}
	t := s.Jobs.Traits(load)
	t.Short.Allowed, t.Waits = true, waits
	return t
}
