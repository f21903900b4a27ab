package stats

import "math"

// A Group is the sketch of some replications, independent of every other group.
type Group struct {
	Sketch Packed
	// Length is as in Sample.
	Length float64
}

// A Quantile is an estimated quantile. What could not be estimated is NaN.
type Quantile struct {
	Value, Low, High float64
	// TailError is the half-width of the probability beyond Value, over that probability.
	// It is +Inf where there are too few groups, or too few jobs in the tail, to say.
	TailError float64
	// TailJobs is how many of the jobs lie beyond Value, on the nearer side.
	TailJobs float64
	// OutOfRange says that the quantile is past what a sketch resolves.
	OutOfRange bool
}

// fewTailJobs is the least number of jobs beyond a quantile from which an interval is made.
const fewTailJobs = 10

// Quantiles pools the groups and then reads each quantile; the mean of the groups' own quantiles
// would be biased. The interval is Woodruff's: that of the probability beyond the quantile, from its
// spread over the groups, mapped back through the pooled distribution and widened to whole buckets.
func Quantiles(groups []Group, probabilities []float64, confidence float64) []Quantile {
	pooled := NewSketch()
	defer pooled.Release()
	sizes := make([]float64, len(groups))
	var total float64
	for g, group := range groups {
		for bucket, count := range group.Sketch.occupied() {
			pooled.counts[bucket] += count
			sizes[g] += float64(count)
		}
		total += sizes[g]
	}
	quantiles := make([]Quantile, len(probabilities))
	for i, p := range probabilities {
		tail := min(p, 1-p)
		q := Quantile{Value: math.NaN(), Low: math.NaN(), High: math.NaN(), TailError: math.Inf(1), TailJobs: tail * total}
		bucket, within := pooled.find(float64(p * total))
		if q.OutOfRange = bucket == buckets-1; q.TailJobs >= 1 && !q.OutOfRange {
			q.Value = lowerEdge(bucket)
			if bucket > 0 {
				q.Value += float64(within * (lowerEdge(bucket+1) - q.Value))
			}
			halfWidth := Mean(sharesBelow(groups, sizes, bucket, within)).HalfWidth(confidence)
			if q.TailJobs >= fewTailJobs && !math.IsInf(halfWidth, 0) {
				q.TailError = halfWidth / tail
				q.Low, q.High = pooled.interval(p, q.TailError, total)
			}
		}
		quantiles[i] = q
	}
	return quantiles
}

// find returns the bucket that holds a rank, and the share of the bucket's count below that rank.
func (s *Sketch) find(rank float64) (bucket int, within float64) {
	var below uint64
	for b, count := range &s.counts {
		if count == 0 {
			continue
		}
		if bucket = b; float64(below+count) >= rank {
			return b, (rank - float64(below)) / float64(count)
		}
		below += count
	}
	return bucket, 1
}

func sharesBelow(groups []Group, sizes []float64, edge int, within float64) []Sample {
	samples := make([]Sample, len(groups))
	for g, group := range groups {
		var below float64
		for bucket, count := range group.Sketch.occupied() {
			if bucket == edge {
				below += float64(within * float64(count))
			}
			if bucket >= edge {
				break
			}
			below += float64(count)
		}
		samples[g] = Sample{Value: below / max(sizes[g], 1), Weight: sizes[g], Length: group.Length}
	}
	return samples
}

// interval multiplies and divides the tail probability by one factor, about exp(tailError),
// because a small probability is known relatively.
func (s *Sketch) interval(p, tailError, total float64) (low, high float64) {
	factor := tailError + math.Sqrt(1+float64(tailError*tailError))
	from, to := p/factor, float64(p*factor)
	if p > 0.5 {
		from, to = 1-float64((1-p)*factor), 1-(1-p)/factor
	}
	first, _ := s.find(from * total)
	last, _ := s.find(to * total)
	return lowerEdge(first), lowerEdge(last + 1)
}
