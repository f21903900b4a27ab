package usertext

import (
	"fmt"
	"strings"
)

// Closest finds the choice that text is most likely a typo for, if any is near enough.
func Closest(text string, choices []string) (string, bool) {
	typed := []rune(Fold(text))
	best, least := "", min(1+len(typed)/4, len(typed)-1, 3)+1
	for _, choice := range choices {
		candidate := []rune(Fold(choice))
		if len(typed) > len(candidate)+3 {
			continue
		}
		distance := editDistance(typed, candidate)
		if len(typed) >= 3 && strings.Contains(string(candidate), string(typed)) {
			distance = min(distance, 2, 1+len(typed)/4)
		}
		if distance < least {
			best, least = choice, distance
		}
	}
	return best, best != ""
}

// Hint ends a message about an unknown name: with the closest choice, or else with the choices.
func Hint(text string, choices []string) string {
	const mostListed = 24
	if closest, ok := Closest(text, choices); ok {
		return fmt.Sprintf("did you mean %q?", closest)
	}
	if len(choices) > mostListed {
		return "choose from " + strings.Join(choices[:mostListed], ", ") + ", …"
	}
	return "choose from " + strings.Join(choices, ", ")
}

// editDistance is the restricted Damerau–Levenshtein distance: it counts insertions, deletions,
// substitutions and swaps of neighbours.
func editDistance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			substitute := old[j]
			if a[i] != b[j] {
				substitute++
			}
			row[j+1] = min(substitute, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
