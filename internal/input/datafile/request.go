package datafile

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/input/literal"
	"github.com/forksweep/forksweep/internal/input/measured"
	"github.com/forksweep/forksweep/internal/input/source"
)

// A Request holds the arguments of a law that say which values of which file to read.
type Request struct {
	path, sha256 string
	measured.Request
}

var requestArguments = []string{"file", "column", "unit", "where", "weight", "all"}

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
	name := func(argument string) string {
		return strings.Join(strings.Fields(usertext.Verbatim(given[argument])), " ")
	}
	r := Request{path: source.ResolvePath(at, given["file"]), sha256: strings.ToLower(given["sha256"])}
	r.Column, r.Weight, r.Where, r.MaxValues = name("column"), name("weight"), given["where"], param.MaxSamples
	if unit, ok := given["unit"]; ok {
		if r.Unit = measured.ParseUnit(usertext.Plain(unit)); r.Unit == 0 {
			return Request{}, nil, fmt.Errorf("unit of %s: %s is no unit of time; choose from ns, us, ms, s, min, h", law, usertext.Quote(unit))
		}
	}
	if all, ok := given["all"]; ok {
		if r.All, ok = usertext.Bool(all); !ok {
			return Request{}, nil, fmt.Errorf("all of %s must be true or false, not %s", law, usertext.Quote(all))
		}
	}
	return r, given, nil
}

// spell writes the request as a law's arguments, with the file's name but not its folder.
func (r Request) spell() string {
	text := "file=" + portableName(filepath.Base(r.path))
	add := func(name, value string) {
		if value != "" {
			text += ", " + name + "=" + value
		}
	}
	add("column", r.Column)
	add("unit", strings.Replace(measured.UnitName(r.Unit), "µ", "u", 1))
	if strings.Contains(r.Where, `"`) {
		add("where", "'"+r.Where+"'")
	} else if r.Where != "" {
		add("where", `"`+r.Where+`"`)
	}
	add("weight", r.Weight)
	if r.All {
		add("all", "true")
	}
	return text
}
