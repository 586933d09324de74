package score

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model"
)

// Forces compares the model's forces with the frames' forces.
type Forces struct {
	RMSE float64 `json:"rmse"`
	MAE  float64 `json:"mae"`
	// Relative is the RMSE over the RMS of the given forces. It is nil if those are all zero.
	Relative *float64 `json:"relative,omitempty"`
	Frames   int      `json:"frames"`

	// The sums over all components.
	squares, absolute, count float64
	given2, predicted2, dot  float64
}

// OfForces scores the frames that have forces, or returns nil. A frame with no velocities is taken to be at rest.
func OfForces(ctx context.Context, m *model.Model, recordings []*data.Recording) (*Forces, error) {
	f := new(Forces)
	for _, r := range recordings {
		frames := slices.DeleteFunc(slices.Clone(r.Frames), func(f data.Frame) bool { return f.Forces == nil })
		for len(frames) > 0 {
			differs := func(f data.Frame) bool { return f.Box != frames[0].Box || !slices.Equal(f.Present, frames[0].Present) }
			alike := slices.IndexFunc(frames, differs)
			if alike < 0 {
				alike = len(frames)
			}
			if err := cmp.Or(ctx.Err(), f.add(m, r, frames[:alike])); err != nil {
				return nil, fmt.Errorf("%s: %w", r.Path, err)
			}
			frames = frames[alike:]
		}
	}
	if f.Frames == 0 {
		return nil, nil
	}
	f.RMSE = math.Sqrt(f.squares / f.count)
	f.MAE = f.absolute / f.count
	f.Relative = geometry.IfFinite(math.Sqrt(f.squares / f.given2))
	return f, nil
}

// add takes frames of the same particles in the same box.
func (f *Forces) add(m *model.Model, r *data.Recording, frames []data.Frame) error {
	system := systemOf(r, frames[0])
	var states []data.State
	for _, frame := range frames {
		if frame.V == nil {
			frame.V = make([]float64, len(frame.Q))
		}
		states = append(states, frame.State)
	}
	accelerations, err := m.Accelerations(system, states...)
	if err != nil {
		return err
	}
	for k, frame := range frames {
		for i, given := range frame.Forces {
			predicted := toFile(m, r) * system.Masses[i/3] * accelerations[k][i]
			f.squares += (predicted - given) * (predicted - given)
			f.absolute += math.Abs(predicted - given)
			f.given2 += given * given
			f.predicted2 += predicted * predicted
			f.dot += given * predicted
		}
		f.Frames++
		f.count += float64(r.Axes * system.Len())
	}
	return nil
}

// systemOf returns the particles of a frame, in its own box.
func systemOf(r *data.Recording, f data.Frame) *data.System {
	system := *r.System.Subsystem(f.Present)
	system.Box = f.Box
	return &system
}

// toFile converts a model's mass × acceleration to the unit of a joined recording's forces.
func toFile(m *model.Model, r *data.Recording) float64 {
	if t := m.Training; t.FromForces { // its law is in the forces' unit, whatever the masses
		return t.EnergyFactor() / cmp.Or(t.ForceUnit, 1)
	}
	return r.Units.EnergyFactor() * cmp.Or(r.MassScale, 1)
}

// Factor returns what the model's forces would have to be multiplied by. isUnit reports whether
// that is a factor of two or more which takes away most of the error, as a wrong unit would be.
func (f *Forces) Factor() (factor float64, isUnit bool) {
	factor = f.dot / f.predicted2
	left := f.given2 - factor*f.dot
	return factor, math.Abs(math.Log2(factor)) >= 1 && left < f.given2/4
}
