package model_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model"
)

// A new model learns a spring from a trajectory.
func Example() {
	// Two unit masses swing on a line, with k = 2 and r0 = 1.
	swing := data.Trajectory{System: &data.System{Masses: []float64{1, 1}}, Interval: 0.1}
	for frame := range 60 {
		t := swing.Interval * float64(frame)
		r, rate := 1+0.3*math.Cos(2*t), -0.6*math.Sin(2*t)
		swing.Frames = append(swing.Frames, data.State{Q: []float64{-r / 2, 0, 0, r / 2, 0, 0}, V: []float64{-rate / 2, 0, 0, rate / 2, 0, 0}})
	}
	windows := data.InPieces([]data.Trajectory{swing}, 10)

	m, err := model.New(model.Design{}, 1)
	if err != nil {
		log.Fatal(err)
	}
	loss, err := m.TrajectoryLoss(windows, model.Fused, graph.Options{Steps: 10})
	if err != nil {
		log.Fatal(err)
	}
	state := train.NewState(m.Weights)
	job := train.Job{Optimizer: train.NewBFGS(loss), Settings: train.Settings{Epochs: 500}}
	if err := job.Run(context.Background(), state); err != nil {
		log.Fatal(err)
	}
	m.Weights = state.Best

	laws, err := m.Explain()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, k = %.2f\n", laws[0].Form, laws[0].Constants["k"])
	// Output: ½ k (r − r0)², k = 2.00
}

func ExampleModel_Explain() {
	m, err := model.Load("testdata/linear_spring.json")
	if err != nil {
		log.Fatal(err)
	}
	laws, err := m.Explain()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, k = %.4f\n", laws[0].Form, laws[0].Constants["k"])
	// Output: ½ k (r − r0)², k = 1.0000
}

// A model of three particles runs two. They start at rest, 0.1 too far apart.
func ExampleModel_Simulate() {
	m, err := model.Load("testdata/linear_spring.json")
	if err != nil {
		log.Fatal(err)
	}
	system := &data.System{Masses: []float64{2, 2}}
	start := data.State{Q: []float64{0, 0, 0, 1.1, 0, 0}, V: make([]float64, 6)}
	_, err = m.Simulate(context.Background(), system, start, model.SimulateOptions{Frames: 3, Stride: 157}, func(time float64, s data.State) error {
		fmt.Printf("t = %.2f, r = %.3f\n", time, s.Q[3]-s.Q[0])
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// t = 0.00, r = 1.100
	// t = 1.57, r = 1.000
	// t = 3.14, r = 0.900
}

func ExampleModel_Export() {
	m, err := model.Load("testdata/linear_spring.json")
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "mclnn")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	_, err = m.Export(filepath.Join(dir, "law.onnx"), model.ExportOptions{Format: "onnx"})
	fmt.Println(err)
	// Output: <nil>
}

// A trained potential becomes part of a Gorgonia graph, and Gorgonia differentiates it.
func ExampleModel_PairPotential() {
	m, err := model.Load("testdata/linear_spring.json") // V = ½ (r − 1)²
	if err != nil {
		log.Fatal(err)
	}
	g := gorgonia.NewGraph()
	r := gorgonia.NodeFromAny(g, tensor.New(tensor.WithBacking([]float64{0.9, 1.2, 1.5})), gorgonia.WithName("r"))
	potential, err := m.PairPotential(0, r)
	if err != nil {
		log.Fatal(err)
	}
	slope, err := gorgonia.Grad(gorgonia.Must(gorgonia.Sum(potential)), r)
	if err != nil {
		log.Fatal(err)
	}
	if err := gorgonia.NewTapeMachine(g).RunAll(); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("dV/dr = %.4f\n", slope[0].Value().Data())
	// Output: dV/dr = [-0.1000 0.2000 0.5000]
}

// Gorgonia's own machine and solver stiffen a trained spring, by a loss of forces.
func ExampleModel_Trainable() {
	m, err := model.Load("testdata/linear_spring.json") // F = −(r − 1)
	if err != nil {
		log.Fatal(err)
	}
	g := gorgonia.NewGraph()
	r := gorgonia.NodeFromAny(g, tensor.New(tensor.WithBacking([]float64{0.9, 1.2, 1.5})), gorgonia.WithName("r"))
	wanted := gorgonia.NodeFromAny(g, tensor.New(tensor.WithBacking([]float64{0.2, -0.4, -1})), gorgonia.WithName("wanted"))
	trainable := m.Trainable(g)
	force, err := trainable.PairForce(0, r)
	if err != nil {
		log.Fatal(err)
	}
	loss := gorgonia.Must(gorgonia.Sum(gorgonia.Must(gorgonia.Square(gorgonia.Must(gorgonia.Sub(force, wanted))))))
	weights := trainable.Weights()
	if _, err := gorgonia.Grad(loss, weights...); err != nil {
		log.Fatal(err)
	}
	machine := gorgonia.NewTapeMachine(g, gorgonia.BindDualValues(weights...))
	solver := gorgonia.NewAdamSolver(gorgonia.WithLearnRate(0.005))
	for range 200 {
		if err := errors.Join(machine.RunAll(), solver.Step(gorgonia.NodesToValueGrads(weights))); err != nil {
			log.Fatal(err)
		}
		machine.Reset()
	}
	_, f, err := trainable.Model().PairLaw(0, []float64{1.5})
	fmt.Printf("F(1.5) = %.1f %v\n", f[0], err)
	// Output: F(1.5) = -1.0 <nil>
}
