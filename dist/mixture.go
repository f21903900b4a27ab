package dist

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/forksweep/forksweep/internal/base/bisect"
	"github.com/forksweep/forksweep/internal/kernel"
)

// NewMixture makes the law that is rare with chance p, and otherwise usual. args holds p, and may hold
// scale and shift.
func NewMixture(usual, rare Law, args map[string]float64) (Law, error) {
	return construct(timeFamilies, "mixture", arguments{values: args, laws: map[string]Law{"usual": usual, "rare": rare}})
}

// A mixture holds the laws of all its levels in one list, the likeliest first. None has the chance 0.
type mixture struct {
	text  string
	parts []part
}

type part struct {
	Law
	chance float64
}

func newMixture(a *arguments) Law {
	usual, rare, p := a.law("usual"), a.law("rare"), a.number("p", 0, 1)
	m := &mixture{
		text:  fmt.Sprintf("mixture(usual=%s, rare=%s, p=%s)", usual, rare, formatNumber(p)),
		parts: slices.Concat(partsOf(usual, 1-p), partsOf(rare, p)),
	}
	m.parts = slices.DeleteFunc(m.parts, func(p part) bool { return p.chance == 0 })
	slices.SortStableFunc(m.parts, func(a, b part) int { return cmp.Compare(b.chance, a.chance) })
	return m
}

// partsOf lists the laws that are no mixtures within one that has this chance.
func partsOf(law Law, chance float64) (parts []part) {
	switch l := law.(type) {
	case *mixture:
		for _, p := range l.parts {
			parts = append(parts, part{p.Law, float64(chance * p.chance)})
		}
	case shifted:
		for _, p := range partsOf(l.base, chance) {
			parts = append(parts, part{shifted{p.Law, l.by}, p.chance})
		}
	case scaled:
		for _, p := range partsOf(l.base, chance) {
			parts = append(parts, part{scaled{p.Law, l.by}, p.chance})
		}
	default:
		parts = []part{{law, chance}}
	}
	return parts
}

// average is exact where all parts give one value, though their chances may not add up to just 1.
func (m *mixture) average(of func(Law) float64) float64 {
	var sum, chances float64
	for _, p := range m.parts {
		sum, chances = sum+float64(p.chance*of(p.Law)), chances+p.chance
	}
	return sum / chances
}

func (m *mixture) String() string { return m.text }
func (m *mixture) Mean() float64  { return m.average(Law.Mean) }

func (m *mixture) Moment(k int) float64 {
	return m.average(func(law Law) float64 { return law.Moment(k) })
}

func (m *mixture) Survival(x float64) float64 {
	return m.average(func(law Law) float64 { return law.Survival(x) })
}

// Quantile lies between those of the parts.
func (m *mixture) Quantile(p float64) float64 {
	least, most := math.Inf(1), 0.0
	for _, part := range m.parts {
		x := part.Quantile(p)
		least, most = min(least, x), max(most, x)
	}
	// Either comparison alone could, by rounding, pass over a value at which the law reaches just p.
	reached := func(x float64) bool {
		beyond := m.Survival(x)
		return beyond <= 1-p || 1-beyond >= p
	}
	switch {
	case p >= 1:
		return most
	case reached(least):
		return least
	}
	return bisect.Between(reached, least+0, most, 0)
}

func (m *mixture) TailIndex() float64 {
	index := math.Inf(1)
	for _, p := range m.parts {
		index = min(index, tailIndex(p.Law))
	}
	return index
}

// gammaBranches is GammaMixture.
func (m *mixture) gammaBranches() (all []Branch, _ bool) {
	for _, p := range m.parts {
		branches, ok := GammaMixture(p.Law)
		if !ok {
			return nil, false
		}
		for _, b := range branches {
			i := slices.IndexFunc(all, func(other Branch) bool { return other.Shape == b.Shape && other.Rate == b.Rate })
			if i < 0 {
				i, all = len(all), append(all, Branch{0, b.Shape, b.Rate})
			}
			all[i].Prob += float64(p.chance * b.Prob)
		}
	}
	return all, true
}

// generator draws every variate from the likeliest part, and lets each other part replace its share.
func (m *mixture) generator(seeds seeds, scale float64) generator {
	generate, covered := m.parts[0].generator(seeds, scale), m.parts[0].chance
	for i, p := range m.parts[1:] {
		covered += p.chance
		replacing, chance := replacingFew, p.chance/covered
		if chance > fewShare {
			replacing = replacingMany
		}
		generate = replacing(generate, chance, p.Law, seeds.part("part "+strconv.Itoa(i+1)), scale)
	}
	return generate
}

// fewShare is about the chance up to which replacingFew is the faster.
const fewShare = 0.22

// replacingMany replaces each variate, with some chance, by one of another law. It draws both everywhere.
func replacingMany(base generator, chance float64, law Law, seeds seeds, scale float64) generator {
	other, choices, uniform := law.generator(seeds, scale), seeds.part("choice").source(), kernel.NewBlock(kernel.Block)
	return withScratch(func(dst, others []kernel.Vec) {
		base(dst)
		other(others)
		choices.Uniform(uniform[:len(dst)])
		kernel.ScaleEither(dst, uniform, chance, 0, 1)
		kernel.ScaleEither(others, uniform, chance, 1, 0)
		kernel.AddScaled(dst, dst, others, 1)
	})
}

// replacingFew is like replacingMany, but draws the geometric distances between replacements, so that a
// rare one costs next to nothing. Each lane has streams of its own for the distances and the values, so
// that one lane's replacements do not shift another's.
func replacingFew(base generator, chance float64, law Law, seeds seeds, scale float64) generator {
	const never = 1 << 60
	var (
		values, distances [kernel.Lanes]*Sampler
		next              [kernel.Lanes]int64
	)
	meanDistance := min(1/exponentialQuantile(chance), never)
	for lane, seed := range seeds {
		own := laneSeedsFrom(seed)
		values[lane] = newSampler(law.generator(own, scale), reserveBlock)
		distances[lane] = newSampler(exponentials(own.part("distance"), meanDistance), reserveBlock)
		next[lane] = int64(min(distances[lane].Next(), never))
	}
	return func(dst []kernel.Vec) {
		base(dst)
		for lane, at := range &next {
			for ; at < int64(len(dst)); at++ {
				dst[at][lane] = values[lane].Next()
				distance := distances[lane].Next()
				if distance > never {
					distance = never
				}
				at += int64(distance)
			}
			next[lane] = at - int64(len(dst))
		}
	}
}
