// Command consumer is another module's use of the library: it trains and simulates.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments"
	"github.com/mclnn-go/mclnn/model"
)

func main() {
	ctx := context.Background()
	result, err := experiments.Run(ctx, "linear_spring", experiments.Options{Set: []string{"baseline.enabled=false"}})
	if err != nil {
		log.Fatal(err)
	}
	system := &data.System{Masses: []float64{2, 2}}
	start := data.State{Q: []float64{0, 0, 0, 1.1, 0, 0}, V: make([]float64, 6)}
	printLength := func(_ float64, s data.State) error {
		fmt.Printf("%.3f\n", s.Q[3]-s.Q[0])
		return nil
	}
	_, err = result.Model.Simulate(ctx, system, start, model.SimulateOptions{Frames: 2, Stride: 314}, printLength)
	if err != nil {
		log.Fatal(err)
	}
}
