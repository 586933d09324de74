package geometry

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// Neighbours calls visit for each pair i < j closer than reach, with the
// squared distance, in an order that the positions fix. The cost is linear in
// the particles at a given density. Reach may be +Inf.
func (s *Space) Neighbours(q []float64, reach float64, visit func(i, j int, r2 float64)) {
	n := len(q) / 3
	try := func(i, j int) {
		if r2 := r3.Norm2(s.Between(q, i, j)); r2 < reach*reach {
			visit(i, j, r2)
		}
	}
	if n < 64 || math.IsInf(reach, 1) || !Finite(q...) {
		for i := range n {
			for j := i + 1; j < n; j++ {
				try(i, j)
			}
		}
		return
	}
	g := s.newGrid(q, reach)
	var around []int
	for i := range n {
		around = g.around(around[:0], g.home[i])
		for _, bucket := range around {
			// Chains run from high to low index.
			for j := g.head[bucket]; j > i; j = g.next[j] {
				try(i, j)
			}
		}
	}
}

// ListReach returns how far a neighbour list must look to hold all pairs within
// reach. Past half the box the nearest image is ambiguous, so it takes every pair.
func (s *Space) ListReach(reach float64) float64 {
	if reach < s.Width()/2 {
		return reach
	}
	return math.Inf(1)
}

// A grid sorts particles into bins at least one reach wide. Periodic directions
// have as many bins as fit. Open ones fold their unbounded row of bins onto a
// fixed count, so that a stray particle costs no memory.
type grid struct {
	bins [3]int
	home [][3]int // the bin of each particle
	head []int    // the last particle of each bin, or -1
	next []int    // the previous particle of the same bin, or -1
}

func (s *Space) newGrid(q []float64, reach float64) *grid {
	n := len(q) / 3
	g := &grid{home: make([][3]int, n), next: make([]int, n)}
	var perCell, bins [3]float64
	for a, dual := range s.Dual {
		perCell[a] = 1 / (r3.Norm(dual) * reach)
		if s.Periodic[a] {
			perCell[a] = max(1, math.Floor(perCell[a]))
			bins[a] = perCell[a]
			continue
		}
		low, high := math.Inf(1), math.Inf(-1)
		for i := range n {
			x := r3.Dot(dual, At(q, i))
			low, high = min(low, x), max(high, x)
		}
		bins[a] = min(math.Floor((high-low)*perCell[a])+3, float64(n))
	}
	for bins[0]*bins[1]*bins[2] > 8*float64(n) {
		a := slices.Index(bins[:], slices.Max(bins[:]))
		if bins[a] = math.Floor(bins[a] / 2); s.Periodic[a] {
			perCell[a] = bins[a]
		}
	}
	g.bins = [3]int{int(bins[0]), int(bins[1]), int(bins[2])}
	g.head = slices.Repeat([]int{-1}, g.bins[0]*g.bins[1]*g.bins[2])
	for i := range n {
		for a, dual := range s.Dual {
			bin := math.Floor(r3.Dot(dual, At(q, i)) * perCell[a])
			g.home[i][a] = (int(math.Mod(bin, bins[a])) + g.bins[a]) % g.bins[a]
		}
		bucket := (g.home[i][0]*g.bins[1]+g.home[i][1])*g.bins[2] + g.home[i][2]
		g.next[i], g.head[bucket] = g.head[bucket], i
	}
	return g
}

// around appends the distinct bins that touch home, itself included.
func (g *grid) around(dst []int, home [3]int) []int {
	var near [3][3]int
	for a, bins := range g.bins {
		near[a] = [3]int{home[a], (home[a] + 1) % bins, (home[a] + bins - 1) % bins}
	}
	for _, x := range near[0][:min(3, g.bins[0])] {
		for _, y := range near[1][:min(3, g.bins[1])] {
			for _, z := range near[2][:min(3, g.bins[2])] {
				dst = append(dst, (x*g.bins[1]+y)*g.bins[2]+z)
			}
		}
	}
	return dst
}
