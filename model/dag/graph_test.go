package dag

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
)

// chain is a row of so many nodes.
func chain(nodes int) string {
	names := make([]string, nodes)
	for i := range names {
		names[i] = fmt.Sprint("n", i)
	}
	return strings.Join(names, ">")
}

// biclique has an edge from each of so many nodes to each of as many others.
func biclique(side int) string {
	var text strings.Builder
	for i := range side * side {
		fmt.Fprintf(&text, "%c>%c ", '一'+i/side, '가'+i%side)
	}
	return text.String()
}

var canonicalTexts = map[string]string{
	"a":                      "a",
	" b\ta\n":                "b a",
	"a > b>c":                "a>b b>c",
	"a>b a>b a b":            "a>b",
	"a>b a>c c>d b>d":        "a>b a>c b>d c>d",
	"c b a a>b b>c":          "c b>c a>b",
	"a b c a>c":              "a b a>c",
	"a>c b>c":                "a>c b>c",
	"a>b c>d b>d":            "a>b c b>d c>d",
	"größe>map_1.2 größe>终点": "größe>map_1.2 größe>终点",
	sevenTasks:               sevenTasks,
}

func TestCanonicalText(t *testing.T) {
	for text, want := range canonicalTexts {
		if got, err := canonicalGraph(text); got != want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestBadGraphs(t *testing.T) {
	for text, want := range map[string]string{
		" ":                                "no node",
		"a>":                               `in "a>": ">" needs a node on each side`,
		"a>>b":                             "a node on each side",
		"a->b":                             `in "a->b": unexpected '-'`,
		"a>b,b>c":                          `unexpected ','`,
		"a\xff":                            "unexpected",
		"a>a":                              "cycle: a>a",
		"z x>a a>b b>c c>a c>z":            "cycle: a>b>c>a",
		chain(100) + ">n0":                 ">n23>…>n0 (100 nodes)",
		strings.Repeat("a", 65):            "the limit is 64",
		chain(maxNodes + 1):                "more than 10000 nodes",
		biclique(257):                      "bytes; the limit is",
		strings.Repeat("a>b ", maxEdges+1): "more than 100000 edges",
	} {
		if _, err := canonicalGraph(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want an error with %q", text, err, want)
		}
	}
	if _, err := canonicalGraph(chain(maxNodes)); err != nil {
		t.Errorf("the largest row: %v", err)
	}
}

// The canonical text must give the same graph with the same numbering, since speeds follow it.
func FuzzGraph(f *testing.F) {
	for text := range canonicalTexts {
		f.Add(text)
	}
	f.Add("a>b b>a")
	f.Add("> a >")
	f.Fuzz(func(t *testing.T, text string) {
		g, err := parseGraph(text)
		if err != nil {
			return
		}
		again, err := parseGraph(g.String())
		if err != nil || !reflect.DeepEqual(g, again) {
			t.Fatalf("%q is written %q, which reads as %+v (%v), not %+v", text, g, again, err, g)
		}
		placed := make([]bool, len(g.names))
		for _, node := range g.order {
			for _, from := range g.before[node] {
				if !placed[from] {
					t.Fatalf("%q: %s comes before its predecessor %s", text, g.names[node], g.names[from])
				}
			}
			placed[node] = true
		}
	})
}
