package graph

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// ErrSingular means that the Euler-Lagrange equation has no unique solution.
var ErrSingular = symbolic.ErrSingular

// A Lagrangian defines a mechanical system. Its callbacks get positions q and
// velocities v with one row for each coordinate.
type Lagrangian struct {
	// Coordinates is the number of rows of q and of v.
	Coordinates int
	// Value returns L(q, v) as one row.
	Value func(q, v Expr, w *Weights) Expr
	// Force, if given, returns a force that no Lagrangian yields, such as friction.
	Force func(q, v Expr, w *Weights) Expr
	// At, if given, stands in place of Value and Force. It returns a Lagrangian that has those for the time t, which is one row.
	At func(t Expr) Lagrangian
	// Block, if positive, promises that ∇ᵥᵥL couples only runs of this many
	// coordinates, such as the three of a particle. That saves time.
	Block int
	// Constraints, if given, returns a row for each function of the positions that keeps its starting
	// value, such as the squared length of a rigid link. Their gradients must be independent. A
	// rollout or a simulation drops any part of the first velocities that would change them.
	Constraints func(q Expr) Expr
	// Hamiltonian, if given, moves the system. Value then only defines the momenta ∇ᵥL, and must have constant masses.
	Hamiltonian *Hamiltonian
}

// Accelerations solves the Euler-Lagrange equation in each state.
func (l Lagrangian) Accelerations(weights []float64, states ...data.State) ([][]float64, error) {
	m, err := analyse(l)
	if err != nil {
		return nil, err
	}
	n := l.Coordinates
	f, err := NewFunction(2*n+1, weights, m.accelerationOfState)
	if err != nil {
		return nil, err
	}
	var samples []float64
	for _, state := range states {
		if err := m.check(state); err != nil {
			return nil, err
		}
		samples = append(append(append(samples, state.Q...), state.V...), state.T)
	}
	flat, err := f.At(samples)
	if err == nil && !numeric.Finite(flat...) {
		return nil, data.ErrDiverged
	}
	return slices.Collect(slices.Chunk(flat, n)), err
}

// mechanics is a Lagrangian with what its graph reveals about its structure.
type mechanics struct {
	Lagrangian
	masses         []float64 // the diagonal of ∇ᵥᵥL, if that matrix is constant and diagonal
	forceNeedsV    bool      // the force depends on the velocities
	momentumNeedsQ bool      // ∂L/∂v depends on the positions
	momentumNeedsT bool      // and on the time
	heavy          bool      // the force comes from a symbolic.HeavyOp
}

// A point is a Lagrangian and its first derivatives at one state.
type point struct {
	q, v, t  Expr
	value    Expr
	momentum Expr // ∇ᵥL
	gradient Expr // ∇_q L
	force    Expr // the gradient plus any other force
}

// at needs the time t only if the Lagrangian has At.
func (l Lagrangian) at(q, v, t Expr, w *Weights) point {
	p := point{q: q.variable("q"), v: v.variable("v")}
	if l.At != nil {
		p.t = t.Row(0).variable("t")
		l = l.At(p.t)
	}
	p.value = l.Value(p.q, p.v, w)
	if nodes(p.value)[0].Rows() != 1 {
		symbolic.Fail("the Lagrangian has %d rows, but must have one: use Sum", p.value.Rows())
	}
	p.momentum = p.value.pullback(p.value.Fill(1), p.v, p.q)
	p.gradient = p.value.pullback(p.value.Fill(1), p.q, p.v)
	p.force = p.gradient
	if l.Force != nil {
		p.force = p.force.Add(l.Force(p.q, p.v, w))
	}
	return p
}

// acceleration includes the forces of any constraints.
func (m *mechanics) acceleration(q, v, t Expr, w *Weights) Expr {
	if m.Hamiltonian != nil {
		return m.hamiltonsEquations(phase{q: q, v: v}, w).v
	}
	a := m.freeAcceleration(q, v, t, w)
	if m.Constraints == nil {
		return a
	}
	return m.restraintAt(q, v, t, w).onAcceleration(a, v)
}

// freeAcceleration is the Euler-Lagrange equation, a = (∇ᵥᵥL)⁻¹ [∇_q L − (∇ᵥ_q L) v − ∂(∇ᵥL)/∂t].
func (m *mechanics) freeAcceleration(q, v, t Expr, w *Weights) Expr {
	p := m.at(q, v, t, w)
	mixed := p.gradient.pullback(p.v, p.v, p.q)
	if m.momentumNeedsT {
		rate := p.value.pullback(p.value.Fill(1), p.t, p.q, p.v)
		mixed = mixed.Add(rate.pullback(rate.Fill(1), p.v, p.q))
	}
	return m.inverseMass(p)(p.force.Sub(mixed))
}

