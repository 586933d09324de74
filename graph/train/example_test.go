package train_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/graph/train"
)

// The stiffness of a spring is learned from two accelerations.
func Example() {
	spring := graph.Lagrangian{Coordinates: 1, Value: func(q, v graph.Expr, w *graph.Weights) graph.Expr {
		return v.Square().Sub(q.Square().Mul(w.Scalar(0))).Scale(0.5)
	}}
	states := []data.State{{Q: []float64{1}, V: []float64{0}}, {Q: []float64{-2}, V: []float64{1}}}
	loss, err := graph.NewAccelerationLoss(spring, states, [][]float64{{-3}, {6}}, graph.Options{})
	if err != nil {
		log.Fatal(err)
	}
	job := train.Job{Optimizer: train.NewBFGS(loss), Settings: train.Settings{Epochs: 200, StopLoss: 1e-14}}
	state := train.NewState([]float64{1})
	if err := job.Run(context.Background(), state); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("k = %.5f, and training stopped on the %s\n", state.Best[0], state.Stop)
	// Output: k = 3.00000, and training stopped on the loss
}
