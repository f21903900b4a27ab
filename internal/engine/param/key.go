package param

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Key identifies the set: a line "name=value" for each parameter that is not at its default, in
// the order of the names. Decode reads it back.
func (s Set) Key() string { return string(s.appendKey(make([]byte, 0, 256), true)) }

// SimulationKey is Key without the parameters that only theory reads.
func (s Set) SimulationKey() string { return string(s.appendKey(make([]byte, 0, 256), false)) }

func (s Set) appendKey(key []byte, theory bool) []byte {
	for _, i := range s.Schema.byName {
		p, v := &s.Schema.Params[i], s.Values[i]
		if !v.Absent() && v.Key() != s.Schema.Default(i, s.Values).Key() && (theory || !p.TheoryOnly) {
			key = appendLine(key, p.Name, v.Key())
		}
	}
	return key
}

func appendLine(key []byte, name, value string) []byte {
	return append(append(append(append(key, name...), '='), value...), '\n')
}

// Decode reads a key, which is untrusted, and applies the checks of an experiment file.
// It also reads lines that give only one of load and arrival_rate.
func (s *Schema) Decode(key string, fetch Fetch) (Set, error) {
	values := make([]Value, len(s.Params))
	for line := range strings.Lines(key) {
		name, text, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "=")
		i, ok := s.index[name]
		if !ok || !values[i].Absent() {
			return Set{}, fmt.Errorf("parameter %q is unknown to model %s, or given twice", name, s.Name)
		}
		var err error
		if values[i], err = s.Parse(i, text, fetch); err != nil {
			return Set{}, fmt.Errorf("%s: %w", name, err)
		}
	}
	if !s.IsOpen() {
		return s.Resolve(values)
	}
	set := Set{Schema: s, Values: values}
	load, rate := set.load()
	if load.Absent() || rate.Absent() {
		return s.Resolve(values)
	}
	// Both are kept as sent: either may be the one that the user typed.
	if _, err := s.withDefaults(values); err != nil {
		return set, err
	}
	demand, err := set.demand()
	if err == nil && math.Abs(rate.Number*demand/load.Number-1) > 1e-12 {
		err = errors.New("load and arrival_rate disagree")
	}
	return set, err
}

// An ID is the first 80 bits of a SHA-256.
type ID [10]byte

// NewID hashes content.
func NewID(content []byte) ID {
	sum := sha256.Sum256(content)
	return ID(sum[:])
}

func (id ID) String() string { return hex.EncodeToString(id[:]) }

// MarshalText writes the id in hexadecimal.
func (id ID) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, id[:]), nil }

// UnmarshalText reads what MarshalText wrote.
func (id *ID) UnmarshalText(text []byte) error {
	if len(text) != hex.EncodedLen(len(id)) {
		return fmt.Errorf("%q is not an id", text)
	}
	_, err := hex.Decode(id[:], text)
	return err
}

// PointID is the stable id of a model, seed, parameters and free names. Neither the model's version
// nor the order of the names is part of it. Absent free values are left out.
func PointID(s Set, seed int64, freeNames []string, free []Value) ID {
	content := make([]byte, 0, 512)
	content = appendLine(content, "model", s.Schema.Name)
	content = append(strconv.AppendInt(append(content, "seed="...), seed, 10), '\n')
	content = s.appendKey(content, true)
	lines := make([]string, 0, 8)
	for i, v := range free {
		if !v.Absent() {
			lines = append(lines, freeNames[i]+"="+strconv.Quote(v.Key())+"\n")
		}
	}
	slices.Sort(lines)
	for _, line := range lines {
		content = append(content, line...)
	}
	return NewID(content)
}
