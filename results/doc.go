// Package results reads and writes a run directory, which docs/reference/results.md describes, and
// exports its tables. Programs need OpenSummary, ReadInfo and Export; the Store is the coordinator's.
//
// It is the only package that imports Arrow. It may import internal/rundir, internal/engine and the
// levels below them, and knows no model by name, no broker and no plot.
package results
