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

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/configs"
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/internal/fault"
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
	// Notes say what was converted, measured or left out.
	Notes []string

	massScale float64
}

// ReadStart returns the system of a config, or the first frame of a trajectory
// file, in the model's units. Masses that it lacks come from the options, or else from the model.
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
	return startFromConfig(m, c, from, options)
}

func startFromConfig(m *model.Model, c *config.Config, from string, options data.ReadOptions) (*Start, error) {
	if options.Box != nil || options.Interval != 0 || options.Masses != nil {
		return nil, fault.Input("%s gives its own system: a box, masses or a time between frames apply only to a "+
			"trajectory file", from)
	}
	state, err := dataset.FirstState(context.Background(), c)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", from, err)
	}
	r := data.Trajectory{System: c.System.Bodies(), Frames: []data.State{state}}.Recording()
	r.Path, r.Units = from, options.Units
	joined, err := joinWith(m, []*data.Recording{r})
	if err != nil {
		return nil, err
	}
	s, err := startOf(m, joined[0], false)
	if err != nil {
		return nil, err
	}
	s.Notes = append(s.Notes, joined[0].Notes...)
	if bonds := c.System.Bonds; bonds != nil && m.Design.Pairing.Bonds != nil {
		s.Model = s.Model.WithBonds(s.System.Len(), bonds)
	} else if bonds != nil {
		s.Notes = append(s.Notes, "the model has no bonds, so system.bonds is not used")
	}
	if linkage := c.System.Linkage(); !linkage.IsZero() && m.Design.Kind.RunsAnySize() {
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

func startFromFiles(m *model.Model, paths []string, options data.ReadOptions) (*Start, error) {
	recordings, err := readFor(m, paths, options)
	if err != nil {
		return nil, err
	}
	linked, notes, err := relinked(m, recordings[0])
	if err != nil {
		return nil, err
	}
	if len(recordings) > 1 {
		notes = append(notes, "the file has several trajectories, and the first is used")
	}
	s, err := startOf(linked, recordings[0], options.Interval > 0)
	if err != nil {
		return nil, err
	}
	s.Notes = slices.Concat(recordings[0].Notes, recordings[0].Warnings, notes, s.Notes)
	return s, nil
}

// startOf returns the first frame of a joined recording. isTimed says that the user gave the time between frames.
func startOf(m *model.Model, r *data.Recording, isTimed bool) (*Start, error) {
	m, first := suitedTo(m, r), r.Frames[0]
	s := &Start{Model: m, System: r.System.Subsystem(first.Present), State: first.State, Units: r.Units}
	if err := cmp.Or(checkMasses(m, r, s.System), checkForceUnit(m, r)); err != nil {
		return nil, err
	}
	s.massScale = cmp.Or(r.MassScale, 1)
	if !r.HasMasses && r.Units.HaveMassScale() && (m.Training.MassesAssumed || m.Design.Masses.Names == nil) {
		s.massScale = 0
	}
	if m.Training.Motion() == model.Thermostat {
		s.Notes = append(s.Notes, "the thermostat of the training data is not simulated, so the energy stays constant")
	}
	return s, s.setVelocities(r, isTimed)
}

// TrueSystem returns the System with the masses of the start's file, for a file of the simulation. They
// are 0 if they are unknown, where a 1 would pass for a dalton or a kilogram.
func (s *Start) TrueSystem() *data.System {
	system := *s.System
	system.Masses = floats.ScaleTo(make([]float64, system.Len()), s.massScale, system.Masses)
	return &system
}

// setVelocities takes the file's, or estimates them from its first frames.
func (s *Start) setVelocities(r *data.Recording, isTimed bool) error {
	t, given := s.Model.Training, s.State.V != nil
	atRest := make([]float64, len(s.State.Q))
	switch complaint := r.Check(); {
	case t.Motion() == model.Brownian: // it has no velocities
		s.State.V = atRest
		return nil
	case given && (r.Interval == 0 || len(r.Frames) == 1): // there is nothing to check them against
		return nil
	case t.FromForces && t.Interval == 0 && !given && !isTimed && !comparedWithLaw(s.Model, r).Shows():
		s.State.V = atRest
		s.Notes = append(s.Notes, "the file has no velocities, and the law shows no motion from frame to frame, "+
			"so the particles start at rest: if it is a trajectory, give --from-dt")
		return nil
	case r.Interval == 0 && len(r.Frames) > 1:
		if r = timedAsInTraining(s.Model, r); r.Interval == 0 {
			return fault.Input("%s has neither velocities nor times: give the time between its frames with --from-dt", r.Path)
		}
		s.Notes = append(s.Notes, "the file has no times, and the law shows that its frames are as far apart as in training")
	case errors.Is(complaint, data.ErrUnevenTimes), errors.Is(complaint, data.ErrChangingBox): // harmless here
	case complaint != nil && !given:
		return complaint
	}
	velocities, note := fit.StartVelocities(r, t.Motion())
	s.State.V = velocities
	if note != "" {
		s.Notes = append(s.Notes, note)
	}
	return nil
}
