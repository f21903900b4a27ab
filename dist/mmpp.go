package dist

import (
	"math"

	"github.com/forksweep/forksweep/internal/kernel"
)

const (
	maxBurstRatio = 1e6
	minBurstShare = 1e-9
)

// mmpp is a Markov-modulated Poisson process with two states: ratio times as fast in bursts, which fill
// a share of the time and have a mean length. A scale sets the mean gap, and leaves that length as it is.
type mmpp struct {
	// hyperexponential is the law of one gap, at scale 1.
	hyperexponential
	ratio, share, length float64
}

func newMMPP(a *arguments) Law {
	m := mmpp{ratio: a.number("ratio", 1, maxBurstRatio), share: a.number("share", 0, 1), length: a.number("length", minTime, maxTime)}
	text := formatCall("mmpp(ratio=%s, share=%s, length=%s)", m.ratio, m.share, m.length)
	if m.ratio == 1 || m.share == 0 || m.share == 1 {
		return gamma{text, 1, 1} // a Poisson process
	}
	a.require(m.share >= minBurstShare, formatCall("share must be 0, or at least %s", minBurstShare))
	calm, _, wait := m.streams(1)
	m.hyperexponential = hyperexponential{text, wait.p, calm + wait.rate1, calm + wait.rate2, 1}
	return m
}

// Bursts gives the arguments to package open.
func (m mmpp) Bursts() (ratio, share, length float64) { return m.ratio, m.share, m.length }

// streams splits the process, at this mean gap, in two: a Poisson stream at the calm rate, and the extra
// arrivals of the bursts, an interrupted Poisson process, whose gaps are independent and hyperexponential.
// So an arrival costs the same however many bursts pass before it.
// wait is the time from an arrival to the next extra one.
func (m mmpp) streams(meanGap float64) (calm float64, extra, wait hyperexponential) {
	extraShare := float64(m.share * (m.ratio - 1))
	calm = 1 / (meanGap * (1 + extraShare))
	rate, ends := float64(calm*(m.ratio-1)), 1/m.length
	starts := ends * m.share / (1 - m.share)

	// The branches' rates lie on either side of rate, at distances whose product is rate × ends.
	// The greater distance is found first, so that nothing cancels.
	skew := ends + starts - rate
	far := float64((math.Abs(skew) + math.Sqrt(float64(skew*skew)+float64(4*rate*ends))) / 2)
	above, below := far, rate*ends/far
	if skew < 0 {
		above, below = below, above
	}
	fast := rate + above
	slow := rate * starts / fast
	extra = hyperexponential{p: above / (above + below), rate1: slow, rate2: fast}

	// An extra arrival starts a new gap. A calm one falls into a gap, with a chance in proportion to its length.
	slowTime, fastTime := above/slow, below/fast
	wait = extra
	wait.p = (float64(extraShare*extra.p) + slowTime/(slowTime+fastTime)) / (1 + extraShare)
	return calm, extra, wait
}

// sources starts just after an arrival of the steady state, with left to go to the next extra one.
func (m mmpp) sources(seeds seeds, scale float64) (calmGaps, extraGaps generator, left *kernel.Vec) {
	calm, extra, wait := m.streams(scale)
	first := kernel.NewBlock(1)
	wait.generator(seeds.part("first"), 1)(first)
	return exponentials(seeds, 1/calm), extra.generator(seeds.part("extra"), 1), &first[0]
}

func (m mmpp) generator(seeds seeds, scale float64) generator {
	calmGaps, extraGaps, left := m.sources(seeds, scale)
	return withScratch(func(dst, extra []kernel.Vec) {
		calmGaps(dst)
		extraGaps(extra)
		kernel.Superpose(dst, extra, left)
	})
}

func (m mmpp) sequence(seeds seeds, scale float64) generator {
	calmGaps, extraGaps, first := m.sources(seeds, scale)
	return withScratch(func(dst, extra []kernel.Vec) {
		calmGaps(dst)
		extraGaps(extra)
		gaps, left := kernel.Flat(dst), first[0]
		for i, renewal := range kernel.Flat(extra) {
			gaps[i], left = kernel.SuperposeOne(gaps[i], renewal, left)
		}
		first[0] = left
	})
}
