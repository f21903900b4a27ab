package syntax

import (
	"regexp"
	"strings"

	"github.com/forksweep/forksweep/internal/base/usertext"
)

// Words is a set of identifiers in lower case.
type Words map[string]bool

// A word before "(" names a function or a law, and one before a single "=" an argument.
var wordPattern = regexp.MustCompile(`([\pL_][\pL\pN_]*)\s*(==|[=(]|)|[0-9][\pL\pN_.]*`)

// Collect adds the words that could be names in a node's expressions.
func (w Words) Collect(n *Node) {
	if n == nil {
		return
	}
	if strings.Trim(n.Text, "0123456789.") != "" {
		for _, match := range wordPattern.FindAllStringSubmatch(usertext.Plain(n.Text), -1) {
			if match[1] != "" && match[2] != "=" && match[2] != "(" {
				w[strings.ToLower(match[1])] = true
			}
		}
	}
	for _, item := range n.Items {
		w.Collect(item)
	}
	for _, f := range n.Fields {
		w.Collect(f.Value)
	}
}
