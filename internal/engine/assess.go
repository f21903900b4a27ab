package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/forksweep/forksweep/internal/modelkit/traits"
	"github.com/forksweep/forksweep/internal/numeric/stats"
	"github.com/forksweep/forksweep/model"
)

const (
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
	if j.levels != nil {
		return j.assessLevels(blocks)
	}
	if j.optional != nil {
		return j.assessOptional(blocks)
	}
	all, run := j.blankRows(), j.extentOf(blocks)
	rest, overloads := all, j.overloads(blocks)
	for m, metric := range j.Plan.Metrics {
		if !j.shows(m) {
			continue
		}
		own := rest[:1+len(j.targetsOf(metric))]
		rest = rest[len(own):]
		if metric.Stability == model.Unstable {
			continue
		}
		j.assessMetric(blocks, m, run, overloads[m], own)
	}
	return all
}

// blankRows are the findings of Blanks, ready to be assessed.
func (j *Judge) blankRows() []assessment {
	blanks := j.Blanks(OK, "")
	rows := make([]assessment, len(blanks))
	for i := range rows {
		rows[i].Finding = blanks[i]
	}
	return rows
}

// assessMetric fills in the rows of one metric: its mean and then its targets. found may be nil.
func (j *Judge) assessMetric(blocks []*Block, m int, run extent, found *overload, rows []assessment) {
	metric := j.Plan.Metrics[m]
	for i := range rows {
		rows[i].Replications, rows[i].Jobs = int64(Lanes*len(blocks)), int64(run.jobs)
	}
	if found != nil && found.void {
		for i := range rows {
			if rows[i].warn(found.warning); found.unstable {
				rows[i].Status = Unstable
			}
		}
		return
	}

	mean := &rows[0]
	shared := j.runWarnings(blocks, m, run)
	if metric.Stability == model.Infinite {
		mean.Replications, mean.Jobs = 0, 0
	} else {
		if fixed := j.Goal.Replications; fixed > 0 && fixed < mean.Replications {
			mean.Replications, mean.Jobs = fixed, mean.Jobs/mean.Replications*fixed
		}
		if sampled := j.assessMean(blocks, m, run, mean); sampled {
			mean.warn(shared...)
			j.checkMean(metric, run, mean)
		}
	}
	if len(rows) > 1 {
		j.assessSketches(blocks, m, run, shared, rows[1:])
	}
	if j.traits.Role(m).Sparse && metric.Stability != model.Infinite {
		j.doubtNoSuccess(blocks, m, rows[:min(len(rows), 1+len(j.Goal.Quantiles))])
	}
	if found != nil {
		// More work would only narrow the interval of a mix of two states.
		for i := range rows {
			rows[i].warnings = []warning{found.warning}
		}
	}
}

// assessMean reports whether the interval is a sampled one, which the checks of a run then apply to.
func (j *Judge) assessMean(blocks []*Block, m int, run extent, a *assessment) (sampled bool) {
	controlled := j.controlled()
	samples := j.samples(blocks, m, controlled)[:a.Replications]
	var measured, weight float64
	sightings := 0
	for _, s := range samples {
		if measured, weight = measured+s.Length, weight+s.Weight; s.Value != 0 {
			sightings++
		}
	}
	estimate, role := stats.Mean(samples), j.traits.Role(m)
	// A regression on what only some replications saw can make it negative.
	rare := role.Sparse && sightings < len(samples)
	if controlled && (rare || j.traits.ControlBias(measured)*math.Abs(estimate.Value) > tolerableBias*estimate.HalfWidth(j.Goal.Confidence)) {
		controlled, estimate = false, stats.Mean(j.samples(blocks, m, false)[:a.Replications])
	}
	halfWidth := estimate.HalfWidth(j.Goal.Confidence)
	if controlled {
		halfWidth *= j.traits.Waits.Widening(measured)
	}
	halfWidth = max(halfWidth, j.unseen(samples)*math.Abs(estimate.Value)/measured)
	if a.Value = estimate.Value; !finite(halfWidth) {
		a.warn(warning{text: "fewer than two replications saw such a job, so there is no interval", shortfall: blindShortfall})
		return false
	}
	a.Low, a.High = a.Value-halfWidth, a.Value+halfWidth
	if sightings == 0 {
		j.assessUnseen(min(measured, weight), role, a)
		return false
	}
	var precise bool
	if role.Share {
		precise = j.checkShare(run, a)
	} else {
		precise = j.Goal.Replications > 0 || a.checkPrecision(halfWidth/math.Abs(a.Value), j.Goal.Precision)
	}
	if precise && sightings < min(fewSightings, len(samples)) {
		a.warn(warning{text: fmt.Sprintf("only %d replications saw anything but 0, too few to trust an interval", sightings), shortfall: blindShortfall})
	}
	j.checkAnswers(samples, a)
	if rounding := roundingError * math.Abs(a.Value); estimate.StdErr < rounding && controlled &&
		stats.Mean(j.samples(blocks, m, false)).StdErr > rounding {
		a.warn(warning{text: "a control variate's known mean gives this value; control_variates: false makes it a check of theory", harmless: true})
		return false
	}
	return true
}

func (j *Judge) controlled() bool {
	return j.Goal.ControlVariates && len(j.Plan.Controls) > 0 && (j.short == nil || !j.traits.Waits.Controlled)
}

// assessUnseen gives a mean that was 0 throughout the upper limit of a share. Events come in bursts
// of up to a relaxation time, so a run has one independent chance in each to see one.
func (j *Judge) assessUnseen(jobs float64, role traits.Role, a *assessment) {
	if slices.Contains(j.traits.AlwaysZero, a.Metric) {
		return
	}
	if role.Sparse && (!role.Share || role.Shown == traits.OnRequest) {
		a.doubtZero() // it is no share of jobs
		return
	}
	a.High = j.unseenShare(jobs)
	a.warn(warning{
		text: fmt.Sprintf("it was 0 throughout %.0f jobs, and ci_high is the most that a share of them could be; for a lower limit, set more %s", jobs, j.workKeys("and")),
		// A limit's slope is 0 wherever two jobs cannot meet.
		harmless: j.Method != Simulation,
	})
}

func (a *assessment) doubtZero() {
	a.Low, a.High = math.NaN(), math.NaN()
	a.warnings = []warning{{text: "it was 0 throughout, or lost in rounding, so there is no interval"}}
}

func (j *Judge) samples(blocks []*Block, m int, controlled bool) []stats.Sample {
	controls := len(j.Plan.Controls)
	samples := make([]stats.Sample, 0, Lanes*len(blocks))
	for _, block := range blocks {
		_, jobs := j.Schedule.Length(block.Index)
		for lane := range Lanes {
			measure := j.measure(block, lane, m)
			s := stats.Sample{Value: measure.Value, Weight: measure.Weight, Length: float64(jobs)}
			if controlled {
				s.Controls = block.Controls[lane*controls:][:controls]
			}
			samples = append(samples, s)
		}
	}
	return samples
}

func (j *Judge) measure(block *Block, lane, m int) Measure {
	return block.Measures[lane*len(j.Plan.Metrics)+m]
}
