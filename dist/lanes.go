package dist

import (
	"github.com/forksweep/forksweep/internal/kernel"
)

// A LaneSampler draws for up to eight replications at once, one in each lane of a vector.
// A lane's variates follow from its own Streams alone, and differ from those of a Sampler.
// The built-in models that run on the vector kernel use it.
type LaneSampler struct{ generate generator }

// LaneTimes samples scale × law. Lane i belongs to streams[i]; spare lanes repeat the last.
func LaneTimes(streams []Streams, purpose string, law Law, scale float64) *LaneSampler {
	return &LaneSampler{law.generator(laneSeeds(streams, purpose), scale)}
}

// LaneNormals is like LaneTimes for the standard normal law.
func LaneNormals(streams []Streams, purpose string) *LaneSampler {
	return &LaneSampler{normals(laneSeeds(streams, purpose), kernel.NewBlock(kernel.Block))}
}

func laneSeeds(streams []Streams, purpose string) (s seeds) {
	if len(streams) == 0 || len(streams) > kernel.Lanes {
		panic("dist: a LaneSampler takes 1 to 8 streams")
	}
	for lane := range s {
		s[lane] = streams[min(lane, len(streams)-1)].seed(purpose)
	}
	return s
}

// Fill gives each lane its next len(dst) variates.
func (s *LaneSampler) Fill(dst [][8]float64) {
	for len(dst) > 0 {
		n := min(len(dst), kernel.Block)
		s.generate(dst[:n])
		dst = dst[n:]
	}
}
