package data

import (
	"cmp"
	"errors"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/numeric"
)

// ErrDiverged means that a computation stopped giving finite numbers.
var ErrDiverged = errors.New("the motion diverged")

// maxListedPairs bounds the memory of a simulation without a cutoff.
const maxListedPairs = 50_000_000

// verlet integrates a Law by velocity Verlet, written in the momenta so that it
// also conserves them for relativistic particles. With links it is RATTLE.
type verlet struct {
	law     *Law
	system  *System
	space   geometry.Space
	pairs   *pairForces
	shaker  shaker
	dt      float64
	q, p, f []float64 // f is the force that depends on q alone
}

// Start returns a simulation of the law from state, with time step dt. It drops any part of the
// velocities that the Linkage forbids.
func (l *Law) Start(system *System, state State, dt float64) (Simulation, error) {
	if err := system.Check(state); err != nil {
		return nil, err
	}
	shaker, shakerErr := newShaker(l.Linkage, system)
	if err := cmp.Or(l.Pairing.Check(system), l.Linkage.Check(), shakerErr); err != nil {
		return nil, err
	}
	n := system.Len()
	switch {
	case l.LightSpeed != 0 && !l.Linkage.IsZero():
		return nil, fault.Input("relativistic particles cannot be linked or pinned: remove one of the two")
	case dt == 0 || !numeric.Finite(dt):
		return nil, fault.Input("the time step must be finite and not zero")
	case l.Equations != nil:
		return &rungeKutta{l.Equations, system, state.Clone(), dt}, nil
	case len(l.Potentials) != l.Pairing.Kinds():
		return nil, fault.Input("the law has %d potentials, but needs %d", len(l.Potentials), l.Pairing.Kinds())
	case l.Pairing.Cutoff == 0 && l.Pairing.Bonds == nil && n*(n-1)/2 > maxListedPairs:
		return nil, fault.Input("%d particles are over the limit of 10,000 for a law without a cutoff: "+
			"fit one with --cutoff", n)
	}
	s := &verlet{
		law:    l,
		system: system,
		space:  system.Box.space(),
		pairs:  l.pairsIn(system),
		shaker: shaker,
		dt:     dt,
		q:      slices.Clone(state.Q),
		p:      make([]float64, 3*n),
		f:      make([]float64, 3*n),
	}
	for i, mass := range system.Masses {
		geometry.Set(s.p, i, l.momentum(mass, geometry.At(state.V, i)))
	}
	s.updateForces()
	return s, s.restrain(s.shaker.holdVelocities)
}

func (s *verlet) Advance(steps int) error {
	for range steps {
		s.dampen()
		s.kick()
		if err := s.restrain(func(q, v []float64) error { return s.shaker.aim(q, v, s.dt) }); err != nil {
			return err
		}
		s.drift()
		s.updateForces()
		s.kick()
		s.dampen()
		if s.restrain(s.shaker.holdVelocities) != nil || !numeric.Finite(s.q...) || !numeric.Finite(s.p...) {
			return ErrDiverged
		}
	}
	return nil
}

// restrain applies one of the shaker's changes of velocity to the momenta, if there is a linkage.
func (s *verlet) restrain(change func(q, v []float64) error) error {
	if s.law.Linkage.IsZero() {
		return nil
	}
	v := make([]float64, len(s.p))
	for i := range v {
		v[i] = s.p[i] / s.system.Masses[i/3]
	}
	err := change(s.q, v)
	for i := range v {
		s.p[i] = v[i] * s.system.Masses[i/3]
	}
	return err
}

// kick applies the force for half a step.
func (s *verlet) kick() {
	for i, f := range s.f {
		s.p[i] += s.dt / 2 * f
	}
}

// drift moves the particles for a whole step.
func (s *verlet) drift() {
	for i, mass := range s.system.Masses {
		geometry.Add(s.q, i, r3.Scale(s.dt, s.law.velocity(mass, geometry.At(s.p, i))))
	}
}

// dampen applies the drag for half a step, by the midpoint rule.
func (s *verlet) dampen() {
	if s.law.Drag == 0 && s.law.CubicDrag == 0 {
		return
	}
	for i, mass := range s.system.Masses {
		p := geometry.At(s.p, i)
		midway := r3.Add(p, r3.Scale(s.dt/4, s.law.drag(s.law.velocity(mass, p))))
		geometry.Add(s.p, i, r3.Scale(s.dt/2, s.law.drag(s.law.velocity(mass, midway))))
	}
}

func (s *verlet) updateForces() {
	clear(s.f)
	s.pairs.add(s.f, s.q)
	s.law.addTripleForces(s.f, s.q, &s.space)
	s.law.addFieldForces(s.f, s.q, s.system.Masses)
}

func (s *verlet) Observe() (State, Observables, error) {
	state := State{Q: slices.Clone(s.q), V: make([]float64, len(s.q))}
	lagrangian := -s.pairs.energy(s.q) - s.law.addTripleForces(nil, s.q, &s.space)
	lagrangian -= s.law.addFieldForces(nil, s.q, s.system.Masses)
	for i, mass := range s.system.Masses {
		v := s.law.velocity(mass, geometry.At(s.p, i))
		geometry.Set(state.V, i, v)
		lagrangian += mass * s.law.Kinetic(r3.Norm2(v))
	}
	observables := NewObservables(state, s.p, lagrangian)
	if !numeric.Finite(observables.Hamiltonian) {
		return State{}, Observables{}, ErrDiverged
	}
	return state, observables, nil
}
