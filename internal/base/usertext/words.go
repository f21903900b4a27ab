package usertext

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

// PlainSpaces turns no-break and other typographic spaces into plain ones, and drops those of no width.
func PlainSpaces(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r < utf8.RuneSelf:
			return r
		case r == '\u200b' || r == '\ufeff' || r == '\u2060' || r == '\u00ad' || r == '\u200e' || r == '\u200f':
			return -1
		case unicode.IsSpace(r):
			return ' '
		}
		return r
	}, text)
}

var punctuation = strings.NewReplacer("“", `"`, "”", `"`, "„", `"`, "«", `"`, "»", `"`, "‘", "'", "’", "'", "‚", "'",
	"−", "-", "–", "-", "—", "-", "‐", "-", "‑", "-", "×", "*", "÷", "/", "≤", "<=", "≥", ">=", "≠", "!=")

// Plain undoes what word processors and input methods do to code: typographic spaces, quotes,
// dashes and signs, and full-width letters. It also trims.
func Plain(text string) string {
	if !isASCII(text) {
		text = punctuation.Replace(norm.NFC.String(width.Fold.String(PlainSpaces(text))))
	}
	return strings.TrimSpace(text)
}

// Verbatim normalizes only invisible differences: spaces and Unicode composition. It is for names and
// titles.
func Verbatim(text string) string { return strings.TrimSpace(norm.NFC.String(PlainSpaces(text))) }

func isASCII(text string) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// Fold normalizes a name for comparison: "Arrival Rate" and "arrival-rate" give "arrival_rate".
func Fold(name string) string {
	separates := func(r rune) bool { return r == '-' || unicode.IsSpace(r) }
	return strings.Join(strings.FieldsFunc(strings.ToLower(Plain(name)), separates), "_")
}

// Match finds the choice that equals text, exactly or else after Fold.
func Match(text string, choices []string) (string, bool) {
	folded, found := Fold(text), ""
	for _, choice := range choices {
		if choice == text {
			return choice, true
		}
		if found == "" && Fold(choice) == folded {
			found = choice
		}
	}
	return found, found != ""
}

// Unquote takes one pair of straight or curly quotes off the whole of a text.
func Unquote(text string) string {
	for _, quotes := range []string{`"“”„«»`, `'‘’‚`} {
		first, head := utf8.DecodeRuneInString(text)
		last, tail := utf8.DecodeLastRuneInString(text)
		if len(text) >= head+tail && strings.ContainsRune(quotes, first) && strings.ContainsRune(quotes, last) {
			if inner := text[head : len(text)-tail]; !strings.ContainsAny(inner, quotes) {
				return inner
			}
		}
	}
	return text
}

// Bool reads true and false, yes and no, on and off, 1 and 0.
func Bool(text string) (value, ok bool) {
	switch Fold(text) {
	case "true", "yes", "on", "1", "1.0":
		return true, true
	case "false", "no", "off", "0", "0.0":
		return false, true
	}
	return false, false
}

// Quote shows a user's text in a message: escaped, and cut short if it is long.
func Quote(text string) string {
	const longest = 80
	if utf8.RuneCountInString(text) > longest {
		return fmt.Sprintf("%.*q…", longest, text)
	}
	return fmt.Sprintf("%q", text)
}
