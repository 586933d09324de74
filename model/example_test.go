package model_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
)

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
