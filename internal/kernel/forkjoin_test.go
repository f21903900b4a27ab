package kernel

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSelectionNetworkFindsEveryRank(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 13, 16, 17, 31, 100} {
		for k := 1; k <= n; k++ {
			network, position := selectionNetwork(n, k)
			for range 100 {
				values := random.Perm(n)
				for _, c := range network {
					values[c.low], values[c.high] = min(values[c.low], values[c.high]), max(values[c.low], values[c.high])
				}
				if values[position] != k-1 {
					t.Fatalf("rank %d of %d: found rank %d", k, n, values[position]+1)
				}
			}
		}
	}
}

func TestSelectionNetworkIsNotQuadratic(t *testing.T) {
	for k, perValue := range map[int]int{1: 1, 2: 3, 512: 24, 1023: 3} {
		if network, _ := selectionNetwork(1024, k); len(network) > perValue*1024 {
			t.Errorf("rank %d of 1024 takes %d comparators, over %d for each value", k, len(network), perValue)
		}
	}
}

// A forkJoinCase is a system at about load 0.8, with a block of input.
type forkJoinCase struct {
	*ForkJoin
	responses, gaps, service []Vec
}

func newForkJoinCase(servers, need int, release Release) forkJoinCase {
	means := make([]float64, servers)
	c := forkJoinCase{nil, NewBlock(Block), NewBlock(Block), NewBlock(servers * (Block + 1))}
	source := seededSource()
	source.Exponential(c.gaps, 1.25)
	for i := range means {
		means[i] = 1 - float64(i%3)/10
		source.Exponential(c.service[i*(Block+1):][:Block], means[i])
	}
	c.ForkJoin = NewForkJoin(1.25, means, need, release)
	return c
}

func (c forkJoinCase) run() { c.Run(c.responses, c.gaps, c.service, Block+1) }

func TestForkJoinGivesThePortableBits(t *testing.T) {
	for p := avx2; p < paths; p++ {
		t.Run(pathNames[p], func(t *testing.T) {
			for _, size := range [][2]int{{1, 1}, {2, 2}, {2, 1}, {3, 2}, {3, 3}, {8, 8}, {8, 3}, {37, 30}} {
				for _, release := range []Release{Finish, Cancel, Together} {
					want, got := newForkJoinCase(size[0], size[1], release), newForkJoinCase(size[0], size[1], release)
					onPath(t, portable, func() { want.run(); want.run() })
					onPath(t, p, func() {
						// This runs twice too, the first time to warm up.
						if allocations := testing.AllocsPerRun(1, got.run); allocations > 0 {
							t.Errorf("Run allocates %v times", allocations)
						}
					})
					if got.Sums != want.Sums || !slices.Equal(got.responses, want.responses) {
						t.Errorf("%d of %d tasks, release %d: differs from the portable version", size[1], size[0], release)
					}
				}
			}
		})
	}
}

func BenchmarkForkJoin(b *testing.B) {
	for p := range paths {
		for _, size := range [][2]int{{2, 2}, {8, 8}, {8, 4}, {1024, 512}} {
			b.Run(fmt.Sprintf("%s/%d_of_%d", pathNames[p], size[1], size[0]), func(b *testing.B) {
				c := newForkJoinCase(size[0], size[1], Finish)
				onPath(b, p, func() {
					for b.Loop() {
						c.run()
					}
				})
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*Block*size[0]), "ns/vector")
			})
		}
	}
}
