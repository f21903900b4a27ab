package syntax

import "github.com/forksweep/forksweep/internal/input/source"

// The limits of an experiment file, which docs/reference/experiment-file.md states.
const (
	// MaxFileBytes also limits an override.
	MaxFileBytes = 1 << 20
	// MaxNames limits the keys of a map, and the names of an experiment.
	MaxNames = 100
	maxDepth = 20
	// An alias counts towards these as often as it is used.
	maxNodes         = 200_000
	maxExpandedBytes = 2 << 20
)

// ParseFile decodes and parses an experiment file. Only an input without a name may be empty.
func ParseFile(src *source.Input, content []byte, warnings *source.Warnings) (*Node, error) {
	whole := src.Whole()
	if len(content) > MaxFileBytes {
		return nil, whole.Errorf("%v", source.TooLarge(MaxFileBytes))
	}
	text, err := source.Decode(src, content, warnings)
	if err != nil {
		return nil, err
	}
	root, err := ParseYAML(src, text)
	if err == nil && root.Kind == Empty && src.Name != "" {
		err = whole.Errorf(`the file is empty; "forksweep init MODEL" prints one to start from`)
	}
	return root, err
}
