package datafile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/input/literal"
	"github.com/forksweep/forksweep/internal/input/source"
)

// A Request holds the arguments of a law that say which values of which file to read.
type Request struct {
	path, column, sha256 string
	unit                 float64 // in seconds, or 0
}

var requestArguments = []string{"file", "column", "unit"}

// ParseRequest reads the arguments of a law written at a position. Those that the law names as its own
// are returned unquoted, by name.
func ParseRequest(at source.Position, law string, arguments []literal.Argument, own ...string) (Request, map[string]string, error) {
	known, given := slices.Concat(requestArguments, own), map[string]string{}
	for _, a := range arguments {
		if !slices.Contains(known, a.Name) && a.Name != "sha256" {
			return Request{}, nil, fmt.Errorf("%s has no argument %s; %s", law, usertext.Quote(a.Name), usertext.Hint(a.Name, known))
		}
		given[a.Name] = usertext.Unquote(a.Text)
	}
	if given["file"] == "" {
		return Request{}, nil, fmt.Errorf("%s needs a file, as in %s", law, strings.Replace(literal.EmpiricalExample, literal.Empirical, law, 1))
	}
	r := Request{
		path:   source.ResolvePath(at, given["file"]),
		column: strings.Join(strings.Fields(usertext.Verbatim(given["column"])), " "),
		sha256: strings.ToLower(given["sha256"]),
	}
	if unit, ok := given["unit"]; ok {
		if r.unit = units[usertext.Fold(unit)]; r.unit == 0 {
			return Request{}, nil, fmt.Errorf("unit of %s: %s is no unit of time; choose from ns, us, ms, s, min, h", law, usertext.Quote(unit))
		}
	}
	return r, given, nil
}

var units = map[string]float64{"ns": 1e-9, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600}

// spell writes the request as a law's arguments, with another name for the file.
func (r Request) spell(file string) string {
	if r.column != "" {
		file += ", column=" + r.column
	}
	for _, name := range []string{"ns", "us", "ms", "s", "min", "h"} {
		if units[name] == r.unit {
			file += ", unit=" + name
		}
	}
	return "file=" + file
}
