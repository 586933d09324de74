package data

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/units"
)

// Newton's second law ties a file's forces, masses and times together. So where frames are close
// enough to show accelerations, any two of those measure the third.

// Inertia compares mass × acceleration with forces.
type Inertia struct {
	// Ratio is the first over the second, by least squares. StandardError is that of its logarithm.
	Ratio, StandardError float64
	// Phase is by how many radians the forces turn from frame to frame.
	Phase float64

	cosine float64
}

const (
	// From leastCosine on, the accelerations show the forces, though a thermostat may add as much.
	// From fineCosine on they measure a mass.
	leastCosine, fineCosine = 0.5, 0.99
	// Units that differ by under leastSlack are one. The nearest two in use differ by a factor of four.
	leastSlack = 0.1
	// Masses that differ by under massTolerance are one.
	massTolerance = 0.01
	// Chance gives a ratio within clearErrors standard errors of zero.
	clearErrors = 4
	// mostTurn bounds the forces' relative change from frame to frame. Unrelated forces give √2, and such
	// frames show no accelerations, though the steps of a confined particle still correlate with its forces.
	mostTurn = 1.1
	// inertiaFrames are enough for a comparison.
	inertiaFrames = 50
)

// numerov weighs the forces of three frames, so that they match the second difference of the positions.
var numerov = [3]float64{1.0 / 12, 10.0 / 12, 1.0 / 12}

// CompareWith compares the motion with the forces that a function gives for a frame, which may be nil.
// It takes the particles of one type, or all if only is nil.
func (r *Recording) CompareWith(forcesAt func(frame int) []float64, only *string) Inertia {
	var given, motion, changes []float64
	for k := 1; r.Interval > 0 && k+1 < len(r.Frames); k += 1 + len(r.Frames)/inertiaFrames {
		before, now, after := r.Frames[k-1], r.Frames[k], r.Frames[k+1]
		if !slices.Equal(before.Present, now.Present) || !slices.Equal(after.Present, now.Present) {
			continue
		}
		forces := [][]float64{forcesAt(k - 1), forcesAt(k), forcesAt(k + 1)}
		if slices.ContainsFunc(forces, func(f []float64) bool { return f == nil }) {
			continue
		}
		back, forth := now.velocitiesTo(before), now.velocitiesTo(after)
		for i, particle := range now.Present {
			if only != nil && r.System.typeOf(int(particle)) != *only {
				continue
			}
			var force r3.Vec
			for j, weight := range numerov {
				force = r3.Add(force, r3.Scale(weight, geometry.At(forces[j], i)))
			}
			inertia := r3.Scale(2*r.System.Masses[particle]/(after.Time-before.Time), r3.Sub(forth[i], back[i]))
			given, motion = append(given, force.X, force.Y, force.Z), append(motion, inertia.X, inertia.Y, inertia.Z)
			changes = append(changes, r3.Norm(r3.Sub(geometry.At(forces[2], i), geometry.At(forces[1], i))))
		}
	}
	size, product := floats.Norm(given, 2), floats.Dot(given, motion)
	cosine := product / (size * floats.Norm(motion, 2))
	return Inertia{
		Ratio:         product / (size * size),
		StandardError: math.Sqrt(max(1/(cosine*cosine)-1, 0) / float64(len(given))),
		Phase:         floats.Norm(changes, 2) / size,
		cosine:        math.Abs(cosine),
	}
}

// velocitiesTo returns the mean velocities on the way to another frame of the same particles. A box
// that changes carries them with it, and that part of the move is left out.
func (f Frame) velocitiesTo(other Frame) []r3.Vec {
	here, there := f.Box.space(), other.Box.space()
	velocities := make([]r3.Vec, len(f.Present))
	for i := range velocities {
		q := geometry.At(other.Q, i)
		if other.Box != f.Box {
			q = there.Carry(q, &here)
		}
		velocities[i] = r3.Scale(1/(other.Time-f.Time), here.Shortest(r3.Sub(q, geometry.At(f.Q, i))))
	}
	return velocities
}

// CentralVelocities returns those from the frames on both sides of one, or nil if they hold other particles.
func (r *Recording) CentralVelocities(frame int) []float64 {
	before, after := r.Frames[frame-1], r.Frames[frame+1]
	if !slices.Equal(before.Present, r.Frames[frame].Present) || !slices.Equal(before.Present, after.Present) {
		return nil
	}
	velocities := make([]float64, len(before.Q))
	for i, v := range before.velocitiesTo(after) {
		geometry.Set(velocities, i, v)
	}
	return velocities
}

