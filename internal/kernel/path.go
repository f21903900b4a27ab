package kernel

import (
	"fmt"
	"os"
	"slices"
)

// A path is an instruction set. Each operation is an array of functions, indexed by path.
type path int

const (
	portable path = iota
	avx2
	avx512
	paths
)

var pathNames = [paths]string{"portable", "avx2", "avx512"}

const pathVariable = "FORKSWEEP_KERNEL"

var active, errForced = choose(os.Getenv(pathVariable), supported)

// Name is the path in use: "portable", "avx2" or "avx512".
func Name() string { return pathNames[active] }

// Check reports why FORKSWEEP_KERNEL cannot be obeyed, in which case the portable path is in use.
func Check() error { return errForced }

// Supports reports whether this CPU can run the path of that name.
func Supports(name string) bool {
	_, err := choose(name, supported)
	return err == nil
}

func choose(forced string, supported func(path) bool) (path, error) {
	if forced == "" {
		best := paths - 1
		for !supported(best) {
			best--
		}
		return best, nil
	}
	p := path(slices.Index(pathNames[:], forced))
	if p < 0 {
		return portable, fmt.Errorf("%s=%q: use portable, avx2 or avx512", pathVariable, forced)
	}
	if !supported(p) {
		return portable, fmt.Errorf("%s=%s: this CPU lacks those instructions; unset it to use the best that it has", pathVariable, forced)
	}
	return p, nil
}
