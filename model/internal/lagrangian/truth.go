package lagrangian

import (
	"maps"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// A Truth is a Lagrangian with nothing unknown. It is data.Equations, and takes its derivatives by
// dual numbers and finite differences, so that it owes nothing to the graphs that learn a law.
type Truth struct {
	Formula
	// bonds, if set, are the only pairs.
	bonds  [][2]int
	probes sync.Pool
}

// NewTruth takes a formula, whose addends may include a dissipation, and the values of its constants.
func NewTruth(f Formula, constants map[string]float64, bonds [][2]int) (*Truth, error) {
	for _, a := range f.Addends {
		switch {
		case a.Over == Angles || a.Over == Dihedrals:
			return nil, fault.Input("a generated system has no topology, and so no %s: leave them out", a.Over)
		case a.Over == Bonds && bonds == nil:
			return nil, fault.Input("it sums over bonds, but there are none: give system.bonds")
		case a.Energy.Has(charges...) || a.Energy.All(expression.IsColumn) != nil:
			return nil, fault.Input("generated particles have no charges or other columns: write a constant for each")
		}
	}
	for _, u := range unknowns(f.Addends...) {
		if _, isGiven := constants[u.Name]; u.Kind == expression.IsCall || u.Index != "" {
			return nil, fault.Input("%s is unknown, and a true system has nothing to learn: write it out", u.node)
		} else if !isGiven {
			return nil, fault.Input("%s has no value: give it in [system.constants]", u.Name)
		}
	}
	t, constants := &Truth{Formula: f, bonds: bonds}, maps.Clone(constants)
	t.probes.New = func() any { return newProbe(f.Addends, constants, bonds) }
	return t, nil
}

// probeAt returns one that is set to a state. The caller puts it back.
func (t *Truth) probeAt(system *data.System, state data.State) *probe {
	p := t.probes.Get().(*probe)
	p.set(system, state)
	return p
}

// eachSite visits the sites of an addend, with the particles that its energy depends on.
func (t *Truth) eachSite(p *probe, a compiled, visit func(moved []int)) {
	n := len(p.masses)
	switch {
	case a.Over == Particles:
		for i := range n {
			p.members[0] = i
			if a.hasInnerSums {
				visit(p.everyone)
			} else {
				visit([]int{i})
			}
		}
	case t.bonds != nil:
		for _, bond := range t.bonds {
			p.members[0], p.members[1] = bond[0], bond[1]
			visit(bond[:])
		}
	default:
		for j := range n {
			for i := range j {
				p.members[0], p.members[1] = i, j
				visit([]int{i, j})
			}
		}
	}
}

// Accelerations implements data.Equations.
func (t *Truth) Accelerations(system *data.System, state data.State) []float64 {
	p, forces := t.probeAt(system, state), make([]float64, len(state.Q))
	defer t.probes.Put(p)
	for _, a := range p.addends {
		by := p.q
		if a.As == asDissipation {
			by = p.v
		}
		t.eachSite(p, a, func(moved []int) {
			for _, i := range moved {
				floats.Sub(forces[3*i:3*i+3], slopes(a.value, by[3*i:3*i+3]))
			}
		})
	}
	for i := range p.masses {
		t.divideByMass(p, i, forces[3*i:3*i+3])
	}
	return forces
}

// momentum returns ∂L/∂v of one particle.
func (t *Truth) momentum(p *probe, i int) []float64 {
	momentum, isPlain := make([]float64, 3), true
	p.members[0] = i
	for _, a := range p.addends {
		if a.As == asKinetic {
			floats.Sub(momentum, slopes(a.value, p.v[3*i:3*i+3]))
			isPlain = false
		}
	}
	for axis := range momentum {
		if isPlain || t.Idle[axis] {
			momentum[axis] = p.masses[i] * p.v[3*i+axis].Real
		}
	}
	return momentum
}

// divideByMass turns a particle's force into its acceleration. The force is the rate of the momentum, of
// which a part comes from the change of place and time, and the rest from the acceleration.
func (t *Truth) divideByMass(p *probe, i int, force []float64) {
	if !slices.ContainsFunc(t.Addends, func(a Addend) bool { return a.As == asKinetic }) {
		floats.Scale(1/p.masses[i], force)
		return
	}
	const step = 1e-5
	rate := func(move func(by float64)) []float64 {
		saved, time := slices.Concat(p.q[3*i:3*i+3], p.v[3*i:3*i+3]), p.time
		var ends [2][]float64
		for side, by := range [2]float64{step, -step} {
			move(by)
			ends[side] = t.momentum(p, i)
			copy(p.q[3*i:], saved[:3])
			copy(p.v[3*i:], saved[3:])
			p.time = time
		}
		return floats.ScaleTo(ends[0], 1/(2*step), floats.SubTo(ends[0], ends[0], ends[1]))
	}
	floats.Sub(force, rate(func(by float64) {
		p.time += by
		for k := 3 * i; k < 3*i+3; k++ {
			p.q[k].Real += by * p.v[k].Real
		}
	}))
	mass := mat.NewDense(3, 3, nil)
	for axis := range 3 {
		mass.SetRow(axis, rate(func(by float64) { p.v[3*i+axis].Real += by }))
	}
	if solution := mat.NewVecDense(3, force); solution.SolveVec(mass, mat.VecDenseCopyOf(solution)) != nil {
		floats.AddConst(math.NaN(), force)
	}
}

// Observe implements data.Equations.
func (t *Truth) Observe(system *data.System, state data.State) data.Observables {
	p := t.probeAt(system, state)
	defer t.probes.Put(p)
	var momenta []float64
	for i := range p.masses {
		momenta = append(momenta, t.momentum(p, i)...)
	}
	lagrangian, isPlain := 0.0, true
	for _, a := range p.addends {
		isPlain = isPlain && a.As != asKinetic
		if a.As != asDissipation {
			t.eachSite(p, a, func([]int) { lagrangian -= a.value().Real })
		}
	}
	for k, v := range state.V {
		if isPlain || t.Idle[k%3] {
			lagrangian += momenta[k] * v / 2
		}
	}
	return data.NewObservables(state, momenta, lagrangian)
}
