package stats

import "math"

// A Group is the sketch of some replications, independent of every other group.
type Group struct {
	Sketch Packed
	// Length is as in Sample.
	Length float64
}

// Pooled is the sum of some groups' sketches. A quantile must be read from it: the mean of the
// groups' own quantiles would be biased.
type Pooled struct {
	*Sketch
	groups []Group
	sizes  []float64
	total  float64
}

// Pool adds up the groups. The result must be released.
func Pool(groups []Group) *Pooled {
	p := &Pooled{Sketch: NewSketch(), groups: groups, sizes: make([]float64, len(groups))}
	for g, group := range groups {
		for bucket, count := range group.Sketch.occupied() {
			p.counts[bucket] += count
			p.sizes[g] += float64(count)
		}
		p.total += p.sizes[g]
	}
	return p
}

// Jobs is the number of values in all the groups.
func (p *Pooled) Jobs() float64 { return p.total }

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

// Quantile has Woodruff's interval: that of the probability beyond the quantile, from its spread over
// the groups, mapped back through the pooled distribution. Its ends are widened to whole buckets.
// If fine is set, that is done only in a bucket which holds a step of the distribution.
func (p *Pooled) Quantile(probability, confidence float64, fine bool) Quantile {
	tail := min(probability, 1-probability)
	q := Quantile{Value: math.NaN(), Low: math.NaN(), High: math.NaN(), TailError: math.Inf(1), TailJobs: tail * p.total}
	bucket, within := p.find(float64(probability * p.total))
	if q.OutOfRange = bucket == buckets-1; q.TailJobs < 1 || q.OutOfRange {
		return q
	}
	q.Value = placeIn(bucket, within)
	halfWidth := Mean(p.sharesBelow(bucket, within)).HalfWidth(confidence)
	if q.TailJobs < fewTailJobs || math.IsInf(halfWidth, 0) {
		return q
	}
	q.TailError = halfWidth / tail
	factor := IntervalFactor(q.TailError)
	from, to := probability/factor, float64(probability*factor)
	if probability > 0.5 {
		from, to = 1-float64((1-probability)*factor), 1-(1-probability)/factor
	}
	first, intoFirst := p.find(from * p.total)
	last, intoLast := p.find(to * p.total)
	if q.Low = lowerEdge(first); fine && !p.holdsStep(first) {
		q.Low = placeIn(first, intoFirst)
	}
	if q.High = lowerEdge(last + 1); fine && !p.holdsStep(last) {
		q.High = placeIn(last, intoLast)
	}
	return q
}

// IntervalFactor is about e^relativeError. A small probability is known relatively, so its interval
// multiplies and divides it by one factor.
func IntervalFactor(relativeError float64) float64 {
	return relativeError + math.Sqrt(1+float64(relativeError*relativeError))
}

// A Share is the estimated share of the values that exceed a given one.
type Share struct {
	// High is 0 where none was seen.
	Value, Low, High float64
	// TailError is the half-width over the value, or +Inf as for a Quantile.
	TailError float64
	// Ambiguous says that a step of the distribution lies in the given value's bucket.
	// The interval then takes in both of its sides.
	Ambiguous bool
}

// ShareBeyond estimates the share of the values above x.
func (p *Pooled) ShareBeyond(x, confidence float64) Share {
	bucket, within := bucketOf(x), 0.5
	if bucket > 0 && bucket < buckets-1 {
		within = (x - lowerEdge(bucket)) / (lowerEdge(bucket+1) - lowerEdge(bucket))
	}
	beyond := func(within float64) (share, relativeError float64) {
		samples := p.sharesBelow(bucket, within)
		for i := range samples {
			samples[i].Value = 1 - samples[i].Value
		}
		estimate := Mean(samples)
		if !(estimate.Value*p.total >= fewTailJobs) {
			return estimate.Value, math.Inf(1)
		}
		return estimate.Value, estimate.HalfWidth(confidence) / estimate.Value
	}
	s := Share{Ambiguous: p.holdsStep(bucket)}
	s.Value, s.TailError = beyond(within)
	low, lowError, high, highError := s.Value, s.TailError, s.Value, s.TailError
	if s.Ambiguous {
		low, lowError = beyond(1)
		high, highError = beyond(0)
		if within == 0 {
			s.Value = low // the step is likely at x itself
		}
	}
	if s.Low = low / IntervalFactor(lowError); high != 0 {
		s.High = min(high*IntervalFactor(highError), 1)
	}
	return s
}

// holdsStep reports whether a bucket has far more values than its neighbours suggest, so that they
// cannot be taken to be spread evenly in it. The first and the last bucket have no such shape.
func (s *Sketch) holdsStep(bucket int) bool {
	if bucket == 0 || bucket == buckets-1 {
		return s.counts[bucket] > 0
	}
	// At a power of two the buckets' width doubles, so the lesser neighbour may have half as many.
	expected := 2 * float64(min(s.counts[bucket-1], s.counts[bucket+1]))
	return float64(s.counts[bucket]) > float64(1.25*expected)+float64(8*math.Sqrt(expected+1))
}

func placeIn(bucket int, within float64) float64 {
	if bucket == 0 {
		return 0
	}
	return lowerEdge(bucket) + float64(within*(lowerEdge(bucket+1)-lowerEdge(bucket)))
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

// sharesBelow gives each group's share of values below a place in a bucket.
func (p *Pooled) sharesBelow(edge int, within float64) []Sample {
	samples := make([]Sample, len(p.groups))
	for g, group := range p.groups {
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
		samples[g] = Sample{Value: below / max(p.sizes[g], 1), Weight: p.sizes[g], Length: group.Length}
	}
	return samples
}
