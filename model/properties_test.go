package model

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// forRandomModels checks a property of every MCLNN design, with two draws of
// the weights and the particles.
func forRandomModels(t *testing.T, property func(t *testing.T, m *Model, system *data.System, state data.State, rng *rand.Rand)) {
	for name, d := range designs() {
		for seed := uint64(0); d.Kind == MCLNN && seed < 2; seed++ {
			t.Run(name, func(t *testing.T) {
				rng := rand.New(rand.NewPCG(seed, 7))
				system, state := randomSystem(4, rng)
				property(t, randomModel(d, seed), system, state, rng)
			})
		}
	}
}

func observe(m *Model, system *data.System, state data.State, dt float64, frames, stride int) []data.Observables {
	_, observed, err := data.Record(testkit.Must(m.Start(system, state, dt)), frames, stride)
	return testkit.Must(observed, err)
}

func TestLagrangianIsUnchangedByTranslationRotationAndRelabelling(t *testing.T) {
	forRandomModels(t, func(t *testing.T, m *Model, system *data.System, state data.State, rng *rand.Rand) {
		vector := func() r3.Vec { return r3.Vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64()} }
		turn, shift, order := r3.NewRotation(6*rng.Float64(), vector()), r3.Scale(10, vector()), rng.Perm(4)
		if m.Design.Gated {
			order = []int{0, 1, 2, 3} // gates belong to the labels
		}
		if m.Design.Terms().Has(lagrangian.FromOutside) { // a field leaves only the relabelling
			turn, shift = r3.NewRotation(0, vector()), r3.Vec{}
		}
		relabelled := &data.System{Masses: make([]float64, 4), Charges: make([]float64, 4), Types: make([]string, 4), Names: make([]string, 4)}
		relabelled.Columns = map[string][]float64{"radius": make([]float64, 4)}
		moved, other := state.Clone(), m
		for from, to := range order {
			relabelled.Masses[to], relabelled.Types[to] = system.Masses[from], system.Types[from]
			relabelled.Charges[to], relabelled.Columns["radius"][to] = system.Charges[from], system.Columns["radius"][from]
			relabelled.Names[to] = system.Name(from) // learned masses go by name
			geometry.Set(moved.Q, to, r3.Add(turn.Rotate(geometry.At(state.Q, from)), shift))
			geometry.Set(moved.V, to, turn.Rotate(geometry.At(state.V, from)))
		}
		var bonds [][2]int
		for _, bond := range m.Design.Pairing.Bonds {
			bonds = append(bonds, [2]int{order[bond[0]], order[bond[1]]})
			other = m.WithBonds(4, bonds)
		}
		before, after := observe(m, system, state, 0.01, 1, 1)[0], observe(other, relabelled, moved, 0.01, 1, 1)[0]
		if difference := math.Abs(after.Lagrangian - before.Lagrangian); !(difference < 1e-12*(1+math.Abs(before.Lagrangian))) {
			t.Errorf("L = %g changed by %g", before.Lagrangian, difference)
		}
	})
}

func TestConservationLaws(t *testing.T) {
	forRandomModels(t, func(t *testing.T, m *Model, system *data.System, state data.State, _ *rand.Rand) {
		if m.Design.Written.Dissipation != "" { // what that spares is up to its formula
			return
		}
		observed := observe(m, system, state, 0.002, 20, 10)
		first := observed[0]
		for i, now := range observed[1:] {
			if (m.Design.Friction || m.Design.PairFriction) && !(now.Hamiltonian < observed[i].Hamiltonian) {
				t.Fatalf("friction raised the energy from %g to %g", observed[i].Hamiltonian, now.Hamiltonian)
			}
			if m.Design.Friction {
				continue
			}
			linear, angular := floats.Distance(now.LinearMomentum[:], first.LinearMomentum[:], 2), floats.Distance(now.AngularMomentum[:], first.AngularMomentum[:], 2)
			momenta := linear < 1e-13 && angular < 1e-12
			if m.Design.Terms().Has(lagrangian.FromOutside) {
				momenta = linear > 1e-6 && angular > 1e-6 // the field must change both
			}
			if energy := math.Abs(now.Hamiltonian - first.Hamiltonian); !momenta || !(energy < 1e-4 || m.Design.PairFriction) {
				t.Fatalf("drift of %g in linear momentum, %g in angular momentum and %g in energy", linear, angular, energy)
			}
		}
	})
}

func TestVelocityDependentTermsKeepTheIntegratorSecondOrder(t *testing.T) {
	for _, name := range []string{"kinetic", "friction", "magnetic", "arms", "driven"} {
		m := randomModel(designs()[name], 1)
		system, state := randomSystem(4, rand.New(rand.NewPCG(1, 1)))
		end := func(steps int) []float64 {
			states, _, err := data.Record(testkit.Must(m.Start(system, state, 1/float64(steps))), 2, steps)
			return testkit.Must(states, err)[1].Q
		}
		if ratio := floats.Distance(end(50), end(100), 2) / floats.Distance(end(100), end(200), 2); math.Abs(ratio-4) > 0.05 {
			t.Errorf("%s: half the step cuts the error by %.3f, want 4", name, ratio)
		}
	}
}

func TestKineticEnergyIsConvexWithTheRightRestMass(t *testing.T) {
	const h = 0.01
	for seed := range uint64(20) {
		m := randomModel(designs()["everything"], seed)
		energy := testkit.Must(m.trained().Evaluate(1, floats.Span(make([]float64, 501), 0, 500*h), func(v graph.Expr, w *graph.Weights) graph.Expr {
			return m.Design.Terms().Kinetic.PerMass(v.Square(), w)
		}))
		testkit.Close(t, "T″(0)/m", []float64{2 * energy[1] / (h * h)}, []float64{1}, 1e-3)
		for i := 1; i < 500; i++ {
			if !(energy[i+1]-2*energy[i]+energy[i-1] > 0 && energy[i] > energy[i-1]) {
				t.Fatalf("seed %d: T is not convex and rising at speed %g", seed, float64(i)*h)
			}
		}
	}
}

// A term's word on its symmetries is checked both ways, for the baselines too.
func TestDriftNamesExactlyWhatIsNotConserved(t *testing.T) {
	for name, d := range designs() {
		system, state := randomSystem(4, rand.New(rand.NewPCG(1, 7)))
		options, discard := SimulateOptions{Frames: 5, Dt: 1e-4, Stride: 20}, func(float64, data.State) error { return nil }
		drift := testkit.Must(randomModel(d, 1).Simulate(context.Background(), system, state, options, discard))
		named := [3]bool{drift.Unconserved.Energy != "", drift.Unconserved.LinearMomentum != "", drift.Unconserved.AngularMomentum != ""}
		if drifted := [3]bool{drift.Energy > 1e-6, drift.LinearMomentum > 1e-10, drift.AngularMomentum > 1e-10}; drifted != named {
			t.Errorf("%s: %+v", name, drift)
		}
	}
}
