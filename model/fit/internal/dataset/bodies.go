package dataset

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/internal/option"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// Windows keep the names of up to namedParticles. More particles cannot each have a mass or a type.
const namedParticles = 100

// describeBodies finds the forms that a field and learned masses would have for these data.
func (o *Observed) describeBodies(sample []*leastsq.Window, systems []*data.System, given map[string]float64) {
	types := data.DistinctTypes(systems...)
	o.External = fieldFor(sample, o.Kinematics.Acceleration)
	o.Masses.ByType = len(types) > 1
	o.guessMasses(systems, given)
	if o.Masses.ByType {
		o.External.Types = types
	} else if len(o.Masses.Names) <= namedParticles {
		o.Names = o.Masses.Names
	}
}

// guessMasses gives each type or particle a first mass. Those that the user gave are fixed,
// or else the heaviest, since motion tells only ratios.
func (o *Observed) guessMasses(systems []*data.System, given map[string]float64) {
	m, known := &o.Masses, map[string]bool{}
	for _, s := range systems {
		for i, name := range s.Names {
			label := name
			if m.ByType && s.Types != nil {
				label = s.Types[i]
			}
			if known[label] {
				continue
			}
			known[label] = true
			mass := cmp.Or(given[label], given[name])
			m.Names = append(m.Names, label)
			m.Guesses = append(m.Guesses, cmp.Or(mass, s.Masses[i]))
			m.Fixed = append(m.Fixed, mass > 0)
		}
	}
	o.MassesGiven = slices.Contains(m.Fixed, true)
	if !o.MassesGiven {
		m.Fixed[floats.MaxIdx(m.Guesses)] = true
	}
	for k, fixed := range m.Fixed {
		if !fixed && !o.recordings[0].HasMasses { // a mass of 1 could be in any units
			m.Guesses[k] = m.Guesses[slices.Index(m.Fixed, true)]
		}
	}
}

// fieldFor scales a field to where the particles are.
func fieldFor(sample []*leastsq.Window, acceleration float64) model.External {
	var places []r3.Vec
	var centre r3.Vec
	for _, w := range sample {
		for i := range w.Tracks {
			places = append(places, geometry.At(w.Frames[0].Q, i))
			centre = r3.Add(centre, places[len(places)-1])
		}
	}
	centre = r3.Scale(1/float64(len(places)), centre)
	e := model.External{Axes: sample[0].Axes, Acceleration: acceleration}
	geometry.Set(e.Centre[:], 0, centre)
	for _, q := range places {
		e.Length = math.Hypot(e.Length, r3.Norm(r3.Sub(q, centre))/math.Sqrt(float64(len(places))))
	}
	return e
}

// crossing gives advice if two neighbours on a line pass through each other, and else is empty.
func (o *Observed) crossing() string {
	first := o.Train[0]
	if !slices.Equal(first.Axes, []int{0}) || first.System.Box.Periodic[0] || first.Frames[0].Subset != nil {
		return ""
	}
	for i := 1; i < len(first.Tracks); i++ {
		var ahead, behind bool
		for _, w := range o.Train {
			for k := 0; slices.Equal(w.Tracks, first.Tracks) && k < len(w.Frames); k++ {
				gap := w.Frames[k].Q[3*i] - w.Frames[k].Q[3*i-3]
				ahead, behind = ahead || gap > 0, behind || gap < 0
			}
		}
		if name := o.nameOf(first.Tracks[i]); ahead && behind {
			return fmt.Sprintf("particles %s and %s pass through each other. If the file has displacements from rest, "+
				"give each place of rest, as in "+option.Set+" 'data.offsets={%q = 10}'", o.nameOf(first.Tracks[i-1]), name, name)
		}
	}
	return ""
}

// movingLabels returns the types of the particles that are not pinned, or their names if there are no types.
func (o *Observed) movingLabels(pinned []string) map[string]bool {
	moves := map[string]bool{}
	for _, s := range o.sources {
		for i, name := range s.System.Names {
			if !slices.Contains(pinned, name) {
				moves[o.Masses.Names[o.Masses.Of(s.System, i)]] = true
			}
		}
	}
	return moves
}

// MassesOf returns the masses that a design would learn. A pinned particle's plays no part,
// unless it pulls on the others.
func (o *Observed) MassesOf(d model.Design) model.Masses {
	all := o.Masses
	if len(d.Linkage.Fixed) == 0 || d.Terms().Pairing.MassCoupled {
		return all
	}
	m, moves := model.Masses{ByType: all.ByType}, o.movingLabels(d.Linkage.Fixed)
	for k, name := range all.Names {
		if moves[name] {
			m.Names = append(m.Names, name)
			m.Guesses = append(m.Guesses, all.Guesses[k])
			m.Fixed = append(m.Fixed, all.Fixed[k])
		}
	}
	if m.Names != nil && !slices.Contains(m.Fixed, true) {
		m.Fixed[floats.MaxIdx(m.Guesses)] = true
	}
	return m
}

// FieldOf returns the field of a kind that a design would learn. A type that is always pinned shows none.
func (o *Observed) FieldOf(d model.Design, kind string) model.External {
	field := o.External
	field.Kind = kind
	if len(d.Linkage.Fixed) > 0 && field.Types != nil {
		moves := o.movingLabels(d.Linkage.Fixed)
		field.Types = slices.DeleteFunc(slices.Clone(field.Types), func(name string) bool { return !moves[name] })
	}
	return field
}
