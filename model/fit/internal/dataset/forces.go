package dataset

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// findUnbalancedFrames finds wild forces with no law in mind: by Newton's third law those of a frame add up to
// zero. Under a field they do not, but then they fail to in the median frame as well.
func (o *Observed) findUnbalancedFrames() {
	var nets, sizes []float64
	for _, s := range o.sources {
		for _, f := range s.Frames {
			if f.Forces != nil {
				nets, sizes = append(nets, netForce(f)), append(sizes, floats.Norm(f.Forces, math.Inf(1)))
			}
		}
	}
	if nets == nil {
		return
	}
	most := max(spikeMedians*sample.Median(nets), sample.Median(sizes))
	var paths []string
	// A file may hold many trajectories, so its frames are counted across them.
	counted, leftOut := map[string]int{}, map[string][]int{}
	for _, s := range o.sources {
		paths = append(paths, s.Path)
		for k, f := range s.Frames {
			if netForce(f) > most {
				s.unbalanced = append(s.unbalanced, k)
				leftOut[s.Path] = append(leftOut[s.Path], counted[s.Path]+k)
			}
		}
		counted[s.Path] += len(s.Frames)
	}
	for _, path := range slices.Compact(paths) {
		if frames := leftOut[path]; frames != nil {
			o.Survey.warn("%s: frames whose forces are far from adding up to zero are left out: "+
				"%d in all, first frame %d", path, len(frames), frames[0])
		}
	}
}

func netForce(f data.Frame) float64 {
	var sum r3.Vec
	for i := range len(f.Forces) / 3 {
		sum = r3.Add(sum, geometry.At(f.Forces, i))
	}
	return r3.Norm(sum)
}

// isPlaceholder reports whether a frame's energy is a zero that stands for none. That of a lone atom can be true.
func isPlaceholder(f data.Frame) bool {
	return f.Energy != nil && *f.Energy == 0 && floats.Norm(f.Forces, 1) > 0
}

// A forceCheck compares a file's forces with its motion.
type forceCheck struct {
	// unit is mass × acceleration over the force.
	unit float64
	// slack is the logarithm of the factor by which that may be off.
	slack float64
	// phase is by how many radians the forces turn from frame to frame.
	phase float64
}

const (
	// From leastCosine on, the accelerations show the forces, though a thermostat may add as much.
	leastCosine = 0.5
	// Units that differ by under leastSlack are one. The nearest two in use differ by a factor of four.
	leastSlack = 0.1
	// Chance gives a cosine of 1/√n, and it takes clearCosine times that.
	clearCosine   = 4
	checkedFrames = 50
	// Unrelated forces differ by √2 times their size. A caged particle's steps then still point against them.
	mostTurn = 1.1
)

// compareForces compares the file's forces with mass × acceleration. It fails unless the frames are close enough to show them.
func (s *source) compareForces() (check forceCheck, ok bool) {
	var file, motion, changes []float64
	numerov := leastsq.Numerov(0)
	for k := 1; s.Interval > 0 && k+1 < len(s.Frames); k += 1 + len(s.Frames)/checkedFrames {
		frames := s.Frames[k-1 : k+2]
		whole := true
		for _, f := range frames {
			whole = whole && f.Forces != nil && slices.Equal(f.Present, frames[1].Present)
		}
		if !whole {
			continue
		}
		back, forth := s.velocitiesTo(k, k-1), s.velocitiesTo(k, k+1)
		for i, particle := range frames[1].Present {
			var force r3.Vec
			for j, f := range frames {
				force = r3.Add(force, r3.Scale(numerov.Weights[leastsq.Margin-1+j], geometry.At(f.Forces, i)))
			}
			perTime := 2 / (frames[2].Time - frames[0].Time)
			inertia := r3.Scale(s.System.Masses[particle]*perTime, r3.Sub(forth[i].Vec, back[i].Vec))
			file, motion = append(file, force.X, force.Y, force.Z), append(motion, inertia.X, inertia.Y, inertia.Z)
			change := r3.Sub(geometry.At(frames[2].Forces, i), geometry.At(frames[1].Forces, i))
			changes = append(changes, r3.Norm(change))
		}
	}
	size := floats.Norm(file, 2)
	cosine := floats.Dot(file, motion) / (size * floats.Norm(motion, 2))
	check.unit = floats.Dot(file, motion) / (size * size)
	// If the scatter is the forces' own, as with a thermostat's kicks, the unit is too small by cosine².
	check.slack = leastSlack - 2*math.Log(cosine)
	check.phase = floats.Norm(changes, 2) / size
	return check, check.phase < mostTurn && cosine > leastCosine && cosine*math.Sqrt(float64(len(file))) > clearCosine
}

