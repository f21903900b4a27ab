// Package stats turns independent replications into estimates with intervals.
//
// Its results are the same bits on every architecture: sums run in a fixed order, and every
// product that feeds one is written float64(x*y) so that the compiler cannot fuse the two.
package stats

import "math"

// A Sample is what one replication measured of one metric.
type Sample struct {
	// Value is a mean over Weight jobs, or over so much time.
	Value, Weight float64
	// Length is the replication's measured jobs. The variance of Value falls in proportion.
	Length float64
	// Controls are means per job with expectation zero.
	Controls []float64
}

// An Estimate is a value with its standard error, which is +Inf where the samples cannot give one.
type Estimate struct {
	Value, StdErr float64
	// Freedom is the degrees of freedom of StdErr.
	Freedom int
}

// roundingFloor is the least relative standard error. It covers the rounding of long sums, which
// is all the error that is left when a control explains everything.
const roundingFloor = 1e-12

// HalfWidth is that of the two-sided Student-t interval.
func (e Estimate) HalfWidth(confidence float64) float64 {
	if e.Freedom < 1 {
		return math.Inf(1)
	}
	return float64(StudentT(confidence, e.Freedom) * e.StdErr)
}

// Mean estimates the weighted mean of the samples, corrected by regression on their controls.
// The value is NaN where nothing was measured.
//
// The ratio of total sum to total weight is linearised, and its residuals are fitted by least
// squares weighted by length. The variance is the sandwich estimate with each residual inflated by
// its leverage (HC3, close to the jackknife). That charges for the fitted coefficients, and holds
// when large controls come with large residuals, as they do in queues.
func Mean(samples []Sample) Estimate {
	var sum, weight, length float64
	measured := 0
	for _, s := range samples {
		sum += float64(s.Value * s.Weight)
		weight += s.Weight
		length += s.Length
		if s.Weight > 0 {
			measured++
		}
	}
	if measured == 0 {
		return Estimate{Value: math.NaN(), StdErr: math.Inf(1)}
	}
	ratio := sum / weight
	if measured == 1 {
		return Estimate{Value: ratio, StdErr: math.Inf(1)}
	}

	share, residual, excessWeight := make([]float64, len(samples)), make([]float64, len(samples)), make([]float64, len(samples))
	for i, s := range samples {
		share[i] = s.Length / length
		residual[i] = float64((s.Value-ratio)*s.Weight) / weight / share[i]
		excessWeight[i] = s.Weight/weight/share[i] - 1
	}
	basis := orthonormalControls(samples, share)
	// The controls correct the total weight too. Without that, an error of second order would remain
	// where they explain all of the first.
	correction, correctedWeight := 0.0, 1.0
	for _, control := range basis {
		correction += float64(control.project(residual, share) * control.mean)
		correctedWeight -= float64(control.project(excessWeight, share) * control.mean)
	}
	value := ratio - correction/max(correctedWeight, 0.5)

	var variance, parts, partsSquared float64
	for i := range samples {
		influence, leverage := 1.0, 1.0
		for _, control := range basis {
			influence -= float64(control.centred[i] * control.mean)
			leverage += float64(control.centred[i] * control.centred[i])
		}
		term := float64(influence*share[i]) * residual[i] / max(1-float64(leverage*share[i]), 1e-3)
		variance += float64(term * term)
		parts += share[i]
		partsSquared += float64(share[i] * share[i])
	}
	if len(basis) == 0 {
		variance *= 1 - partsSquared // with equal lengths, this makes it the textbook s²/n
	}
	// Satterthwaite: the few long replications carry most of the variance.
	effective := int(float64(parts*parts)/partsSquared + 1e-6)
	return Estimate{
		Value:   value,
		StdErr:  max(math.Sqrt(variance), float64(roundingFloor*math.Abs(value))),
		Freedom: max(min(effective, measured)-1-len(basis), 1),
	}
}
