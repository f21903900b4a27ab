package closed

import (
	"encoding/binary"
	"slices"

	"github.com/forksweep/forksweep/internal/numeric/queue"
)

// A stageTable numbers the states of one stage as they come up, and remembers the moves from them.
//
// Jobs leave a stage in order, so the lengths of the siblings' queues say everything, and the
// longest is the number of jobs. Identical siblings are lumped: a state records only how many of
// each group have a queue of each length.
type stageTable struct {
	stage   queue.Bank
	states  []*stageState
	numbers map[string]int
}

type stageState struct {
	// queues is in order of group, then of length.
	queues []lump
	jobs   int
	// afterArrival is −1, and ends is nil, until they are asked for.
	afterArrival int
	ends         []taskEnd
}

// A lump is so many siblings of one group whose queues have the same length.
type lump struct{ group, length, count int }

// A taskEnd leads to another state, and may let a job depart.
type taskEnd struct {
	to      int
	rate    float64
	departs bool
}

// newStageTable starts a table whose first state has so many jobs, with none of their tasks done.
func newStageTable(s queue.Bank, jobs int) *stageTable {
	t := &stageTable{stage: s, numbers: map[string]int{}}
	var queues []lump
	for k, g := range s {
		queues = append(queues, lump{k, jobs, g.Count})
	}
	t.number(queues)
	return t
}

func (t *stageTable) number(queues []lump) int {
	key, jobs := make([]byte, 0, 64), 0
	for _, q := range queues {
		// The groups' sizes are fixed, so the counts show where each group ends.
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(q.length)), uint64(q.count))
		jobs = max(jobs, q.length)
	}
	n, known := t.numbers[string(key)]
	if !known {
		n = len(t.states)
		t.numbers[string(key)] = n
		t.states = append(t.states, &stageState{queues: slices.Clone(queues), jobs: jobs, afterArrival: -1})
	}
	return n
}

func (t *stageTable) jobs(number int) int { return t.states[number].jobs }

func (t *stageTable) afterArrival(number int) int {
	s := t.states[number]
	if s.afterArrival < 0 {
		queues := slices.Clone(s.queues)
		for i := range queues {
			queues[i].length++
		}
		s.afterArrival = t.number(queues)
	}
	return s.afterArrival
}

func (t *stageTable) taskEnds(number int) []taskEnd {
	s := t.states[number]
	if s.ends != nil || s.jobs == 0 {
		return s.ends
	}
	queues := make([]lump, 0, len(s.queues)+1)
	for i, q := range s.queues {
		if q.length == 0 {
			continue
		}
		queues = append(queues[:0], s.queues[:i]...)
		if i > 0 && queues[i-1].group == q.group && queues[i-1].length == q.length-1 {
			queues[i-1].count++
		} else {
			queues = append(queues, lump{q.group, q.length - 1, 1})
		}
		if q.count > 1 {
			queues = append(queues, lump{q.group, q.length, q.count - 1})
		}
		to := t.number(append(queues, s.queues[i+1:]...))
		s.ends = append(s.ends, taskEnd{to: to, rate: float64(q.count) * t.stage[q.group].Speed, departs: t.jobs(to) < s.jobs})
	}
	return s.ends
}
