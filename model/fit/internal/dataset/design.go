package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/option"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/internal/warm"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

const (
	// maxUncutParticles is the largest system that is fitted with all its pairs.
	maxUncutParticles = 2000
	sampledFrames     = 8
)

// someFrames returns some frames from all over the data, each as a window.
func (c *cutter) someFrames(stretches []stretch) (windows []*leastsq.Window) {
	for _, frame := range sample.Spread(divide(stretches, 1), sampledFrames) {
		windows = append(windows, c.window(frame))
	}
	return windows
}

// design completes the user's design with the types of the data, and finds the facts
// that depend on it.
func (o *Observed) design(sample []*leastsq.Window, f *facts) error {
	var systems, whole []*data.System
	for _, w := range sample {
		systems = append(systems, w.System)
		f.particles = max(f.particles, w.System.Len())
	}
	for _, s := range o.sources {
		whole = append(whole, s.System)
	}
	d := o.options.Design
	d.Particles, d.Pairing.Types, d.Masses = f.particles, nil, model.Masses{}
	d, err := d.InUnitsOf(o.known())
	if err != nil {
		return err
	}
	if err := d.Terms().CheckAxes(sample[0].Axes); err != nil && !o.Survey.Forces {
		return err
	}
	o.describeBodies(sample, whole, o.options.Masses)
	linkage, err := o.linkage()
	if err != nil {
		return err
	}
	d.Linkage, d.Topology = linkage, withoutRigid(d.Topology, linkage.Links)
	o.Closed = o.Closed && len(linkage.Fixed) == 0
	if kind := d.External.Kind; kind != "" {
		d.External = o.FieldOf(d, kind)
	}
	if o.options.LearnMasses {
		d.Masses = o.MassesOf(d)
	}
	if d.Pairing.Cutoff == 0 && d.Pairing.Bonds == nil {
		d.Pairing.Cutoff = firstCutoff(sample)
		o.CutoffIsOpen = d.Pairing.Cutoff > 0
		if err := checkUncut(f.particles); err != nil && !o.CutoffIsOpen {
			return err
		}
	}
	if types := data.DistinctTypes(whole...); o.options.Types && len(types) > 1 {
		d.Pairing.Types = types
	}
	d, err = warm.Design(o.options.Initial, d, o.MassesGiven)
	if err == nil {
		err = cmp.Or(warm.CheckUnits(o.options.Initial, o.Survey.Motion, o.Survey.Units), accepts(d, systems))
	}
	if err != nil {
		return err
	}
	o.Design = d
	o.measurePairs(sample, f)
	f.work = o.workOf(f)
	return nil
}

func checkUncut(particles int) error {
	if particles > maxUncutParticles {
		return fmt.Errorf("%d particles are over the limit of %d for a fit with all pairs: give "+option.Cutoff, particles, maxUncutParticles)
	}
	return nil
}

// networkWork is what a site costs, in pair forces, if its derivatives are by the weights of a
// network. That allows for the many more passes which those need.
const networkWork = 20

// densityWork is the same for a site that adds splines to a density.
const densityWork = 3

// workOf returns what the forces of one frame cost, in pair forces.
func (o *Observed) workOf(f *facts) (work float64) {
	law, particles := o.Design.Terms().Law(), float64(f.particles)
	counts := [...]float64{sites.Particle: particles, sites.Pair: f.pairs, sites.Triple: 2 * f.pairs * f.pairs / particles, sites.Quadruple: particles}
	if law.TripleCutoff > 0 {
		counts[sites.Triple] *= math.Pow(law.TripleCutoff/law.Pairing.Cutoff, 6)
	}
	if !o.options.AllNetworks && !o.Design.Terms().Has(lagrangian.Networks) {
		for _, t := range law.Terms {
			for _, part := range t.Density {
				work += densityWork * counts[part.Kind]
			}
		}
		return max(f.pairs+work, 1)
	}
	for _, t := range law.Terms {
		for _, part := range append([]sites.Term{t}, t.Density...) {
			work += counts[part.Kind]
		}
	}
	return networkWork * max(work, 1)
}

