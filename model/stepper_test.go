package model

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// knownLaw is a model of a formula alone, trained with steps of 0.01.
func knownLaw(formula string) *Model {
	m := testkit.Must(New(Design{Kind: MCLNN, Hidden: []int{1}, Activation: "squareplus", Known: Known{Formula: formula}}, 0))
	clear(m.Weights)
	m.Training = Training{Interval: 0.1, Steps: 10}
	return m
}

// separations simulates two particles on a line, and returns their distance in each frame.
func separations(m *Model, mass, distance, speed float64, options SimulateOptions) (all []float64, drift Drift, err error) {
	start := data.State{Q: []float64{0, 0, 0, distance, 0, 0}, V: []float64{speed, 0, 0, 0, 0, 0}}
	drift, err = m.Simulate(context.Background(), &data.System{Masses: []float64{mass, mass}}, start, options,
		func(_ float64, s data.State) error {
			all = append(all, s.Q[3]-s.Q[0])
			return nil
		})
	return all, drift, err
}

func TestTheTrainingsStepIsKeptOnlyWhereItSuitsTheStart(t *testing.T) {
	spring := knownLaw("(r-1)^2/2")
	kept, drift, err := separations(spring, 1, 1.3, 0, SimulateOptions{Frames: 5})
	given, _, _ := separations(spring, 1, 1.3, 0, SimulateOptions{Frames: 5, Dt: 0.01})
	if testkit.Close(t, "with the step given", kept, given, 0); err != nil || drift.Split != 1 {
		t.Errorf("a heavy pair's step is split into %d: %v", drift.Split, err)
	}
	for _, mass := range []float64{2e-4, 1e-6} {
		light, drift, err := separations(spring, mass, 1.3, 0, SimulateOptions{Frames: 2})
		if err != nil || drift.Split == 1 {
			t.Fatalf("a mass of %g: the step is split into %d: %v", mass, drift.Split, err)
		}
		testkit.Close(t, "the closed form", light[1:], []float64{1 + 0.3*math.Cos(0.1*math.Sqrt(2/mass))}, 2e-3)
	}
}

func TestALaterCollisionShortensTheStep(t *testing.T) {
	const speed = 20
	all, drift, err := separations(knownLaw("1/r^12"), 1, 10, speed, SimulateOptions{Frames: 12})
	if err != nil || drift.Split == 1 || !(drift.Energy < 0.01*speed*speed/2) {
		t.Fatalf("the drift is %+v: %v", drift, err)
	}
	testkit.Close(t, "the speed of parting", []float64{(all[11] - all[10]) / 0.1}, []float64{speed}, 0.01)
}

func TestARunThatBlowsUpFails(t *testing.T) {
	spring := knownLaw("(r-1)^2/2")
	stable := 2 / math.Sqrt2 // Verlet's limit is 2/ω
	if _, _, err := separations(spring, 1, 1.001, 0, SimulateOptions{Frames: 20, Dt: 0.5 * stable, Stride: 1}); err != nil {
		t.Errorf("a coarse but stable step gives %v", err)
	}
	if _, _, err := separations(spring, 1, 1.001, 0, SimulateOptions{Frames: 20, Dt: 1.01 * stable, Stride: 1}); !errors.Is(err, data.ErrDiverged) {
		t.Errorf("an unstable step gives %v", err)
	}
}
