// Package lawargs lists the arguments of the laws of times and of the arrival processes, and says which
// are times, rates or pure numbers. Package dist makes the laws, and the input layer checks units by it.
//
// It may import only the standard library.
package lawargs

import (
	"regexp"
	"slices"
)

// A Kind is what an argument measures.
type Kind int

// The kinds of an argument.
const (
	Number Kind = iota
	Time
	Rate
	// FixedTime is a time that is not rescaled with the load. So it needs a unit even in arrivals,
	// whose other times give only a shape.
	FixedTime
	// Law is a part of a mixture.
	Law
)

// AnyPercentile stands in Names for p50, p99.9 and the like.
const AnyPercentile = "pNN"

var byLaw = map[string][]string{
	"deterministic":    {"mean", "scale", "shift"},
	"exponential":      {"mean", "rate", "scale", "shift"},
	"erlang":           {"k", "mean", "scale", "shift"},
	"gamma":            {"mean", "scv", "scale", "shift"},
	"hyperexponential": {"mean", "scv", "p", "rate1", "rate2", "scale", "shift"},
	"lognormal":        {"mean", "scv", "sd", AnyPercentile, "scale", "shift"},
	"weibull":          {"mean", "shape", "scale", "shift"},
	"pareto":           {"mean", "shape", "min", "max", "scale", "shift"},
	"uniform":          {"min", "max", "scale", "shift"},
	"percentiles":      {AnyPercentile, "min", "max", "scale", "shift"},
	"mixture":          {"usual", "rare", "p", "scale", "shift"},
	"mmpp":             {"ratio", "share", "length"},
}

// An argument has one kind in every law that takes it.
var kinds = map[string]Kind{
	"mean": Time, "sd": Time, "min": Time, "max": Time, "shift": Time, AnyPercentile: Time,
	"rate": Rate, "rate1": Rate, "rate2": Rate,
	"length": FixedTime,
	"usual":  Law, "rare": Law,
}

var percentile = regexp.MustCompile(`^p\d+(\.\d+)?$`)

// Generic is the name under which Names lists an argument: AnyPercentile for p99, and otherwise its own.
func Generic(argument string) string {
	if percentile.MatchString(argument) {
		return AnyPercentile
	}
	return argument
}

// Names lists the arguments of a law of times or an arrival process. It is nil for an unknown one, and
// for those that read a data file. The caller must not change it.
func Names(law string) []string { return byLaw[law] }

// KindOf says what an argument of a law of times measures, and reports whether the law takes it.
// A law that is given no Time, Rate or Law other than shift has the default mean, 1.
func KindOf(law, argument string) (Kind, bool) {
	argument = Generic(argument)
	return kinds[argument], slices.Contains(byLaw[law], argument)
}
