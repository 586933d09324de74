package experiments

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/configs"
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/rigid"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// A Start is where a simulation begins.
type Start struct {
	// Model is the given one. Any bonds or links in it are replaced by this system's.
	Model  *model.Model
	System *data.System
	State  data.State
	// Units are those of the system and the model, if they are known.
	Units data.Units
	// Notes say what was assumed.
	Notes []string
}

// ReadStart returns the system of a config, or the first frame of a trajectory
// file. What the file lacks comes from the options, or else from the model's
// training: the masses, and the time between frames for estimating velocities.
func ReadStart(m *model.Model, from string, options data.ReadOptions) (*Start, error) {
	if !namesConfig(from) {
		return startFromFiles(m, []string{from}, options)
	}
	source, err := config.Open(from)
	if err != nil {
		return nil, err
	}
	c, err := source.Resolve()
	if err != nil {
		return nil, err
	}
	if c.FromFiles() {
		if options.Box == nil {
			options.Box = c.Data.Box
		}
		if options.Masses == nil {
			options.Masses = c.ReadOptions().Masses
		}
		options.Columns, options.Offsets = c.Data.Columns, c.Data.Offsets
		options.Interval = cmp.Or(options.Interval, c.Data.Interval)
		options.Units = cmp.Or(options.Units, data.Units(c.Data.Units))
		return startFromFiles(m, c.Data.Files, options)
	}
	if options.Box != nil || options.Interval != 0 || options.Masses != nil {
		return nil, fault.Input("%s gives its own system: a box, masses or a time between frames apply only to a "+
			"trajectory file", from)
	}
	s := &Start{Model: m, Units: cmp.Or(m.Training.Units, options.Units)}
	s.System = m.Weigh(c.System.Bodies())
	if s.State, err = dataset.FirstState(context.Background(), c); err != nil {
		return nil, fmt.Errorf("%s: %w", from, err)
	}
	if bonds := c.System.Bonds; bonds != nil && m.Design.Pairing.Bonds != nil {
		s.Model = m.WithBonds(s.System.Len(), bonds)
	} else if bonds != nil {
		s.Notes = append(s.Notes, "the model has no bonds, so system.bonds is not used")
	}
	if linkage := c.System.Linkage(); !linkage.IsZero() && m.Design.Kind == model.MCLNN {
		s.Model = s.Model.WithLinkage(s.System.Len(), linkage)
	}
	return s, nil
}

// namesConfig reports whether a name is that of a TOML file, or of a built-in config that no file hides.
func namesConfig(name string) bool {
	if strings.EqualFold(filepath.Ext(name), ".toml") {
		return true
	}
	_, fileErr := os.Stat(name)
	_, builtInErr := configs.Text(name)
	return fileErr != nil && builtInErr == nil
}

// readFor reads files in the units of a model.
func readFor(m *model.Model, paths []string, options data.ReadOptions) ([]*data.Recording, error) {
	units := cmp.Or(options.Units, m.Training.Units)
	if trained := m.Training.Units; trained != "" && units != trained {
		return nil, fault.Input("the model is in %s units, not %s: leave the units out", trained, units)
	}
	if t := m.Training; t.FromForces && t.Units == "" && units != "" && units != "lj" {
		return nil, fault.Input("the model was fitted to forces in unknown units: fit it again with --units %s", units)
	}
	options.Units = units
	return data.ReadAll(paths, options)
}

