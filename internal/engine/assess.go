package engine

import (
	"fmt"
	"math"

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
)

// assess returns the findings, and the factor by which the work must still grow: at most 1 when
// every one is good enough.
func (j *Judge) assess(blocks []*Block) (findings []Finding, shortfall float64) {
	findings = j.Blanks(OK, "")
	rest := findings
	for m, metric := range j.Plan.Metrics {
		own := rest[:1+len(j.quantilesOf(metric))]
		rest = rest[len(own):]
		if metric.Stability != model.Unstable {
			shortfall = max(shortfall, j.assessMetric(blocks, m, own))
		}
	}
	return findings, shortfall
}

// assessMetric fills in the findings of one metric: its mean and then its quantiles.
func (j *Judge) assessMetric(blocks []*Block, m int, findings []Finding) (shortfall float64) {
	metric := j.Plan.Metrics[m]
	replications := int64(Lanes * len(blocks))
	jobs := int64(j.Jobs(0, len(blocks)))
	for i := range findings {
		findings[i].Replications, findings[i].Jobs = replications, jobs
	}
	if metric.Stability == model.Unknown {
		if status, note := j.drift(blocks, m); status != OK {
			for i := range findings {
				findings[i].Status, findings[i].Note = status, note
			}
			if status == Unstable {
				return 0
			}
			return blindShortfall
		}
	}

	if mean := &findings[0]; metric.Stability == model.Infinite {
		mean.Replications, mean.Jobs = 0, 0
	} else {
		if fixed := j.Goal.Replications; fixed > 0 && fixed < replications {
			mean.Replications, mean.Jobs = fixed, jobs/replications*fixed
		}
		shortfall = j.assessMean(blocks, m, mean)
		mean.addNote(metric.Note)
	}
	if len(findings) > 1 {
		shortfall = max(shortfall, j.assessQuantiles(blocks, m, findings[1:]))
	}
	return shortfall
}

func (j *Judge) assessMean(blocks []*Block, m int, f *Finding) (shortfall float64) {
	samples := j.samples(blocks, m, j.Goal.ControlVariates)[:f.Replications]
	estimate := stats.Mean(samples)
	var measured float64
	for _, s := range samples {
		measured += s.Length
	}
	halfWidth := max(estimate.HalfWidth(j.Goal.Confidence), unseenJobs*math.Abs(estimate.Value)/measured)
	if f.Value = estimate.Value; !finite(halfWidth) {
		f.Status, f.Note = Imprecise, "fewer than two replications saw such a job, so there is no interval"
		return blindShortfall
	}
	if f.Low, f.High = f.Value-halfWidth, f.Value+halfWidth; halfWidth == 0 {
		f.addNote(fmt.Sprintf("it was 0 throughout %.0f jobs; anything rarer than that was not seen", measured))
	}
	if relative := halfWidth / math.Abs(f.Value); j.Goal.Replications == 0 && relative > j.Goal.Precision {
		f.Status, f.Note = Imprecise, fmt.Sprintf("the interval is ±%.2g%%, wider than the %.3g%% asked for", 100*relative, 100*j.Goal.Precision)
		shortfall = (relative / j.Goal.Precision) * (relative / j.Goal.Precision)
	}

	if rounding := roundingError * math.Abs(f.Value); estimate.StdErr < rounding && j.Goal.ControlVariates &&
		stats.Mean(j.samples(blocks, m, false)).StdErr > rounding {
		f.addNote("a control variate's known mean gives this value; control_variates: false makes it a check of theory")
		return shortfall
	}
	if trend := j.trend(j.halves(blocks, m)); trend != 0 {
		f.addNote(fmt.Sprintf("the warm-up looks too short: the replications' second halves differ from their first by %+.2g%%", 100*trend))
		if j.Goal.Replications > 0 || j.Schedule.Warmup >= 0 {
			f.addNote("set a longer warmup")
		} else {
			f.Status, shortfall = Imprecise, max(shortfall, 2) // longer replications will dilute the bias
		}
	} else if s := j.Schedule; s.Warmup >= 0 && s.Warmup < s.Relaxation && !j.Plan.Independent {
		f.addNote(fmt.Sprintf("the warm-up looks too short: the system takes about %d jobs to forget its empty start; set a longer warmup", s.Relaxation))
	}
	return shortfall
}

func (j *Judge) assessQuantiles(blocks []*Block, m int, findings []Finding) (shortfall float64) {
	groups := make([]stats.Group, len(blocks))
	for i, block := range blocks {
		_, jobs := j.Schedule.Length(block.Index)
		groups[i] = stats.Group{Sketch: block.Sketches[m], Length: float64(jobs)}
	}
	for i, q := range stats.Quantiles(groups, j.Goal.Quantiles, j.Goal.Confidence) {
		f := &findings[i]
		f.Value, f.Low, f.High = q.Value, q.Low, q.High
		excess := q.TailError / tailPrecision
		switch {
		case q.OutOfRange:
			f.Status, f.Note = Imprecise, "the quantile is past 2^48, where the sketch ends; use a larger unit of time"
		case len(blocks) < 2:
			f.Status, f.Note = Imprecise, fmt.Sprintf("the interval of a quantile needs more than %d replications", Lanes)
			shortfall = max(shortfall, blindShortfall)
		case excess > 1:
			f.Status, f.Note = Imprecise, fmt.Sprintf("too few jobs in the tail (%.0f, and they come in bursts) to trust an interval", q.TailJobs)
			if math.IsInf(excess, 0) {
				excess = blindShortfall
			}
			shortfall = max(shortfall, excess*excess)
		case q.Value == 0:
			f.Note = "the quantile is 0, or under 2^-48, where the sketch starts; a smaller unit of time tells which"
		}
	}
	return shortfall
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
