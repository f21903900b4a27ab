package dist

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/forksweep/forksweep/internal/base/lawargs"
	"github.com/forksweep/forksweep/internal/kernel"
)

const (
	minPercent, maxPercent = 0.01, 99.9999999
	maxPercentiles         = 12
	// Of the times beyond the last percentile, one in so many is the law's max.
	maxRarity = 1000
)

// A percentile is an argument such as p99=9.
type percentile struct{ percent, time float64 }

func (p percentile) name() string   { return "p" + formatNumber(p.percent) }
func (p percentile) String() string { return p.name() + "=" + formatNumber(p.time) }

// percentiles reads all such arguments, in rising order.
func (a *arguments) percentiles(least float64) (all []percentile) {
	for _, name := range a.names() {
		if lawargs.Generic(name) == lawargs.AnyPercentile {
			percent, _ := strconv.ParseFloat(name[1:], 64)
			a.require(minPercent <= percent && percent <= maxPercent,
				formatCall(name+" is not a percentile from p%s to p%s; write the point, as in p99.9", minPercent, maxPercent))
			all = append(all, percentile{percent, a.number(name, least, maxTime)})
		}
	}
	slices.SortFunc(all, func(p, q percentile) int { return cmp.Compare(p.percent, q.percent) })
	for i := 1; i < len(all); i++ {
		a.require(all[i].percent-all[i-1].percent > 1e-9, all[i].name()+" is given twice")
		a.require(all[i-1].time <= all[i].time, all[i].String()+" must not be below "+all[i-1].String())
	}
	return all
}

// piecewiseExponential has a constant hazard rate from each knot to the next. So it is a piecewise
// linear function of a standard exponential variate, the cumulative hazard −ln P(X > x).
type piecewiseExponential struct {
	text  string
	knots []knot
	// moments holds the first few, which every point of a sweep asks for.
	moments [7]float64
}

// A knot's slope is that of the time over the hazard, up to the next knot or, for the last, without end.
type knot struct{ hazard, time, slope float64 }

func newPercentiles(a *arguments) Law {
	given, least := a.percentiles(0), a.optional("min", 0, 0, maxTime)
	a.require(len(given) > 0, "give at least one percentile, as in percentiles(p50=2, p99=9)")
	a.require(len(given) <= maxPercentiles, formatCall("give at most %s percentiles; for more, use empirical", maxPercentiles))
	if a.err != nil {
		return deterministic{1}
	}
	a.require(least <= given[0].time, "min must not be above "+given[0].String())
	law, written := &piecewiseExponential{knots: []knot{{time: least}}}, []string{}
	if least > 0 {
		written = append(written, formatCall("min=%s", least))
	}
	for _, p := range given {
		law.extend(-kernel.Log((100-p.percent)/100), p.time)
		written = append(written, p.String())
	}
	if a.has("max") {
		last, most := law.knots[len(given)], a.number("max", minTime, maxTime)
		a.require(last.time <= most, "max must not be below "+given[len(given)-1].String())
		law.extend(last.hazard+kernel.Log(maxRarity), most)
		law.knots[len(law.knots)-1].slope = 0
		written = append(written, formatCall("max=%s", most))
	}
	law.text = "percentiles(" + strings.Join(written, ", ") + ")"
	for k := range law.moments {
		law.moments[k] = law.integratePower(k)
	}
	a.require(law.Mean() >= minTime, formatCall("the mean must be at least %s, not %s", minTime, law.Mean()))
	return law
}

// extend adds a knot, after which the slope stays as it was.
func (l *piecewiseExponential) extend(hazard, time float64) {
	last := &l.knots[len(l.knots)-1]
	last.slope = (time - last.time) / (hazard - last.hazard)
	l.knots = append(l.knots, knot{hazard, time, last.slope})
}

func (l *piecewiseExponential) String() string { return l.text }
func (l *piecewiseExponential) Mean() float64  { return l.moments[1] }

func (l *piecewiseExponential) Moment(k int) float64 {
	if k < len(l.moments) {
		return l.moments[k]
	}
	return l.integratePower(k)
}

func (l *piecewiseExponential) integratePower(k int) (sum float64) {
	if k == 0 {
		return 1
	}
	for i, from := range l.knots {
		width := math.Inf(1)
		if i+1 < len(l.knots) {
			width = l.knots[i+1].hazard - from.hazard
		}
		excess := func(j int) float64 { return float64(power(from.slope, j) * lowerGamma(j, width)) }
		sum += float64(kernel.Exp(-from.hazard) * shiftedMoment(excess, from.time, k))
	}
	return sum
}

// lowerGamma is the integral of t^j e^−t from 0 to end, by a series of positive terms.
func lowerGamma(j int, end float64) float64 {
	if math.IsInf(end, 1) {
		return gamma{shape: 1, mean: 1}.Moment(j)
	}
	var sum float64
	for n, term := float64(j+1), 1/float64(j+1); sum+term > sum; {
		n++
		sum, term = sum+term, term*end/n
	}
	return float64(sum * power(end, j+1) * kernel.Exp(-end))
}

func (l *piecewiseExponential) Survival(x float64) float64 {
	for _, from := range slices.Backward(l.knots) {
		switch {
		case x < from.time:
		case from.slope == 0:
			return 0
		default:
			return kernel.Exp(-from.hazard - (x-from.time)/from.slope)
		}
	}
	return 1
}

func (l *piecewiseExponential) Quantile(p float64) float64 {
	hazard, most := exponentialQuantile(p), math.Inf(1)
	for _, from := range slices.Backward(l.knots) {
		switch {
		case hazard < from.hazard:
			most = from.time
		case from.slope == 0:
			return from.time
		default:
			return min(most, from.time+float64(from.slope*(hazard-from.hazard)))
		}
	}
	return most
}

func (l *piecewiseExponential) generator(seeds seeds, scale float64) generator {
	var hinges []kernel.Hinge
	var before float64
	for _, k := range l.knots {
		if k.slope != before {
			hinges, before = append(hinges, kernel.Hinge{At: k.hazard, Change: scale * (k.slope - before)}), k.slope
		}
	}
	hazards, least := exponentials(seeds, 1), scale*l.knots[0].time
	return func(dst []kernel.Vec) {
		hazards(dst)
		kernel.PiecewiseLinear(dst, least, hinges)
	}
}
