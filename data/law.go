package data

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/geometry"
)

// A Law is a law of motion in closed form. The fields after Potentials are off
// when zero.
type Law struct {
	Pairing    Pairing
	Potentials []Potential // one for each kind of pair

	// ThreeBody is λ in the energy λ exp(−(r₁₂² + r₁₃² + r₂₃²)/6) of every triple.
	ThreeBody float64
	// LightSpeed is c in the kinetic term −mc²√(1 − v²/c²) of the Lagrangian.
	LightSpeed float64
	// Drag and CubicDrag give the force −(Drag + CubicDrag v²) v on each particle.
	Drag, CubicDrag float64
	// Field and Trap give each particle the acceleration Field − Trap × q, axis by axis.
	Field, Trap [3]float64
	// Linkage holds particles by rigid links and pins. It does not go with a LightSpeed.
	Linkage Linkage
	// Equations, if set, stand in place of all the other fields.
	Equations Equations
}

// FieldPotential returns the energy that a unit mass at q has from the Field and the Trap.
func (l *Law) FieldPotential(q [3]float64) (potential float64) {
	for axis, x := range q {
		potential += (l.Trap[axis]*x/2 - l.Field[axis]) * x
	}
	return potential
}

// addFieldForces returns the energy in the Field and the Trap, and adds their forces to f
// unless f is nil.
func (l *Law) addFieldForces(f, q, masses []float64) (total float64) {
	if l.Field == [3]float64{} && l.Trap == [3]float64{} {
		return 0
	}
	for i, mass := range masses {
		total += mass * l.FieldPotential([3]float64(q[3*i:]))
		for axis := 0; f != nil && axis < 3; axis++ {
			f[3*i+axis] += mass * (l.Field[axis] - l.Trap[axis]*q[3*i+axis])
		}
	}
	return total
}

// TripleEnergy returns the energy of three particles whose squared distances
// add up to sumOfSquares.
func (l *Law) TripleEnergy(sumOfSquares float64) float64 {
	return l.ThreeBody * math.Exp(-sumOfSquares/6)
}

// Kinetic returns the kinetic term of the Lagrangian for a unit mass, less its
// value at rest.
func (l *Law) Kinetic(speed2 float64) float64 {
	return speed2 / (1 + 1/l.lorentzFactor(speed2))
}

// DragCoefficient returns γ in the force −γv.
func (l *Law) DragCoefficient(speed2 float64) float64 { return l.Drag + l.CubicDrag*speed2 }

func (l *Law) lorentzFactor(speed2 float64) float64 {
	if l.LightSpeed == 0 {
		return 1
	}
	return 1 / math.Sqrt(1-speed2/(l.LightSpeed*l.LightSpeed))
}

// momentum returns ∂L/∂v.
func (l *Law) momentum(mass float64, v r3.Vec) r3.Vec {
	return r3.Scale(mass*l.lorentzFactor(r3.Norm2(v)), v)
}

// velocity inverts momentum.
func (l *Law) velocity(mass float64, p r3.Vec) r3.Vec {
	if l.LightSpeed != 0 {
		mass = math.Hypot(mass, r3.Norm(p)/l.LightSpeed)
	}
	return r3.Scale(1/mass, p)
}

func (l *Law) drag(v r3.Vec) r3.Vec { return r3.Scale(-l.DragCoefficient(r3.Norm2(v)), v) }

// pairForces computes a law's pair forces in one system.
type pairForces struct {
	*Law
	list   geometry.List
	pairOf func(i, j int) Pair
}

func (l *Law) pairsIn(system *System) *pairForces {
	p := &pairForces{Law: l, pairOf: l.Pairing.pairsOf(system)}
	p.list.Reset(system.Box.space(), l.Pairing.Reach(), l.Pairing.Bonds)
	return p
}

// add adds to f the forces of those pairs that are within the cutoff.
func (p *pairForces) add(f, q []float64) {
	reach2 := p.Pairing.Reach() * p.Pairing.Reach()
	for _, near := range p.list.At(q) {
		d := near.Displacement(q)
		if r2 := r3.Norm2(d); !(r2 >= reach2) {
			pair := p.pairOf(int(near.I), int(near.J))
			force := r3.Scale(pair.Coupling*p.Potentials[pair.Kind].ForceOverR(r2), d)
			geometry.Add(f, pair.I, force)
			geometry.Add(f, pair.J, r3.Scale(-1, force))
		}
	}
}

func (p *pairForces) energy(q []float64) (energy float64) {
	for _, near := range p.list.At(q) {
		if r := r3.Norm(near.Displacement(q)); !(r >= p.Pairing.Reach()) {
			pair := p.pairOf(int(near.I), int(near.J))
			energy += pair.Coupling * p.Potentials[pair.Kind].Energy(r)
		}
	}
	return energy
}

// addTripleForces returns the three-body energy, and adds its forces to f
// unless f is nil.
func (l *Law) addTripleForces(f, q []float64, space *geometry.Space) (total float64) {
	if l.ThreeBody == 0 {
		return 0
	}
	for k := range len(q) / 3 {
		for j := range k {
			for i := range j {
				ij, jk, ki := space.Between(q, i, j), space.Between(q, j, k), space.Between(q, k, i)
				energy := l.TripleEnergy(r3.Norm2(ij) + r3.Norm2(jk) + r3.Norm2(ki))
				total += energy
				if f != nil {
					geometry.Add(f, i, r3.Scale(energy/3, r3.Sub(ij, ki)))
					geometry.Add(f, j, r3.Scale(energy/3, r3.Sub(jk, ij)))
					geometry.Add(f, k, r3.Scale(energy/3, r3.Sub(ki, jk)))
				}
			}
		}
	}
	return total
}

// Accelerations returns the particles' accelerations in the given state. They are NaN if the Linkage cannot hold it.
func (l *Law) Accelerations(system *System, state State) []float64 {
	if l.Equations != nil {
		return l.Equations.Accelerations(system, state)
	}
	space := system.Box.space()
	a := make([]float64, len(state.Q))
	l.pairsIn(system).add(a, state.Q)
	l.addTripleForces(a, state.Q, &space)
	l.addFieldForces(a, state.Q, system.Masses)
	for i, mass := range system.Masses {
		v := geometry.At(state.V, i)
		force := r3.Add(geometry.At(a, i), l.drag(v))
		if c := l.LightSpeed; c != 0 {
			force = r3.Sub(force, r3.Scale(r3.Dot(force, v)/(c*c), v))
		}
		geometry.Set(a, i, r3.Scale(1/(mass*l.lorentzFactor(r3.Norm2(v))), force))
	}
	shaker, err := newShaker(l.Linkage, system)
	if err != nil || shaker.holdAccelerations(state, a) != nil {
		return slices.Repeat([]float64{math.NaN()}, len(a))
	}
	return a
}
