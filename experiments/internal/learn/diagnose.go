package learn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
	"github.com/mclnn-go/mclnn/experiments/internal/train"
	"github.com/mclnn-go/mclnn/model"
)

// A Remedy is flags to add to a fit, with what the first guess makes of them.
type Remedy struct {
	Flags []string
	// Unexplained is the RMS error of the accelerations over their size.
	Unexplained float64

	squares, count float64
	parameters     int
}

// diagnosedPositions are plenty for a regression on a few dozen numbers.
const diagnosedPositions = 4000

// Diagnose tries the likely causes of unexplained motion, in all combinations, by regressing
// the accelerations. It returns the model as it is, and the remedy if there is one.
func Diagnose(d *dataset.Observed, fit *Fit, workers int) (plain, remedy Remedy) {
	first, m := d.Train[0], fit.Model
	positions, help, alike := diagnosedPositions, leastHelp, smoothedFrames
	if d.Plan.Motion.IsRandom() { // nearly all of the error is noise, which no remedy takes away
		positions, help, alike = 10*diagnosedPositions, 0, float64(1+reach(d.Plan.Motion))
	}
	var windows []*leastsq.Window
	for _, w := range dataset.Spread(d.Train, max(1, positions/(len(first.Tracks)*len(first.Frames)))) {
		unweighted := *w // the fit's weights are for positions, and hide what it could not follow
		unweighted.Trust = leastsq.FullTrust(len(w.Tracks))
		windows = append(windows, &unweighted)
	}
	var tried []Remedy
	for _, v := range variants(d, m.Design) {
		r := &regression{Trainer: &Trainer{Workers: workers}, Learned: &Learned{Model: &model.Model{Design: v.design}}}
		r.Model.Training, r.windows, r.closed, r.method = m.Training, windows, d.Closed, fit.method
		if result, ok := r.try(v.drag); ok {
			result.Flags = v.flags
			tried = append(tried, result)
		} else if tried == nil {
			return plain, remedy
		}
	}
	return tried[0], chooseRemedy(tried, help, alike)
}

// A variant is a design with flags added.
type variant struct {
	design model.Design
	flags  []string
	drag   bool
}

// variants begins with the design itself.
func variants(d *dataset.Observed, design model.Design) []variant {
	all := []variant{{design: design, drag: design.Friction}}
	// extend adds the variants that a flag can change.
	extend := func(from []variant, flag string, change func(*variant) bool) {
		for _, v := range from {
			v.flags = append(slices.Clone(v.flags), flag)
			if !change(&v) || v.design.Check() != nil {
				continue
			}
			if m := (model.Model{Design: v.design}); m.Accepts(d.Train[0].System) == nil {
				all = append(all, v)
			}
		}
	}
	plain := slices.Clone(all)
	for _, kind := range []string{"uniform", "harmonic"} {
		extend(plain, "--external "+kind, func(v *variant) bool {
			weaker := v.design.External.Kind == "" || (v.design.External.Kind == "uniform" && kind == "harmonic")
			v.design.External = d.External
			v.design.External.Kind = kind
			return weaker && !d.Plan.Barostat
		})
	}
	extend(all, "--own-types", func(v *variant) bool {
		alike := v.design.External.Kind == "harmonic" && v.design.External.Types == nil
		v.design.External.Types = d.Names
		return alike && d.Train[0].System.Types == nil && d.Names != nil
	})
	extend(all, "--learn-masses", func(v *variant) bool {
		known := v.design.Masses.Names == nil
		v.design.Masses = d.Masses
		return known && len(d.Masses.Names) > 1 && !d.Plan.Forces && d.Plan.Motion != model.Brownian
	})
	extend(all, "--coupling mass", func(v *variant) bool {
		masses, coupled := d.Train[0].System.Masses, v.design.Pairing.MassCoupled
		v.design.Pairing.MassCoupled = true
		unequal := v.design.Masses.Names != nil || slices.Min(masses) < slices.Max(masses)
		return !coupled && unequal && v.design.External.Kind == ""
	})
	extend(all, "--set mclnn.friction=true", func(v *variant) bool {
		v.drag = !v.drag
		return v.drag && d.Plan.RollsOut()
	})
	return all
}

// try regresses the accelerations on the model's table, with no prior.
func (r *regression) try(drag bool) (Remedy, bool) {
	steps := 1
	if r.Model.Design.Masses.Names != nil {
		r.weighByBalance()
		steps = 8
	}
	r.table = r.newTable()
	r.table.Drag = drag
	e := noForce(r.table)
	enough := train.Tolerance{Relative: matchingGain}
	if r.Model.Training.Motion().IsRandom() { // no force takes much off the noise
		enough.Relative = 1e-6
	}
	optimizer := train.NewGaussNewton(e.objective(r.matching()), 0, enough)
	var losses []float64
	for len(losses) <= steps {
		loss, err := optimizer.Advance(e.parameters)
		if loss > 0 {
			losses = append(losses, loss)
		}
		if err != nil {
			break
		}
	}
	if losses == nil {
		return Remedy{}, false
	}
	result := Remedy{squares: slices.Min(losses), parameters: r.table.Size()}
	for _, w := range r.windows {
		for _, f := range w.Frames {
			for _, seen := range f.Seen {
				if seen {
					result.count += float64(len(w.Axes))
				}
			}
		}
	}
	result.Unexplained = math.Sqrt(result.squares / losses[0])
	return result, true
}

const (
	// A remedy must take away leastHelp of the squared error. Estimated accelerations are alike
	// over smoothedFrames, which makes the data count for that much less.
	leastHelp, smoothedFrames = 0.1, 5.0
	// Each flag must cut what is left above the best by furtherHelp. Under nearlyAll of the first
	// error, that is as good as none.
	furtherHelp, nearlyAll = 1.5, 0.01
)

// priceOf returns the χ² that further parameters must gain: that of Schwarz's criterion, or on long data
// what noise next to never gives. A random walk mimics a trap more often than the χ² distribution says.
func priceOf(parameters, independent float64) float64 {
	const chance = 1e-5
	if parameters <= 0 {
		return 0
	}
	return min(parameters*math.Log(independent), distuv.ChiSquared{K: parameters}.Quantile(1-chance))
}

// chooseRemedy returns the best, with a price on each parameter and each flag. The first
// of those tried has no flags, and the remedy must take the share help off its error. The errors
// are alike over the given number of frames.
func chooseRemedy(tried []Remedy, help, alike float64) (best Remedy) {
	var scores []float64
	for _, r := range tried {
		independent := r.count / alike
		price := priceOf(float64(r.parameters-tried[0].parameters), independent)
		scores = append(scores, r.squares*math.Exp(price/independent))
	}
	least, noise := math.Inf(1), slices.Min(scores)
	for i, r := range tried {
		cost := (scores[i] - noise + nearlyAll*scores[0]) * math.Pow(furtherHelp, float64(len(r.Flags)))
		if scores[i] < (1-help)*scores[0] && cost < least {
			best, least = r, cost
		}
	}
	return best
}
