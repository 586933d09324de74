package experiments

import (
	"cmp"
	"fmt"
	"math"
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
		if err := cmp.Or(weigh(m, r), checkBorrowedTime(m, r)); err != nil {
			return nil, err
		}
	}
	return recordings, err
}

// weigh gives a recording the masses that a model has learned, unless it has its own. If the model
// knows only their ratios, it is scaled to those, which must then agree.
func weigh(m *model.Model, r *data.Recording) error {
	const tolerance = 0.2 // what a fit may be off by
	learned, own := m.Design.Masses, r.System
	if learned.Names == nil {
		return nil
	}
	r.System = m.Weigh(own)
	var weighed []int
	var ownSum, learnedSum float64
	areGuesses := true
	for i, mass := range own.Masses {
		if k := learned.Of(own, i); k >= 0 {
			weighed, ownSum, learnedSum = append(weighed, i), ownSum+mass, learnedSum+r.System.Masses[i]
			areGuesses = areGuesses && mass == learned.Guesses[k]
		}
	}
	if r.HasMasses && !areGuesses && !m.Training.MassesAssumed {
		r.System = own
		return nil
	}
	r.Notes = append(r.Notes, "particles that the model has weighed get those masses")
	if !r.HasMasses || areGuesses { // those that the fit began from
		return nil
	}
	scale := ownSum / learnedSum
	for i, mass := range own.Masses {
		switch taken := scale * r.System.Masses[i]; {
		case !slices.Contains(weighed, i):
			r.System.Masses[i] = mass / scale
		case math.Abs(taken/mass-1) > tolerance:
			return fault.Input("%s gives particle %s the mass %.4g, but the model has learned %.4g for it: "+
				"leave the masses out, or fit again with them and without --learn-masses", r.Path, own.Name(i), mass, taken)
		}
	}
	r.MassScale = scale
	return nil
}

// suitedTo returns a model that takes the masses of a joined recording. Its ForceUnit is set if the
// recording's units determine it.
func suitedTo(m *model.Model, r *data.Recording) *model.Model {
	suited, t := *m, m.Training
	if t.FromForces && t.ForceUnit == 0 && t.Units.NameEnergy() && r.Units.HaveMassScale() {
		suited.Training.ForceUnit = 1 / r.Units.EnergyFactor()
	}
	if !slices.Equal(m.Weigh(r.System).Masses, r.System.Masses) {
		suited.Design.Masses = model.Masses{}
	}
	return &suited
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
	if t.FromForces && t.ForceUnit == 0 && t.Units.NameEnergy() {
		return fault.Input("the model's forces are in the units %s, so %s needs units of length, time and mass: "+
			"give them, as in --units length=m,time=s,mass=kg", t.Units, r.Path)
	}
	areAtoms := r.Units.EnergyFactor() != 1 || slices.ContainsFunc(data.DistinctTypes(r.System), data.IsElement)
	if t.FromForces && t.ForceUnit == 0 && !t.Units.IsSystem() && areAtoms && r.Units != "lj" {
		return fault.Input("the model was fitted to forces in unknown units, so it cannot move atoms: " +
			"fit it again with --units, such as metal for eV/Å")
	}
	return nil
}

// relinked returns the model with the links and pins that a recording shows, and a note on that. It leaves
// a model as it is if that has no links, or was given those of the recording's particles.
func relinked(m *model.Model, r *data.Recording) (*model.Model, []string, error) {
	const frames, fewest = 60, 3
	d := m.Design
	_, _, missing := d.Linkage.In(r.System)
	isOwn := d.Particles == model.AnySize || (missing == nil && r.System.Len() == d.Particles)
	segments, _ := r.Segments(fewest)
	if d.Linkage.IsZero() || !d.Kind.RunsAnySize() || isOwn || segments == nil {
		return m, nil, nil
	}
	excerpt := segments[0]
	excerpt.Frames = sample.Scatter(excerpt.Frames, frames)
	evidence := rigid.Evidence{Trajectories: []data.Trajectory{excerpt}}
	found, err := evidence.Complete(data.Linkage{}, true, true)
	if err != nil || found.IsZero() { // the model then refuses the system, with the mend
		return m, nil, nil
	}
	if rigid.HasLoop(found) && !rigid.HasLoop(d.Linkage) {
		return nil, nil, fault.Input("%s has other particles than the model's, and some move as one body, "+
			"so their links do not show: give them with --links, as in [[0,1],[1,2]]", r.Path)
	}
	note := fmt.Sprintf("the file has other particles than the model's, so its own links (%d) and pins (%d) are used",
		len(found.Links), len(found.Fixed))
	return m.WithLinkage(excerpt.System.Len(), found), []string{note}, nil
}
