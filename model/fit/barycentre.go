package fit

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// A body that never moves may be pinned, or the positions may be relative to it, as heliocentric
// ones are. In the second case it accelerates, and the centre of mass does not.

// orAboutTheCentre returns the problem of the same motion seen from its centre of mass, if a first
// guess fits that motion clearly better.
func (p *Problem) orAboutTheCentre() *Problem {
	if !p.design.Terms().Pairing.MassCoupled || p.options.LearnMasses || !p.motion.traits().rollsOut || feelsOutside(p.design) ||
		p.data.Design.Linkage.Fixed != nil {
		return p
	}
	var centred []*data.Recording
	for _, r := range p.recordings {
		if restingBody(r) < 0 {
			return p
		}
		centred = append(centred, aboutTheCentre(r))
	}
	other, err := prepare(centred, p.design, p.options)
	if err != nil || !other.firstGoodness().beats(p.firstGoodness()) {
		return p
	}
	name := p.recordings[0].System.Name(restingBody(p.recordings[0]))
	other.data.Survey.Notes = append(other.data.Survey.Notes, fmt.Sprintf("the positions are relative to body %s, which "+
		"accelerates, so they are fitted about the centre of mass", name))
	return other
}

// firstGoodness returns that of a regression.
func (p *Problem) firstGoodness() goodness {
	g, err := guessPairs(p.data.Design, p.data.Training, p.residualsOf(p.data.Train, p.motion))
	if err != nil {
		return failed
	}
	return g.goodness
}

// restingBody returns the only body that never moves, or −1. Every frame must have all bodies.
func restingBody(r *data.Recording) int {
	var resting []int
	for i := range r.System.Len() {
		moves := func(f data.Frame) bool {
			return len(f.Present) < r.System.Len() || geometry.At(f.Q, i) != geometry.At(r.Frames[0].Q, i)
		}
		if !slices.ContainsFunc(r.Frames, moves) {
			resting = append(resting, i)
		}
	}
	if len(resting) != 1 {
		return -1
	}
	return resting[0]
}

// aboutTheCentre returns a copy in which the centre of mass rests at the origin.
func aboutTheCentre(r *data.Recording) *data.Recording {
	centred, masses := *r, r.System.Masses
	centred.Frames = slices.Clone(r.Frames)
	for k := range centred.Frames {
		f := &centred.Frames[k]
		f.State = f.Clone()
		for _, vectors := range [][]float64{f.Q, f.V} {
			var mean r3.Vec
			for i := range len(vectors) / 3 {
				mean = r3.Add(mean, r3.Scale(masses[i]/floats.Sum(masses), geometry.At(vectors, i)))
			}
			for i := range len(vectors) / 3 {
				geometry.Add(vectors, i, r3.Scale(-1, mean))
			}
		}
	}
	return &centred
}
