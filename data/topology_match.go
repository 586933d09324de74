package data

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/internal/text"
)

// Match names the particles of recordings with no ids as the topology does: by their order, from 0
// or from 1. It refuses a recording in which the bonded particles are not close.
func (t Topology) Match(recordings ...*Recording) error { return t.match(recordings) }

// match also tries the given ids, in each of their orders.
func (t Topology) match(recordings []*Recording, orders ...[]string) error {
	if t.Bonds == nil {
		return nil
	}
	const checked = 5
	for _, r := range recordings {
		if r.Unnamed {
			r.System = t.withBestNames(r, orders)
		}
	}
	for _, r := range sample.Spread(recordings, checked) {
		if err := t.checkClose(r); err != nil {
			return fault.Input("in %s, %w", r.Path, err)
		}
	}
	return nil
}

// withBestNames returns a recording's system with the names under which the bonds are shortest.
func (t Topology) withBestNames(r *Recording, orders [][]string) *System {
	fromOne := make([]string, r.System.Len())
	for i := range fromOne {
		fromOne[i] = strconv.Itoa(i + 1)
	}
	best, least := r.System, math.Inf(1)
	for _, names := range slices.Concat(orders, [][]string{fromOne, r.System.Names}) {
		if len(names) != r.System.Len() {
			continue
		}
		named := *r.System
		named.Names = names
		if lengths, whole := t.bondLengths(&named, r.Frames[0]); whole && floats.Sum(slices.Concat(lengths...)) < least {
			best, least = &named, floats.Sum(slices.Concat(lengths...))
		}
	}
	return best
}

// placesIn maps the name of each particle in a frame to its place there.
func placesIn(s *System, f Frame) map[string]int {
	places := make(map[string]int, len(f.Present))
	for i, particle := range f.Present {
		places[s.Name(int(particle))] = i
	}
	return places
}

// bondLengths returns the lengths of each kind's bonds in a frame. It fails if the frame lacks one of their particles.
func (t Topology) bondLengths(s *System, f Frame) (lengths [][]float64, whole bool) {
	space, places := f.Box.space(), placesIn(s, f)
	lengths = make([][]float64, len(t.Bonds))
	for k, kind := range t.Bonds {
		for _, site := range kind.Sites {
			i, hasFirst := places[site[0]]
			j, hasSecond := places[site[1]]
			if !hasFirst || !hasSecond {
				return nil, false
			}
			lengths[k] = append(lengths[k], r3.Norm(space.Between(f.Q, i, j)))
		}
	}
	return lengths, true
}

// A bond is far if it is farBond times as long as the shorter bonds of its kind, and many particles
// lie nearer to both of its ends: a quarter of all, or crowd of them.
const farBond, crowd = 2.5, 40

// checkClose refuses a recording whose particles are not those of the bonds. A soft bond may be
// long at one time, so the lengths are means over some frames.
func (t Topology) checkClose(r *Recording) error {
	const frames = 8
	var means [][]float64
	sampled := sample.Spread(r.Frames, frames)
	for _, f := range sampled {
		lengths, whole := t.bondLengths(r.System, f)
		if !whole { // a model names the particle that it lacks
			return nil
		}
		for k := range lengths {
			floats.Scale(1/float64(len(sampled)), lengths[k])
			if k == len(means) {
				means = append(means, lengths[k])
			} else {
				floats.Add(means[k], lengths[k])
			}
		}
	}
	for k, kind := range t.Bonds {
		short := stat.Quantile(0.25, stat.Empirical, slices.Sorted(slices.Values(means[k])), nil)
		longest := floats.MaxIdx(means[k])
		site, length := kind.Sites[longest], means[k][longest]
		isScrambled := len(means[k]) >= crowd && r.nearer(site[0], short) > max(crowd, r.System.Len()/20)
		if isScrambled || (length > farBond*short && min(r.nearer(site[0], length), r.nearer(site[1], length)) >= min(crowd, r.System.Len()/4)) {
			return fmt.Errorf("the bonded particles %s are %.3g apart, with many others between them: "+
				"give the trajectory the ids of the topology, or its atoms in their order", text.Some(site), length)
		}
	}
	return nil
}

// nearer counts the others within a distance of a particle, in the first frame.
func (r *Recording) nearer(name string, distance float64) (count int) {
	f := r.Frames[0]
	space, centre := f.Box.space(), placesIn(r.System, f)[name]
	for i := range f.Present {
		if i != centre && r3.Norm(space.Between(f.Q, centre, i)) < distance {
			count++
		}
	}
	return count
}
