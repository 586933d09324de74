package graph_test

import (
	"fmt"
	"log"
	"math"

	"gorgonia.org/gorgonia"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
)

// A pendulum has L = ½θ̇² + g cos θ. Here g is a weight.
func ExampleLagrangian_Accelerations() {
	pendulum := graph.Lagrangian{
		Coordinates: 1,
		Value: func(q, v graph.Expr, w *graph.Weights) graph.Expr {
			return v.Square().Scale(0.5).Add(q.Cos().Mul(w.Scalar(0)))
		},
	}
	a, err := pendulum.Accelerations([]float64{9.81}, data.State{Q: []float64{math.Pi / 6}, V: []float64{0}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", a[0])
	// Output: [-4.905]
}

// doublePendulum writes L = θ̇₁² + ½θ̇₂² + θ̇₁θ̇₂ cos(θ₁ − θ₂) + g (2 cos θ₁ + cos θ₂), for
// unit masses and lengths, in Gorgonia's stock ops. Its one weight is g.
func doublePendulum() (l graph.Lagrangian, weights gorgonia.Nodes, err error) {
	g, must := gorgonia.NewGraph(), gorgonia.Must
	scalar := func(name string) *gorgonia.Node {
		return gorgonia.NewScalar(g, gorgonia.Float64, gorgonia.WithName(name))
	}
	add := func(a, b *gorgonia.Node) *gorgonia.Node { return must(gorgonia.Add(a, b)) }
	mul := func(a, b *gorgonia.Node) *gorgonia.Node { return must(gorgonia.Mul(a, b)) }
	cos := func(a *gorgonia.Node) *gorgonia.Node { return must(gorgonia.Cos(a)) }

	q1, q2, v1, v2, gravity := scalar("q1"), scalar("q2"), scalar("v1"), scalar("v2"), scalar("g")
	kinetic := add(mul(v1, v1), mul(gorgonia.NewConstant(0.5), mul(v2, v2)))
	coupling := mul(mul(v1, v2), cos(must(gorgonia.Sub(q1, q2))))
	depth := add(mul(gorgonia.NewConstant(2.0), cos(q1)), cos(q2))
	value := add(add(kinetic, coupling), mul(gravity, depth))
	weights = gorgonia.Nodes{gravity}
	l, err = graph.Import(value, gorgonia.Nodes{q1, q2}, gorgonia.Nodes{v1, v2}, weights)
	return l, weights, err
}

// A Lagrangian in Gorgonia's stock ops gives accelerations, a simulation and a loss.
func ExampleImport() {
	pendulum, weights, err := doublePendulum()
	if err != nil {
		log.Fatal(err)
	}
	const g, q1, q2, v1, v2 = 9.81, 1.0, -0.5, 0.3, 0.8
	start := data.State{Q: []float64{q1, q2}, V: []float64{v1, v2}}
	a, err := pendulum.Accelerations([]float64{g}, start)
	if err != nil {
		log.Fatal(err)
	}
	sin, cos := math.Sincos(q1 - q2)
	fmt.Printf("accelerations %.10f\n", a[0])
	fmt.Printf("closed form   %.10f\n", []float64{
		(g*math.Sin(q2)*cos - sin*(v1*v1*cos+v2*v2) - 2*g*math.Sin(q1)) / (1 + sin*sin),
		(2*(v1*v1*sin-g*math.Sin(q2)+g*math.Sin(q1)*cos) + v2*v2*sin*cos) / (1 + sin*sin),
	})

	simulation, err := pendulum.Start([]float64{g}, start, 0.001)
	if err != nil {
		log.Fatal(err)
	}
	frames, observed, err := data.Record(simulation, 10, 50)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("energy %.3f, later %.3f\n", observed[0].Hamiltonian, observed[9].Hamiltonian)

	// Learn g back from the angles, with one of Gorgonia's solvers.
	swing := data.Trajectory{System: &data.System{Masses: []float64{1}}, Interval: 0.05, Frames: frames}
	always := func(*data.System) graph.Lagrangian { return pendulum }
	loss, err := graph.NewRolloutLoss(always, []data.Trajectory{swing}, graph.Options{Steps: 50})
	if err != nil {
		log.Fatal(err)
	}
	if err := gorgonia.Let(weights[0], 5.0); err != nil {
		log.Fatal(err)
	}
	solver := gorgonia.NewVanillaSolver(gorgonia.WithLearnRate(100))
	for range 40 {
		if _, err := graph.Backward(loss, weights); err != nil {
			log.Fatal(err)
		}
		if err := solver.Step(gorgonia.NodesToValueGrads(weights)); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Printf("learned g %.3f\n", weights[0].Value().Data())
	// Output:
	// accelerations [-8.7654784447 5.4129844990]
	// closed form   [-8.7654784447 5.4129844990]
	// energy -18.783, later -18.783
	// learned g 9.810
}
