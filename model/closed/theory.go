package closed

import (
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

const (
	chainMethod           = "markov-chain"
	balancedMethod        = "varki-dowdy"
	balancedLowerMethod   = "balanced-job-lower"
	balancedUpperMethod   = "balanced-job-upper"
	asymptoticLowerMethod = "asymptotic-lower"
	asymptoticUpperMethod = "asymptotic-upper"
)

// means are what a method finds: the throughput, and by stage the jobs there and those seen on arrival.
type means struct {
	throughput float64
	jobs, seen []float64
}

// results gives every metric, the responses by Little's law.
func (m means) results(method string, kind model.Kind, note string) []model.Result {
	var results []model.Result
	add := func(metric string, value float64) {
		results = append(results, model.Result{Metric: metric, Method: method, Kind: kind, Value: value, Note: note})
	}
	add(throughput, m.throughput)
	for i, jobs := range m.jobs {
		add(jobsName(i), jobs)
		add(responseName(i), jobs/m.throughput)
		add(seenName(i), m.seen[i])
	}
	return results
}

func (n *network) Theory([]float64) []model.Result {
	results := n.chainResults()
	groups := n.slowestFirst()
	slowest, fastest := groups[0].Speed, groups[len(groups)-1].Speed
	if slowest == fastest {
		results = append(results, n.balanced(slowest).results(balancedMethod, model.Approximation, "")...)
	}
	// The balanced job bounds of Varki and Dowdy (1996, section 4) rest on their approximation, which
	// is a little low. So the upper one is no bound near balance, and the lower one has no proof.
	results = append(results,
		model.Result{Metric: throughput, Method: balancedLowerMethod, Kind: model.Approximation, Value: n.balanced(slowest).throughput},
		model.Result{Metric: throughput, Method: balancedUpperMethod, Kind: model.Approximation, Value: n.balanced(fastest).throughput})
	return append(results, n.asymptoticBounds(slowest)...)
}

// balanced is the method of Varki and Dowdy (1996, section 4), for this network with every rate
// set to one value. It takes each stage to hold the same share of the jobs as it would of a lone
// job's time (their theorem 3.2, which is only nearly true), and an arrival to see the network as
// it is with one job fewer.
func (n *network) balanced(rate float64) means {
	cycle, jobs := 0.0, float64(n.population)
	for _, s := range n.stages {
		cycle += queue.Harmonic(s.Servers())
	}
	m := means{throughput: rate * jobs / (cycle + jobs - 1)}
	for _, s := range n.stages {
		share := queue.Harmonic(s.Servers()) / cycle
		m.jobs, m.seen = append(m.jobs, jobs*share), append(m.seen, (jobs-1)*share)
	}
	return m
}

// asymptoticBounds are those of Muntz and Wong (1974), with a stage's longest task for its demand.
// No job is quicker than one that is alone, no cycle ends later for there being more jobs, and the
// slowest server has a task in every cycle.
func (n *network) asymptoticBounds(slowest float64) []model.Result {
	var results []model.Result
	cycle := 0.0
	for i, s := range n.stages {
		alone := queue.ExponentialOrderMean(s, s.Servers())
		cycle += alone
		results = append(results, model.Result{Metric: responseName(i), Method: asymptoticLowerMethod, Kind: model.LowerBound, Value: alone})
	}
	return append(results,
		model.Result{Metric: throughput, Method: asymptoticLowerMethod, Kind: model.LowerBound, Value: 1 / cycle},
		model.Result{Metric: throughput, Method: asymptoticUpperMethod, Kind: model.UpperBound, Value: min(float64(n.population)/cycle, slowest)})
}
