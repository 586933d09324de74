package experiments

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/present"
	"github.com/mclnn-go/mclnn/experiments/internal/score"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
)

// ScoreOptions supply what the files lack. The zero value is fine.
type ScoreOptions struct {
	data.ReadOptions
	// Stride is the integrator's steps between frames. By default they are no longer than in training, and
	// shorter where the energy would jump.
	Stride int
	// Workers is the number of cores to use. Zero means all.
	Workers int
	// Predictions, if set, is a file for the frames again, with the model's forces and energies.
	Predictions string
}

// Scores are a model's errors on some files, of single components and in the model's units. A score
// that the files hold no data for is nil.
type Scores struct {
	Positions     *score.Positions `json:"positions,omitempty"`
	Forces        *score.Forces    `json:"forces,omitempty"`
	EnergyPerAtom *score.Energies  `json:"energy_per_atom,omitempty"`
	Beyond        *score.Beyond    `json:"beyond,omitempty"`
	Units         data.Units       `json:"units,omitempty"`
	// Notes say what was converted or left out.
	Notes []string `json:"notes,omitempty"`

	unscored string // why forces in the files are not
}

// String returns the errors as a table.
func (s *Scores) String() string {
	return present.Scores(s.Positions, s.Forces, s.EnergyPerAtom, s.Beyond, s.Units).Text()
}

const mostNotes = 10

// Score tries a model on trajectory files. It rolls each trajectory out from its first frame, and
// compares the forces and the energy in every frame that has them.
func Score(ctx context.Context, m *model.Model, files []string, options ScoreOptions) (*Scores, error) {
	if options.Stride < 0 || options.Workers < 0 || options.Workers > maxWorkers {
		return nil, fault.Input("--stride must not be negative, and --workers must be from 0 to %d", maxWorkers)
	}
	options.Forces = true
	recordings, err := readFor(m, files, options.ReadOptions)
	if err != nil {
		return nil, err
	}
	m, notes, err := relinked(suitedTo(m, recordings[0]), recordings[0])
	if err != nil {
		return nil, err
	}
	s := &Scores{Units: recordings[0].Units, Notes: notes}
	var rollouts []score.Rollout
	var obstacle error // why some trajectory is not rolled out
	for _, r := range recordings {
		if err := s.admit(m, r); err != nil {
			return nil, err
		}
		rollout, notes, err := rolloutOf(m, r, options)
		if err == nil {
			rollout.Label = labelOf(r, len(files))
			rollouts = append(rollouts, rollout)
		}
		obstacle = cmp.Or(obstacle, err)
		if len(s.Notes) < mostNotes { // each of many trajectories may have one of its own
			s.note(slices.Concat(r.Warnings, notes, r.Notes)...)
		}
	}
	if s.Positions, err = score.OfPositions(ctx, m, rollouts, options.Workers); err != nil {
		return nil, err
	}
	if s.Forces, err = score.OfForces(ctx, m, recordings); err != nil {
		return nil, err
	}
	if s.EnergyPerAtom, err = score.OfEnergies(m, recordings); err != nil {
		return nil, err
	}
	if s.Beyond, err = score.OfDistances(ctx, m, recordings); err != nil {
		return nil, err
	}
	if options.Predictions != "" {
		if err := savePredictions(ctx, m, recordings, options.Predictions); err != nil {
			return nil, err
		}
	} else if s.Positions == nil && s.Forces == nil {
		obstacle = cmp.Or(obstacle, errors.New("no particle of a first frame is seen again"))
		return nil, fault.Input("there is nothing to score: %s, and %w", cmp.Or(s.unscored, "the files have no forces"), obstacle)
	}
	s.noteDoubts(m, obstacle)
	s.noteNovelty(m, recordings)
	return s, nil
}

func savePredictions(ctx context.Context, m *model.Model, recordings []*data.Recording, path string) (err error) {
	predictor, predicted := score.NewPredictor(m), make([]*data.Recording, len(recordings))
	for i, r := range recordings {
		for _, f := range r.Frames {
			if cause := whyNoForces(m, r, f); cause != "" {
				return fault.Input("%s: no forces can be predicted, since %s", r.Path, cause)
			}
		}
		if predicted[i], err = predictor.Predict(ctx, r); err != nil {
			return err
		}
	}
	return data.SaveRecordings(path, predicted)
}

// admit refuses a recording that the model has no law for. It takes away forces that cannot be compared with the model's.
func (s *Scores) admit(m *model.Model, r *data.Recording) error {
	if err := r.CheckForces(); err != nil {
		return err
	}
	if err := checkMasses(m, r, r.System); err != nil && !m.Training.FromForces {
		return err
	}
	for k, f := range r.Frames {
		system := *r.System.Subsystem(f.Present)
		system.Box = f.Box
		if k == 0 {
			if err := m.Accepts(&system); err != nil {
				return fmt.Errorf("%s: %w", r.Path, err)
			}
		}
		if err := m.CheckPairs(&system, f.Q); err != nil {
			return fmt.Errorf("%s: %w", r.Path, err)
		}
		if cause := whyNoForces(m, r, f); cause != "" && f.Forces != nil {
			r.Frames[k].Forces = nil
			s.unscored = "the forces are not scored, since " + cause
			s.note(s.unscored)
		}
	}
	return nil
}

