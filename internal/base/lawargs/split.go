package lawargs

import (
	"fmt"
	"strings"
)

// An Argument is one of a law's, as text.
type Argument struct{ Name, Text string }

// Split cuts what stands between a law's parentheses into its named arguments, which may be laws.
// It is for plain text, with no quotes or expressions.
func Split(list string) (arguments []Argument, _ error) {
	if strings.TrimSpace(list) == "" {
		return nil, nil
	}
	seen, depth, start := map[string]bool{}, 0, 0
	for i, c := range list + "," {
		switch {
		case c == '(':
			depth++
		case c == ')':
			depth--
		case c == ',' && depth == 0:
			item := strings.TrimSpace(list[start:i])
			name, text, named := strings.Cut(item, "=")
			if name = strings.TrimSpace(name); !named || name == "" || strings.Contains(name, "(") {
				return nil, fmt.Errorf("argument %q needs a name, as in mean=1", item)
			}
			if seen[name] {
				return nil, fmt.Errorf("argument %q is given twice", name)
			}
			seen[name], start, arguments = true, i+1, append(arguments, Argument{name, strings.TrimSpace(text)})
		}
		if depth < 0 {
			break
		}
	}
	if depth != 0 {
		return nil, fmt.Errorf("the parentheses in %q do not match", list)
	}
	return arguments, nil
}