// Inertia compares the motion with the recording's own forces.
func (r *Recording) Inertia() Inertia { return r.CompareWith(r.forcesAt, nil) }

func (r *Recording) forcesAt(frame int) []float64 {
	if r.forcesDoubt != nil {
		return nil
	}
	return r.Frames[frame].Forces
}

// Shows reports whether the frames are close enough, and enough, to show the forces.
func (c Inertia) Shows() bool {
	return c.Phase < mostTurn && c.cosine > leastCosine && clearErrors*c.StandardError < 1
}

// Slack returns the logarithm of the factor by which the ratio may be off. If the scatter is the
// forces' own, as with a thermostat's kicks, the ratio is too small by the squared cosine.
func (c Inertia) Slack() float64 { return leastSlack - 2*math.Log(c.cosine) }

// Allows reports whether the ratio could be the given one.
func (c Inertia) Allows(ratio float64) bool { return math.Abs(math.Log(c.Ratio/ratio)) < c.Slack() }

// usualUnits are those in which programs write atoms' forces beside their motion.
var usualUnits = []units.Set{units.Systems["metal"], units.Systems["real"], units.Atomic}

// measureUnits finds the units of a file with masses, or else checks their unit of time.
func measureUnits(file []*Recording) {
	for _, r := range file {
		if r.timedByASE && r.Units == "" {
			r.Units, r.origins.units = Units(units.ASE.String()), Measured
			r.note("the times go with ASE's momenta, so they are in its unit of 10.18 fs")
		}
	}
	for _, witness := range file {
		c := witness.Inertia()
		if !witness.HasMasses || !c.Shows() || c.Ratio < 0 {
			continue
		}
		named := witness.Units
		if named.HaveMassScale() {
			correctTimes(file, c, named)
			return
		}
		for _, usual := range usualUnits {
			found := Units(usual.String())
			if named.or(found) != found || !c.Allows(1/found.EnergyFactor()) {
				continue
			}
			for _, r := range file {
				r.settleMomenta(found)
				r.Units, r.origins.units = found, Measured
				r.note("the forces and the motion show that the units are %s", found)
			}
		}
		return
	}
}

// correctTimes converts a file's times if they are in fs where its units have ps, or the like.
func correctTimes(file []*Recording, c Inertia, named Units) {
	expected := 1 / named.EnergyFactor()
	factor := math.Pow(1e3, math.Round(math.Log10(c.Ratio/expected)/6))
	if factor == 1 || !c.Allows(expected*factor*factor) {
		return
	}
	for _, r := range file {
		areInFileTime := r.compareWithMotion(func(k int) []float64 { return r.Frames[k].V }).matches(r.Interval, 1)
		for k := range r.Frames {
			r.Frames[k].Time *= factor
			r.Frames[k].T *= factor
			if areInFileTime {
				r.Frames[k].V = scaled(r.Frames[k].V, 1/factor)
			}
		}
		r.Interval *= factor
		r.origins.interval = Measured
		r.note("the forces and the motion show that the times are not in the units %s, so they are multiplied by %g", named, factor)
	}
}

// measureMasses gives the recordings with no masses those that forces and motion show, if they show every type's.
func measureMasses(all []*Recording) {
	massless := slices.DeleteFunc(slices.Clone(all), func(r *Recording) bool { return r.Facts().Masses.Origin != Unknown })
	byType := map[string]float64{}
	for _, r := range massless {
		for _, one := range r.System.species() {
			if byType[one.Type] > 0 {
				continue
			}
			byType[one.Type] = 0
			if c := r.CompareWith(r.forcesAt, &one.Type); c.Shows() && c.cosine > fineCosine && c.Ratio > 0 {
				byType[one.Type] = 1 / (c.Ratio * r.Units.EnergyFactor())
			}
		}
	}
	hasUnitMass := false // the forces are then in mass × length / time²
	for name, mass := range byType {
		if mass == 0 {
			return
		}
		if math.Abs(mass-1) < massTolerance && !massless[0].Units.HaveMassScale() {
			byType[name], hasUnitMass = 1, true
		}
	}
	for _, r := range massless {
		masses := make([]float64, r.System.Len())
		for i := range masses {
			masses[i] = byType[r.System.typeOf(i)]
		}
		energy, _ := r.Units.Names()
		r.takeMasses(masses, Measured, energy == "" && !hasUnitMass)
		r.note("the masses are measured from the forces and the motion")
	}
}
