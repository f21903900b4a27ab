package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/internal/numeric/stats"
	"github.com/forksweep/forksweep/model"
)

const (
	// tailPrecision is how well the probability beyond a quantile must be known for its interval to
	// hold: it takes about 400 independent visits to the tail.
	tailPrecision = 0.1
	// blindShortfall is the growth to ask for when the samples cannot say how far off the goal is.
	blindShortfall = 4

	// A relative standard error below this is only the rounding of long sums.
	roundingError = 1e-10
	// A run can miss a kind of job that it should have met three times (the rule of three). So no
	// interval is narrower than that many jobs' share of the value, however alike the replications are.
	unseenJobs = 3
	// fewSightings is the least number of replications that must see an event for a normal interval.
	fewSightings = 10
)

// assess estimates every metric from the blocks, in the order of Blanks.
func (j *Judge) assess(blocks []*Block) []assessment {
	blanks := j.Blanks(OK, "")
	all := make([]assessment, len(blanks))
	for i := range all {
		all[i].Finding = blanks[i]
	}
	rest := all
	for m, metric := range j.Plan.Metrics {
		own := rest[:1+len(j.quantilesOf(metric))]
		rest = rest[len(own):]
		if metric.Stability != model.Unstable {
			j.assessMetric(blocks, m, own)
		}
	}
	return all
}

// assessMetric fills in the rows of one metric: its mean and then its quantiles.
func (j *Judge) assessMetric(blocks []*Block, m int, rows []assessment) {
	metric, run := j.Plan.Metrics[m], j.extentOf(blocks)
	for i := range rows {
		rows[i].Replications, rows[i].Jobs = int64(Lanes*len(blocks)), int64(j.Jobs(0, len(blocks)))
	}
	if metric.Stability == model.Unknown {
		if drift, unstable := j.drift(blocks, m); drift != nil {
			for i := range rows {
				if rows[i].warn(*drift); unstable {
					rows[i].Status = Unstable
				}
			}
			return
		}
	}

	mean, quantiles := &rows[0], rows[1:]
	shared := j.runWarnings(blocks, m, run)
	if metric.Stability == model.Infinite {
		mean.Replications, mean.Jobs = 0, 0
	} else {
		if fixed := j.Goal.Replications; fixed > 0 && fixed < mean.Replications {
			mean.Replications, mean.Jobs = fixed, mean.Jobs/mean.Replications*fixed
		}
		if sampled := j.assessMean(blocks, m, mean); sampled {
			mean.warn(shared...)
			j.checkMean(metric, run, mean)
		}
	}
	if len(quantiles) > 0 {
		for i, q := range j.assessQuantiles(blocks, m, quantiles) {
			quantiles[i].warn(shared...)
			j.checkQuantile(q, j.Goal.Quantiles[i], run, &quantiles[i])
		}
	}
}

// assessMean reports whether the interval is a sampled one, which the checks of a run then apply to.
func (j *Judge) assessMean(blocks []*Block, m int, a *assessment) (sampled bool) {
	controlled := j.Goal.ControlVariates && len(j.Plan.Controls) > 0
	samples := j.samples(blocks, m, controlled)[:a.Replications]
	var measured, weight float64
	sightings := 0
	for _, s := range samples {
		if measured, weight = measured+s.Length, weight+s.Weight; s.Value != 0 {
			sightings++
		}
	}
	estimate := stats.Mean(samples)
	if controlled && j.traits.ControlBias(measured)*math.Abs(estimate.Value) > tolerableBias*estimate.HalfWidth(j.Goal.Confidence) {
		controlled, estimate = false, stats.Mean(j.samples(blocks, m, false)[:a.Replications])
	}
	halfWidth := max(estimate.HalfWidth(j.Goal.Confidence), unseenJobs*math.Abs(estimate.Value)/measured)
	if a.Value = estimate.Value; !finite(halfWidth) {
		a.warn(warning{text: "fewer than two replications saw such a job, so there is no interval", shortfall: blindShortfall})
		return false
	}
	a.Low, a.High = a.Value-halfWidth, a.Value+halfWidth
	if sightings == 0 {
		j.assessUnseen(min(measured, weight), a)
		return false
	}
	if relative := halfWidth / math.Abs(a.Value); j.Goal.Replications == 0 && relative > j.Goal.Precision {
		a.warn(warning{text: fmt.Sprintf("the interval is ±%.2g%%, wider than the %.3g%% asked for", 100*relative, 100*j.Goal.Precision),
			shortfall: (relative / j.Goal.Precision) * (relative / j.Goal.Precision)})
	} else if sightings < min(fewSightings, len(samples)) {
		a.warn(warning{text: fmt.Sprintf("only %d replications saw anything but 0, too few to trust an interval", sightings), shortfall: blindShortfall})
	}
	if rounding := roundingError * math.Abs(a.Value); estimate.StdErr < rounding && controlled &&
		stats.Mean(j.samples(blocks, m, false)).StdErr > rounding {
		a.warn(warning{text: "a control variate's known mean gives this value; control_variates: false makes it a check of theory", harmless: true})
		return false
	}
	return true
}