func accepts(d model.Design, systems []*data.System) error {
	if err := d.Check(); err != nil {
		return err
	}
	terms := d.Terms()
	for _, system := range systems {
		if (terms.Gates != nil || d.Pairing.Bonds != nil || !d.Linkage.IsZero()) && system.Len() != d.Particles {
			return errors.New("bonds and links are between numbered particles, but the number of particles varies: " +
				"fit only trajectories of one system")
		}
		if err := terms.Accepts(system); err != nil {
			return err
		}
	}
	return nil
}

// measurePairs counts the pairs of a frame, and finds how strong and how near they are.
func (o *Observed) measurePairs(frames []*leastsq.Window, f *facts) {
	pairing := o.Design.Terms().Pairing
	var response float64 // Σ (acceleration from a unit force)²
	var nearest, travels []float64
	for _, w := range frames {
		own, masses := slices.Repeat([]float64{pairing.Reach()}, w.System.Len()), w.System.Masses
		travel, v := make([]float64, len(own)), w.Frames[0].V
		pairing.Each(w.System, w.Frames[0].Observed, pairing.Reach(), func(pair data.Pair, r float64) {
			a, b := pair.Coupling/masses[pair.I], pair.Coupling/masses[pair.J]
			response = response + a*a + b*b
			f.pairs += 1 / float64(len(frames))
			for _, i := range [2]int{pair.I, pair.J} {
				if r < own[i] { // motion that the two share does not count
					own[i] = r
					travel[i] = r3.Norm(r3.Sub(geometry.At(v, pair.I), geometry.At(v, pair.J))) / math.Sqrt2 / r
				}
			}
		})
		nearest, travels = append(nearest, own...), append(travels, travel...)
	}
	mass := stat.Mean(frames[0].System.Masses, nil)
	if response == 0 { // pairs are rare
		response = float64(len(nearest)) / (mass * mass)
	}
	o.Travel = o.Survey.Interval * sample.Median(travels)
	o.pairForce = f.Acceleration / math.Sqrt(response/float64(len(nearest)))
	o.Design.Scales = model.Scales{Length: 1, LogWidth: 1, Energy: 1, Speed: f.Speed, Mass: mass}
}

// known returns the part of the record of training that fixes the law's unit.
func (o *Observed) known() model.Training {
	return model.Training{Units: o.Survey.Units, MassesAssumed: o.Survey.MassesAssumed, FromForces: o.Survey.Forces}
}

// describe records the training windows, and sizes the network's input and output by
// them, so that both are of order one.
func (o *Observed) describe(systems []*data.System) error {
	if err := accepts(o.Design, systems); err != nil {
		return err
	}
	if err := o.checkCoincidence(); err != nil {
		return err
	}
	if advice := o.crossing(); advice != "" {
		o.Survey.warn("%s", advice)
	}
	o.Training = o.Design.Describe(leastsq.Trajectories(o.Train, o.Survey.Interval), o.Plan.Stride)
	if len(o.Design.Linkage.Links) > 0 { // smoothing cuts the corners of a fast swing
		o.Training.LinkLengths = o.Design.Describe(o.rigidity.Trajectories, 0).LinkLengths
	}
	known := o.known()
	o.Training.Units, o.Training.MassesAssumed, o.Training.FromForces = known.Units, known.MassesAssumed, known.FromForces
	low, high, err := o.distanceRange()
	if err != nil {
		return err
	}
	if err := o.checkGiven(); err != nil {
		return err
	}
	s := &o.Design.Scales
	if initial := o.options.Initial; initial != nil { // its weights were trained with its own scales
		*s = initial.Design.Scales
		return nil
	}
	s.Length, s.LogWidth = geometry.LogScales(low, high)
	s.Energy = o.pairForce * s.Length * s.LogWidth
	o.Design, err = o.Design.SizedFor(leastsq.Trajectories(o.Train, 0))
	return err
}

