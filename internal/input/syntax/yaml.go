package syntax

import (
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
	"go.yaml.in/yaml/v4/plugin/loaderlimits"
	"go.yaml.in/yaml/v4/plugin/tabindent"

	"github.com/forksweep/forksweep/internal/base/usertext"
	"github.com/forksweep/forksweep/internal/input/source"
)

// ParseYAML reads one document, with its aliases expanded.
func ParseYAML(src *source.Input, text string) (*Node, error) {
	// Estimate the size first, because the parser allocates its whole tree before it can be counted.
	if strings.Count(text, ",")+strings.Count(text, ": ")+strings.Count(text, "\n") > maxNodes {
		return nil, src.Whole().Errorf("the file is past the limit of %d values; a points file holds more", maxNodes)
	}
	text = joinSurrogates(usertext.PlainSpaces(text))
	r := yamlReader{input: src, lines: strings.Split(text, "\n")}
	roots, err := compose(text)
	if err != nil && strings.Contains(text, "\n\t") {
		if tabbed, tabErr := compose(text, tabindent.New()); tabErr == nil {
			roots, err = tabbed, nil
		}
	}
	switch {
	case err != nil:
		return nil, r.syntaxError(err)
	case len(roots) == 0:
		return &Node{Pos: src.Whole()}, nil
	case len(roots) > 1:
		return nil, r.position(roots[1]).Errorf("a second YAML document starts here, and a file holds one experiment: delete the --- line above")
	}
	return r.convert(roots[0], 0)
}

var surrogatePair = regexp.MustCompile(`\\\\|\\u[dD][89abAB][[:xdigit:]]{2}\\u[[:xdigit:]]{4}`)

// joinSurrogates replaces JSON's escaped UTF-16 surrogate pairs, which YAML lacks, with their
// characters.
func joinSurrogates(text string) string {
	if !strings.Contains(text, `\u`) || !json.Valid([]byte(text)) {
		return text
	}
	return surrogatePair.ReplaceAllStringFunc(text, func(escape string) string {
		var letter string
		if escape == `\\` || json.Unmarshal([]byte(`"`+escape+`"`), &letter) != nil {
			return escape
		}
		return letter
	})
}

