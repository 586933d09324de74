package leastsq

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// A neighbour is a pair with the periodic image in which it is near.
type neighbour struct {
	i, j, kind int32
	coupling   float64
	shift      r3.Vec
}

func (n *neighbour) displacement(q []float64) r3.Vec {
	return r3.Add(r3.Sub(geometry.At(q, int(n.i)), geometry.At(q, int(n.j))), n.shift)
}

// A neighbourList holds the pairs that may be within the cutoff.
type neighbourList struct {
	pairing data.Pairing
	system  *data.System
	space   geometry.Space
	skin    geometry.Skin
	pairs   []neighbour
}

func newNeighbourList(pairing data.Pairing, system *data.System) *neighbourList {
	space := geometry.NewSpace(system.Box.Vectors, system.Box.Periodic)
	skin := geometry.NewSkin(space, pairing.Reach())
	return &neighbourList{pairing: pairing, system: system, space: space, skin: skin}
}

func (l *neighbourList) at(q []float64) []neighbour {
	if !l.skin.Renew(q) {
		return l.pairs
	}
	l.pairs = l.pairs[:0]
	l.pairing.Each(l.system, q, l.skin.Reach(), func(pair data.Pair, _ float64) {
		d := r3.Sub(geometry.At(q, pair.I), geometry.At(q, pair.J))
		shift := r3.Sub(l.space.Shortest(d), d)
		l.pairs = append(l.pairs, neighbour{int32(pair.I), int32(pair.J), int32(pair.Kind), pair.Coupling, shift})
	})
	return l.pairs
}
