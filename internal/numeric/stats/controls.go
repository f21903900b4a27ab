package stats

import "math"

const (
	// samplesPerControl keeps a small sample from being overfitted.
	samplesPerControl = 8
	// A control whose mean is this many standard errors from zero is rounding noise about a
	// constant, or has not yet seen the rare events that balance it. Fitting it would extrapolate.
	implausibleMean = 8
	// collinear is the share of a control's spread that must be its own for it to be fitted.
	collinear = 1e-7
)

// A direction is a combination of controls: its observed mean, and its deviations from that mean.
type direction struct {
	mean    float64
	centred []float64
}

// project removes from y its part along a direction of unit variance, and returns the coefficient.
func (d direction) project(y, share []float64) float64 {
	coefficient := weightedDot(d.centred, y, share)
	for i := range y {
		y[i] -= float64(coefficient * d.centred[i])
	}
	return coefficient
}

// orthonormalControls makes the usable controls uncorrelated and of unit variance, by modified
// Gram–Schmidt, leaving out any that is constant or follows from the earlier ones.
func orthonormalControls(samples []Sample, share []float64) []direction {
	var basis []direction
	for c := range samples[0].Controls {
		if (len(basis)+1)*samplesPerControl > len(samples) {
			break
		}
		d := direction{centred: make([]float64, len(samples))}
		for i, s := range samples {
			d.mean += float64(share[i] * s.Controls[c])
		}
		for i, s := range samples {
			d.centred[i] = s.Controls[c] - d.mean
		}
		whole := math.Sqrt(weightedDot(d.centred, d.centred, share))
		for _, earlier := range basis {
			d.mean -= float64(earlier.project(d.centred, share) * earlier.mean)
		}
		spread := math.Sqrt(weightedDot(d.centred, d.centred, share))
		if !(spread > collinear*whole) || math.Abs(d.mean)*math.Sqrt(float64(len(samples))) > implausibleMean*spread {
			continue
		}
		d.mean /= spread
		for i := range d.centred {
			d.centred[i] /= spread
		}
		basis = append(basis, d)
	}
	return basis
}

func weightedDot(x, y, share []float64) (sum float64) {
	for i := range x {
		sum += float64(float64(x[i]*y[i]) * share[i])
	}
	return sum
}
