package sites

import (
	"cmp"
	"slices"
	"sort"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/kernel"
)

// A site is its particles, with the vectors to the first from the others.
type site struct {
	// members has the particles. From firstArm on it has each arm's index among the arms of the present centres.
	members [firstArm + 2]int32
	own     int32 // the index of its own weight
	arms    [mostMembers - 1]r3.Vec
}

const firstArm = mostMembers

// batch is how many sites are worked on together, in the L1 cache.
const batch = 64

// A finder lists the sites of copies of one system, or one of so many parts of them. Their order depends on the positions alone.
type finder struct {
	*neighbourhood
	part, parts int
	found       [batch]site
	// reached has its pairs within the cutoff, as of so many updates.
	reached   []pair
	reachedAt int
}

type pair struct {
	i, j int32
	arm  r3.Vec
}

// A neighbourhood has which particles are near each other.
type neighbourhood struct {
	particles int
	space     geometry.Space
	// A pair's squared distance is between these two.
	least, most float64
	// Each copy has a list, with the pairs that are near now.
	lists    []geometry.List
	near     [][]geometry.Pair
	areBonds bool
	updates  int // of the lists
	// mostInTriple bounds the squared arms of triples.
	mostInTriple float64
	// neighbours has the arms of triples, centre after centre. Centre i has neighbours[starts[i]:starts[i+1]].
	neighbours []neighbour
	starts     []int
	unsorted   []pair
	// The present centres are those from first up to end.
	first, end int
}

type neighbour struct {
	particle int32
	arm      r3.Vec
}

func (f *finder) reset(law *Law, system *data.System, copies int, o Options) {
	pairing := law.Pairing
	f.particles = system.Len()
	f.least, f.most = -1, pairing.Reach()*pairing.Reach()
	f.mostInTriple = cmp.Or(law.TripleCutoff*law.TripleCutoff, f.most)
	if o.SkipCoincident {
		f.least = 0
	}
	f.lists = slices.Grow(f.lists[:0], copies)[:copies]
	f.space = geometry.NewSpace(system.Box.Vectors, system.Box.Periodic)
	for i := range f.lists {
		f.lists[i].Reset(f.space, pairing.Reach(), pairing.Bonds)
		f.lists[i].Team = o.Team
	}
	f.areBonds = pairing.Bonds != nil
}

// findNear updates the lists for the positions q.
func (f *finder) findNear(q []float64) {
	f.near = f.near[:0]
	f.updates++
	for c := range f.lists {
		f.near = append(f.near, f.lists[c].At(q[3*c*f.particles:][:3*f.particles]))
	}
}

// share returns the finder's part of a range.
func (f *finder) share(first, end int) (int, int) {
	return first + (end-first)*f.part/f.parts, first + (end-first)*(f.part+1)/f.parts
}

// shareOf returns its part of a list. That goes by the particles, so it does not depend on when the list was built.
func (f *finder) shareOf(pairs []geometry.Pair) []geometry.Pair {
	if f.areBonds || f.parts == 1 {
		first, end := f.share(0, len(pairs))
		return pairs[first:end]
	}
	placeOf := func(particle int) int {
		return sort.Search(len(pairs), func(k int) bool { return int(pairs[k].I) >= particle })
	}
	first, end := f.share(0, f.particles)
	return pairs[placeOf(first):placeOf(end)]
}

// each visits the sites of a pass at the positions q, in batches that are full but for the last.
// Pairs need findNear first, and triples and local passes also findNeighbours.
func (f *finder) each(at *pass, listed [][mostMembers]int32, q []float64, visit func([]site)) {
	var left int
	switch {
	case at.Listed != nil:
		left = f.listed(at.Kind, listed, q, visit)
	case at.Kind == Triple:
		left = f.triples(visit)
	case at.Kind == Pair && at.local:
		left = f.arms(visit)
	case at.Kind == Pair:
		left = f.pairs(q, visit)
	case at.local:
		left = f.singles(f.first, f.end, visit)
	default:
		left = f.singles(0, len(q)/3, visit)
	}
	if left > 0 {
		visit(f.found[:left])
	}
}

// inReach returns the finder's pairs at the positions q. It looks for them only once after findNear.
func (f *finder) inReach(q []float64) []pair {
	if f.reachedAt != f.updates {
		f.reached, f.reachedAt = f.reached[:0], f.updates
		for c, near := range f.near {
			f.addInReach(f.shareOf(near), kernel.Triples(q)[c*f.particles:], int32(c*f.particles))
		}
	}
	return f.reached
}

