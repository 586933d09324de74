package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/internal/option"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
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

// checkForceUnit records the unit of the files' forces in mass × length / time², if the units or the motion
// tell it. A model gets a time step only if the frames were close enough to show the forces.
func (o *Observed) checkForceUnit() error {
	t := &o.Training
	t.Interval, t.Steps = 0, 0
	expected := 1 / t.Units.EnergyFactor()
	if energy, _ := t.Units.Names(); energy != "" {
		t.ForceUnit = t.EnergyFactor() / t.Units.EnergyFactor()
	}
	witness, shown, err := o.inertia()
	switch {
	case witness == nil || err != nil:
		return err
	case shown.Ratio < 0:
		return fmt.Errorf("the particles accelerate against the forces. %s", TurnGradients)
	case witness.Facts().Masses.Origin == data.Unknown: // the motion is too rough to measure them
		if t.ForceUnit == 0 {
			o.Survey.note("the law is in the unit of the file's forces")
		}
		return nil
	case shown.Allows(expected):
		t.ForceUnit = cmp.Or(t.ForceUnit, 1)
	case t.ForceUnit == 0:
		t.ForceUnit = shown.Ratio
		o.Survey.note("the forces are %.4g times mass × acceleration. The law is in their unit, and simulate converts it", 1/shown.Ratio)
	default:
		return fmt.Errorf("in %s units the forces would be %.4g times mass × acceleration: "+
			"correct "+option.Units+", "+option.Interval+" or the masses. Forces in eV/Å are in metal units, whose times are in picoseconds",
			t.Units, expected/shown.Ratio)
	}
	t.Interval, t.Steps = witness.Interval, cmp.Or(o.Plan.Stride, int(math.Ceil(shown.Phase/firstStep)))
	return nil
}

// TurnGradients is the mend for forces that have the wrong sign.
const TurnGradients = "If the file holds the energy's gradients in place of forces, add " + option.Gradients + ", which turns their sign"

// inertia returns the first recording whose motion shows its forces, if any. It refuses others that show them in another unit.
func (o *Observed) inertia() (witness *data.Recording, shown data.Inertia, err error) {
	for _, r := range o.recordings {
		switch c := r.Inertia(); {
		case !c.Shows():
		case witness == nil:
			witness, shown = r, c
		case !(math.Abs(math.Log(c.Ratio/shown.Ratio)) <= c.Slack()+shown.Slack()) && (c.Ratio > 0 || shown.Ratio > 0):
			return nil, c, fmt.Errorf("beside their motion, the forces of %s are %.4g times those of %s: "+
				"convert them to one unit", r.Path, shown.Ratio/c.Ratio, witness.Path)
		}
	}
	return witness, shown, nil
}

// ForForces cuts the frames for a fit to their forces.
func ForForces(recordings []*data.Recording, options Options) (*Observed, error) {
	anything := func(error) bool { return true }
	for _, r := range recordings {
		if err := r.CheckForces(); err != nil {
			return nil, err
		}
	}
	return reading{copesWith: anything, forces: true, cut: (*Observed).cutForForces}.observe(recordings, options)
}

func (o *Observed) cutForForces() error {
	f := o.newFramer()
	o.Survey.Forces = true
	f.forces, f.energies = true, o.options.Energies
	f.forceUnit = 1 / o.known().EnergyFactor()
	for _, s := range o.sources {
		s.findRailedForces()
	}
	o.findUnbalancedFrames()
	stretches := f.stretches(o.sources)
	if stretches == nil {
		return errors.New("no frame has forces: a dump needs the columns fx fy fz, an XYZ file forces:R:3 among its " +
			"Properties, an npz file an array named forces, and CP2K's positions their NAME-frc-1.xyz. " +
			"For a fit to the motion, leave out " + option.Forces)
	}
	for _, r := range o.recordings {
		if slices.ContainsFunc(r.Frames, func(f data.Frame) bool { return f.Forces == nil }) {
			o.Survey.warn("%s: frames without forces are left out", r.Path)
		}
		if f.energies && slices.ContainsFunc(r.Frames, isPlaceholder) {
			o.Survey.warn("%s: energies of exactly zero are taken for placeholders, and left out", r.Path)
		}
		lacksVelocities := func(f data.Frame) bool { return f.Forces != nil && f.V == nil }
		if o.options.Design.Terms().Has(lagrangian.HasDrag|lagrangian.HasPairFriction) && slices.ContainsFunc(r.Frames, lacksVelocities) {
			return errors.New("friction shows in forces only beside velocities: add those, or leave out mclnn.friction")
		}
	}
	acceleration := func(frame leastsq.Frame, i int, _ float64) float64 {
		return r3.Norm(geometry.At(frame.A, i)) / frame.Subset.System.Masses[i]
	}
	if err := o.cutFrames(f, stretches, 1, acceleration); err != nil {
		return err
	}
	return o.checkForceUnit()
}