// compose returns the first two documents that are not empty.
func compose(text string, plugins ...any) (roots []*yaml.Node, err error) {
	plugins = append(plugins, loaderlimits.New(loaderlimits.DepthValue(maxDepth)))
	loader, err := yaml.NewLoader(strings.NewReader(text), yaml.WithPlugin(plugins...))
	for err == nil && len(roots) < 2 {
		var document yaml.Node
		if err = loader.Load(&document); err == nil && len(document.Content) == 1 && !isNull(document.Content[0]) {
			roots = append(roots, document.Content[0])
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return roots, err
}

type yamlReader struct {
	input        *source.Input
	lines        []string
	nodes, bytes int
}

func (r *yamlReader) position(y *yaml.Node) source.Position { return r.input.At(y.Line, y.Column) }

// syntaxHints explain the usual causes of a YAML error, by the look of its line.
var syntaxHints = []struct {
	line *regexp.Regexp
	hint string
}{
	{regexp.MustCompile(`^ *\t`), "the line is indented with a tab: use spaces"},
	{regexp.MustCompile("^\\s*(//|;|%|/\\*|```)"), "a comment starts with #"},
	{regexp.MustCompile(`^\s*[\w-]+\s*(:[^\s]|=|：)`), "a key needs a colon and then a space"},
	{regexp.MustCompile(`:\s+"[^"]*\\`), "in double quotes a backslash starts an escape: use single quotes or /"},
	{regexp.MustCompile(`:\s.*\?|^[^{\[#]*:\s[^{\[#]*:\s|:\s+[!*&%@>|]`), "put quotes around a value that holds ? or a colon, or starts with a sign"},
}

func (r *yamlReader) syntaxError(err error) error {
	load, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return r.input.Whole().Errorf("not valid YAML: %v", err)
	}
	at := r.input.At(load.Mark.Line, load.Mark.Column)
	if strings.Contains(load.Message, "depth") {
		return at.Errorf("lists and maps are nested deeper than the limit of %d", maxDepth)
	}
	// The parser reports a // comment some lines after it, so look for one first.
	comment := 1 + slices.IndexFunc(r.lines, func(line string) bool { return strings.HasPrefix(strings.TrimSpace(line), "//") })
	for _, line := range []int{comment, load.Mark.Line, load.ContextMark.Line, load.Mark.Line - 1} {
		for _, h := range syntaxHints {
			if line >= 1 && line <= len(r.lines) && h.line.MatchString(r.lines[line-1]) {
				if line != at.Line {
					at.Line, at.Column = line, 0
				}
				return at.Errorf("not valid YAML (%s): %s", load.Message, h.hint)
			}
		}
	}
	if from := load.ContextMark.Line; from > 0 && from != at.Line {
		return at.Errorf("not valid YAML (%s): check the indentation, brackets and quotes from line %d on", load.Message, from)
	}
	return at.Errorf("not valid YAML (%s): check the indentation, brackets and quotes", load.Message)
}

func isPlain(y *yaml.Node) bool { return y.Kind == yaml.ScalarNode && y.Style == 0 }

func isNull(y *yaml.Node) bool { return isPlain(y) && isNullText(y.Value) }

func isNullText(text string) bool {
	return text == "" || text == "~" || strings.EqualFold(text, "null")
}

func (r *yamlReader) convert(y *yaml.Node, depth int) (*Node, error) {
	at := r.position(y)
	r.nodes, r.bytes = r.nodes+1, r.bytes+len(y.Value)
	switch {
	case depth > maxDepth:
		return nil, at.Errorf("lists, maps and aliases are nested deeper than the limit of %d", maxDepth)
	case r.nodes > maxNodes || r.bytes > maxExpandedBytes:
		return nil, at.Errorf("with its aliases expanded, the file is past the limit of %d values or %d bytes", maxNodes, maxExpandedBytes)
	case y.Kind == yaml.AliasNode:
		return r.convert(y.Alias, depth+1)
	case y.Kind == yaml.SequenceNode:
		return r.list(y, depth)
	case y.Kind == yaml.MappingNode:
		return r.mapping(y, depth)
	case strings.HasPrefix(y.Tag, "!") && !strings.HasPrefix(y.Tag, "!!"):
		return nil, at.Errorf(`YAML takes a leading ! for a tag and drops it: write "not", or put quotes around the value`)
	case isNull(y):
		return &Node{Pos: at}, nil
	}
	return NewText(at, y.Value), nil
}

func (r *yamlReader) list(y *yaml.Node, depth int) (*Node, error) {
	list, flow := &Node{Pos: r.position(y), Kind: List}, y.Style&yaml.FlowStyle != 0
	var gaps []gap
	for start, end := 0, 1; start < len(y.Content); start, end = end, end+1 {
		// YAML reads [erlang(k=2, mean=1)] as two items.
		for open := openParentheses(y.Content[start]); flow && open > 0 && end < len(y.Content) && isPlain(y.Content[end]); end++ {
			open += openParentheses(y.Content[end])
		}
		item, err := r.convert(rejoin(y.Content[start:end]), depth+1)
		if err != nil {
			return nil, err
		}
		list.Items, gaps = append(list.Items, item), append(gaps, otherGap)
		if start > 0 {
			gaps[len(gaps)-1] = gapBetween(y.Content[start-1], y.Content[start])
		}
	}
	return list, checkCommas(list.Items, gaps)
}

func (r *yamlReader) mapping(y *yaml.Node, depth int) (*Node, error) {
	m := &Node{Pos: r.position(y), Kind: Map}
	var merged Fields
	for rest := y.Content; len(rest) > 0; {
		var yamlKey, yamlValue *yaml.Node
		yamlKey, yamlValue, rest = nextEntry(rest, y.Style&yaml.FlowStyle != 0)
		key, err := r.convert(yamlKey, depth+1)
		if err != nil {
			return nil, err
		}
		value, err := r.convert(yamlValue, depth+1)
		if err != nil {
			return nil, err
		}
		f := Field{Key: usertext.Fold(key.Text), Pos: key.Pos, Value: value}
		switch first := m.Fields.Find(f.Key); {
		case key.Kind != Text:
			return nil, key.Pos.Errorf("a key must be a name")
		case f.Key == "<<":
			if merged, err = appendMerged(merged, value); err != nil {
				return nil, err
			}
		case first >= 0:
			return nil, f.Pos.Errorf("%s is given twice: first at line %d", usertext.Quote(f.Key), m.Fields[first].Pos.Line)
		default:
			m.Fields = append(m.Fields, f)
		}
		if len(m.Fields) > MaxNames || len(merged) > MaxNames {
			return nil, f.Pos.Errorf("the map has more keys than the limit of %d", MaxNames)
		}
	}
	for _, f := range merged {
		if m.Fields.Find(f.Key) < 0 {
			m.Fields = append(m.Fields, f)
		}
	}
	return m, nil
}

// appendMerged adds the fields of what follows a merge key: a map, or a list of maps.
func appendMerged(merged Fields, value *Node) (Fields, error) {
	maps := []*Node{value}
	if value.Kind == List {
		maps = value.Items
	}
	for _, m := range maps {
		if m.Kind != Map {
			return nil, m.Pos.Errorf("<< merges maps, and this is none")
		}
		merged = append(merged, m.Fields...)
	}
	return merged, nil
}
