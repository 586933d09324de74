package leastsq

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// This file has what links and pins change in Differences. They take up any force along themselves,
// so only the directions that they leave free say anything about the law.

// FreeAxes returns the mean number of directions in which a particle that is no pin can move.
func (w *Window) FreeAxes() float64 {
	return float64(len(w.Axes)) - float64(len(w.Linkage.Links))/float64(w.System.Len()-len(w.Linkage.Fixed))
}

// velocitiesIn returns those on which the links' forces in a frame depend. Without inertia there are none.
func (b Differences) velocitiesIn(frame int, state data.State) []float64 {
	switch f := &b.Frames[frame]; {
	case b.Linkage.IsZero():
		return state.V
	case b.A == 0:
		return nil
	default: // from the middle of the last step on to the frame
		return floats.AddScaledTo(make([]float64, len(state.V)), state.V, b.Interval()/2, f.Subset.Gather(f.A))
	}
}

// keepFreePart projects each frame's equations on the free directions, and drops those of particles that are not Seen.
func (e *equations) keepFreePart() error {
	var linkage *sites.Linkage
	var cast *Subset
	var whole []float64 // the rows of all three axes
	s := e.workspace
	for _, frame := range slices.Sorted(maps.Keys(e.places)) {
		from := &e.Frames[frame]
		if e.A == 0 { // the directions must be known before the step's kick
			from = &e.Frames[frame-1]
		}
		if from.Subset != cast {
			cast, linkage = from.Subset, e.linkageOf(from.Subset.System)
		}
		eachRow := func(visit func(own, inWhole []float64)) {
			for member, particle := range cast.Members {
				for k, axis := range e.Axes {
					visit(s.row(e.places[frame][particle]*len(e.Axes)+k), whole[(3*member+axis)*s.columns:][:s.columns])
				}
			}
		}
		whole = kernel.Zeros(whole, 3*len(cast.Members)*s.columns)
		eachRow(func(own, inWhole []float64) { copy(inWhole, own) })
		if err := linkage.Project(cast.Gather(from.Q), whole); err != nil {
			return err
		}
		eachRow(func(own, inWhole []float64) { copy(own, inWhole) })
	}
	e.dropUnseen()
	s.absorbed += int(math.Round(float64(len(s.places)) * (float64(len(e.Axes)) - e.FreeAxes())))
	return nil
}

// linkageOf returns one that suits the equations: a link's force changes an acceleration by less if the mass is greater.
func (b Differences) linkageOf(system *data.System) *sites.Linkage {
	linkage := sites.NewLinkage(b.Linkage, system)
	if !b.OfForces {
		floats.Div(linkage.Mobilities, system.Masses)
	}
	return linkage
}

func (e *equations) dropUnseen() {
	s, kept := e.workspace, 0
	size := len(e.Axes) * s.columns
	for k, place := range s.places {
		if e.Frames[place.Frame].Seen[place.Particle] {
			s.places[kept] = place
			copy(s.rows[kept*size:], s.rows[k*size:][:size])
			kept++
		}
	}
	s.places, s.rows = s.places[:kept], s.rows[:kept*size]
}
