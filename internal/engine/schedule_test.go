package engine

import (
	"math"
	"testing"

	"github.com/forksweep/forksweep/model"
)

func TestLengthsGrowAndTasksStayShort(t *testing.T) {
	plan := model.Plan{Relaxation: 100, Cost: 10}
	s := newSchedule(&Spec{}, plan, 0)
	firstWarmup, firstJobs := s.Length(0)
	lastWarmup, lastJobs := firstWarmup, firstJobs
	for block := range 100_000 {
		warmup, jobs := s.Length(block)
		if warmup < lastWarmup || jobs < lastJobs || warmup*16 > jobs {
			t.Fatalf("block %d has warm-up %d and length %d, after %d and %d", block, warmup, jobs, lastWarmup, lastJobs)
		}
		lastWarmup, lastJobs = warmup, jobs
	}
	if seconds := float64(s.BlockJobs(100_000)) * plan.Cost / 1e9; seconds < 0.2 || seconds > 1 || lastWarmup < 10*firstWarmup {
		t.Errorf("a late block costs %.2f s, and its warm-up is %d against %d at first", seconds, lastWarmup, firstWarmup)
	}
}

func TestTheLastBitsOfAPlanDoNotMatter(t *testing.T) {
	for _, x := range []float64{16, 20, 100, 128, 400, 1024, 1600, 40000, 1 << 30} {
		if below, above := coarse(math.Nextafter(x, 0)), coarse(math.Nextafter(x, 2*x)); below != above || float64(below) < 0.999*x || float64(below) > 1.3*x {
			t.Errorf("around %g: %d and %d", x, below, above)
		}
	}
}

func TestAnAbsurdPlanDoesNotOverflow(t *testing.T) {
	s := newSchedule(&Spec{}, model.Plan{Relaxation: math.Inf(1), Cost: 1e-300}, 0)
	if err := s.check(); err != nil || s.BlockJobs(MaxBlocks) <= 0 {
		t.Errorf("%+v: %d jobs, %v", s, s.BlockJobs(MaxBlocks), err)
	}
}
