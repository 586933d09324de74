package graph_test

import (
	"fmt"
	"log"
	"math"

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
