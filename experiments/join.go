package experiments

import (
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/rigid"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
)

// readFor reads files, and joins them with what a model knows.
func readFor(m *model.Model, paths []string, options data.ReadOptions) ([]*data.Recording, error) {
	if t := m.Training; t.FromForces && t.Units == "" && options.Units != "" && options.Units != "lj" {
		return nil, fault.Input("the model was fitted to forces in unknown units: fit it again with --units %s", options.Units)
	}
	recordings, err := data.ReadAll(paths, options)
	if err != nil {
		return nil, err
	}
	if err := m.Design.Topology.Match(recordings...); err != nil {
		return nil, err
	}
	return joinWith(m, recordings)
}

// joinWith returns the recordings in the units, types and masses that a model's law goes with.
func joinWith(m *model.Model, recordings []*data.Recording) ([]*data.Recording, error) {
	recordings, err := data.Join(m.Facts(), recordings...)
	isNoType := func(name string) bool { return !slices.Contains(m.Design.Pairing.Types, name) }
	for _, r := range recordings {
		if r.System.Types == nil && r.System.Names != nil && !slices.ContainsFunc(r.System.Names, isNoType) {
			r.System.Types = r.System.Names // each particle was its own type
		}
		if m.Design.Masses.Names != nil {
			r.System = m.Weigh(r.System)
			r.Notes = append(r.Notes, "particles that the model has weighed get those masses")
		}
	}
	return recordings, err
}

// checkMasses refuses particles of a joined recording whose masses neither it nor the model knows.
func checkMasses(m *model.Model, r *data.Recording, system *data.System) error {
	t, learned := m.Training, m.Design.Masses
	switch {
	case r.Facts().Masses.Origin != data.Unknown, t.Motion() == model.Brownian:
		return nil
	case t.FromForces && t.MassesAssumed && !t.Units.HaveMassScale(): // with no unit of mass, the law is per unit mass
		return nil
	case learned.Names == nil:
		return fault.Input("%s has no masses, and the model's training does not tell them: give --masses, or add a mass column", r.Path)
	}
	for i, name := range system.Names {
		if learned.Of(system, i) < 0 && !slices.Contains(m.Design.Linkage.Fixed, name) {
			return fault.Input("%s has no masses, and the model has learned none for particle %s: add a mass column", r.Path, name)
		}
	}
	return nil
}

// checkForceUnit refuses to move real atoms by forces of an unknown unit. Other files are taken to have one set of units.
func checkForceUnit(m *model.Model, r *data.Recording) error {
	t := m.Training
	areAtoms := r.Units.EnergyFactor() != 1 || slices.ContainsFunc(data.DistinctTypes(r.System), data.IsElement)
	if t.FromForces && t.ForceUnit == 0 && !t.Units.IsSystem() && areAtoms && r.Units != "lj" {
		return fault.Input("the model was fitted to forces in unknown units, so it cannot move atoms: " +
			"fit it again with --units, such as metal for eV/Å")
	}
	return nil
}

// relinked returns the model with the links and pins that a recording shows, and a note on that. It leaves
// a model as it is if that has no links, or the recording has the model's own particles.
func relinked(m *model.Model, r *data.Recording) (*model.Model, []string) {
	const frames, fewest = 60, 3
	d := m.Design
	_, _, missing := d.Linkage.In(r.System)
	if d.Linkage.IsZero() || d.Kind != model.MCLNN || (missing == nil && r.System.Len() == d.Particles) {
		return m, nil
	}
	segments, _ := r.Segments(fewest)
	if segments == nil {
		return m, nil
	}
	film := segments[0]
	film.Frames = sample.Scatter(film.Frames, frames)
	evidence := rigid.Evidence{Films: []data.Trajectory{film}}
	found, err := evidence.Complete(data.Linkage{}, true, true)
	if err != nil || found.IsZero() { // the model then refuses the system, with the mend
		return m, nil
	}
	note := fmt.Sprintf("the file has other particles than the model's, so its own links (%d) and pins (%d) are used",
		len(found.Links), len(found.Fixed))
	return m.WithLinkage(film.System.Len(), found), []string{note}
}
