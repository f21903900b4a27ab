package comparison

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
)

// A Relation is how a true value stands to a stated one.
type Relation string

// The relations. About is the usual one, of a rounded number.
const (
	About   Relation = "about"
	Exactly Relation = "exactly"
	AtMost  Relation = "at most"
	AtLeast Relation = "at least"
)

// Noise cannot tell < from ≤, so they are one relation.
var relations = map[string]Relation{"": About, "≈": About, "=": Exactly, "<": AtMost, "≤": AtMost, ">": AtLeast, "≥": AtLeast}

// A Stated is a number that a paper or a recomputation gives: "2.943", "5.56±0.018", "< 5", "= 2".
// In "0.28 (±0.32)", the half-width is not printed but follows from others that are.
type Stated struct {
	// Text is the number as it is shown. It is empty where none is stated.
	Text     string
	Relation Relation
	// HalfWidth is 0 where none is given.
	Value, HalfWidth float64
	// Decimals counts the digits after the point.
	Decimals int
}

var statedPattern = regexp.MustCompile(`^(([≈=<≤>≥]?) ?(-?[0-9]+(?:\.([0-9]+))?)(?:±([0-9.]+))?)(?: \(±([0-9.]+)\))?$`)

func parseStated(text string) (s Stated, err error) {
	if text == "" {
		return s, nil
	}
	parts := statedPattern.FindStringSubmatch(text)
	if parts == nil {
		return s, fmt.Errorf("%q is not a stated number", text)
	}
	s = Stated{Text: parts[1], Relation: relations[parts[2]], Decimals: len(parts[4])}
	if s.Value, err = strconv.ParseFloat(parts[3], 64); err == nil {
		s.HalfWidth, err = strconv.ParseFloat(cmp.Or(parts[5], parts[6], "0"), 64)
	}
	return s, err
}

const (
	// standardErrors is how far apart two estimates of one value may be.
	standardErrors = 4
	// z95 is a stated half-width in standard errors.
	z95 = 1.959964
	// bareSimulation is the share allowed to a printed simulation that has no interval.
	bareSimulation = 0.02
	// roundoff lets a value that is exactly one unit away, or exactly on a limit, pass.
	roundoff = 1e-9
)

// tolerance is how far ours may be from the stated value. Where that is not simulated, its ± is a
// hard margin, such as half the gap between two bounds.
func (s Stated) tolerance(ours quantity, simulated bool) float64 {
	theirs := s.HalfWidth
	if simulated {
		theirs = cmp.Or(standardErrors*s.HalfWidth/z95, bareSimulation*math.Abs(s.Value))
	}
	tolerance := math.Hypot(ours.margin(), theirs)
	if s.Relation == About {
		tolerance = max(tolerance, math.Pow10(-s.Decimals))
	}
	return tolerance
}

// admits reports whether a value fits the stated one.
func (s Stated) admits(value, tolerance float64) bool {
	distance := math.Abs(value - s.Value)
	switch s.Relation {
	case AtMost:
		distance = value - s.Value
	case AtLeast:
		distance = s.Value - value
	}
	return s.Text != "" && distance <= tolerance+roundoff
}
