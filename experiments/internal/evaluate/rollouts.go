package evaluate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/sample"
)

// Rollouts has the errors of runs that the literature compares. All but the last are geometric
// means, over the runs and over their frames after the first. A run that has failed has an error of 1.
type Rollouts struct {
	// RolloutError is ‖â − a‖ / (‖â‖ + ‖a‖) for all positions a.
	RolloutError *float64 `json:"rollout_error,omitempty"`
	// EnergyError is the same for the true energy of the predicted and of the true state.
	EnergyError *float64 `json:"energy_error,omitempty"`
	// StateError is ‖ẑ − z‖ / ‖ẑ + z‖ for all positions and velocities z.
	StateError *float64 `json:"state_error,omitempty"`
	// EnergyMSE is the mean squared error of that energy. It is nil if a run has failed.
	EnergyMSE *float64 `json:"energy_mse,omitempty"`
}

// FrameErrors are those of Rollouts in one frame.
type FrameErrors struct{ Rollout, Energy, State, SquaredEnergy float64 }

// leastError is round-off. An error of zero would decide a geometric mean.
const leastError = 1e-16

// frameErrors returns those of model i in each frame after the first.
func (c *Comparison) frameErrors(i int) []FrameErrors {
	failed := FrameErrors{1, 1, 1, math.Inf(1)}
	errors := slices.Repeat([]FrameErrors{failed}, len(c.Truth.States)-1)
	for frame := 1; frame < len(c.Models[i].States); frame++ {
		got, want := c.Models[i].States[frame], c.Truth.States[frame]
		observed, err := observeUnder(c.law, c.System, got)
		if err != nil {
			break
		}
		energy, trueEnergy := observed.Hamiltonian, c.Truth.Observed[frame].Hamiltonian
		z, trueZ := slices.Concat(got.Q, got.V), slices.Concat(want.Q, want.V)
		errors[frame-1] = FrameErrors{
			Rollout:       ratio(floats.Distance(got.Q, want.Q, 2), floats.Norm(got.Q, 2)+floats.Norm(want.Q, 2)),
			Energy:        ratio(math.Abs(energy-trueEnergy), math.Abs(energy)+math.Abs(trueEnergy)),
			State:         ratio(floats.Distance(z, trueZ, 2), floats.Norm(floats.AddTo(slices.Clone(z), z, trueZ), 2)),
			SquaredEnergy: (energy - trueEnergy) * (energy - trueEnergy),
		}
	}
	return errors
}

func ratio(miss, size float64) float64 {
	return max(miss/max(size, math.SmallestNonzeroFloat64), leastError)
}

// observeUnder returns what a law makes of a state.
func observeUnder(law *data.Law, system *data.System, state data.State) (observed data.Observables, err error) {
	sim, err := law.Start(system, state, 1)
	if err == nil {
		_, observed, err = sim.Observe()
	}
	return observed, err
}

// GeometricCurve returns the geometric mean over some runs of one error, in each frame after the first.
func GeometricCurve(runs []Run, of func(FrameErrors) float64) []float64 {
	curve := make([]float64, len(runs[0].Errors))
	for frame := range curve {
		curve[frame] = stat.GeometricMean(sample.Each(runs, func(r Run) float64 { return of(r.Errors[frame]) }), nil)
	}
	return curve
}

func sumUpRollouts(runs []Run) (r Rollouts) {
	mean := func(of func(FrameErrors) float64) *float64 {
		return numeric.IfFinite(stat.GeometricMean(GeometricCurve(runs, of), nil))
	}
	r.RolloutError = mean(func(e FrameErrors) float64 { return e.Rollout })
	r.EnergyError = mean(func(e FrameErrors) float64 { return e.Energy })
	r.StateError = mean(func(e FrameErrors) float64 { return e.State })
	var squares []float64
	for _, run := range runs {
		squares = append(squares, sample.Each(run.Errors, func(e FrameErrors) float64 { return e.SquaredEnergy })...)
	}
	r.EnergyMSE = numeric.IfFinite(stat.Mean(squares, nil))
	return r
}
