package engine

import (
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/model"
)

// A reviser is a built-in model whose results were corrected at some points only. Raising its
// Version would discard the stored work of all the others too.
type reviser interface {
	Revision(method string, p model.Params) int
}

// Revision counts the corrections to a method's results at one point. It is part of the work id, so
// that wrong stored results are not used.
func Revision(method Method, set param.Set) int {
	if m, ok := set.Schema.Model.(reviser); ok {
		return m.Revision(string(method), set)
	}
	return 0
}