// distanceRange returns the least and the greatest distance of a pair or bond in the training data.
// It warns of the kinds of pair that have none.
func (o *Observed) distanceRange() (low, high float64, err error) {
	low = math.Inf(1)
	var absent []string
	for kind, coverage := range o.Training.Distances {
		if least, most := coverage.Extent(); most > 0 {
			low, high = min(low, least), max(high, most)
		} else if o.Design.Pairing.Cutoff > 0 && o.Design.Pairing.Types != nil {
			absent = append(absent, o.Design.Pairing.Name(kind))
		}
	}
	for _, coverage := range o.Training.Bonded[:len(o.Design.Topology.Bonds)] {
		if least, most := coverage.Extent(); most > 0 {
			low, high = min(low, least), max(high, most)
		}
	}
	if absent != nil {
		o.Survey.note("the training data hold no pair %s within the cutoff, so the model has no law for it, "+
			"and refuses such a pair", strings.Join(absent, " or "))
	}
	switch {
	case high > 0:
	case o.Design.Terms().Has(lagrangian.HasPairFriction) && o.Design.Pairing.Cutoff == 0:
		return 0, 0, errors.New("no two particles interact, so there is no pair to have friction: " +
			"in place of " + option.PairFriction + ", try " + option.Set + " mclnn.friction=true")
	case o.Design.Terms().Has(lagrangian.FromOutside) || !o.Design.Linkage.IsZero():
		low, high = o.External.Length/2, o.External.Length
	case o.Design.Particles == 1:
		return 0, 0, errors.New("no frame holds two particles: for one particle in a field, add " + option.External + " harmonic")
	default:
		return 0, 0, fmt.Errorf("no two particles come within the cutoff %g: "+
			"raise it, and check that it is in the file's units", o.Design.Pairing.Cutoff)
	}
	if end := o.Design.AngularCutoff; end > 0 && end <= low {
		return 0, 0, fmt.Errorf("no two particles come within the angular cutoff %g: "+
			"raise it above their least distance, %.4g", end, low)
	}
	return low, high, nil
}

func (o *Observed) checkCoincidence() error {
	for _, w := range slices.Concat(o.Train, o.Validation) {
		for _, f := range w.Frames {
			places := make(map[[3]float64]int, len(f.Seen))
			for i, seen := range f.Seen {
				place := [3]float64(f.Observed[3*i:])
				if j, taken := places[place]; taken && seen && f.Seen[j] {
					return fmt.Errorf("particles %s and %s coincide at time %g: %s",
						o.nameOf(w.Tracks[j]), o.nameOf(w.Tracks[i]), f.Time, cmp.Or(o.crossing(), "remove the duplicate track"))
				}
				places[place] = i
			}
		}
	}
	return nil
}

// checkGiven refuses a formula that fails somewhere in the data, at the first guesses of its constants.
func (o *Observed) checkGiven() error {
	terms := o.Design.Terms()
	for _, t := range terms.Terms {
		if t.Traits().Features&lagrangian.Given == 0 {
			continue
		}
		engine := terms.LawOf(t).Compile(sites.Options{SkipCoincident: true}).NewEngine()
		engine.Load(sites.Values{Weights: make([]float64, terms.Size)})
		for _, w := range slices.Concat(o.Train, o.Validation) {
			system, state := w.Snapshot(w.Anchor)
			engine.Use(system)
			engine.SetTime(state.T)
			if energy, err := engine.Energy(state.Q); err != nil || !numeric.Finite(energy) {
				return fmt.Errorf("%s is not finite at time %g: bound it with max or min, or guess its constants better",
					t.Traits().Name, w.Frames[w.Anchor].Time)
			}
		}
	}
	return nil
}
