package traits

// A ShortRound says whether a point may begin with short replications, where its laws are tame.
// The zero value says no. A system that allows them promises that its plan's Relaxation is no
// underestimate, and that no rare event moves a mean but those of its laws and its RareWaits.
type ShortRound struct {
	Allowed bool
	// Parts, if above 1, is how many times faster the mean averages out than the system settles: a wide
	// or pooled system is many nearly independent parts. It shortens the replications.
	Parts float64
}
