package fused

import (
	"cmp"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/kernel"
)

// skin is the margin of a neighbour list, as a fraction of the cutoff. It is wider than
// a simulation's, since every list is kept, and must outlast changes of the weights.
const skin = 0.2

// A neighbourList holds the pairs that are near in any lane, in a fixed order.
// Pairs past the cutoff add exact zeros, so every valid list gives the same
// result, and lists can be kept from epoch to epoch.
type neighbourList struct {
	pairs     []kernel.Pair
	tableSize int       // the unit of each pair's Table
	built     []float64 // the positions that it was made for, or nil if it holds all pairs
}

// neighbourLists keeps a tile's list for every step. Consecutive steps share one
// for as long as it is valid.
type neighbourLists struct {
	tile    *tile
	pairing data.Pairing
	all     *neighbourList // set if there is no use in choosing
	byStep  []*neighbourList
}

func newNeighbourLists(t *tile, pairing data.Pairing) neighbourLists {
	l := neighbourLists{tile: t, pairing: pairing}
	if pairing.Cutoff > 0 && pairing.Bonds == nil && t.system.Len() > 16 {
		l.byStep = make([]*neighbourList, t.totalSteps())
		return l
	}
	l.all = &neighbourList{tableSize: 1}
	// Copies alternate, so that neighbouring pairs do not wait for each other.
	for _, pair := range pairing.All(t.system) {
		for lane := 0; lane < len(t.windows); lane += kernel.Lanes {
			l.all.pairs = append(l.all.pairs, l.inSlots(pair, lane))
		}
	}
	return l
}

func (l *neighbourLists) inSlots(pair data.Pair, lane int) kernel.Pair {
	lane -= lane % kernel.Lanes
	return kernel.Pair{
		I: int32(l.tile.index(lane, 3*pair.I)), J: int32(l.tile.index(lane, 3*pair.J)),
		Table: int64(pair.Kind), Coupling: pair.Coupling,
	}
}

// at returns the pairs to visit at a step with positions q.
func (l *neighbourLists) at(step int, q []float64, tableSize int) []kernel.Pair {
	list := l.all
	if list == nil {
		list = l.listFor(step, q)
		l.byStep[step] = list
	}
	if list.tableSize != tableSize {
		for i := range list.pairs {
			list.pairs[i].Table = list.pairs[i].Table / int64(list.tableSize) * int64(tableSize)
		}
		list.tableSize = tableSize
	}
	return list.pairs
}

// listFor returns a list that is valid at q: the step's own from the last rollout, or else
// that of the step before, or else a new one.
func (l *neighbourLists) listFor(step int, q []float64) *neighbourList {
	if own := l.byStep[step]; l.valid(own, q) {
		return own
	}
	if previous := l.byStep[max(step-1, 0)]; l.valid(previous, q) {
		return previous
	}
	return l.build(q)
}

// used returns the pairs that the forward pass visited at a step.
func (l *neighbourLists) used(step int) []kernel.Pair {
	if l.all != nil {
		return l.all.pairs
	}
	return l.byStep[step].pairs
}

// valid reports whether no particle has moved by half the margin.
func (l *neighbourLists) valid(list *neighbourList, q []float64) bool {
	if list == nil {
		return false
	}
	limit := l.pairing.Cutoff * skin / 2
	for slot := 0; slot < len(q); slot += kernel.Slot {
		now, then := (*[kernel.Slot]float64)(q[slot:]), (*[kernel.Slot]float64)(list.built[slot:])
		for lane := range kernel.Lanes {
			x := now[lane] - then[lane]
			y := now[kernel.Lanes+lane] - then[kernel.Lanes+lane]
			z := now[2*kernel.Lanes+lane] - then[2*kernel.Lanes+lane]
			if x*x+y*y+z*z > limit*limit {
				return false
			}
		}
	}
	return true
}

func (l *neighbourLists) build(q []float64) *neighbourList {
	t := l.tile
	var pairs []kernel.Pair
	positions := make([]float64, 3*t.system.Len())
	space := geometry.NewSpace(t.system.Box.Vectors, t.system.Box.Periodic)
	reach := l.pairing.Cutoff * (1 + skin)
	if reach >= space.Width()/2 { // the nearest image is then ambiguous
		reach = math.Inf(1)
	}
	for lane := range t.windows {
		for i := range positions {
			positions[i] = q[t.index(lane, i)]
		}
		l.pairing.Each(t.system, positions, reach, func(pair data.Pair, _ float64) {
			pairs = append(pairs, l.inSlots(pair, lane))
		})
	}
	// By difference of index first, so that neighbouring pairs share no particle.
	slices.SortFunc(pairs, func(a, b kernel.Pair) int { return cmp.Or(int((a.J-a.I)-(b.J-b.I)), int(a.I-b.I)) })
	return &neighbourList{pairs: slices.Clone(slices.Compact(pairs)), tableSize: 1, built: slices.Clone(q)}
}
