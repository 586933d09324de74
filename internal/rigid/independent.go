package rigid

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// A link whose length the others already fix would leave the forces open. So it is for the
// second diagonal of a square, or across a joint whenever that is straight.

// A motion has a vector for some particles, by their names.
type motion map[string]r3.Vec

// A basis spans the motions that some links forbid in one frame, by the method of Gram and Schmidt.
type basis []motion

// stretching returns the motion that stretches a link with the given arm.
func stretching(link [2]string, arm r3.Vec, fixed []string) motion {
	m := motion{link[0]: r3.Unit(arm), link[1]: r3.Scale(-1, r3.Unit(arm))}
	for _, name := range link {
		if slices.Contains(fixed, name) {
			delete(m, name)
		}
	}
	return m
}

// shares returns the part of a link's motion along each of the basis, and the size of the rest.
// That size is about the angle, in radians, by which the link is clear of the others.
func (b basis) shares(m motion) (shares []float64, clearance float64) {
	rest := float64(len(m))
	for _, earlier := range b {
		share := 0.0
		for name, v := range m {
			share += r3.Dot(v, earlier[name])
		}
		shares = append(shares, share)
		rest -= share * share
	}
	return shares, math.Sqrt(max(rest, 0))
}

func (b basis) clearance(m motion) float64 {
	_, clearance := b.shares(m)
	return clearance
}

// with returns the basis that also spans a link's motion, which it uses up.
func (b basis) with(m motion) basis {
	shares, clearance := b.shares(m)
	for k, share := range shares {
		if share == 0 {
			continue
		}
		for name, v := range b[k] {
			m[name] = r3.Sub(m[name], r3.Scale(share, v))
		}
	}
	for name, v := range m {
		m[name] = r3.Scale(1/clearance, v)
	}
	return append(b, m)
}

// A framework is a linkage in the making, with its basis in each of some frames.
type framework struct {
	fixed []string
	bases []basis
	// parents joins the particles that links connect into trees. All pins hang from the name "".
	parents map[string]string
	// loosest is the greatest stretch of its links.
	loosest float64
}

func (f *framework) root(name string) string {
	if slices.Contains(f.fixed, name) {
		name = ""
	}
	for parent, has := f.parents[name]; has; parent, has = f.parents[name] {
		name = parent
	}
	return name
}

// takes reports whether a pair is a further link. It must be clear of the others in every frame. If it
// closes a loop it must also be as steady as they are, since a chain that bends a little hardly shortens.
func (f *framework) takes(s swing, arms []r3.Vec) bool {
	const leastClearance, asSteady, roundOff = 0.1, 1.5, 1e-5
	closesLoop := f.root(s.pair[0]) == f.root(s.pair[1])
	if closesLoop && s.stretch > max(asSteady*f.loosest, roundOff*s.turn) {
		return false
	}
	for k, b := range f.bases {
		if !(b.clearance(stretching(s.pair, arms[k], f.fixed)) > leastClearance) {
			return false
		}
	}
	return true
}

func (f *framework) add(s swing, arms []r3.Vec) {
	for k, b := range f.bases {
		f.bases[k] = b.with(stretching(s.pair, arms[k], f.fixed))
	}
	if a, b := f.root(s.pair[0]), f.root(s.pair[1]); a != b {
		f.parents[a] = b
	}
	f.loosest = max(f.loosest, s.stretch)
}

// shortestIndependent returns enough of the pairs to fix the distances of all, in the order given.
func shortestIndependent(swings []swing, fixed []string, t data.Trajectory) (links [][2]string) {
	const frames = 12
	excerpt, arms := newExcerpt(t, frames), map[swing][]r3.Vec{}
	for _, s := range swings {
		arms[s] = excerpt.arms(s.pair)
	}
	byLength := func(a, b swing) int { return cmp.Compare(r3.Norm2(arms[a][0]), r3.Norm2(arms[b][0])) }
	f := framework{fixed: fixed, bases: make([]basis, len(excerpt.frames)), parents: map[string]string{}}
	isLink := map[swing]bool{}
	for _, s := range slices.SortedStableFunc(slices.Values(swings), byLength) {
		if f.takes(s, arms[s]) {
			f.add(s, arms[s])
			isLink[s] = true
		}
	}
	for _, s := range swings {
		if isLink[s] {
			links = append(links, s.pair)
		}
	}
	return links
}

// HasLoop reports whether some links close a loop, among themselves or through the pins.
func HasLoop(l data.Linkage) bool {
	f := framework{fixed: l.Fixed, parents: map[string]string{}}
	for _, link := range l.Links {
		a, b := f.root(link[0]), f.root(link[1])
		if a == b {
			return true
		}
		f.parents[a] = b
	}
	return false
}

// Check refuses a linkage that a system lacks a particle of, or whose links lock each other at the positions q.
func Check(l data.Linkage, system *data.System, q []float64) error {
	const beyondRoundOff = 1e-4
	if _, _, err := l.In(system); err != nil || l.IsZero() {
		return err
	}
	f := newExcerpt(data.Trajectory{System: system, Frames: []data.State{{Q: q}}}, 1)
	var b basis
	for _, link := range l.Links {
		m := stretching(link, f.arms(link)[0], l.Fixed)
		if !(b.clearance(m) > beyondRoundOff) {
			return fault.Input("links: the others and the pins already fix the distance between %s and %s: "+
				"remove that link", link[0], link[1])
		}
		b = b.with(m)
	}
	return nil
}
