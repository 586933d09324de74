package model_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

const steps, dt = 5, 0.02

// Each term's Lagrangian is one plain graph, which owes nothing to the engine of sites.
func forEachTerm(t *testing.T, check func(t *testing.T, truth *model.Model, windows []data.Trajectory)) {
	for _, name := range []string{
		"crowding", "dipoles", "written molecules", "embedding", "pair friction", "charges", "known", "topology", "types", "bonds", "gated", "three body", "kinetic", "friction", "any field", "traps and masses",
	} {
		d := model.Designs()[name]
		d.Scales = model.Scales{} // a fit to recordings has its own
		if d.PairFriction {       // so few frames tell F from γ only for one kind of pair, and with no close pass
			d.Pairing.Types, d.Known.Formula = nil, "0.2/r"
		}
		if name == "dipoles" { // and so it is with V and f, whose force has no bound at r = 0
			d.Pairing.Types, d.Known.Formula = nil, "1/r^2"
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			truth, rng := model.RandomModel(d, 4), rand.New(rand.NewPCG(1, 1))
			if d.Gated { // a chain
				copy(truth.Weights[len(truth.Weights)-6:], []float64{1, 0, 1, 0, 0, 1})
			}
			system, start := model.RandomSystem(4, rng)
			simulation := testkit.Must(d.Lagrangian(system).Start(truth.Weights, start, dt))
			var windows []data.Trajectory
			for range 8 {
				_, start := model.RandomSystem(4, rng)
				testkit.Must(0, simulation.(interface{ Restart(data.State) error }).Restart(start))
				frames, _, err := data.Record(simulation, 8, steps)
				windows = append(windows, data.Trajectory{System: system, Interval: steps * dt, Frames: testkit.Must(frames, err)})
			}
			check(t, truth, windows)
		})
	}
}

// wider gives a learner more units than the truth has, as users do.
func wider(d model.Design) model.Design {
	d.Hidden = []int{6, 6}
	return d
}

func lagrangiansLoss(t *testing.T, m *model.Model, windows []data.Trajectory) []float64 {
	loss := testkit.Must(graph.NewRolloutLoss(m.Design.Lagrangian, windows, graph.Options{Steps: steps}))
	return testkit.Evaluate(t, loss, m.Weights)
}

func TestEveryTermSimulatesTrainsAndFitsAsItsLagrangianDoes(t *testing.T) {
	forEachTerm(t, func(t *testing.T, truth *model.Model, windows []data.Trajectory) {
		w := windows[0]
		simulated, observed, err := data.Record(testkit.Must(truth.Start(w.System, w.Frames[0], dt)), 8, steps)
		testkit.Close(t, "simulated positions", testkit.Must(simulated, err)[7].Q, w.Frames[7].Q, 1e-9)
		_, want, _ := testkit.Must(truth.Design.Lagrangian(w.System).Start(truth.Weights, w.Frames[0], dt)).Observe()
		testkit.Close(t, "energy", []float64{observed[0].Hamiltonian}, []float64{want.Hamiltonian}, 1e-9)

		m := testkit.Must(model.New(wider(truth.Design), 1))
		untrained := lagrangiansLoss(t, m, windows)
		loss := testkit.Must(m.TrajectoryLoss(windows, model.Graph, graph.Options{Steps: steps}))
		testkit.Close(t, "loss and gradient", testkit.Evaluate(t, loss, m.Weights), untrained, 1e-10)
		state, job := train.NewState(m.Weights), train.Job{Optimizer: train.NewBFGS(loss)}
		job.Epochs = 80
		testkit.Must(0, job.Run(context.Background(), state))

		options := fit.Options{Stride: steps, Settings: train.Settings{Epochs: 3}}
		fitted := testkit.Must(fit.Trajectories(context.Background(), m, windows, options, nil))
		m.Weights = state.Best
		for name, learned := range map[string]*model.Model{"trained": m, "fitted": fitted.Model} {
			if left := lagrangiansLoss(t, learned, windows)[0] / untrained[0]; !(left < 0.01) {
				t.Errorf("by its Lagrangian, the %s model keeps %.2g of the loss", name, left)
			}
		}
	})
}

// A fit to forces has no integrator, so its residuals can be held to the Lagrangian's to round-off.
func TestEveryPotentialEnergyFitsForcesWithTheResidualsOfItsLagrangian(t *testing.T) {
	testkit.Long(t)
	forEachTerm(t, func(t *testing.T, truth *model.Model, windows []data.Trajectory) {
		d, system := truth.Design, truth.Weigh(windows[0].System)
		if d.Kinetic {
			return // forces cannot show it
		}
		forcesOf := func(m *model.Model, state data.State) []float64 {
			forces := testkit.Must(m.Design.Lagrangian(system).Accelerations(m.Weights, state))[0]
			for i := range forces {
				forces[i] *= system.Masses[i/3]
			}
			return forces
		}
		frames := data.Trajectory{System: system, Interval: 1}
		for _, w := range windows {
			frames.Frames = append(frames.Frames, w.Frames[0], w.Frames[7])
		}
		r := frames.Recording()
		r.Interval = 0 // they are unrelated
		for k := range r.Frames {
			r.Frames[k].Forces = forcesOf(truth, r.Frames[k].State)
		}
		options := fit.Options{Forces: true, OneLaw: d.Pairing.Types == nil && (d.PairFriction || d.Written.Formula != ""), Settings: train.Settings{Epochs: 3}}
		result := testkit.Must(fit.Recordings(context.Background(), []*data.Recording{r}, wider(d), options))
		if result.Verdict.Grade != fit.Explained {
			t.Error(result.Verdict.Text)
		}
		w := result.HeldOut[0]
		frame := r.Frames[int(w.Times[0])]
		want := forcesOf(result.Model, frame.State)
		got := slices.Clone(frame.Forces)
		for _, residual := range w.Residuals {
			floats.Add(got[3*residual.Particle:][:3], []float64{residual.Fitted.X, residual.Fitted.Y, residual.Fitted.Z})
		}
		testkit.Close(t, "held-out forces", got, want, 1e-9)
	})
}

