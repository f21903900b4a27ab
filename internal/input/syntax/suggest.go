package syntax

import (
	"slices"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
)

// synonyms holds what papers and other programs call our keys.
var synonyms = map[string]string{
	"parameters": "params", "sweep": "grid", "matrix": "grid", "axes": "grid", "filter": "where", "percentiles": "quantiles",
	"start": "from", "min": "from", "stop": "to", "end": "to", "max": "to", "by": "step", "num": "count",
	"rho": param.Load, "utilization": param.Load, "utilisation": param.Load, "lambda": param.ArrivalRate,
}

// Suggest is usertext.Hint with synonyms, and says whether it found one choice.
func Suggest(key string, choices []string) (hint string, near bool) {
	if meant := synonyms[key]; slices.Contains(choices, meant) {
		key = meant
	}
	_, near = usertext.Closest(key, choices)
	return usertext.Hint(key, choices), near
}
