package dataset

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/option"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/rigid"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/fit/internal/tracks"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// Options are what the user says about the data and the model.
type Options struct {
	// Design lacks what the data tell: types, scales, the form of any field, and the masses.
	Design model.Design
	// Initial, if set, is a trained model to go on from.
	Initial *model.Model
	// Types gives each pair of types a law, and OwnTypes makes each particle a type.
	Types, OwnTypes, LearnMasses bool
	// FindLinks and FindFixed complete the design's Linkage from the data.
	FindLinks, FindFixed bool
	// Masses are given ones, by type or name.
	Masses map[string]float64
	// Zeros leave these to be chosen: the frames in a window, the windows that train, and the steps between frames.
	Points, Windows, Stride int
	// Energies says that a fit to forces takes the frames' energies too.
	Energies bool
	// AllNetworks says that no curve of the law is read from a table.
	AllNetworks bool
}

// Observed is recordings, surveyed and cut.
type Observed struct {
	Train, Validation []*leastsq.Window
	// Design is MCLNN's, with the types and scales of the data.
	Design model.Design
	// Training is the record of the data that a model keeps.
	Training   model.Training
	Kinematics tracks.Motion
	// Travel is how far a particle moves in a frame, over the distance to its neighbour.
	Travel float64
	Plan   Plan
	Survey Survey
	// CutoffIsOpen says that the data need a cutoff and got none, so that the design's is only a first guess.
	CutoffIsOpen bool
	// Lost is the share of the particles inside a view of thermal motion that are unseen for too long to be bridged.
	Lost float64
	// Closed says that no track comes or goes.
	Closed bool
	// External and Masses are the forms that a field and learned masses would have, whether the design has them or not.
	External model.External
	Masses   model.Masses
	// MassesGiven says that the user gave the fixed masses.
	MassesGiven bool
	// UnreadColumns are those in which the particles differ, and which the design does not read.
	UnreadColumns []string
	// Names are those of the particles, if they are few and have no types.
	Names []string

	sources []*source
	options Options
	// recordings have the types of the fit.
	recordings []*data.Recording
	// bridged has the points that were added to each of them.
	bridged   []map[sighting]bool
	pairForce float64 // its typical size
	// rigidity has frames in which to look for links.
	rigidity rigid.Evidence
}

// A reading is how one kind of residual takes recordings.
type reading struct {
	// copesWith reports whether it takes frames of which Check complains.
	copesWith func(complaint error) bool
	// inertia says that the masses matter, and forces that the files' forces are fitted.
	inertia, forces bool
	cut             func(*Observed) error
}

func (how reading) observe(recordings []*data.Recording, options Options) (*Observed, error) {
	if err := checkRecordings(recordings, how.copesWith, options.Masses); err != nil {
		return nil, err
	}
	o := &Observed{options: options, Survey: Survey{Notes: []string{}, Warnings: []string{}}}
	for _, r := range recordings {
		if err := r.CheckMasses(); err != nil && how.inertia && !options.LearnMasses {
			return nil, err
		}
		masses := r.System.Masses
		mayLackMass := !how.inertia || options.Design.Terms().Pairing.MassCoupled || options.IsLinked() // a pivot needs none
		if !mayLackMass && slices.Min(masses) == fault.NegligibleMass*slices.Max(masses) {
			return nil, fault.Input("%s: a body with no mass can feel only a force in proportion to that: "+
				"add "+option.Coupling+" mass, or give it a mass", r.Path)
		}
		o.add(r, how)
	}
	if err := how.cut(o); err != nil {
		return nil, fault.Input("%s: %w", describe(recordings), err)
	}
	return o, nil
}

// add takes a copy of a recording, with a name and the fit's type for each particle.
func (o *Observed) add(given *data.Recording, how reading) {
	r, system := new(*given), *given.System
	r.System, r.Frames = &system, slices.Clone(r.Frames)
	for i := 0; given.System.Names == nil && i < system.Len(); i++ {
		system.Names = append(system.Names, given.System.Name(i))
	}
	if o.options.OwnTypes {
		system.Types = system.Names
	}
	s := &o.Survey
	o.dropUnreadColumns(&system)
	s.Units = cmp.Or(s.Units, r.Units)
	s.Positions += r.Positions()
	s.MassesAssumed = (how.inertia || how.forces) && !r.HasMasses && len(o.options.Masses) == 0
	if how.inertia && !o.options.LearnMasses && r.Facts().Masses.Origin == data.Unknown {
		s.note("the data have no masses, so the particles count as equally heavy, and the law is per unit mass")
	}
	for _, note := range r.Notes {
		s.note("%s", note)
	}
	for _, warning := range r.Warnings {
		s.warn("%s: %s", r.Path, warning)
	}
	o.recordings = append(o.recordings, r)
}

// dropUnreadColumns keeps only those that the design reads.
func (o *Observed) dropUnreadColumns(system *data.System) {
	read := o.options.Design.Written.Columns
	unread := slices.DeleteFunc(system.ColumnNames(), func(name string) bool { return slices.Contains(read, name) })
	system.Columns = maps.Clone(system.Columns)
	for _, name := range unread {
		if values := system.Columns[name]; slices.Min(values) < slices.Max(values) && !slices.Contains(o.UnreadColumns, name) {
			o.UnreadColumns = append(o.UnreadColumns, name)
		}
		delete(system.Columns, name)
	}
	if len(unread) > 0 {
		o.Survey.note("columns not used: %s", strings.Join(unread, ", "))
	}
}

// fewestParticles is how many show a force: two, or one in a field or on a link.
func (o *Observed) fewestParticles() int {
	if o.options.Design.Terms().Has(lagrangian.FromOutside) || o.options.FindLinks {
		return 1
	}
	return 2
}

func (s *source) incident(what string, particle int, time float64) Incident {
	return Incident{what, s.Path, s.Name, s.System.Names[particle], time}
}

// Incident says where something happened to a track, as windows number them.
func (o *Observed) Incident(what string, track int, time float64) Incident {
	s := o.sources[slices.IndexFunc(o.sources, func(s *source) bool { return track < s.firstTrack+len(s.tracks) })]
	return s.incident(what, s.tracks[track-s.firstTrack].Particle, time)
}

// nameOf returns the name of a track's particle.
func (o *Observed) nameOf(track int) string { return o.Incident("", track, 0).Particle }

// thin returns as many of the parts as the plan has windows for, the held-out ones included.
func thin[T any](o *Observed, parts []T) []T {
	chosen := sample.Spread(parts, o.Plan.Windows+max(1, o.Plan.Windows/(o.heldOutEvery()-1)))
	if len(chosen) < len(parts) {
		o.Survey.note("the fit uses %d of %d windows, evenly spread: data.trajectories sets how many train",
			len(chosen), len(parts))
	}
	return chosen
}

// split holds some of the windows out.
func (o *Observed) split(windows []*leastsq.Window) {
	var traits []trait
	known := map[string]bool{}
	for _, w := range windows {
		t := traitOf(w, o.Design.Pairing)
		if w.Frames[0].Energy != nil {
			particles := fmt.Sprint(w.System.Len(), leastsq.Composition(w.System))
			t.isNovel = !known[particles]
			known[particles] = true
		}
		traits = append(traits, t)
	}
	for i, held := range holdOut(traits, o.heldOutEvery()) {
		if held {
			o.Validation = append(o.Validation, windows[i])
		} else {
			o.Train = append(o.Train, windows[i])
		}
	}
	s := &o.Survey
	s.TrainWindows, s.ValidationWindows, s.Points = len(o.Train), len(o.Validation), o.Plan.Points
}
