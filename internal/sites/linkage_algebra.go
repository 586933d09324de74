package sites

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/band"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/lanes"
)

// A Linkage holds the motion of a system to its rigid links and pins.
type Linkage struct {
	// Mobilities says how readily each particle gives way to a link. If it is nil, they are
	// the inverses of the masses that the engine has last found.
	Mobilities []float64

	engine *Engine
	space  geometry.Space
	links  [][2]int
	// pinned lists the coordinates of the pins, and held any others that cannot move.
	pinned, held []int
	// mobility is W: the inverse mass of each coordinate, or 0 if it is pinned or held.
	mobility []float64
	// here has the links at the motion's positions, and there at the end of its step.
	here, there []link
	machine     *lanes.Machine
	matrix      *band.Matrix
	// ofValues and ofTangents hold an excess, and then the multipliers that cancel it.
	ofValues, ofTangents []float64
	// total sums the multipliers over the iterations of shake.
	total, scratch []float64
}

// A link is the value of one link's constraint, with its derivatives by the arm.
type link struct {
	value    float64
	gradient [3]float64
	hessian  [3][3]float64
}

// hessianTimes returns the change of the gradient as the arm changes by u.
func (c *link) hessianTimes(u [3]float64) (change [3]float64) {
	for axis, row := range c.hessian {
		change[axis] = floats.Dot(row[:], u[:])
	}
	return change
}

// NewLinkage returns the linkage of a system that the model has accepted. It has no engine, and equal Mobilities.
func NewLinkage(linkage data.Linkage, system *data.System) *Linkage {
	links, fixed, _ := linkage.In(system)
	links, width := band.Order(links)
	l := &Linkage{links: links, machine: linkProgram().NewMachine(), matrix: band.New(len(links), width)}
	l.Mobilities = slices.Repeat([]float64{1}, system.Len())
	l.space = geometry.NewSpace(system.Box.Vectors, system.Box.Periodic)
	l.machine.Load(nil, nil)
	l.here, l.there = make([]link, len(links)), make([]link, len(links))
	for _, i := range fixed {
		l.pinned = append(l.pinned, 3*i, 3*i+1, 3*i+2)
	}
	return l
}

func newLinkage(e *Engine) *Linkage {
	l := NewLinkage(e.program.law.Linkage, e.system)
	l.engine, l.Mobilities = e, nil
	return l
}

// Hold keeps some more coordinates in place, until its next call.
func (l *Linkage) Hold(coordinates []int) { l.held = coordinates }

// Forbids returns how many independent velocities the linkage rules out, along the given coordinates.
func (l *Linkage) Forbids(coordinates []int) int {
	isFree := func(i int) bool { return !slices.Contains(l.pinned, i) && !slices.Contains(l.held, i) }
	return len(l.links) + len(slices.DeleteFunc(slices.Clone(coordinates), isFree))
}

// weighAt finds the mobilities, and the links at the motion's positions.
func (l *Linkage) weighAt(m *Motion) error {
	l.mobility = l.mobility[:0]
	for i := range len(m.Q) / 3 {
		w := l.mobilityOf(i)
		l.mobility = append(l.mobility, w, w, w)
	}
	l.stop(l.mobility, 1)
	return l.measure(l.here, m.Q)
}

func (l *Linkage) mobilityOf(particle int) float64 {
	if l.Mobilities != nil {
		return l.Mobilities[particle]
	}
	return 1 / l.engine.numbers[mass][particle]
}

// factoriseAt factorises G W Gᵀ at the motion's positions.
func (l *Linkage) factoriseAt(m *Motion) error {
	if err := l.weighAt(m); err != nil {
		return err
	}
	if !l.factorise(l.here) {
		return errLocked
	}
	return nil
}

// measure fills dst with the links at the positions q.
func (l *Linkage) measure(dst []link, q []float64) error {
	for first := 0; first < len(dst); first += l.machine.Width() {
		some := dst[first:min(len(dst), first+l.machine.Width())]
		for k := range some {
			arm := l.space.Between(q, l.links[first+k][0], l.links[first+k][1])
			l.machine.Input(0)[k], l.machine.Input(1)[k], l.machine.Input(2)[k] = arm.X, arm.Y, arm.Z
		}
		if err := l.machine.Run(len(some)); err != nil {
			return err
		}
		for k := range some {
			some[k].value = l.machine.Output(0)[k]
			for a := range 3 {
				some[k].gradient[a] = l.machine.Output(1 + a)[k]
				for b := range 3 {
					some[k].hessian[a][b] = l.machine.Output(4 + 3*a + b)[k]
				}
			}
		}
	}
	return nil
}

