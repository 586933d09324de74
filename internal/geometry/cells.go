package geometry

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// A cellList sorts particles into bins at least one reach wide. Periodic directions have as
// many bins as fit. Open ones fold their unbounded row of bins onto a fixed count, so that a
// stray particle costs no memory.
type cellList struct {
	space  *Space
	reach2 float64
	bins   [3]int
	// home is the bin of each particle, and place its position inside the periodic box.
	home  [][3]int32
	place []r3.Vec
	// The particles of bin b are sorted[starts[b]:starts[b+1]], and rank is where each lies there.
	starts, rank []int32
	sorted       []occupant
}

type occupant struct {
	place    r3.Vec
	particle int32
}

func newCellList(s *Space, q []float64, reach float64) *cellList {
	n := len(q) / 3
	c := &cellList{space: s, reach2: reach * reach, home: make([][3]int32, n), place: make([]r3.Vec, n)}
	perCell := c.chooseBins(q, reach)
	for i := range n {
		c.place[i] = At(q, i)
		for a, dual := range s.Dual {
			bins := float64(c.bins[a])
			bin := math.Floor(r3.Dot(dual, At(q, i)) * perCell[a])
			laps := math.Floor(bin / bins)
			folded := bin - laps*bins
			c.home[i][a] = int32(min(max(folded, 0), bins-1)) // round-off at a huge distance could leave the range
			if s.Periodic[a] {
				c.place[i] = r3.Sub(c.place[i], r3.Scale(laps, s.Cell[a]))
			}
		}
	}
	c.sort()
	return c
}

// chooseBins sets the numbers of bins, and returns how many span each edge of the space's Cell.
func (c *cellList) chooseBins(q []float64, reach float64) (perCell [3]float64) {
	const binsPerParticle = 8
	n := len(q) / 3
	var bins [3]float64
	for a, dual := range c.space.Dual {
		perCell[a] = 1 / (r3.Norm(dual) * reach)
		if c.space.Periodic[a] {
			perCell[a] = math.Floor(perCell[a])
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
	for bins[0]*bins[1]*bins[2] > binsPerParticle*float64(n) {
		a := slices.Index(bins[:], slices.Max(bins[:]))
		bins[a] = math.Floor(bins[a] / 2)
		if c.space.Periodic[a] {
			perCell[a] = bins[a]
		}
	}
	c.bins = [3]int{int(bins[0]), int(bins[1]), int(bins[2])}
	return perCell
}

func (c *cellList) index(x, y, z int) int { return (x*c.bins[1]+y)*c.bins[2] + z }

// sort is a counting sort by bin.
func (c *cellList) sort() {
	binOf := func(i int) int { return c.index(int(c.home[i][0]), int(c.home[i][1]), int(c.home[i][2])) }
	c.starts = make([]int32, c.bins[0]*c.bins[1]*c.bins[2]+1)
	for i := range c.home {
		c.starts[binOf(i)+1]++
	}
	for b := 1; b < len(c.starts); b++ {
		c.starts[b] += c.starts[b-1]
	}
	next := slices.Clone(c.starts)
	c.sorted, c.rank = make([]occupant, len(c.home)), make([]int32, len(c.home))
	for i, place := range c.place {
		c.rank[i] = next[binOf(i)]
		c.sorted[c.rank[i]] = occupant{place, int32(i)}
		next[binOf(i)]++
	}
}

// An image is a bin along one edge, with the shift that brings it next to another.
type image struct {
	bin   int
	shift r3.Vec
}

// around returns the bins that touch a bin along an edge, itself included.
func (c *cellList) around(edge, bin int) (images [3]image) {
	bins := c.bins[edge]
	images = [3]image{{bin: bin - 1}, {bin: bin}, {bin: bin + 1}}
	var lap r3.Vec
	if c.space.Periodic[edge] {
		lap = c.space.Cell[edge]
	}
	if bin == 0 {
		images[0] = image{bins - 1, r3.Scale(-1, lap)}
	}
	if bin == bins-1 {
		images[2] = image{0, lap}
	}
	return images
}

// partners searches half of the bins round particle i: the rest of its own, and those that
// come after that by x, y and z.
func (c *cellList) partners(dst []int32, i int) []int32 {
	home := c.home[i]
	xs, ys, zs := c.around(0, int(home[0])), c.around(1, int(home[1])), c.around(2, int(home[2]))
	own := c.starts[c.index(xs[1].bin, ys[1].bin, 0):]
	dst = c.within(dst, c.place[i], c.sorted[c.rank[i]+1:own[zs[1].bin+1]])
	dst = c.within(dst, r3.Sub(c.place[i], zs[2].shift), c.sorted[own[zs[2].bin]:own[zs[2].bin+1]])
	for _, xy := range [4][2]image{{xs[1], ys[2]}, {xs[2], ys[0]}, {xs[2], ys[1]}, {xs[2], ys[2]}} {
		centre := r3.Sub(c.place[i], r3.Add(xy[0].shift, xy[1].shift))
		column := c.starts[c.index(xy[0].bin, xy[1].bin, 0):]
		if zs[2].bin == zs[0].bin+2 { // the three lie side by side
			dst = c.within(dst, centre, c.sorted[column[zs[0].bin]:column[zs[2].bin+1]])
			continue
		}
		for _, z := range zs {
			dst = c.within(dst, r3.Sub(centre, z.shift), c.sorted[column[z.bin]:column[z.bin+1]])
		}
	}
	return dst
}

// within appends the candidates that are in reach of the centre. It writes every candidate and counts
// only the ones in reach, which avoids a branch that the processor could not predict.
func (c *cellList) within(dst []int32, centre r3.Vec, candidates []occupant) []int32 {
	count, reach2 := len(dst), c.reach2
	dst = slices.Grow(dst, len(candidates))[:count+len(candidates)]
	for k := range candidates {
		dst[count] = candidates[k].particle
		kept := 0
		if r3.Norm2(r3.Sub(candidates[k].place, centre)) < reach2 {
			kept = 1
		}
		count += kept
	}
	return dst[:count]
}
