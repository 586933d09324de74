package score

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
)

// A Predictor is a model that is compiled once, for any number of recordings and boxes.
type Predictor struct {
	model    *model.Model
	compiled model.Starter
}

// NewPredictor returns one for the model's present weights.
func NewPredictor(m *model.Model) Predictor { return Predictor{m, m.NewStarter()} }

// Predict returns a recording again, with the model's forces and, unless it is a baseline, its energies.
func (p Predictor) Predict(ctx context.Context, r *data.Recording) (*data.Recording, error) {
	m := p.model
	forces, err := p.forcesIn(ctx, r, r.Frames)
	if err != nil {
		return nil, err
	}
	predicted := *r
	predicted.Frames = slices.Clone(r.Frames)
	for k := range forces {
		predicted.Frames[k].Forces, predicted.Frames[k].Energy = forces[k], nil
	}
	if m.Design.Kind != model.MCLNN {
		return &predicted, nil
	}
	var frames []data.Trajectory
	for _, f := range r.Frames {
		frames = append(frames, trajectoryOf(r, f))
	}
	energies, err := energiesIn(m, frames)
	for k := range energies {
		energies[k] *= toFile(m, r)
		predicted.Frames[k].Energy = &energies[k]
	}
	return &predicted, err
}

// forcesIn returns the model's forces in some frames, in the recording's unit.
// A frame with no velocities is taken to be at rest.
func (p Predictor) forcesIn(ctx context.Context, r *data.Recording, frames []data.Frame) (forces [][]float64, err error) {
	for len(frames) > 0 {
		first := frames[0]
		isLikeFirst := func(f data.Frame) bool { return f.Box == first.Box && slices.Equal(f.Present, first.Present) }
		var alike []data.State
		for len(frames) > 0 && isLikeFirst(frames[0]) {
			alike = append(alike, frames[0].OrAtRest())
			frames = frames[1:]
		}
		system, unit := systemOf(r, first), toFile(p.model, r)
		accelerations, err := p.compiled.Accelerations(system, alike...)
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return nil, fmt.Errorf("%s: %w", r.Path, err)
		}
		for _, a := range accelerations {
			for i := range a {
				a[i] *= unit * system.Masses[i/3]
			}
			forces = append(forces, a)
		}
	}
	return forces, nil
}

// energiesIn returns the model's with its offsets, for trajectories of one frame.
func energiesIn(m *model.Model, frames []data.Trajectory) ([]float64, error) {
	energies, err := m.PotentialEnergies(frames...)
	for i := range energies {
		energies[i] += cmp.Or(m.Training.ForceUnit, 1) * m.Training.EnergyOffset(frames[i].System)
	}
	return energies, err
}

// trajectoryOf returns one of a single frame.
func trajectoryOf(r *data.Recording, f data.Frame) data.Trajectory {
	return data.Trajectory{System: systemOf(r, f), Frames: []data.State{f.State}}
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
