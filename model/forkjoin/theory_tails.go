package forkjoin

import (
	"math"
	"slices"

	"github.com/forksweep/forksweep/internal/modelkit/deadline"
	"github.com/forksweep/forksweep/internal/numeric/queue"
	"github.com/forksweep/forksweep/model"
)

// A tail is what one method says of the response's distribution. Nothing is computed until it is solved.
type tail struct {
	method string
	kind   model.Kind
	note   string
	solve  func() distribution
	// revised marks a tail whose quantiles the first revision of the theory lacked.
	revised bool
}

type distribution struct {
	survival func(t float64) float64
	// quantile is nil where survival has to be inverted.
	quantile func(p float64) float64
}

// addTail records a tail's quantiles and deadline shares.
func (t *sheet) addTail(tail tail) {
	t.tails = append(t.tails, tail)
	if len(t.quantiles)+len(t.deadlines) == 0 {
		return
	}
	d, first := tail.solve(), len(t.results)
	if d.quantile == nil {
		d.quantile = func(p float64) float64 { return queue.Exceeded(d.survival, 1-p, t.taskTime(t.bank.Slowest()).Mean) }
	}
	for _, p := range t.quantiles {
		t.results = append(t.results, model.Result{Metric: model.QuantileName(responseMean, p), Method: tail.method, Kind: tail.kind, Value: d.quantile(p)})
	}
	t.results = append(t.results, deadline.Shares(t.deadlines, responseMean, tail.method, tail.kind, deadline.Formula(d.survival))...)
	for i := first; i < len(t.results); i++ {
		t.results[i].Note = tail.note
	}
}

// DeadlineTheory implements deadline.Theorist.
func (s *system) DeadlineTheory(deadlines []deadline.Deadline) []model.Result {
	t := s.newSheet()
	if t.neverWaits() {
		alone := queue.OrderTime(s.Service, s.bank, s.need)
		return deadline.Shares(deadlines, responseMean, "empty-system", model.Exact, deadline.Formula(alone.Survival))
	}
	t.deadlines = deadlines
	t.findTails()
	return slices.DeleteFunc(t.results, func(r model.Result) bool { return r.Metric == responseMean })
}

// Revision marks the points whose stored quantiles lack those of a revised tail.
func (f forkJoin) Revision(method string, p model.Params) int {
	if method != "quantile-theory" {
		return 0
	}
	t := newSystem(p).newSheet()
	if t.findTails(); slices.ContainsFunc(t.tails, func(tail tail) bool { return tail.revised }) {
		return 1
	}
	return 0
}

// findTails skips the means where it can: they come with tails only where tasks are exponential.
func (t *sheet) findTails() {
	if t.exponential {
		t.means()
	}
	t.generalTails()
}

// generalTails are for tasks of any law.
func (t *sheet) generalTails() {
	if t.Correlated || t.neverWaits() {
		return
	}
	if !slices.ContainsFunc(t.tails, func(tail tail) bool { return tail.kind == model.Exact || tail.kind == model.UpperBound }) {
		t.martingale()
	}
	t.forkTail()
}

// twoServers is exact for two equal M/M/1 queues, if no task is cancelled.
func (t *sheet) twoServers() {
	t.addTail(tail{method: "two-servers", kind: model.Exact, revised: true, solve: func() distribution {
		pair, task := queue.NewPair(t.Load), t.taskTime(t.bank[0].Speed).Mean
		survival := pair.LaterSurvival
		if t.need == 1 {
			survival = pair.EarlierSurvival
		}
		return distribution{survival: func(x float64) float64 { return survival(x / task) }}
	}})
}

// mostUnequalServers limits the split-merge bound with unequal speeds, whose cost grows as their square.
const mostUnequalServers = 64

// martingale is the bound of Rizk, Poloczek and Ciucu (2015) for renewal arrivals and light tails.
// They sum the bounds of the queues, or bound the one queue that a split-merge system is. Cancelling
// delays nothing, and split-merge ends no job sooner, so both bounds hold with cancel.
func (t *sheet) martingale() {
	stable := t.stableBank()
	byQueues := !t.splitMerge && stable.Servers() >= t.need && len(stable) <= queue.MaxSpeeds
	asOne := (t.cancel || t.isSingleQueue()) && (len(t.bank) == 1 || t.servers <= mostUnequalServers)
	if !queue.HasLightTail(t.Service) {
		return
	}
	if asOne = asOne && !t.reaches(t.saturationFor(t.timeAlone().Mean)); !asOne && !byQueues {
		return
	}
	t.addTail(tail{method: "martingale", kind: model.UpperBound, revised: true, solve: func() distribution {
		whole, queues := queue.TailBound{Factor: 1}, []queue.TailBound(nil)
		if asOne {
			whole = queue.LightOrderTime(t.Service, t.bank, t.need).ResponseBound(t.Gaps, t.Rate, 1)
		}
		if byQueues {
			task := queue.LightOrderTime(t.Service, queue.Bank{{Speed: 1, Count: 1}}, 1)
			for _, g := range stable {
				queues = append(queues, task.ResponseBound(t.Gaps, t.Rate, g.Speed))
			}
		}
		return distribution{survival: func(x float64) float64 {
			least, late, servers := whole.At(x), 0.0, 0
			// A late job has at least m − need + 1 late tasks on the m fastest servers. Markov's
			// inequality bounds the chance of that from their expected number.
			for i, bound := range queues {
				late += float64(stable[i].Count) * bound.At(x)
				if servers += stable[i].Count; servers >= t.need {
					least = min(least, late/float64(servers-t.need+1))
				}
			}
			return max(least, queue.LeastBound)
		}}
	}})
}

// forkTail is the approximation of Nguyen et al. (2018). It fits a generalized exponential law to
// the mean and variance of each M/G/1 queue's response, and takes the queues as independent.
func (t *sheet) forkTail() {
	bank := t.bank
	switch {
	case !t.Poisson() || t.need < t.servers || t.Load >= 1 || math.IsInf(t.Service.Moment(3), 1):
		return
	case t.servers == 1 && t.exponential:
		return // the fit is the exact law, which has its own row
	case queue.IsConstant(t.Service):
		bank = queue.Bank{{Speed: bank.Slowest(), Count: 1}} // the slowest queue ends every job
	case t.servers > 1 && t.splitMerge:
		return
	}
	note := ""
	if !queue.HasLightTail(t.Service) {
		note = "it assumes an exponential tail, and service has a longer one, so it is too low far out"
	}
	t.addTail(tail{method: "forktail", kind: model.Approximation, note: note, revised: true, solve: func() distribution {
		fits := make([]queue.GeneralizedExponential, len(bank))
		for i, g := range bank {
			fits[i] = queue.FitGeneralizedExponential(t.oneQueueMoments(g.Speed))
		}
		return distribution{survival: func(x float64) float64 {
			logAllDone := 0.0
			for i, fit := range fits {
				logAllDone += float64(bank[i].Count) * fit.LogCDF(x)
			}
			return -math.Expm1(logAllDone)
		}}
	}})
}
