package experiments

// The limits of an experiment, which docs/reference/experiment-file.md states.
const (
	maxFileBytes = 1 << 20
	maxDepth     = 20
	// An alias counts as often as it is used.
	maxNodes         = 200_000
	maxExpandedBytes = 2 << 20

	maxNames      = 100
	maxNameLength = 200
	maxAxis       = 1_000_000
	// maxPoints counts combinations before the filter, since each costs time.
	maxPoints = 10_000_000
	// maxFormulas counts distinct expressions, each of which is compiled.
	maxFormulas = 20_000

	maxTableBytes = 16 << 20
	maxTableCells = 1_000_000
	// Over all data files.
	maxDataBytes   = 256 << 20
	maxDataSamples = 20_000_000
	maxDataColumns = 100

	maxPlots        = 100
	maxQuantiles    = 100
	highestQuantile = 0.9999
	maxReplications = 1_000_000
	maxJobs         = 1e15
	// maxWhole is the largest whole number that no other is rounded to.
	maxWhole = 1<<53 - 1

	maxWarnings = 50
)
