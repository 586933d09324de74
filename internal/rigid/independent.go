package rigid

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// A link whose length the others already fix would leave the forces open. So it is for the
// second diagonal of a square, or between the ends of a straight rod.

// A basis spans the motions that some links forbid at one position, by the method of Gram and Schmidt.
type basis struct {
	q       []float64
	space   geometry.Space
	numbers map[string]int
	fixed   []string
	rows    [][]float64
}

func newBasis(fixed []string, system *data.System, q []float64) *basis {
	return &basis{q: q, space: geometry.NewSpace(system.Box.Vectors, system.Box.Periodic), numbers: system.Numbers(), fixed: fixed}
}

func (b *basis) arm(link [2]string) r3.Vec {
	return b.space.Between(b.q, b.numbers[link[0]], b.numbers[link[1]])
}

// add takes a link in, if at least the given part of its motion is new. That part is about an angle in radians.
func (b *basis) add(link [2]string, least float64) bool {
	row := make([]float64, len(b.q))
	for end, sign := range []float64{1, -1} {
		if !slices.Contains(b.fixed, link[end]) {
			geometry.Set(row, b.numbers[link[end]], r3.Scale(sign, r3.Unit(b.arm(link))))
		}
	}
	for _, earlier := range b.rows {
		if share := floats.Dot(row, earlier); share != 0 {
			floats.AddScaled(row, -share, earlier)
		}
	}
	left := floats.Norm(row, 2)
	if !(left > least) {
		return false
	}
	floats.Scale(1/left, row)
	b.rows = append(b.rows, row)
	return true
}

// shortestIndependent returns enough of the links to fix the lengths of all, in the order given.
func shortestIndependent(links [][2]string, fixed []string, system *data.System, q []float64) [][2]string {
	const beyondNoise, neighbours = 0.05, 10
	b, isNeeded := newBasis(fixed, system, q), map[[2]string]bool{}
	byLength := slices.SortedStableFunc(slices.Values(links), func(x, y [2]string) int {
		return cmp.Compare(r3.Norm2(b.arm(x)), r3.Norm2(b.arm(y)))
	})
	for _, link := range byLength[:min(len(links), neighbours*system.Len())] {
		isNeeded[link] = b.add(link, beyondNoise)
	}
	return slices.DeleteFunc(links, func(link [2]string) bool { return !isNeeded[link] })
}

// Check refuses a linkage that a system lacks a particle of, or whose links lock each other at the positions q.
func Check(l data.Linkage, system *data.System, q []float64) error {
	const beyondRoundOff = 1e-4
	if _, _, err := l.In(system); err != nil || l.IsZero() {
		return err
	}
	b := newBasis(l.Fixed, system, q)
	for _, link := range l.Links {
		if !b.add(link, beyondRoundOff) {
			return fault.Input("links: the others and the pins already fix the distance between %s and %s: remove that link", link[0], link[1])
		}
	}
	return nil
}