// accelerationOfState is acceleration for the positions stacked on the velocities, and on the time.
func (m *mechanics) accelerationOfState(state Expr, w *Weights) Expr {
	n := m.Coordinates
	return m.acceleration(state.Slice(0, n), state.Slice(n, 2*n), state.Slice(2*n, state.Rows()), w)
}

// inverseMass returns multiplication by (∇ᵥᵥL)⁻¹ at p.
func (m *mechanics) inverseMass(p point) func(Expr) Expr {
	if m.masses != nil && slices.Min(m.masses) == slices.Max(m.masses) { // a factor costs no pass
		return func(force Expr) Expr { return force.Scale(1 / m.masses[0]) }
	}
	if m.masses != nil {
		return func(force Expr) Expr {
			return force.Mix(len(m.masses), func(add func(to, from int, c float64)) {
				for i, mass := range m.masses {
					add(i, i, 1/mass)
				}
			})
		}
	}
	hessian := m.hessian(p)
	return func(force Expr) Expr { return Expr(symbolic.Solve(hessian.node(), force.node())) }
}

// hessian returns the blocks of ∇ᵥᵥL, as symbolic.Solve takes them. One sweep
// gives the same column of every block.
func (m *mechanics) hessian(p point) Expr {
	n, k := m.Coordinates, m.Block
	blocks := Expr(p.v.node().Graph().Fill(n*k, p.v.Cols(), 0))
	for j := range k {
		unit := p.v.Fill(1).Mix(n, func(add func(to, from int, c float64)) {
			for i := j; i < n; i += k {
				add(i, i, 1)
			}
		})
		column := p.momentum.pullback(unit, p.v, p.q)
		blocks = blocks.Add(column.scatter(n*k, func(i int) int { return i*k + j }))
	}
	return blocks
}

// analyse finds which shortcuts the Lagrangian allows.
func analyse(l Lagrangian) (_ *mechanics, err error) {
	defer symbolic.Catch(&err)
	if l.Block <= 0 {
		l.Block = l.Coordinates
	}
	if (l.Value == nil && l.At == nil) || l.Coordinates < 1 || l.Coordinates%l.Block != 0 {
		return nil, fmt.Errorf("a Lagrangian needs a Value, and Coordinates that are a positive multiple of Block")
	}
	w, n := newWeights(), l.Coordinates
	p := l.at(w.input(n, 2), w.input(n, 2), w.input(1, 2), w)
	m := &mechanics{
		Lagrangian:     l,
		forceNeedsV:    p.force.dependsOn(p.v, p.q),
		momentumNeedsQ: p.momentum.dependsOn(p.q, p.v),
		momentumNeedsT: l.At != nil && p.momentum.dependsOn(p.t),
		heavy:          heavyNodes(nodes(p.force)) != nil,
	}
	m.masses, err = constantMasses(p, w)
	if err == nil && l.Hamiltonian != nil && (m.masses == nil || l.At != nil) {
		err = errors.New("a Hamiltonian needs a Value with constant masses, and takes no time")
	}
	return m, err
}

// constantMasses returns the diagonal of ∇ᵥᵥL, or nil unless that matrix is constant
// and diagonal. The point p has two columns.
func constantMasses(p point, w *Weights) ([]float64, error) {
	probe := w.input(p.v.Rows(), 2)
	product := p.momentum.pullback(probe, p.v, p.q)
	if symbolic.DependsOn(product.node(), append(nodes(p.q, p.v), w.matrices()...)) || (p.t != Expr{} && product.dependsOn(p.t)) {
		return nil, nil
	}
	// A constant Hessian is diagonal if it scales two unrelated vectors alike.
	machines, err := compile(nodes(product), 1, false)
	if err != nil {
		return nil, err
	}
	uneven := func(i int) float64 { return 2 + math.Sin(float64(i*i+1)) }
	vectors := machines[0].Input(probe.node())
	for i := range len(vectors) / 2 {
		vectors[2*i], vectors[2*i+1] = 1, uneven(i)
	}
	if err := machines[0].Run(); err != nil {
		return nil, err
	}
	masses, scaled := make([]float64, probe.Rows()), machines[0].Output(0)
	for i := range masses {
		masses[i] = scaled[2*i]
		if !(math.Abs(scaled[2*i+1]-masses[i]*uneven(i)) < 1e-14*math.Abs(masses[i])) {
			return nil, nil
		}
	}
	return masses, nil
}

func (m *mechanics) check(state data.State) error {
	if len(state.Q) != m.Coordinates || len(state.V) != m.Coordinates {
		return fmt.Errorf("a state has %d positions and %d velocities, but the Lagrangian %d coordinates",
			len(state.Q), len(state.V), m.Coordinates)
	}
	return nil
}
