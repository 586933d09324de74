// Package rigid finds the rigid links and the pinned particles that trajectories show.
package rigid

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
)

// Evidence is runs of frames, each of one system, with the deviation of the noise in a coordinate.
type Evidence struct {
	Films []data.Trajectory
	Noise float64
}

const (
	// A length or a place is steady if it varies by under play of the motion, as in a real bearing,
	// or by under noises deviations of the noise.
	play, noises = 0.02, 4
	// Motion shows if it is clearly times that noise.
	clearly = 3
	// MostParticles can be searched pair by pair.
	MostParticles = 2000
	// A first look at glimpse frames rules most pairs out.
	glimpse = 10
)

// Complete returns a linkage with the links that the evidence shows, or the pins, or both. It
// takes the shortest links that fix all steady distances.
func (e Evidence) Complete(l data.Linkage, findLinks, findFixed bool) (data.Linkage, error) {
	first := e.Films[0]
	if findLinks && first.System.Len() > MostParticles {
		return l, fault.Input("links: %d particles are over the limit of %d for auto: list the links", first.System.Len(), MostParticles)
	}
	films := e.indexed(math.MaxInt)
	if findFixed {
		l.Fixed = films.pinned()
	}
	if findLinks {
		var rigid [][2]string
		glimpses := e.indexed(glimpse)[:1]
		for j := range first.System.Len() {
			for i := range j {
				link := [2]string{first.System.Name(i), first.System.Name(j)}
				if stretch, turn := glimpses.spreadsOf(link); stretch <= turn/2 && films.isRigid(link) {
					rigid = append(rigid, link)
				}
			}
		}
		l.Links = shortestIndependent(rigid, l.Fixed, first.System, first.Frames[len(first.Frames)/2].Q)
	}
	return l, l.Check()
}

// Yielding returns the links of a linkage whose lengths vary, and the pins that move.
func (e Evidence) Yielding(l data.Linkage) (yielding data.Linkage) {
	films := e.indexed(math.MaxInt)
	for _, link := range l.Links {
		if stretch, turn := films.spreadsOf(link); !films.isSteady(stretch, turn) {
			yielding.Links = append(yielding.Links, link)
		}
	}
	pinned := films.pinned()
	for _, name := range l.Fixed {
		if !slices.Contains(pinned, name) {
			yielding.Fixed = append(yielding.Fixed, name)
		}
	}
	return yielding
}

// A film is a run of frames whose particles can be found by name.
type film struct {
	*data.System
	frames  []data.State
	numbers map[string]int
	space   geometry.Space
	noise   float64
}

type films []film

// indexed keeps up to so many frames of each film.
func (e Evidence) indexed(frames int) (all films) {
	for _, t := range e.Films {
		space := geometry.NewSpace(t.System.Box.Vectors, t.System.Box.Periodic)
		all = append(all, film{t.System, sample.Scatter(t.Frames, frames), t.System.Numbers(), space, e.Noise})
	}
	return all
}

func (all films) isSteady(spread, motion float64) bool {
	return spread <= max(play*motion, noises*all[0].noise)
}

func (all films) moves(motion float64) bool { return motion > clearly*noises*all[0].noise }

func (all films) isRigid(link [2]string) bool {
	stretch, turn := all.spreadsOf(link)
	return all.moves(turn) && all.isSteady(stretch, turn)
}

// spreadsOf returns how far a link's length varies, and how far the whole vector along it does.
func (all films) spreadsOf(link [2]string) (stretch, turn float64) {
	length := func(arm r3.Vec) r3.Vec { return r3.Vec{X: r3.Norm(arm)} }
	var stretches, turns []float64
	for _, f := range all {
		i, hasFirst := f.numbers[link[0]]
		j, hasSecond := f.numbers[link[1]]
		if hasFirst && hasSecond {
			stretches = f.addDepartures(stretches, func(q []float64) r3.Vec { return length(f.space.Between(q, i, j)) })
			turns = f.addDepartures(turns, func(q []float64) r3.Vec { return f.space.Between(q, i, j) })
		}
	}
	return spread(stretches), spread(turns)
}

// pinned returns the particles that are steady beside the typical one of those that move.
func (all films) pinned() (names []string) {
	first := all[0]
	spreads := make([]float64, first.Len())
	for particle := range spreads {
		var departures []float64
		for _, f := range all {
			if i, present := f.numbers[first.Name(particle)]; present {
				departures = f.addDepartures(departures, func(q []float64) r3.Vec { return geometry.At(q, i) })
			}
		}
		spreads[particle] = spread(departures)
	}
	motions := slices.DeleteFunc(slices.Clone(spreads), func(s float64) bool { return !all.moves(s) })
	for particle := 0; len(motions) > 0 && particle < len(spreads); particle++ {
		if all.isSteady(spreads[particle], sample.Median(motions)) {
			names = append(names, first.Name(particle))
		}
	}
	return names
}

// addDepartures appends how far a vector is from its median, in each frame.
func (f film) addDepartures(departures []float64, vectorAt func(q []float64) r3.Vec) []float64 {
	var xs, ys, zs []float64
	for _, state := range f.frames {
		v := vectorAt(state.Q)
		xs, ys, zs = append(xs, v.X), append(ys, v.Y), append(zs, v.Z)
	}
	middle := r3.Vec{X: sample.Median(xs), Y: sample.Median(ys), Z: sample.Median(zs)}
	for k := range xs {
		departures = append(departures, r3.Norm(r3.Sub(r3.Vec{X: xs[k], Y: ys[k], Z: zs[k]}, middle)))
	}
	return departures
}

// spread is the departure that nine in ten stay within, so that wild points have no say.
func spread(departures []float64) float64 {
	if len(departures) == 0 {
		return 0
	}
	slices.SortFunc(departures, cmp.Compare)
	return departures[(len(departures)-1)*9/10]
}
