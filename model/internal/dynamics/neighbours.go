package dynamics

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/parallel"
)

// A neighbourList holds the particles as the kernel's bodies: inside the box, and in the order
// of their bins, so that neighbours in space are neighbours in memory. A pair is in the rows of
// just one of its two bodies.
type neighbourList struct {
	pairing data.Pairing
	masses  []float64
	typeOf  []int // of each particle
	space   geometry.Space
	skin    geometry.Skin
	team    *parallel.Team

	// bodies has a dummy at its end, with which the rows are padded.
	bodies  []kernel.Body
	entries []entry
	parts   []part
}

// An entry says how a body stands for a particle.
type entry struct {
	particle int
	// shift brings the particle into the box. inner says that no pair of it crosses a face.
	shift r3.Vec
	inner bool
}

// The bodies are divided into at most maxParts, which are runs of blocks.
const maxParts, block = 16, 128

// A part is the bodies from first up to end, which one core works on.
type part struct {
	first, end int
	// touched says of each block that it holds some of these bodies, or of their neighbours.
	touched []bool
	// rows are those of one body after another, and index the neighbours.
	rows       []row
	neighbours []int32
}

// A row is a body's neighbours of one type, padded for the kernel.
type row struct{ body, kind, first, end int32 }

func newNeighbourList(p data.Pairing, s *data.System, space geometry.Space, team *parallel.Team) *neighbourList {
	n := s.Len()
	l := &neighbourList{
		pairing: p,
		masses:  s.Masses,
		typeOf:  make([]int, n),
		space:   space,
		skin:    geometry.NewSkin(space, p.Reach()),
		team:    team,
		bodies:  make([]kernel.Body, n+1),
		entries: make([]entry, n),
	}
	for i := range n {
		l.entries[i].particle = i
		if p.Types != nil {
			l.typeOf[i] = slices.Index(p.Types, s.Types[i])
		}
	}
	blocks := (n + block - 1) / block
	count := min(blocks, maxParts)
	for k := range count {
		first, end := k*blocks/count*block, (k+1)*blocks/count*block
		l.parts = append(l.parts, part{first: first, end: min(end, n), touched: make([]bool, blocks)})
	}
	if p.Bonds != nil {
		bonded := make([][]int32, n)
		for _, bond := range p.Bonds {
			bonded[bond[0]] = append(bonded[bond[0]], int32(bond[1]))
		}
		l.fill(func(dst []int32, body int) []int32 { return append(dst, bonded[body]...) })
	}
	return l
}

func (l *neighbourList) typeOfBody(body int) int { return l.typeOf[l.entries[body].particle] }

// update puts the bodies at the positions q.
func (l *neighbourList) update(q []float64) {
	if l.pairing.Bonds == nil && l.skin.Renew(q) {
		l.rebuild(q)
	}
	for body, e := range l.entries {
		place, factor := r3.Add(geometry.At(q, e.particle), e.shift), 1.0
		if l.pairing.MassCoupled {
			factor = l.masses[e.particle]
		}
		l.bodies[body] = kernel.Body{place.X, place.Y, place.Z, factor}
	}
}

func (l *neighbourList) rebuild(q []float64) {
	search := l.space.Search(q, l.skin.Reach())
	for particle := range l.entries {
		shift, depth := l.space.IntoBox(geometry.At(q, particle))
		l.entries[search.Rank(particle)] = entry{particle, shift, depth > l.skin.Reach()}
	}
	l.fill(func(dst []int32, body int) []int32 {
		dst = search.Partners(dst, l.entries[body].particle)
		for k, particle := range dst {
			dst[k] = int32(search.Rank(int(particle)))
		}
		return dst
	})
}

// fill makes the rows from each body's partners.
func (l *neighbourList) fill(partners func(empty []int32, body int) []int32) {
	l.team.Run(len(l.parts), func(_, k int) {
		var found []int32
		p := &l.parts[k]
		p.rows, p.neighbours = p.rows[:0], p.neighbours[:0]
		clear(p.touched)
		for body := p.first; body < p.end; body++ {
			found = partners(found[:0], body)
			l.addRows(p, body, found)
			p.touched[body/block] = true
			for _, other := range found {
				p.touched[other/block] = true
			}
		}
	})
}

func (l *neighbourList) addRows(p *part, body int, partners []int32) {
	types, padding := len(l.pairing.Types), int32(len(l.entries))
	for wanted := range max(types, 1) {
		first := len(p.neighbours)
		p.neighbours = append(p.neighbours, partners...)
		if types > 1 {
			unwanted := func(other int32) bool { return l.typeOfBody(int(other)) != wanted }
			kept := slices.DeleteFunc(p.neighbours[first:], unwanted)
			p.neighbours = p.neighbours[:first+len(kept)]
		}
		for len(p.neighbours)%kernel.Lanes != 0 {
			p.neighbours = append(p.neighbours, padding)
		}
		kind := l.pairing.Kind(l.typeOfBody(body), wanted)
		p.rows = append(p.rows, row{int32(body), int32(kind), int32(first), int32(len(p.neighbours))})
	}
}
