// Package recomputation holds only tests. They derive every recomputed value of the papers' sheets,
// by other methods than reproduce uses: docs/background/papers.md lists them.
//
// It imports reproduce to read the sheets, and no model, law, solver or generator of this module.
package recomputation
