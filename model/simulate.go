package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// Start returns a simulation of the system under the model, with time step dt.
// Pair potentials are tabulated and use neighbour lists, so with a cutoff a step
// takes time in proportion to the particles.
func (m *Model) Start(system *data.System, state data.State, dt float64) (data.Simulation, error) {
	if err := system.Check(state); err != nil {
		return nil, err
	}
	if err := m.Accepts(system); err != nil {
		return nil, err
	}
	weighed := m.Design
	if weighed.Masses, system = (Masses{}), m.Weigh(system); !weighed.PairsOnly() {
		return m.Design.Lagrangian(system).Start(m.Weights, state, dt)
	}
	pairs, _ := find[*pairTerm](m.Design)
	law := &data.Law{Pairing: m.Design.Pairing}
	for kind := range law.Pairing.Kinds() {
		potential, err := graph.PairEnergy(pairs.smoothEnergy).Tabulate(kind, m.Weights)
		if err != nil {
			return nil, err
		}
		law.Potentials = append(law.Potentials, potential)
	}
	return law.Start(system, state, dt)
}

// SimulateOptions say how far to simulate.
type SimulateOptions struct {
	// Frames counts the start too.
	Frames int
	// Dt is the time step, and Stride the steps between frames. Zeros mean the
	// values of the model's training.
	Dt     float64
	Stride int
}

// Drift is how well a simulation kept to what it should. The first three are
// the largest distances from the starting value.
type Drift struct {
	Energy, LinearMomentum, AngularMomentum float64
	// Start holds the values that they are measured from.
	Start data.Observables
	// Untrained is the share of distances outside the model's training ranges.
	Untrained float64
	// Unconserved names, for each quantity that is not meant to stay constant, what
	// changes it: "friction", for one.
	Unconserved struct{ Energy, LinearMomentum, AngularMomentum string }
}

// newDrift says what the model's terms and the system's box do not conserve.
func (m *Model) newDrift(system *data.System) (d Drift) {
	breaking := func(q quantities) string {
		return strings.Join(m.Design.termsThat(func(t traits) bool { return t.conserves&q == 0 }), " and ")
	}
	d.Unconserved.Energy = breaking(energy)
	d.Unconserved.LinearMomentum = breaking(linearMomentum)
	d.Unconserved.AngularMomentum = breaking(angularMomentum)
	if d.Unconserved.AngularMomentum == "" && system.Box.Periodic != [3]bool{} {
		d.Unconserved.AngularMomentum = "a periodic box"
	}
	return d
}

// Simulate runs the system from state and hands each frame to emit. It keeps no
// frame.
func (m *Model) Simulate(ctx context.Context, system *data.System, state data.State, options SimulateOptions, emit data.Emit) (Drift, error) {
	if options.Stride == 0 {
		options.Stride = max(m.Training.Steps, 1)
	}
	if options.Dt == 0 {
		options.Dt = m.Training.Interval / float64(max(m.Training.Steps, 1))
	}
	if options.Frames < 1 || options.Stride < 1 || !(options.Dt > 0) || math.IsInf(options.Dt, 1) {
		return Drift{}, fault.Input("frames (%d), stride (%d) and dt (%g) must all be positive", options.Frames, options.Stride, options.Dt)
	}
	sim, err := m.Start(system, state, options.Dt)
	if err != nil {
		return Drift{}, err
	}
	system = m.Weigh(system)
	drift := m.newDrift(system)
	var outside, distances float64
	for frame := range options.Frames {
		for step := 0; frame > 0 && step < options.Stride && err == nil; step++ {
			if err = ctx.Err(); err == nil {
				err = sim.Advance(1)
			}
		}
		var now data.Observables
		if err == nil {
			state, now, err = sim.Observe()
		}
		if errors.Is(err, data.ErrDiverged) {
			return drift, fmt.Errorf("frame %d: %w: lower the time step, or check that no two particles start too close", frame, err)
		} else if err != nil {
			return drift, fmt.Errorf("frame %d: %w", frame, err)
		}
		if frame == 0 {
			drift.Start = now
		}
		drift.include(now)
		if len(m.Training.Distances) > 0 {
			m.Design.eachSignificantPair(system, state.Q, func(kind int, r float64) {
				distances++
				if !m.Training.Distances[kind].holds(r) {
					outside++
				}
			})
			drift.Untrained = outside / max(distances, 1)
		}
		if err := emit(float64(frame*options.Stride)*options.Dt, state); err != nil {
			return drift, err
		}
	}
	return drift, nil
}

func (d *Drift) include(now data.Observables) {
	d.Energy = max(d.Energy, math.Abs(now.Hamiltonian-d.Start.Hamiltonian))
	d.LinearMomentum = max(d.LinearMomentum, floats.Distance(now.LinearMomentum[:], d.Start.LinearMomentum[:], 2))
	d.AngularMomentum = max(d.AngularMomentum, floats.Distance(now.AngularMomentum[:], d.Start.AngularMomentum[:], 2))
}
