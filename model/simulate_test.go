package model

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/chebyshev"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// lattice is side³ particles of two types, in a tilted box, with thermal velocities.
func lattice(side int) (*data.System, data.State) {
	const spacing = 1.1
	rng, edge := rand.New(rand.NewPCG(1, 2)), spacing*float64(side)
	system := &data.System{Box: data.Box{
		Vectors: [3][3]float64{{edge}, {spacing, edge}, {2: edge}}, Periodic: [3]bool{true, true, true},
	}}
	var state data.State
	for i := range side * side * side {
		system.Masses, system.Types = append(system.Masses, float64(1+i%2)), append(system.Types, "AB"[i%2:][:1])
		for _, place := range []int{i % side, i / side % side, i / side / side} {
			state.Q = append(state.Q, spacing*float64(place)+0.1*rng.NormFloat64())
			state.V = append(state.V, rng.NormFloat64())
		}
	}
	return system, state
}

func lastState(m *Model, system *data.System, start data.State, options SimulateOptions) (last data.State) {
	testkit.Must(m.Simulate(context.Background(), system, start, options, func(_ float64, s data.State) error {
		last = s
		return nil
	}))
	return last
}

func liquidModel(pairing data.Pairing) *Model {
	return testkit.Must(New(Design{Kind: MCLNN, Hidden: []int{6}, Activation: "squareplus", Pairing: pairing}, 3))
}

// The plain simulator of package data shares no kernel and no integrator with the model's.
func TestALiquidMovesAsInThePlainSimulatorAndAlikeOnAnyCores(t *testing.T) {
	system, start := lattice(8)
	m := liquidModel(data.Pairing{Cutoff: 2, Types: []string{"A", "B"}, MassCoupled: true})
	law := &data.Law{Pairing: m.Design.Pairing}
	for _, v := range m.Design.Terms().Potentials {
		energy := testkit.Must(graph.NewFunction(1, m.Weights, v.Smooth))
		force := testkit.Must(graph.NewFunction(1, m.Weights, v.InLaw.Fitted))
		law.Potentials = append(law.Potentials, tabulated{chebyshev.NewTable(0, energy.At), chebyshev.NewTable(1, force.At)})
	}
	want, observed, _ := data.Record(testkit.Must(law.Start(system, start, 0.005)), 2, 60)
	got, ours, _ := data.Record(testkit.Must(m.Start(system, start, 0.005)), 2, 60)
	moved := func(s data.State) []float64 { return floats.SubTo(slices.Clone(s.V), s.V, start.V) }
	testkit.Close(t, "changes of velocity", moved(got[1]), moved(want[1]), 1e-9)
	testkit.Close(t, "Lagrangian", []float64{ours[1].Lagrangian}, []float64{observed[1].Lagrangian}, 1e-11)
	for _, workers := range []int{1, 3} {
		last := lastState(m, system, start, SimulateOptions{Frames: 2, Stride: 60, Dt: 0.005, Workers: workers})
		if !slices.Equal(last.Q, got[1].Q) {
			t.Errorf("%d workers give other bits", workers)
		}
	}
}

// Free particles in a harmonic trap of stiffness k have ⟨x²⟩ = kT/k, and forget their place at a
// rate that is known too.
func TestAHeatBathGivesTheTrapItsBoltzmannDistribution(t *testing.T) {
	const particles, stiffness = 1000, 4.0
	for _, c := range []struct {
		bath         Thermal
		kT, remember float64 // the second is the positions' correlation after a time of 0.5
	}{
		{Thermal{Motion: Brownian, Diffusion: 0.5}, 1, math.Exp(-1)},
		{Thermal{Motion: Langevin, Temperature: 0.7, Friction: 4}, 0.7, 2 * math.Exp(-1)}, // critically damped
	} {
		d := Design{Kind: MCLNN, Hidden: []int{2}, Activation: "tanh", Pairing: data.Pairing{Cutoff: 0.01}}
		d.External = External{Kind: "harmonic", Axes: []int{0, 1}, Length: 1, Acceleration: 1}
		m := testkit.Must(New(d, 1))
		clear(m.Weights)
		copy(m.Weights[len(m.Weights)-3:], []float64{stiffness / 2, 0, stiffness / 2})
		c.bath.Axes = d.External.Axes
		m.Training.Thermal = &c.bath
		start := data.State{Q: make([]float64, 3*particles), V: make([]float64, 3*particles)}
		for i := range particles {
			start.Q[3*i] = float64(i) / particles
		}
		var frames [][]float64
		options := SimulateOptions{Frames: 30, Stride: 10, Dt: 0.05, Seed: 5}
		drift := testkit.Must(m.Simulate(context.Background(), unitMasses(particles), start, options,
			func(_ float64, s data.State) error {
				frames = append(frames, s.Q)
				return nil
			}))
		earlier, later := slices.Concat(frames[9:29]...), slices.Concat(frames[10:]...)
		variance, correlation := floats.Dot(later, later)/(2*20*particles), floats.Dot(earlier, later)/floats.Dot(later, later)
		testkit.Close(t, string(c.bath.Motion)+": variance", []float64{variance}, []float64{c.kT / stiffness}, 0.03)
		testkit.Close(t, string(c.bath.Motion)+": correlation", []float64{correlation}, []float64{c.remember}, 0.04)
		if frames[29][2] != 0 || drift.Unconserved.Energy != "the heat bath" {
			t.Errorf("z is %g, and the energy changes by %q", frames[29][2], drift.Unconserved.Energy)
		}
		options.Frames = 2
		again := lastState(m, unitMasses(particles), start, options)
		options.Seed++
		if other := lastState(m, unitMasses(particles), start, options); !slices.Equal(again.Q, frames[1]) || slices.Equal(other.Q, again.Q) {
			t.Error("the noise does not follow the seed")
		}
	}
}

func BenchmarkSimulation(b *testing.B) {
	system, start := lattice(32)
	m := liquidModel(data.Pairing{Cutoff: 2.5})
	clear(m.Weights) // a gas costs as much as a liquid, and cannot collapse
	sim := testkit.Must(m.NewStarter().start(system, start, SimulateOptions{Dt: 0.002, Workers: 1}, nil))
	for b.Loop() {
		testkit.Must(0, sim.Advance(1))
	}
}

func TestThousandsOfParticlesFallInAUniformField(t *testing.T) {
	const particles = 3000
	d := Design{Kind: MCLNN, Hidden: []int{2}, Activation: "tanh", Pairing: data.Pairing{Cutoff: 0.5}}
	d.External = External{Kind: "uniform", Axes: []int{2}, Length: 1, Acceleration: 1}
	m := testkit.Must(New(d, 1))
	m.Weights[len(m.Weights)-1] = 4
	start := data.State{Q: make([]float64, 3*particles), V: make([]float64, 3*particles)}
	for i := range particles {
		start.Q[3*i] = float64(i)
	}
	states, _, err := data.Record(testkit.Must(m.Start(unitMasses(particles), start, 0.1)), 2, 10)
	testkit.Close(t, "the fall in a unit of time", testkit.Must(states, err)[1].Q[3*particles-1:], []float64{-2}, 1e-12)
}

type tabulated struct{ energy, force *chebyshev.Table }

func (p tabulated) Energy(r float64) float64      { return covered(p.energy, r*r) }
func (p tabulated) ForceOverR(r2 float64) float64 { return covered(p.force, r2) }

func covered(table *chebyshev.Table, r2 float64) float64 {
	table.Cover(r2, r2)
	return table.At(r2)
}