func startFromFiles(m *model.Model, paths []string, options data.ReadOptions) (*Start, error) {
	recordings, err := readFor(m, paths, options)
	if err != nil {
		return nil, err
	}
	r := recordings[0]
	first := r.Frames[0]
	s := &Start{Model: m, System: r.System.Subsystem(first.Present), State: first.State, Units: r.Units, Notes: r.Warnings}
	if len(recordings) > 1 {
		s.Notes = append(s.Notes, "the file has several trajectories, and the first is used")
	}
	linked, notes := relinked(m, r)
	s.Model, s.Notes = linked, append(s.Notes, notes...)
	if err := s.adoptParticles(r, options.Masses != nil); err != nil {
		return nil, err
	}
	s.noteDynamics()
	return s, s.setVelocities(r, options.Interval > 0)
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

// adoptParticles gives a recording's particles the types and masses that the model's law goes with.
func (s *Start) adoptParticles(r *data.Recording, massesGiven bool) error {
	isNoType := func(name string) bool { return !slices.Contains(s.Model.Design.Pairing.Types, name) }
	if s.System.Types == nil && !slices.ContainsFunc(s.System.Names, isNoType) {
		s.System.Types = s.System.Names // each particle was its own type
	}
	return s.matchMasses(r, massesGiven)
}

// noteDynamics says what a simulation takes for granted.
func (s *Start) noteDynamics() {
	t := s.Model.Training
	if t.FromForces && t.Units == "" && t.ForceUnit == 0 {
		s.Notes = append(s.Notes, "the model was fitted to forces, whose unit is taken to be mass × length / time²")
	}
	if t.Motion() == model.Thermostat {
		s.Notes = append(s.Notes, "the thermostat of the training data is not simulated, so the energy stays constant")
	}
}

// setVelocities takes the file's, or estimates them from its first frames. isTimed says that the user
// gave the time between frames.
func (s *Start) setVelocities(r *data.Recording, isTimed bool) error {
	t, given := s.Model.Training, s.State.V != nil
	atRest := make([]float64, len(s.State.Q))
	assumed, complaint := "", r.Check()
	switch {
	case t.Motion() == model.Brownian: // it has no velocities
		s.State.V = atRest
		return nil
	case r.Interval == 0 && given: // without times there is nothing to check them against
		return nil
	case t.FromForces && t.Interval == 0 && !given && !isTimed:
		s.State.V = atRest
		s.Notes = append(s.Notes,
			"the file has no velocities, and its frames may be unrelated, so the particles start at rest")
		return nil
	case r.Interval == 0 && len(r.Frames) > 1:
		r.Interval, assumed = cmp.Or(t.Interval, 1), ", taken to be as far apart as in training"
		for k := range r.Frames {
			r.Frames[k].Time *= r.Interval
		}
	case errors.Is(complaint, data.ErrUnevenTimes), errors.Is(complaint, data.ErrChangingBox): // harmless here
	case complaint != nil && !given:
		return complaint
	}
	velocities, note := fit.StartVelocities(r, t.Motion())
	s.State.V = velocities
	if note != "" {
		s.Notes = append(s.Notes, note+assumed)
	}
	return nil
}

// matchMasses makes the masses those that the model's law goes with.
func (s *Start) matchMasses(r *data.Recording, given bool) error {
	if learned := s.Model.Design.Masses; learned.Names != nil {
		for i, name := range s.System.Names {
			if !r.HasMasses && learned.Of(s.System, i) < 0 && !slices.Contains(s.Model.Design.Linkage.Fixed, name) {
				return fault.Input("%s has no masses, and the model has learned none for particle %s: "+
					"add a mass column", r.Path, name)
			}
		}
		s.System = s.Model.Weigh(s.System)
		s.Notes = append(s.Notes, "particles that the model has weighed get those masses")
		return nil
	}
	if !r.HasMasses {
		return s.borrowMasses(r.Path)
	}
	others := slices.ContainsFunc(s.System.Masses, func(m float64) bool { return m != 1 })
	if s.Model.Training.MassesAssumed && !given && others {
		s.Notes = append(s.Notes, "the model was fitted with masses of 1, since its data had none, but this file has "+
			"others: its accelerations are then not those of the data")
	}
	return nil
}

// borrowMasses gives each particle the mass that its type had in training.
func (s *Start) borrowMasses(path string) error {
	trained := s.Model.Training.Species
	for i := range s.System.Masses {
		alike := slices.DeleteFunc(slices.Clone(trained), func(species model.Species) bool {
			return s.System.Types != nil && len(trained) > 1 && species.Type != s.System.Types[i]
		})
		differs := func(species model.Species) bool { return species.Mass != alike[0].Mass }
		if len(alike) == 0 || slices.ContainsFunc(alike, differs) {
			return fault.Input("%s has no masses, and the model's training does not tell them: add a mass column", path)
		}
		s.System.Masses[i] = alike[0].Mass
	}
	s.Notes = append(s.Notes, "the file has no masses, so those of the model's training are used")
	return nil
}
