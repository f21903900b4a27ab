package experiments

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
)

// parseYAML reads one document, with its aliases expanded.
func parseYAML(src *source, text string) (*node, error) {
	// The parser builds its whole tree before anything can count it.
	if strings.Count(text, ",")+strings.Count(text, ": ")+strings.Count(text, "\n") > maxNodes {
		return nil, place{source: src}.errorf("the file is past the limit of %d values; a points file holds more", maxNodes)
	}
	text = joinSurrogates(usertext.PlainSpaces(text))
	r := yamlReader{source: src, lines: strings.Split(text, "\n")}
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
		return &node{at: place{source: src}}, nil
	case len(roots) > 1:
		return nil, r.place(roots[1]).errorf("a second YAML document starts here, and a file holds one experiment: delete the --- line above")
	}
	return r.convert(roots[0], 0)
}

var surrogatePair = regexp.MustCompile(`\\\\|\\u[dD][89abAB][[:xdigit:]]{2}\\u[[:xdigit:]]{4}`)

// joinSurrogates spells out the one escape of JSON that YAML lacks: an emoji as two halves.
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
	source       *source
	lines        []string
	nodes, bytes int
}

func (r *yamlReader) place(y *yaml.Node) place { return place{r.source, y.Line, y.Column} }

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
		return place{source: r.source}.errorf("not valid YAML: %v", err)
	}
	at := place{r.source, load.Mark.Line, load.Mark.Column}
	if strings.Contains(load.Message, "depth") {
		return at.errorf("lists and maps are nested deeper than the limit of %d", maxDepth)
	}
	// A comment of another language upsets the parser only some lines on.
	comment := 1 + slices.IndexFunc(r.lines, func(line string) bool { return strings.HasPrefix(strings.TrimSpace(line), "//") })
	for _, line := range []int{comment, load.Mark.Line, load.ContextMark.Line, load.Mark.Line - 1} {
		for _, h := range syntaxHints {
			if line >= 1 && line <= len(r.lines) && h.line.MatchString(r.lines[line-1]) {
				if line != at.line {
					at.line, at.column = line, 0
				}
				return at.errorf("not valid YAML (%s): %s", load.Message, h.hint)
			}
		}
	}
	if from := load.ContextMark.Line; from > 0 && from != at.line {
		return at.errorf("not valid YAML (%s): check the indentation, brackets and quotes from line %d on", load.Message, from)
	}
	return at.errorf("not valid YAML (%s): check the indentation, brackets and quotes", load.Message)
}

func isPlain(y *yaml.Node) bool { return y.Kind == yaml.ScalarNode && y.Style == 0 }

func isNull(y *yaml.Node) bool { return isPlain(y) && isNullText(y.Value) }

func isNullText(text string) bool {
	return text == "" || text == "~" || strings.EqualFold(text, "null")
}

func (r *yamlReader) convert(y *yaml.Node, depth int) (*node, error) {
	at := r.place(y)
	r.nodes, r.bytes = r.nodes+1, r.bytes+len(y.Value)
	switch {
	case depth > maxDepth:
		return nil, at.errorf("lists, maps and aliases are nested deeper than the limit of %d", maxDepth)
	case r.nodes > maxNodes || r.bytes > maxExpandedBytes:
		return nil, at.errorf("with its aliases expanded, the file is past the limit of %d values or %d bytes", maxNodes, maxExpandedBytes)
	case y.Kind == yaml.AliasNode:
		return r.convert(y.Alias, depth+1)
	case y.Kind == yaml.SequenceNode:
		return r.list(y, depth)
	case y.Kind == yaml.MappingNode:
		return r.mapping(y, depth)
	case strings.HasPrefix(y.Tag, "!") && !strings.HasPrefix(y.Tag, "!!"):
		return nil, at.errorf(`YAML takes a leading ! for a tag and drops it: write "not", or put quotes around the value`)
	case isNull(y):
		return &node{at: at}, nil
	}
	return newText(at, y.Value), nil
}

func (r *yamlReader) list(y *yaml.Node, depth int) (*node, error) {
	list, flow := &node{at: r.place(y), kind: listNode}, y.Style&yaml.FlowStyle != 0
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
		list.items, gaps = append(list.items, item), append(gaps, otherGap)
		if start > 0 {
			gaps[len(gaps)-1] = gapBetween(y.Content[start-1], y.Content[start])
		}
	}
	return list, checkCommas(list.items, gaps)
}

func (r *yamlReader) mapping(y *yaml.Node, depth int) (*node, error) {
	m := &node{at: r.place(y), kind: mapNode}
	var merged fields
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
		f := field{key: usertext.Fold(key.text), at: key.at, value: value}
		switch first := m.fields.find(f.key); {
		case key.kind != textNode:
			return nil, key.at.errorf("a key must be a name")
		case f.key == "<<":
			if merged, err = appendMerged(merged, value); err != nil {
				return nil, err
			}
		case first >= 0:
			return nil, f.at.errorf("%s is given twice: first at line %d", usertext.Quote(f.key), m.fields[first].at.line)
		default:
			m.fields = append(m.fields, f)
		}
		if len(m.fields) > maxNames || len(merged) > maxNames {
			return nil, f.at.errorf("the map has more keys than the limit of %d", maxNames)
		}
	}
	for _, f := range merged {
		if m.fields.find(f.key) < 0 {
			m.fields = append(m.fields, f)
		}
	}
	return m, nil
}

// appendMerged adds the fields of what follows a merge key: a map, or a list of maps.
func appendMerged(merged fields, value *node) (fields, error) {
	maps := []*node{value}
	if value.kind == listNode {
		maps = value.items
	}
	for _, m := range maps {
		if m.kind != mapNode {
			return nil, m.at.errorf("<< merges maps, and this is none")
		}
		merged = append(merged, m.fields...)
	}
	return merged, nil
}
