package limits

import (
	"slices"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/internal/kernel"
	"github.com/forksweep/forksweep/model"
)

// InLanes makes Replications out of a simulator that runs at most kernel.Lanes at a time.
func InLanes(streams []dist.Streams, start func([]dist.Streams) model.Replications) model.Replications {
	var groups laneGroups
	for group := range slices.Chunk(streams, kernel.Lanes) {
		groups = append(groups, start(group))
	}
	return groups
}

type laneGroups []model.Replications

func (groups laneGroups) Advance(jobs int, tallies []model.Tally) {
	for i, group := range groups {
		group.Advance(jobs, tallies[i*kernel.Lanes:min((i+1)*kernel.Lanes, len(tallies))])
	}
}
