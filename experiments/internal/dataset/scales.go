package dataset

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model"
)

const (
	// defaultReach is the cutoff for a periodic box, in mean spacings of the particles.
	defaultReach = 2.5
	// maxUncutParticles is the largest system that is fitted with all its pairs.
	maxUncutParticles = 2000
	// surveyedPairs is about how many distances the scales are taken from.
	surveyedPairs = 2_000_000
)

// design completes the config's design with the types and scales of the data.
func (o *observed) design(c *config.Config, m motion) (model.Design, error) {
	var systems []*data.System
	particles := 0
	for _, s := range o.segments {
		if !slices.Contains(systems, s.System) {
			systems, particles = append(systems, s.System), max(particles, s.System.Len())
		}
	}
	if c.MCLNN.Cutoff == 0 && c.MCLNN.Bonds == nil {
		if c.MCLNN.Cutoff = defaultCutoff(systems); c.MCLNN.Cutoff > 0 {
			addOnce(&o.Warnings, "a periodic box needs a cutoff, so %.4g is assumed: give the true one with --cutoff", c.MCLNN.Cutoff)
		} else if particles > maxUncutParticles {
			return model.Design{}, fmt.Errorf("%d particles are over the limit of %d for a fit with all pairs: give --cutoff", particles, maxUncutParticles)
		}
	}
	if (c.MCLNN.LearnBonds || c.MCLNN.Bonds != nil) && slices.ContainsFunc(systems, func(s *data.System) bool { return s.Len() != particles }) {
		return model.Design{}, fmt.Errorf("bonds are between numbered particles, but the number of particles varies: fit only trajectories of one system")
	}
	d := c.Design(particles)
	if types := data.DistinctTypes(systems...); c.MCLNN.Types && len(types) > 1 {
		d.Pairing.Types = types
	}
	err := d.Check()
	for i := 0; err == nil && i < len(systems); i++ {
		err = (&model.Model{Design: d}).Accepts(systems[i])
	}
	if err == nil {
		d.Scales, err = o.scales(d.Pairing, m, particles)
	}
	return d, err
}

// defaultCutoff returns 0 unless a box is periodic.
func defaultCutoff(systems []*data.System) float64 {
	cutoff := math.Inf(1)
	for _, s := range systems {
		space := geometry.NewSpace(s.Box.Vectors, s.Box.Periodic)
		dimensions := len(slices.DeleteFunc(slices.Clone(space.Periodic[:]), func(periodic bool) bool { return !periodic }))
		if dimensions > 1 {
			cutoff = min(cutoff, defaultReach*math.Pow(space.Volume()/float64(s.Len()), 1/float64(dimensions)))
		}
		cutoff = min(cutoff, 0.499*space.Width())
	}
	if !geometry.Finite(cutoff) {
		return 0
	}
	return cutoff
}

// scales sizes the network's input and output, so that both are of order one.
func (o *observed) scales(pairing data.Pairing, m motion, particles int) (model.Scales, error) {
	type place struct{ segment, frame int }
	var places []place
	for i, s := range o.segments {
		for frame := range s.Frames {
			places = append(places, place{i, frame})
		}
	}
	low, high := math.Inf(1), 0.0
	var response, bodies float64 // Σ (acceleration from a unit force)², and over how many particles
	var err error
	for _, p := range Spread(places, max(4, surveyedPairs/(particles*min(particles, 100)))) {
		s := o.segments[p.segment]
		bodies += float64(s.System.Len())
		pairing.Each(s.System, s.Frames[p.frame].Q, pairing.Reach(), func(pair data.Pair, r float64) {
			a, b := pair.Coupling/s.System.Masses[pair.I], pair.Coupling/s.System.Masses[pair.J]
			low, high, response, o.pairs = min(low, r), max(high, r), response+a*a+b*b, o.pairs+1
			if r == 0 {
				err = fmt.Errorf("particles %s and %s coincide at time %g: remove the duplicate track", s.System.Names[pair.I], s.System.Names[pair.J], s.Time+float64(p.frame)*s.Interval)
			}
		})
	}
	if err == nil && high == 0 {
		err = fmt.Errorf("no two particles come within the cutoff %g: raise it, and check that it is in the file's units", pairing.Cutoff)
	}
	o.pairs /= bodies
	s := model.Scales{Length: math.Sqrt(low * high), LogWidth: max(math.Log(high/low)/4, 0.02), Speed: m.speed, Mass: stat.Mean(o.segments[0].System.Masses, nil)}
	s.Energy = m.acceleration / math.Sqrt(response/bodies) * s.Length * s.LogWidth
	return s, err
}