// assessUnseen gives a mean that was 0 throughout the upper limit of a share. Events come in bursts
// of up to a relaxation time, so a run has one independent chance in each to see one.
func (j *Judge) assessUnseen(jobs float64, a *assessment) {
	if slices.Contains(j.traits.AlwaysZero, a.Metric) {
		return
	}
	chances := jobs
	if !j.Plan.Independent || j.Schedule.Episode > 0 {
		chances /= float64(j.Schedule.Relaxation)
	}
	a.High = min(-kernel.Log(1-j.Goal.Confidence)/chances, 1)
	a.warn(warning{
		text: fmt.Sprintf("it was 0 throughout %.0f jobs, and ci_high is the most that a share of them could be; for a lower limit, set more replications and jobs", jobs),
		// A limit's slope is 0 wherever two jobs cannot meet.
		harmless: j.Method != Simulation,
	})
}

func (j *Judge) assessQuantiles(blocks []*Block, m int, rows []assessment) []stats.Quantile {
	groups := make([]stats.Group, len(blocks))
	for i, block := range blocks {
		_, jobs := j.Schedule.Length(block.Index)
		groups[i] = stats.Group{Sketch: block.Sketches[m], Length: float64(jobs)}
	}
	quantiles := stats.Quantiles(groups, j.Goal.Quantiles, j.Goal.Confidence)
	for i, q := range quantiles {
		a := &rows[i]
		a.Value, a.Low, a.High = q.Value, q.Low, q.High
		excess := q.TailError / tailPrecision
		switch {
		case q.OutOfRange:
			a.warn(warning{text: "the quantile is past 2^48, where the sketch ends; use a larger unit of time, or a lower quantile"})
		case len(blocks) < 2:
			a.warn(warning{text: fmt.Sprintf("the interval of a quantile needs more than %d replications", Lanes), shortfall: blindShortfall})
		case excess > 1:
			if math.IsInf(excess, 0) {
				excess = blindShortfall
			}
			a.warn(warning{text: fmt.Sprintf("too few jobs in the tail (%.0f, and they come in bursts) to trust an interval", q.TailJobs), shortfall: excess * excess})
		case q.Value == 0:
			a.warn(warning{text: "the quantile is 0, or under 2^-48, where the sketch starts; a smaller unit of time tells which", harmless: true})
		}
	}
	return quantiles
}

func (j *Judge) samples(blocks []*Block, m int, controlled bool) []stats.Sample {
	metrics, controls := len(j.Plan.Metrics), len(j.Plan.Controls)
	samples := make([]stats.Sample, 0, Lanes*len(blocks))
	for _, block := range blocks {
		_, jobs := j.Schedule.Length(block.Index)
		for lane := range Lanes {
			measure := block.Measures[lane*metrics+m]
			s := stats.Sample{Value: measure.Value, Weight: measure.Weight, Length: float64(jobs)}
			if controlled {
				s.Controls = block.Controls[lane*controls:][:controls]
			}
			samples = append(samples, s)
		}
	}
	return samples
}
