package dataset

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model"
)

// namedParticles is the most whose names windows keep. More cannot each have a mass or a type.
const namedParticles = 100

// describeBodies finds the forms that a field and learned masses would have for these data.
func (o *Observed) describeBodies(sample []*leastsq.Window, systems []*data.System, given map[string]float64) {
	o.External = fieldFor(sample, o.Kinematics.Acceleration)
	types := data.DistinctTypes(systems...)
	if o.Masses.ByType = len(types) > 1; o.Masses.ByType {
		o.External.Types = types
	}
	m, known := &o.Masses, map[string]bool{}
	for _, s := range systems {
		for i, name := range s.Names {
			label := name
			if m.ByType && s.Types != nil {
				label = s.Types[i]
			}
			if !known[label] {
				mass := cmp.Or(given[label], given[name])
				known[label], m.Names = true, append(m.Names, label)
				m.Guesses, m.Fixed = append(m.Guesses, cmp.Or(mass, s.Masses[i])), append(m.Fixed, mass > 0)
			}
		}
	}
	if o.MassesGiven = slices.Contains(m.Fixed, true); !o.MassesGiven {
		m.Fixed[floats.MaxIdx(m.Guesses)] = true
	}
	for k := 0; !o.recordings[0].HasMasses && k < len(m.Names); k++ {
		if !m.Fixed[k] { // a mass of 1 could be in any units
			m.Guesses[k] = m.Guesses[slices.Index(m.Fixed, true)]
		}
	}
	if !m.ByType && len(m.Names) <= namedParticles {
		o.Names = m.Names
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
	e := model.External{Axes: sample[0].Axes, Centre: [3]float64{centre.X, centre.Y, centre.Z}, Acceleration: acceleration}
	for _, q := range places {
		e.Length = math.Hypot(e.Length, r3.Norm(r3.Sub(q, centre))/math.Sqrt(float64(len(places))))
	}
	return e
}

// A link is rigid if its length varies by under rigidShare, or by no more than its noise,
// while it turns by over a quarter of a radian.
const rigidShare, rigidNoises, leastTurn = 0.005, 2, 0.25

// RigidLink names two particles whose distance never changes, if there are any.
func (o *Observed) RigidLink() string {
	first := o.Train[0]
	for j := 0; j < len(first.Tracks) && len(first.Tracks) <= namedParticles; j++ {
		for i := range j {
			if o.isRigid(first, i, j) {
				return o.nameOf(first.Tracks[i]) + " and " + o.nameOf(first.Tracks[j])
			}
		}
	}
	return ""
}

func (o *Observed) isRigid(first *leastsq.Window, i, j int) bool {
	between := func(f leastsq.Frame) r3.Vec { return r3.Sub(geometry.At(f.Q, i), geometry.At(f.Q, j)) }
	var count, sum, squares float64
	start, cosine := between(first.Frames[0]), 1.0
	for _, w := range o.Train {
		for k := 0; k < len(w.Frames) && slices.Equal(w.Tracks, first.Tracks); k++ {
			d := between(w.Frames[k])
			count, sum, squares, cosine = count+1, sum+r3.Norm(d), squares+r3.Norm2(d), min(cosine, r3.Cos(d, start))
		}
	}
	mean := sum / count
	spread := math.Sqrt(max(0, squares/count-mean*mean))
	return cosine < math.Cos(leastTurn) && spread < max(rigidShare*mean, rigidNoises*o.Kinematics.Noise)
}
