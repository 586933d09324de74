package fit

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/dataset"
)

// A suspension simulates the first frame of the data, in a periodic box.
type suspension struct {
	bulk    dataset.Bulk
	model   *model.Model
	system  data.System
	state   data.State
	options model.SimulateOptions
	random  *rand.Rand
	// open lists the axes along which the data are not periodic.
	open []int
}

func newSuspension(bulk dataset.Bulk, m *model.Model, seed uint64, workers int) *suspension {
	first := bulk.Frames[0]
	s := &suspension{bulk: bulk, model: m, system: *m.Weigh(bulk.System.Subsystem(first.Present))}
	s.system.Box, s.options.Workers = bulk.Box, workers
	s.random = rand.New(rand.NewPCG(seed, 1))
	s.open = slices.DeleteFunc(slices.Clone(bulk.Axes), func(axis int) bool { return bulk.System.Box.Periodic[axis] })
	s.state = data.State{Q: slices.Clone(first.Q), V: make([]float64, len(first.Q))}
	for i, mass := range s.system.Masses {
		for _, axis := range bulk.Axes { // Maxwell's distribution
			s.state.V[3*i+axis] = math.Sqrt(m.Training.Thermal.Temperature/mass) * s.random.NormFloat64()
		}
	}
	return s
}

// finalSystem returns the system in the box that gives it the data's density.
func (s *suspension) finalSystem() *data.System {
	final, space := s.system, geometry.NewSpace(s.bulk.Box.Vectors, s.bulk.Box.Periodic)
	final.Box = s.bulk.Box
	room := float64(final.Len()) / s.bulk.Density / space.Volume()
	for _, axis := range s.open {
		final.Box.Vectors[axis][axis] *= math.Pow(room, 1/float64(len(s.open)))
	}
	return &final
}

// close brings the box to its final size. It begins wider, since particles on opposite edges of the
// view could overlap.
func (s *suspension) close(ctx context.Context) error {
	const squeezes, steps = 20, 5
	final := s.finalSystem().Box
	for k := 1.0; k <= squeezes && len(s.open) > 0; k++ {
		for _, axis := range s.open {
			wide := s.bulk.Box.Vectors[axis][axis] + s.model.Design.Pairing.Cutoff/2
			s.system.Box.Vectors[axis][axis] = wide + (final.Vectors[axis][axis]-wide)*k/squeezes
		}
		if err := s.run(ctx, 2, steps, func([]float64) {}); err != nil {
			return err
		}
	}
	return nil
}

func (s *suspension) run(ctx context.Context, frames, stride int, visit func(q []float64)) error {
	s.options.Frames, s.options.Stride, s.options.Seed = frames, stride, s.random.Uint64()
	_, err := s.model.Simulate(ctx, &s.system, s.state, s.options, func(_ float64, state data.State) error {
		s.state = state
		visit(state.Q)
		return nil
	})
	return err
}

// seen returns the positions as the data's camera would have them: in its view, and with its errors.
func (s *suspension) seen(q []float64) []float64 {
	q, space := slices.Clone(q), geometry.NewSpace(s.system.Box.Vectors, s.system.Box.Periodic)
	middle := r3.Scale(0.5, r3.Add(s.bulk.Low, s.bulk.High))
	for i := range len(q) / 3 {
		geometry.Set(q, i, r3.Add(middle, space.Shortest(r3.Sub(geometry.At(q, i), middle))))
		for _, axis := range s.bulk.Axes {
			q[3*i+axis] += s.model.Training.Thermal.LocalisationError * s.random.NormFloat64()
		}
	}
	return q
}
