package main

import (
	"fmt"
	"math"
	"os"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
)

// agreement is the relative difference in loss and gradient that a side may have.
const agreement = 1e-9

// An entry is one of our sides, before it is built.
type entry struct {
	name    string
	weights []float64
	loss    func() (graph.Loss, error)
	// otherNetwork says that the network is not the rivals', so that the results cannot be compared.
	otherNetwork bool
}

func epochTable() (report.Table, error) {
	t := report.Table{Caption: "Medians of one loss and gradient, timed turn about."}
	t.Add("Epoch", "Computed by", "Time (ms)",
		"Times PyTorch's speed", "Times JAX's", "Difference from the first")
	for _, task := range []string{"linear_spring", "gravity"} {
		if err := rolloutRows(&t, task); err != nil {
			return t, err
		}
	}
	if err := baselineRows(&t); err != nil || os.Getenv("JAX_PYTHON") == "" {
		return t, err
	}
	return t, networkRows(&t, model.LGNN, "spring")
}

func rolloutRows(t *report.Table, task string) error {
	d, m, err := load(task)
	if err != nil {
		return err
	}
	_, wide, err := load(task, "mclnn.hidden=[64, 64]")
	if err != nil {
		return err
	}
	var frames [][][]float64
	var velocities [][]float64
	for _, window := range d.Train {
		var positions [][]float64
		for _, frame := range window.Frames {
			positions = append(positions, frame.Q)
		}
		frames, velocities = append(frames, positions), append(velocities, window.Frames[0].V)
	}
	on := func(name string, m *model.Model, engine model.Engine) entry {
		loss := func() (graph.Loss, error) {
			return m.TrajectoryLoss(d.Train, engine, graph.Options{Steps: m.Training.Steps})
		}
		return entry{name: name, weights: m.Weights, loss: loss, otherNetwork: m == wide}
	}
	problem := map[string]any{
		"sizes": []int{1, 10, 10, 1}, "weights": m.Weights,
		"frames": frames, "velocities": velocities,
		"steps": m.Training.Steps, "dt": d.Train[0].Interval / float64(m.Training.Steps),
	}
	return addRows(t, task, problem, rivals(),
		on("TapeMachine", m, model.Tape),
		on("graph", m, model.Graph),
		on("fused", m, model.Fused),
		on("fused, hidden [64, 64]", wide, model.Fused),
	)
}

func baselineRows(t *report.Table) error {
	d, main, err := load("linear_spring")
	if err != nil {
		return err
	}
	design, samples := main.Design, d.Tasks[1].Train.Samples[0]
	design.Kind = model.Baseline
	m, err := model.New(design, 100)
	if err != nil {
		return err
	}
	var positions [][]float64
	for _, state := range samples.States {
		positions = append(positions, state.Q)
	}
	on := func(name string, tape bool) entry {
		return entry{name: name, weights: m.Weights, loss: func() (graph.Loss, error) {
			return m.AccelerationLoss(samples.System, samples.States, samples.Accelerations, graph.Options{Tape: tape})
		}}
	}
	problem := map[string]any{
		"sizes": []int{9, 10, 10, 1}, "weights": m.Weights,
		"positions": positions, "accelerations": samples.Accelerations,
	}
	return addRows(t, "baseline", problem, rivals(), on("TapeMachine", true), on("graph", false))
}

// relativeDifference compares two results, by the worse of their losses and their gradients.
func relativeDifference(got, want []float64) float64 {
	loss := math.Abs(got[0]/want[0] - 1)
	gradient := floats.Distance(got[1:], want[1:], 2) / floats.Norm(want[1:], 2)
	return max(loss, gradient)
}

// addRows checks that all sides compute what the first rival does, and then times them.
func addRows(t *report.Table, epoch string, problem map[string]any, rivals []rival, entries ...entry) error {
	var sides []*side
	for _, r := range rivals {
		s, stop, err := r.start(problem)
		if err != nil {
			return err
		}
		defer stop()
		sides = append(sides, s)
	}
	theirs := sides
	for _, e := range entries {
		loss, err := e.loss()
		if err != nil {
			return err
		}
		s, err := newSide(e.name, loss, e.weights)
		if err != nil {
			return err
		}
		s.otherNetwork = e.otherNetwork
		sides = append(sides, s)
	}
	if err := race(sides...); err != nil {
		return err
	}
	for _, s := range sides {
		speedUps, difference := map[string]float64{"PyTorch": math.NaN(), "JAX": math.NaN()}, math.NaN()
		if !s.otherNetwork {
			for i, rival := range theirs {
				speedUps[rivals[i].name] = rival.median() / s.median()
			}
			difference = relativeDifference(s.result, theirs[0].result)
			if !(difference <= agreement) {
				return fmt.Errorf("%s: %s differs from %s by %g", epoch, s.name, rivals[0].name, difference)
			}
		}
		t.Add(epoch, s.name, report.Number(1000*s.median()),
			report.Number(speedUps["PyTorch"]), report.Number(speedUps["JAX"]), report.Number(difference))
	}
	return nil
}

// networkRows compares the loss of HNN, LGNN or GNN on a task with JAX's.
func networkRows(t *report.Table, kind model.Kind, task string, set ...string) error {
	d, _, err := load(task, append([]string{string(kind) + ".enabled=true", "evaluation.sizes=[]", "evaluation.starts=1"}, set...)...)
	if err != nil {
		return err
	}
	own := d.Tasks[slices.IndexFunc(d.Tasks, func(l dataset.Task) bool { return l.Design.Kind == kind })]
	m, err := model.New(own.Design, 100)
	if err != nil {
		return err
	}
	s := own.Train.Samples[0]
	problem := map[string]any{
		"design": m.Design, "tensors": m.Design.Terms().Tensors(m.Weights), "weights": m.Weights,
		"masses": s.System.Masses, "types": s.System.Types, "accelerations": s.Accelerations,
		"positions":  sample.Each(s.States, func(state data.State) []float64 { return state.Q }),
		"velocities": sample.Each(s.States, func(state data.State) []float64 { return state.V }),
	}
	loss := func() (graph.Loss, error) {
		return m.AccelerationLoss(s.System, s.States, s.Accelerations, graph.Options{})
	}
	jax := []rival{{"JAX", "JAX_PYTHON", "jax_baselines.py"}}
	return addRows(t, string(kind), problem, jax, entry{name: "graph", weights: m.Weights, loss: loss})
}
