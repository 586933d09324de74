package fit_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// Two unit masses swing on a line. Their positions alone give the spring between them.
func ExampleRecordings() {
	seen := data.Trajectory{System: &data.System{Masses: []float64{1, 1}}, Interval: 0.05}
	for frame := range 200 {
		r := 1 + 0.3*math.Cos(2*seen.Interval*float64(frame))
		seen.Frames = append(seen.Frames, data.State{Q: []float64{-r / 2, 0, 0, r / 2, 0, 0}})
	}
	result, err := fit.Recordings(context.Background(), []*data.Recording{seen.Recording()}, model.Design{}, fit.Options{})
	if err != nil {
		log.Fatal(err)
	}
	_, force, err := result.Model.PairLaw(0, []float64{1.25})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: F(1.25) = %.3f\n", result.Verdict.Grade, force[0])
	// Output: explained: F(1.25) = -0.500
}
