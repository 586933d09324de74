package leastsq

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// skin is the margin of a neighbour list, as a share of the cutoff.
const skin = 0.12

// A neighbour is a pair with the periodic image in which it is near.
type neighbour struct {
	i, j, kind int32
	coupling   float64
	shift      r3.Vec
}

func (n *neighbour) displacement(q []float64) r3.Vec {
	return r3.Add(r3.Sub(geometry.At(q, int(n.i)), geometry.At(q, int(n.j))), n.shift)
}

// A neighbourList is Verlet's: it holds the pairs that may be within the cutoff, until a
// particle has moved by half the margin.
type neighbourList struct {
	pairing data.Pairing
	system  *data.System
	space   geometry.Space
	margin  float64
	pairs   []neighbour
	built   []float64 // the positions that it was made for
}

func newNeighbourList(pairing data.Pairing, system *data.System) *neighbourList {
	l := &neighbourList{pairing: pairing, system: system, margin: math.Inf(1)}
	l.space = geometry.NewSpace(system.Box.Vectors, system.Box.Periodic)
	if pairing.Cutoff > 0 { // past half the box another image could be the nearest
		l.margin = min(skin*pairing.Cutoff, l.space.Width()/2-pairing.Cutoff)
	}
	return l
}

func (l *neighbourList) at(q []float64) []neighbour {
	valid := l.built != nil
	for i := 0; valid && l.pairing.Cutoff > 0 && i < l.system.Len(); i++ {
		valid = 4*r3.Norm2(r3.Sub(geometry.At(q, i), geometry.At(l.built, i))) < l.margin*l.margin
	}
	if valid {
		return l.pairs
	}
	l.pairs, l.built = l.pairs[:0], append(l.built[:0], q...)
	l.pairing.Each(l.system, q, l.pairing.Reach()+l.margin, func(pair data.Pair, _ float64) {
		d := r3.Sub(geometry.At(q, pair.I), geometry.At(q, pair.J))
		shift := r3.Sub(l.space.Shortest(d), d)
		l.pairs = append(l.pairs, neighbour{int32(pair.I), int32(pair.J), int32(pair.Kind), pair.Coupling, shift})
	})
	return l.pairs
}
