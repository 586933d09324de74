package sites

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// A site is its particles, with the vectors to the first from the others.
type site struct {
	members [3]int32
	own     int32 // the index of its own weight
	arms    [2]r3.Vec
}

// batch is how many sites are worked on together, in the first cache.
const batch = 64

// A finder lists the sites of copies of one system. Their order depends on the positions alone.
type finder struct {
	particles int
	// A pair's squared distance is between these two.
	least, most float64
	lists       []geometry.List // one a copy
	// neighbours has the pairs of each particle, with that particle first.
	neighbours [][]neighbour
	found      [batch]site
}

type neighbour struct {
	particle int32
	arm      r3.Vec
}

func (f *finder) reset(pairing data.Pairing, system *data.System, copies int, skipCoincident bool) {
	f.particles, f.least, f.most = system.Len(), -1, pairing.Reach()*pairing.Reach()
	if skipCoincident {
		f.least = 0
	}
	f.lists = slices.Grow(f.lists[:0], copies)[:copies]
	space := geometry.NewSpace(system.Box.Vectors, system.Box.Periodic)
	for i := range f.lists {
		f.lists[i].Reset(space, pairing.Reach(), pairing.Bonds)
	}
}

// each visits the sites at the positions q, in batches that are full but for the last.
func (f *finder) each(kind Kind, q []float64, visit func([]site)) {
	var left int
	switch kind {
	case Particle:
		left = f.singles(len(q)/3, visit)
	case Pair:
		left = f.pairs(q, visit)
	default:
		left = f.triples(q, visit)
	}
	if left > 0 {
		visit(f.found[:left])
	}
}

// The three functions below return how many sites they have found and not yet visited.

func (f *finder) singles(particles int, visit func([]site)) (count int) {
	for i := range particles {
		f.found[count].members = [3]int32{int32(i)}
		if count++; count == batch {
			visit(f.found[:])
			count = 0
		}
	}
	return count
}

// pairs writes every one and counts only those in reach, which avoids a branch that the
// processor could not predict.
func (f *finder) pairs(q []float64, visit func([]site)) (count int) {
	for c := range f.lists {
		first := c * f.particles
		own := q[3*first:][:3*f.particles]
		pairs := f.lists[c].At(own)
		for k := range pairs {
			pair, s := &pairs[k], &f.found[count]
			d := pair.Displacement(own)
			s.members[0], s.members[1], s.arms[0] = int32(first)+pair.I, int32(first)+pair.J, d
			r2, kept := r3.Norm2(d), 0
			if r2 < f.most {
				kept = 1
			}
			if r2 > f.least {
				count += kept
			}
			if count == batch {
				visit(f.found[:])
				count = 0
			}
		}
	}
	return count
}

func (f *finder) triples(q []float64, visit func([]site)) (count int) {
	f.findNeighbours(q)
	for i, neighbours := range f.neighbours {
		for k, second := range neighbours {
			for _, first := range neighbours[:k] {
				s := &f.found[count]
				s.members, s.arms = [3]int32{int32(i), first.particle, second.particle}, [2]r3.Vec{first.arm, second.arm}
				if count++; count == batch {
					visit(f.found[:])
					count = 0
				}
			}
		}
	}
	return count
}

func (f *finder) findNeighbours(q []float64) {
	f.neighbours = slices.Grow(f.neighbours[:0], len(q)/3)[:len(q)/3]
	for i := range f.neighbours {
		f.neighbours[i] = f.neighbours[i][:0]
	}
	add := func(pairs []site) {
		for k := range pairs {
			i, j, arm := pairs[k].members[0], pairs[k].members[1], pairs[k].arms[0]
			f.neighbours[i] = append(f.neighbours[i], neighbour{j, arm})
			f.neighbours[j] = append(f.neighbours[j], neighbour{i, r3.Scale(-1, arm)})
		}
	}
	add(f.found[:f.pairs(q, add)])
}
