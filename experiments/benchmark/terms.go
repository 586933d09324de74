package main

import (
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/model"
)

// termsTable times each term in a liquid with a cutoff, at two sizes.
func termsTable() (t report.Table, err error) {
	t.Caption = "Microseconds for a particle and step, on one core. Memory is what the loss keeps, in kB a particle."
	t.Add("Term", "Particles", "Simulation", "Training", "Memory")
	sizes := [][3]int{{8, 8, 8}, {16, 16, 20}}
	if *quick {
		sizes = [][3]int{{3, 3, 3}}
	}
	field := model.External{Kind: "uniform", Axes: []int{0, 1, 2}, Length: 1, Acceleration: 1}
	for _, term := range []struct {
		name string
		model.Design
	}{
		{"Pairs alone", model.Design{}},
		{"A field", model.Design{External: field}},
		{"Friction", model.Design{Friction: true}},
		{"Kinetic energy", model.Design{Kinetic: true}},
		{"Three bodies", model.Design{ThreeBody: true}},
	} {
		d := term.Design
		d.Kind = model.MCLNN
		d.Hidden, d.Activation = []int{10, 10}, "squareplus"
		d.Pairing.Cutoff = 1.5
		m, err := model.New(d, 1)
		if err != nil {
			return t, err
		}
		for _, size := range sizes {
			system, state := lattice(size)
			cells, err := timeTerm(m, system, state)
			if err != nil {
				return t, err
			}
			t.Add(append([]string{term.name, strconv.Itoa(system.Len())}, cells...)...)
		}
	}
	return t, nil
}

// lattice returns a shaken cubic lattice with a spacing of 1, in a periodic box.
func lattice(size [3]int) (*data.System, data.State) {
	rng := rand.New(rand.NewPCG(1, 1))
	system, state := &data.System{}, data.State{}
	for axis, count := range size {
		system.Box.Vectors[axis][axis], system.Box.Periodic[axis] = float64(count), true
	}
	for i := range size[0] * size[1] * size[2] {
		system.Masses = append(system.Masses, 1)
		for _, place := range []int{i % size[0], i / size[0] % size[1], i / size[0] / size[1]} {
			state.Q = append(state.Q, float64(place)+0.2*rng.Float64())
			state.V = append(state.V, 0.5*rng.NormFloat64())
		}
	}
	return system, state
}

func timeTerm(m *model.Model, system *data.System, state data.State) (cells []string, err error) {
	const steps, dt = 10, 0.002
	simulating := math.Inf(1)
	for range 3 {
		seconds, err := timeSimulation(&experiments.Start{Model: m, System: system, State: state}, steps, 1)
		if err != nil {
			return nil, err
		}
		simulating = min(simulating, seconds)
	}
	before := liveBytes()
	window := data.Trajectory{System: system, Interval: steps * dt, Frames: []data.State{state, state}}
	loss, err := m.TrajectoryLoss([]data.Trajectory{window}, model.Graph, graph.Options{Steps: steps, Workers: 1})
	if err != nil {
		return nil, err
	}
	s, err := newSide("", loss, m.Weights)
	if err != nil {
		return nil, err
	}
	memory := liveBytes() - before
	if err := race(s); err != nil {
		return nil, err
	}
	each := 1e6 / float64(steps*system.Len())
	return []string{
		report.Number(each * simulating), report.Number(each * s.median()),
		report.Number(memory / 1e3 / float64(system.Len())),
	}, nil
}