// addInReach writes every pair and counts only the ones in reach, which avoids a branch that the processor could not predict.
func (f *finder) addInReach(near []geometry.Pair, q [][3]float64, firstParticle int32) {
	count, least, most := len(f.reached), f.least, f.most
	reached := slices.Grow(f.reached, len(near))[:count+len(near)]
	for k := range near {
		p := &near[k]
		a, b := &q[p.I], &q[p.J]
		arm := r3.Vec{X: a[0] - b[0] + p.Shift.X, Y: a[1] - b[1] + p.Shift.Y, Z: a[2] - b[2] + p.Shift.Z}
		reached[count] = pair{firstParticle + p.I, firstParticle + p.J, arm}
		r2, kept := r3.Norm2(arm), 0
		if r2 < most {
			kept = 1
		}
		if r2 > least {
			count += kept
		}
	}
	f.reached = reached[:count]
}

// The five functions below return how many sites they have found and not yet visited.

func (f *finder) listed(kind Kind, listed [][mostMembers]int32, q []float64, visit func([]site)) (count int) {
	first, end := f.share(0, len(listed))
	for c := range f.lists {
		for _, members := range listed[first:end] {
			s := &f.found[count]
			for k, particle := range members {
				s.members[k] = int32(c*f.particles) + particle
			}
			for arm := range int(kind) {
				s.arms[arm] = f.space.Between(q, int(s.members[0]), int(s.members[arm+1]))
			}
			if count++; count == batch {
				visit(f.found[:])
				count = 0
			}
		}
	}
	return count
}

func (f *finder) singles(first, end int, visit func([]site)) (count int) {
	first, end = f.share(first, end)
	for i := first; i < end; i++ {
		f.found[count].members = [firstArm + 2]int32{int32(i)}
		if count++; count == batch {
			visit(f.found[:])
			count = 0
		}
	}
	return count
}

func (f *finder) pairs(q []float64, visit func([]site)) (count int) {
	for some := range slices.Chunk(f.inReach(q), batch) {
		for k := range some {
			pair, s := &some[k], &f.found[k]
			s.members[0], s.members[1], s.arms[0] = pair.i, pair.j, pair.arm
		}
		if len(some) < batch {
			return len(some)
		}
		visit(f.found[:])
	}
	return 0
}

func (f *finder) arms(visit func([]site)) (count int) {
	firstCentre, endCentre := f.share(f.first, f.end)
	for i := firstCentre; i < endCentre; i++ {
		for k := f.starts[i]; k < f.starts[i+1]; k++ {
			s := &f.found[count]
			s.members[0], s.members[1], s.members[firstArm] = int32(i), f.neighbours[k].particle, int32(k-f.starts[f.first])
			if count++; count == batch {
				visit(f.found[:])
				count = 0
			}
		}
	}
	return count
}

func (f *finder) triples(visit func([]site)) (count int) {
	firstCentre, endCentre := f.share(f.first, f.end)
	for i := firstCentre; i < endCentre; i++ {
		neighbours := f.neighbours[f.starts[i]:f.starts[i+1]]
		before := int32(f.starts[i] - f.starts[f.first])
		for k := range neighbours {
			second := &neighbours[k]
			for j := range k {
				s, first := &f.found[count], &neighbours[j]
				s.members[0], s.members[1], s.members[2] = int32(i), first.particle, second.particle
				s.members[firstArm], s.members[firstArm+1] = before+int32(j), before+int32(k)
				s.arms[0], s.arms[1] = first.arm, second.arm
				if count++; count == batch {
					visit(f.found[:])
					count = 0
				}
			}
		}
	}
	return count
}

// findNeighbours groups the arms of triples by centre, with a counting sort. All centres are then present.
func (f *finder) findNeighbours(q []float64) {
	f.first, f.end = 0, len(q)/3
	f.unsorted = f.unsorted[:0]
	// Centre i counts at i + 2. Its next free place is then at i + 1, which ends as the start of the next centre.
	next := slices.Grow(f.starts[:0], f.end+2)[:f.end+2]
	clear(next)
	for _, p := range f.inReach(q) {
		if r3.Norm2(p.arm) < f.mostInTriple {
			f.unsorted = append(f.unsorted, p)
			next[p.i+2]++
			next[p.j+2]++
		}
	}
	for i := range f.end + 1 {
		next[i+1] += next[i]
	}
	f.neighbours = slices.Grow(f.neighbours[:0], 2*len(f.unsorted))[:2*len(f.unsorted)]
	for _, p := range f.unsorted {
		f.neighbours[next[p.i+1]] = neighbour{p.j, p.arm}
		next[p.i+1]++
		f.neighbours[next[p.j+1]] = neighbour{p.i, r3.Scale(-1, p.arm)}
		next[p.j+1]++
	}
	f.starts = next[:f.end+1]
}