// whyNoForces says why a model cannot give the forces of a frame, or nothing.
func whyNoForces(m *model.Model, r *data.Recording, f data.Frame) string {
	d := m.Design
	takesVelocities := !slices.Contains([]model.Kind{model.MCLNN, model.Baseline, model.LGNN}, d.Kind)
	feelsVelocities := takesVelocities || d.Terms().FeelsVelocities()
	switch {
	case m.Training.IsPerUnitMass() && !r.HasMasses:
		return "neither the model nor the files have masses: give --masses"
	case feelsVelocities && f.V == nil:
		return "the model's depend on velocities, which the files lack"
	}
	return ""
}

// rolloutOf prepares the rollout of a recording, or says why the model cannot foretell its positions.
func rolloutOf(m *model.Model, r *data.Recording, options ScoreOptions) (_ score.Rollout, notes []string, err error) {
	t := m.Training
	complaint := r.Check()
	step := t.Interval / float64(max(t.Steps, 1))
	if options.Stride > 0 {
		step = r.Interval / float64(options.Stride)
	}
	switch {
	case len(r.Frames) == 1:
		err = fmt.Errorf("%s has a trajectory of one frame", r.Path)
	case t.Motion().IsRandom():
		err = errors.New("no rollout can follow the random kicks of this model's heat bath")
	case r.Interval == 0:
		err = fmt.Errorf("%s has no time step: give the time between frames with --dt", r.Path)
	case complaint != nil && !errors.Is(complaint, data.ErrUnevenTimes):
		err = complaint
	case step == 0:
		err = errors.New("the model records no time step: give the steps between frames with --stride")
	}
	if err != nil {
		return score.Rollout{}, nil, err
	}
	start, err := startOf(m, r, options.Interval > 0)
	if err != nil {
		return score.Rollout{}, nil, err
	}
	return score.Rollout{Recording: r, Velocities: start.State.V, Step: step, MaySplit: options.Stride == 0}, start.Notes, nil
}

func (s *Scores) noteDoubts(m *model.Model, obstacle error) {
	if obstacle != nil && s.Positions == nil {
		s.note("the positions are not scored, since " + obstacle.Error())
	} else if obstacle != nil {
		s.note("some trajectories are not rolled out, since " + obstacle.Error())
	}
	if s.Forces == nil {
		return
	}
	if s.EnergyPerAtom != nil && s.EnergyPerAtom.Centred {
		cause := "the model was fitted to no energies"
		if m.Training.EnergyOffsets != nil {
			cause = "the compositions of the training data cannot tell the offsets of energy of those in the files"
		}
		s.note(cause + ", so the energies' mean error is taken off, for each composition")
		if s.EnergyPerAtom.Frames == 0 {
			s.EnergyPerAtom = nil
			s.note("the energies are not scored, since no two frames have the same composition")
		}
	}
	if factor, isUnit := s.Forces.Factor(); isUnit && factor < 0 {
		s.note("the files' forces point against the model's: if they are gradients, give --gradients")
	} else if isUnit {
		s.note(fmt.Sprintf("the files' forces are about %.4g times the model's: check --units and the masses", factor))
	}
}

// noteNovelty says where the files hold what the model was never trained on.
func (s *Scores) noteNovelty(m *model.Model, recordings []*data.Recording) {
	const worthTelling = 0.01
	trained := m.Training.Species
	isNew := func(mass float64) bool {
		return !slices.ContainsFunc(trained, func(known data.Species) bool { return known.Mass == mass })
	}
	for _, r := range recordings {
		if !m.Design.Kind.RunsAnySize() && (len(trained) > 1 || slices.ContainsFunc(r.System.Masses, isNew)) {
			s.note("a baseline knows its particles only by their order, so each must have the type and mass that it had in training")
		}
	}
	if s.Beyond != nil && s.Beyond.Distances > worthTelling {
		s.note(fmt.Sprintf("about %.0f%% of the distances are outside those of training, where the law is a guess", 100*s.Beyond.Distances))
	}
}

// labelOf names a recording among those of so many files.
func labelOf(r *data.Recording, files int) string {
	if files == 1 && r.Name != "" {
		return r.Name
	}
	return strings.TrimSpace(r.Path + " " + r.Name)
}

// note adds the notes that are new.
func (s *Scores) note(notes ...string) {
	for _, note := range notes {
		if !slices.Contains(s.Notes, note) {
			s.Notes = append(s.Notes, note)
		}
	}
}
