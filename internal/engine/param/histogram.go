package param

import (
	"errors"
	"math"

	"github.com/forksweep/forksweep/dist"
)

// histogramMark starts the encoding of a histogram, since no sample is negative. The number of
// measurements follows, and then three numbers for each bin.
const histogramMark = -1

// NewHistogram checks and hashes bins that summarize so many measurements, or 0 if that is not known.
func NewHistogram(bins []dist.Bin, count int64) (*Data, error) {
	law, err := dist.Histogram(bins)
	if err != nil {
		return nil, err
	}
	numbers := append(make([]float64, 0, 2+3*len(bins)), histogramMark, float64(count))
	for _, b := range bins {
		numbers = append(numbers, b.Low, b.High, b.Cumulative)
	}
	return encodeData(numbers, law, count), nil
}

// isTime reports whether the number at an index of an encoding is a time, and no count.
func isTime(numbers []float64, i int) bool {
	return numbers[0] != histogramMark || i >= 2 && i%3 != 1
}

// fromNumbers reads either encoding.
func fromNumbers(numbers []float64) (*Data, error) {
	if len(numbers) == 0 || numbers[0] != histogramMark {
		return NewData(numbers)
	}
	if len(numbers)%3 != 2 || !(0 <= numbers[1] && numbers[1] < math.MaxInt64) {
		return nil, errors.New("the histogram is malformed")
	}
	bins := make([]dist.Bin, len(numbers)/3)
	for i := range bins {
		bins[i] = dist.Bin{Low: numbers[2+3*i], High: numbers[3+3*i], Cumulative: numbers[4+3*i]}
	}
	return NewHistogram(bins, int64(numbers[1]))
}
