package evaluate

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/parallel"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
)

// One start can flatter a model, or damn it. So each is also run from many.

const (
	// BlownUp is the factor on the truth's greatest kinetic energy beyond which a run has diverged.
	BlownUp = 10
	// Departure is the share of the distance between neighbours at which a run has left the truth.
	Departure = 0.1
)

// Starts sums up a model's runs from unseen starts.
type Starts struct {
	Count int `json:"count"`
	// Duration is the time that each run lasts.
	Duration float64 `json:"duration"`
	// Diverged and Departed are the shares of the runs that blow up, and that leave the truth.
	Diverged float64 `json:"diverged"`
	Departed float64 `json:"departed"`
	Rollouts
	// DepartureTime is when the runs leave the truth.
	DepartureTime Spread `json:"departure_time"`
	MAE           struct {
		Lagrangian      Spread `json:"lagrangian"`
		Hamiltonian     Spread `json:"hamiltonian"`
		LinearMomentum  Spread `json:"linear_momentum"`
		AngularMomentum Spread `json:"angular_momentum"`
	} `json:"mae"`
}

// A Spread is the median and the range of some values. One that is infinite is left out: the error
// of a run that failed, or the time of a departure that never came.
type Spread struct {
	Median *float64 `json:"median,omitempty"`
	Min    *float64 `json:"min,omitempty"`
	Max    *float64 `json:"max,omitempty"`
}

// SpreadOf takes one value or more.
func SpreadOf(values []float64) Spread {
	sorted, n := slices.Sorted(slices.Values(values)), len(values)
	median := (sorted[(n-1)/2] + sorted[n/2]) / 2
	return Spread{numeric.IfFinite(median), numeric.IfFinite(sorted[0]), numeric.IfFinite(sorted[n-1])}
}

// A Run is what is kept of one model's simulation from one start.
type Run struct {
	// Distances has, for each frame, the particles' RMS distance from the truth, over that between
	// neighbours. It is +Inf once the simulation has failed.
	Distances []float64
	// Errors has those of each frame after the first.
	Errors []FrameErrors

	mae      [4]float64
	diverged bool
}

// A judge spreads the starts over the cores, and counts them.
type judge struct {
	ctx         context.Context
	workers     int
	progress    func(done, total int)
	counting    sync.Mutex
	done, total int
}

func (j *judge) count() {
	j.counting.Lock()
	defer j.counting.Unlock()
	j.done++
	j.progress(j.done, j.total)
}

// fromEachStart returns each model's runs. It skips the starts from which the truth itself fails, and all once the context has ended.
func (o *Outcome) fromEachStart(j *judge, law *data.Law, system *data.System, models []*model.Model, starts []data.State) [][]Run {
	byStart := make([][]Run, len(starts))
	team := parallel.NewTeam(j.workers)
	runners := make([][]*runner, team.Size())
	for worker := range runners {
		runners[worker] = runnersOf(models...)
	}
	team.Run(len(starts), func(worker, k int) {
		if j.ctx.Err() != nil {
			return
		}
		c := o.compare(j.ctx, law, runners[worker], system, starts[k])
		for i := 0; i < len(models) && c.Truth.Failure == ""; i++ {
			byStart[k] = append(byStart[k], c.run(i))
		}
		j.count()
	})
	byModel := make([][]Run, len(models))
	for _, runs := range byStart {
		for i, run := range runs {
			byModel[i] = append(byModel[i], run)
		}
	}
	return byModel
}

func (c *Comparison) run(i int) Run {
	inf := math.Inf(1)
	r := Run{Distances: slices.Repeat([]float64{inf}, len(c.Truth.States)), mae: [4]float64{inf, inf, inf, inf}}
	if mae := c.score(i).MAE; mae != nil {
		r.mae = mae.List()
	} else {
		r.diverged = true
	}
	r.Errors = c.frameErrors(i)
	mostKinetic := 0.0
	for _, state := range c.Truth.States {
		mostKinetic = max(mostKinetic, kineticEnergy(c.System, state))
	}
	scale := lengthOf(c.Truth.States) * math.Sqrt(float64(c.System.Len()))
	for frame, state := range c.Models[i].States {
		r.Distances[frame] = floats.Distance(state.Q, c.Truth.States[frame].Q, 2) / scale
		r.diverged = r.diverged || kineticEnergy(c.System, state) > BlownUp*mostKinetic
	}
	return r
}

// lengthOf returns the distance between neighbours. For a single particle it is its RMS distance from its start.
func lengthOf(motion []data.State) float64 {
	start := motion[0].Q
	if len(start) > 3 {
		return geometry.NeighbourDistance(start)
	}
	distances := sample.Each(motion, func(s data.State) float64 { return floats.Distance(s.Q, start, 2) })
	return cmp.Or(floats.Norm(distances, 2)/math.Sqrt(float64(len(motion))), 1)
}

func kineticEnergy(system *data.System, state data.State) (energy float64) {
	for i, v := range state.V {
		energy += system.Masses[i/3] * v * v / 2
	}
	return energy
}

// sumUpRuns returns nil if there are none.
func sumUpRuns(runs []Run, interval float64) *Starts {
	if len(runs) == 0 {
		return nil
	}
	s := &Starts{Count: len(runs), Duration: interval * float64(len(runs[0].Distances)-1)}
	var times []float64
	var errors [4][]float64
	for _, r := range runs {
		time := math.Inf(1)
		if frame := slices.IndexFunc(r.Distances, func(d float64) bool { return d > Departure }); frame >= 0 {
			time = interval * float64(frame)
			s.Departed++
		}
		if r.diverged {
			s.Diverged++
		}
		times = append(times, time)
		for k, e := range r.mae {
			errors[k] = append(errors[k], e)
		}
	}
	s.Diverged /= float64(s.Count)
	s.Departed /= float64(s.Count)
	s.Rollouts, s.DepartureTime = sumUpRollouts(runs), SpreadOf(times)
	s.MAE.Lagrangian, s.MAE.Hamiltonian = SpreadOf(errors[0]), SpreadOf(errors[1])
	s.MAE.LinearMomentum, s.MAE.AngularMomentum = SpreadOf(errors[2]), SpreadOf(errors[3])
	return s
}