// allows reports whether the unit could be the given one.
func (c forceCheck) allows(unit float64) bool { return math.Abs(math.Log(c.unit/unit)) < c.slack }

// checkForceUnit sets the unit of the files' forces against that of their motion. A model records
// a time step only if the two could be compared.
func (o *Observed) checkForceUnit() error {
	t := &o.Training
	t.FromForces, t.Interval, t.Steps = true, 0, 0
	var first *source
	var check forceCheck
	for _, s := range o.sources {
		c, ok := s.compareForces()
		switch {
		case !ok:
		case first == nil:
			first, check = s, c
		case math.Abs(math.Log(c.unit/check.unit)) > c.slack+check.slack:
			return fmt.Errorf("beside their motion, the forces of %s are %.4g times those of %s: "+
				"convert them to one unit", s.Path, check.unit/c.unit, first.Path)
		}
	}
	if first == nil {
		if t.Units == "" {
			o.Survey.note("the law is in the unit of the file's forces; if that is one of LAMMPS's, give --units")
		}
		return nil
	}
	interval, err := o.settleForceUnit(first, check)
	if interval > 0 {
		t.Interval, t.Steps = interval, cmp.Or(o.Plan.Stride, int(math.Ceil(check.phase/firstStep)))
	}
	return err
}

const aseFemtoseconds = "eV/Å, with times in femtoseconds"

// usualForceUnits are in Da Å over the square of a unit of time.
var usualForceUnits = map[string]float64{
	"eV/Å, with times in picoseconds":        1 / data.Units("metal").EnergyFactor(),
	aseFemtoseconds:                          1e-6 / data.Units("metal").EnergyFactor(),
	"kcal/mol/Å, with times in femtoseconds": 1 / data.Units("real").EnergyFactor(),
}

// doubtUnits withdraws the units "real", which ASE's momenta and femtoseconds suggest, if the forces are in ASE's eV/Å.
func (o *Observed) doubtUnits() {
	if o.Survey.Units != "real" {
		return
	}
	if check, ok := o.sources[0].compareForces(); ok && check.allows(usualForceUnits[aseFemtoseconds]) {
		o.Survey.Units = ""
	}
}

// settleForceUnit records the unit of the forces that a check shows. It returns the time between frames for the model, or 0.
func (o *Observed) settleForceUnit(s *source, check forceCheck) (interval float64, err error) {
	t := &o.Training
	expected := 1 / t.Units.EnergyFactor()
	timeUnit := math.Pow(1e3, math.Round(math.Log10(check.unit/expected)/6)) // the file's, in that of the Units
	switch {
	case check.allows(expected):
		t.ForceUnit = 1
	case !s.HasMasses:
		o.Survey.note("the forces are %.4g times the accelerations. The law is in the unit of the forces, so a "+
			"simulation needs the masses in units that go with it", expected/check.unit)
		return 0, nil
	case t.Units == "":
		t.ForceUnit = check.unit
		described := "a unit of their own"
		for name, unit := range usualForceUnits {
			if check.allows(unit) {
				t.ForceUnit, described = unit, name
			}
		}
		o.Survey.warn("the forces are %.4g times mass × acceleration, so they are taken to be in %s. The law is in "+
			"the unit of the forces, and simulate converts it", 1/check.unit, described)
	case check.allows(expected * timeUnit * timeUnit):
		o.Survey.warn("the forces are taken in %s units, but the file's times are not: its frames are %.6g apart in "+
			"those, so give that as --dt, and to simulate as --from-dt", t.Units, s.Interval*timeUnit)
		return s.Interval * timeUnit, nil
	default:
		return 0, fmt.Errorf("in %s units the forces would be %.4g times mass × acceleration: "+
			"correct --units, --dt or the masses. Forces in eV/Å are in metal units, whose times are in picoseconds",
			t.Units, expected/check.unit)
	}
	return s.Interval, nil
}
