package measured

import (
	"math"

	"github.com/forksweep/forksweep/dist"
)

// maxBuckets limits the rows of a histogram.
const maxBuckets = 1_000_000

// meanTolerance allows for the rounding of a file's bounds and mean.
const meanTolerance = 0.05

// meanWith is the mean of bins if that of each lies so far, from 0 to 1, between its bounds.
func meanWith(bins []dist.Bin, place func(dist.Bin) float64) float64 {
	var sum, below float64
	for _, b := range bins {
		sum += float64((b.Cumulative - below) * (b.Low + float64(place(b)*(b.High-b.Low))))
		below = b.Cumulative
	}
	return sum / below
}

func meanAt(bins []dist.Bin, place float64) float64 {
	return meanWith(bins, func(dist.Bin) float64 { return place })
}

// fitMean shifts weight within wide buckets until they have the mean that the file states, or the nearest
// that they can have. Each keeps its bounds and its count. It shifts the buckets below the 99th percentile
// if that is enough, so that the tail is interpolated as the file's own tools do it.
func fitMean(bins []dist.Bin, mean float64) []dist.Bin {
	total := bins[len(bins)-1].Cumulative
	var reach, place float64
	placeAt := func(x float64) func(dist.Bin) float64 {
		return func(b dist.Bin) float64 {
			if b.Cumulative/total <= reach {
				return x
			}
			return 0.5
		}
	}
	for _, reach = range []float64{0.99, 1} {
		least, most := meanWith(bins, placeAt(0)), meanWith(bins, placeAt(1))
		if place = 0.5; most > least {
			place = min(max((mean-least)/(most-least), 0), 1)
		}
		if least < mean && mean < most {
			break
		}
	}
	// Rounding errors would leave slivers of weight across a whole bucket.
	if nearest := math.Round(2*place) / 2; math.Abs(place-nearest) < 1e-9 {
		place = nearest
	}
	var fitted []dist.Bin
	below := 0.0
	for _, b := range bins {
		// Two uniform parts meet at the bucket's mean. The upper one has the share f of its weight.
		if f := placeAt(place)(b); f != 0.5 && b.High > b.Low {
			middle := min(b.Low+float64(f*(b.High-b.Low)), b.High)
			fitted = append(fitted, dist.Bin{Low: b.Low, High: middle, Cumulative: max(below, b.Cumulative-float64(f*(b.Cumulative-below)))})
			b.Low = middle
		}
		fitted, below = append(fitted, b), b.Cumulative
	}
	return fitted
}

// setBins ends the reading of a histogram. mean is the one that the file states, or NaN.
func (r *reading) setBins(bins []dist.Bin, count, mean float64) {
	if !math.IsNaN(mean) {
		bins = fitMean(bins, mean)
		if got := meanAt(bins, 0.5); math.Abs(got-mean) > meanTolerance*mean {
			r.warn(0, "the file states a mean of %.4g, which its distribution cannot have; it was read with a mean of %.4g", mean, got)
		}
	}
	if r.result.Bins = bins; count == math.Floor(count) && count < 1<<53 {
		r.result.Count = int64(count)
	}
}