// A link's arm is the sum of its two particles' positions, each times its sign.
var signs = [2]float64{1, -1}

// factorise factorises G′ W Gᵀ, with G′ from the given links. It reports whether the matrix has an inverse.
func (l *Linkage) factorise(at []link) bool {
	return l.matrix.Factorise(func(row, column int) (entry float64) {
		for end, i := range l.links[row] {
			if other := slices.Index(l.links[column][:], i); other >= 0 {
				for axis, slope := range at[row].gradient {
					entry += signs[end] * signs[other] * slope * l.mobility[3*i+axis] * l.here[column].gradient[axis]
				}
			}
		}
		return entry
	})
}

// In what follows, x has a row for each coordinate, and an excess one for each link. They have one
// column for values, and Motion.Columns for tangents.

// stop sets the rows of the coordinates that cannot move to zero.
func (l *Linkage) stop(x []float64, columns int) {
	for _, coordinates := range [][]int{l.pinned, l.held} {
		for _, i := range coordinates {
			clear(x[i*columns:][:columns])
		}
	}
}

// across returns the difference of values between a link's particles.
func (l *Linkage) across(x []float64, k int) (difference [3]float64) {
	floats.SubTo(difference[:], x[3*l.links[k][0]:][:3], x[3*l.links[k][1]:][:3])
	return difference
}

// excess returns a matrix of zeros with a row for each link, in memory that the next call reuses.
func (l *Linkage) excess(columns int) []float64 {
	memory := &l.ofTangents
	if columns == 1 {
		memory = &l.ofValues
	}
	*memory = kernel.Zeros(*memory, len(l.links)*columns)
	return *memory
}

// addAcross adds to a row a factor times the difference of x across a link, along a vector.
func (l *Linkage) addAcross(row []float64, k int, along [3]float64, x []float64, factor float64) {
	for axis, component := range along {
		for end := 0; component != 0 && end < 2; end++ {
			kernel.Add(row, 1, row, signs[end]*factor*component, x[(3*l.links[k][end]+axis)*len(row):])
		}
	}
}

// rates stops the coordinates of x that cannot move, and returns G x.
func (l *Linkage) rates(x []float64, columns int) []float64 {
	l.stop(x, columns)
	excess := l.excess(columns)
	for k := range l.here {
		l.addAcross(excess[k*columns:][:columns], k, l.here[k].gradient, x, 1)
	}
	return excess
}

// cancel solves the factorised matrix × λ = excess, and takes W Gᵀλ off x. It returns λ, in the memory of excess.
func (l *Linkage) cancel(x, excess []float64) []float64 {
	columns := len(x) / len(l.mobility)
	l.matrix.Solve(excess, columns)
	l.eachEnd(func(k, i, axis int, mobility float64) {
		row := x[(3*i+axis)*columns:][:columns]
		kernel.Add(row, 1, row, -mobility*l.here[k].gradient[axis], excess[k*columns:])
	})
	return excess
}

// eachEnd visits each axis of each link's particles, with its mobility times its sign.
func (l *Linkage) eachEnd(visit func(k, particle, axis int, mobility float64)) {
	for k, ends := range l.links {
		for end, i := range ends {
			for axis, mobility := range l.mobility[3*i:][:3] {
				visit(k, i, axis, signs[end]*mobility)
			}
		}
	}
}

// bend takes d(W Gᵀ) λ off some tangents: the links turn with the positions, and W falls with the masses.
func (l *Linkage) bend(m *Motion, tangents, multipliers []float64) {
	e, columns := l.engine, m.Columns
	l.stop(tangents, columns)
	l.eachEnd(func(k, i, axis int, mobility float64) {
		row, push := tangents[(3*i+axis)*columns:][:columns], mobility*multipliers[k]
		if m.DQ != nil {
			l.addAcross(row, k, l.here[k].hessian[axis], m.DQ, -push)
		}
		if m.Parameters > 0 && e.program.law.Masses != nil {
			kernel.Add(row, 1, row, push*l.here[k].gradient[axis]/e.numbers[mass][i], e.tangentsOf(mass, int32(i)))
		}
	})
}