func TestATiledCellHasTheForcesOfTheSmallOne(t *testing.T) {
	for _, name := range []string{"cutoff", "everything", "crowding"} {
		m := model.RandomModel(model.Designs()[name], 2)
		small, state := model.RandomSystem(2, rand.New(rand.NewPCG(2, 2)))
		small.Box = data.Box{Vectors: [3][3]float64{{2.4, 0, 0}, {0.3, 1.4, 0}, {0, 0.2, 1.5}}, Periodic: [3]bool{true, true, true}}
		tiles := [3]int{3, 5, 4} // the tiled cell is wide enough for nearest images
		tiled, all := &data.System{Box: small.Box}, data.State{}
		for tile := range tiles[0] * tiles[1] * tiles[2] {
			q := slices.Clone(state.Q)
			for a, laps := range []int{tile % 3, tile / 3 % 5, tile / 15} {
				floats.AddScaled(q, float64(laps), slices.Repeat(small.Box.Vectors[a][:], 2))
			}
			tiled.Masses, all.Q, all.V = append(tiled.Masses, small.Masses...), append(all.Q, q...), append(all.V, state.V...)
		}
		for a, count := range tiles {
			floats.Scale(float64(count), tiled.Box.Vectors[a][:])
		}
		want := testkit.Must(m.Accelerations(tiled, all))[0][:6]
		testkit.Close(t, name+": accelerations", testkit.Must(m.Accelerations(small, state))[0], want, 1e-11)
		one, _, _ := data.Record(testkit.Must(m.Start(small, state, dt)), 2, steps)
		many, _, _ := data.Record(testkit.Must(m.Start(tiled, all, dt)), 2, steps)
		testkit.Close(t, name+": simulated velocities", one[1].V, many[1].V[:6], 1e-9)
	}
}

func TestEveryTermTakesTheUnitOfForce(t *testing.T) {
	const unit, short = 4, 1e-7
	for _, name := range []string{"plain", "three body", "friction", "uniform", "any field", "traps and masses"} {
		m := model.RandomModel(model.Designs()[name], 3)
		system, state := model.RandomSystem(4, rand.New(rand.NewPCG(3, 3)))
		want := testkit.Must(m.Design.Lagrangian(system).Accelerations(m.Weights, state))[0]
		floats.Scale(unit, want)
		m.Training.FromForces, m.Training.ForceUnit = true, unit
		testkit.Close(t, name+": accelerations", testkit.Must(m.Accelerations(system, state))[0], want, 1e-12)
		frames, _, _ := data.Record(testkit.Must(m.Start(system, state, short)), 2, 1)
		floats.Sub(frames[1].V, state.V)
		testkit.Close(t, name+": a simulation's kick", frames[1].V, floats.ScaleTo(want, short, want), 1e-5)
	}
}

func TestAccelerationsRefuseWhatTheModelCannotMove(t *testing.T) {
	try := func(d model.Design, particles int, spoil func(*data.System)) error {
		system, state := model.RandomSystem(particles, rand.New(rand.NewPCG(4, 4)))
		spoil(system)
		_, err := model.RandomModel(d, 4).Accelerations(system, state)
		return err
	}
	cube := func(width float64) func(*data.System) {
		return func(s *data.System) {
			s.Box = data.Box{Vectors: [3][3]float64{{width, 0, 0}, {0, width, 0}, {0, 0, width}}, Periodic: [3]bool{true, true, true}}
		}
	}
	plain, friction, asItIs := model.Designs()["plain"], model.Designs()["friction"], func(*data.System) {}
	gated := plain
	gated.Gated, gated.Particles, gated.Pairing.Cutoff = true, 3, 2
	testkit.BadInput(t, try(plain, 3, func(s *data.System) { s.Masses[1] = -1 }), "mass must be positive")
	testkit.BadInput(t, try(friction, 1001, asItIs), "limit of 1000", "no cutoff")
	testkit.BadInput(t, try(gated, 3, cube(3.9)), "half the periodic box")
	if err := errors.Join(try(friction, 1000, asItIs), try(gated, 3, cube(4))); err != nil {
		t.Error(err)
	}
}

// With one hidden tanh unit, the neural ODE is a = w tanh(u·(q, v) + b) + c, whatever the masses.
func TestANeuralODEGivesItsNetworkAsTheAcceleration(t *testing.T) {
	m := testkit.Must(model.New(model.Design{Kind: model.NeuralODE, Particles: 2, Hidden: []int{1}, Activation: "tanh"}, 1))
	for i := range m.Weights {
		m.Weights[i] = math.Sin(float64(i)) / 3
	}
	state := data.State{Q: []float64{0.1, 0.2, 0.3, -1, 0.5, 0}, V: []float64{1, 0, -0.4, 0.2, 0.7, 0.9}}
	u, b, w, c := m.Weights[:12], m.Weights[12], m.Weights[13:19], m.Weights[19:]
	want := floats.AddScaledTo(make([]float64, 6), c, math.Tanh(floats.Dot(u, slices.Concat(state.Q, state.V))+b), w)
	got := testkit.Must(m.Accelerations(&data.System{Masses: []float64{2, 5}}, state))
	testkit.Close(t, "accelerations", got[0], want, 1e-14)
}
