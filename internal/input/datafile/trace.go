package datafile

import (
	"errors"
	"math"
	"slices"

	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/source"
)

// A TraceContent says what the values of a trace's file are.
type TraceContent int

// The contents of a trace's file.
const (
	// PresumedGaps are gaps unless they look like time stamps.
	PresumedGaps TraceContent = iota
	Gaps
	Stamps
)

// ReadTrace reads the gaps between a log's arrivals, in their order.
func (f *Files) ReadTrace(r Request, content TraceContent) (Column, error) {
	log, err := f.ReadSequence(r, content == Stamps)
	if err != nil {
		return Column{}, err
	}
	src, gaps := &source.Input{Name: r.path}, log.Values
	switch {
	case content == Stamps:
		if gaps, err = f.gapsBetween(src, log.Values); err != nil {
			return Column{}, sheetError(src, err)
		}
		log.Arguments += ", stamps=true"
	case len(gaps) < 5 || !runsOneWay(gaps):
	case content == PresumedGaps:
		return Column{}, sheetError(src, errors.New("the values run from one end of their range to the other, as time stamps do; add stamps=true, or stamps=false if they are gaps"))
	default:
		log.Arguments += ", stamps=false"
	}
	data, err := param.NewData(gaps)
	if err != nil {
		return Column{}, sheetError(src, err)
	}
	return Column{Data: data, Origin: log.Origin}, r.CheckHash(data.Hash)
}

// longLog is the number of values from which a trend shows through some disorder.
const longLog = 40

// runsOneWay reports whether values rise or fall throughout, but for small steps back: a log is often
// written as requests end, and stamped with when they began.
func runsOneWay(values []float64) bool {
	// At so long a stride, the small steps back no longer show.
	stride := max(len(values)/longLog, 1)
	var path float64
	last := 0
	for ; last+stride < len(values); last += stride {
		path += math.Abs(values[last+stride] - values[last])
	}
	net := math.Abs(values[last] - values[0])
	if monotone := net > 0 && net >= path*(1-1e-9); monotone || len(values) < longLog {
		return monotone
	}
	// One long gap at either end is no trend.
	atEnds := max(math.Abs(values[stride]-values[0]), math.Abs(values[last]-values[last-stride]))
	return net >= path/2 && net > 8*atEnds
}

// gapsBetween sorts time stamps, and returns their differences.
func (f *Files) gapsBetween(src *source.Input, stamps []float64) ([]float64, error) {
	sorted := slices.Clone(stamps)
	slices.Sort(sorted)
	if len(sorted) < 2 || sorted[0] == sorted[len(sorted)-1] {
		return nil, errors.New("a trace needs at least two different time stamps")
	}
	if len(stamps) >= longLog && !runsOneWay(stamps) {
		f.warnings.Add(src.Whole(), "the time stamps are far out of order, and were sorted; if they are gaps, leave out stamps=true")
	}
	gaps, ties := sorted[:len(sorted)-1], 0
	for i := range gaps {
		if gaps[i] = sorted[i+1] - sorted[i]; gaps[i] == 0 {
			ties++
		}
	}
	if 4*ties > len(gaps) {
		f.warnings.Add(src.Whole(), "%.0f%% of the time stamps repeat another, so those jobs arrive together; if the log's clock is merely coarse, waits will be too long",
			100*float64(ties)/float64(len(gaps)))
	}
	return gaps, nil
}
