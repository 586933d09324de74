package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/dataset"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// A remedy is moves, with what the first guess makes of them.
type remedy struct {
	moves []Move
	// unexplained is the RMS error of the accelerations over their size.
	unexplained float64

	squares, count float64
	parameters     int
}

// share returns the squared error of the accelerations over their square.
func (r remedy) share() float64 { return r.unexplained * r.unexplained }

// boldness counts its moves. Links count twice, since they also suit any circular orbit.
func (r remedy) boldness() float64 {
	if slices.Contains(r.moves, findLinks) {
		return float64(len(r.moves) + 1)
	}
	return float64(len(r.moves))
}

// diagnosedPositions are plenty for a regression on a few dozen numbers.
const diagnosedPositions = 4000

// diagnose tries the likely causes of unexplained motion, in all combinations, by regressing the
// accelerations. Any networks that have no spline stay as they were fitted.
func (h hearing) diagnose() diagnosis {
	t, d := h.motion.traits(), h.data
	found := diagnosis{assumed: t.name, shortfall: h.shortfall, hasChannels: hasChannels(h.model.Design), linkage: h.model.Design.Linkage}
	if found.onlyBeyond = !t.random && h.missesOnlyBeyond(); found.onlyBeyond {
		return found
	}
	positions, help, alike := diagnosedPositions, leastHelp, smoothedFrames
	if t.random { // nearly all of the error is noise, which no remedy takes away
		positions, help, alike = 10*diagnosedPositions, 0, 1
		if t.inertia {
			alike = 2 // second differences share a step
		}
	}
	r := h.sampled(positions)
	var tried []remedy
	var linkage data.Linkage
	found.links, linkage = h.compareLinkage()
	for _, v := range variants(d, h.model.Design.Without(lagrangian.Embeds), t, linkage) {
		if result, ok := h.try(v, r); ok {
			tried = append(tried, result)
		} else if tried == nil {
			return found
		}
	}
	found.plain, found.remedy = tried[0], chooseRemedy(tried, help, alike)
	if !t.random && !found.remedy.mends(found.plain, h.worstMisfit(), h.data.Kinematics.Noisy) {
		found.remedy = remedy{}
	}
	if found.remedy.moves == nil && h.mayEmbed() {
		if plain, best := h.tryChannels(true); best.moves != nil && best.unexplained < mostLeftByChannels {
			found.plain, found.remedy = plain, best
		}
	}
	return found
}

// missesOnlyBeyond reports whether the law holds in all windows but those that leave its data.
func (h hearing) missesOnlyBeyond() bool {
	inside := sumUpWithout(h.testing, h.testing.untrained)
	return 0 < inside.count && inside.count < h.heldOut.count && max(h.misfit(h.trained), h.misfit(inside)) <= worthDiagnosing
}

// sampled returns about so many positions' windows. They get full trust, since the fit's weights hide what it could not follow.
func (h hearing) sampled(positions int) residuals {
	count := max(1, positions/(len(h.training.windows[0].Tracks)*len(h.training.windows[0].Frames)))
	return residuals{windows: sample.Spread(h.training.windows, count), motion: h.motion, workers: h.options.Workers}
}

func (e evidence) worstMisfit() float64 { return max(e.misfit(e.trained), e.misfit(e.heldOut)) }

// A quick trial that leaves under slightError of the accelerations has nothing to mend.
const slightError = 3e-4

// mends reports whether a remedy takes away half of the accelerations' squared error. On noisy data
// it is enough to take away about as much as the fit's misfit amounts to.
func (r remedy) mends(plain remedy, misfit float64, noisy bool) bool {
	before, after := plain.share(), r.share()
	overMisfit := (before - after) / (misfit * misfit * (1 - after))
	if plain.unexplained < slightError {
		return false
	}
	return after < before/2 || (noisy && 0.5 < overMisfit && overMisfit < 4)
}

// withDrag returns the law with one more weight: a rate at which all velocities decay.
func withDrag(law *sites.Law) *sites.Law {
	dragged, rate := *law, law.Weights
	drag := func(s sites.Site) graph.Expr {
		return s.Velocity(0).Mul(s.Mass(0)).Mul(s.Weights.Scalar(rate)).Scale(-1)
	}
	dragged.Terms = append(slices.Clip(law.Terms), sites.Term{Force: drag})
	dragged.Weights++
	return &dragged
}

// A variant is a design with moves added.
type variant struct {
	design model.Design
	moves  []Move
	drag   bool
}

// variants returns the design itself, and then the design under each set of moves that applies.
// The linkage is what the data show and the design lacks.
func variants(d *dataset.Observed, design model.Design, t traits, linkage data.Linkage) []variant {
	all := []variant{{design: design}}
	// extend adds the variants that a move can change.
	extend := func(from []variant, move Move, change func(*variant) bool) {
		for _, v := range from {
			v.moves = append(slices.Clone(v.moves), move)
			if !change(&v) || v.design.Check() != nil {
				continue
			}
			if m := (model.Model{Design: v.design}); m.Accepts(d.Train[0].System) == nil {
				all = append(all, v)
			}
		}
	}
	hold := findLinks
	if linkage.Links == nil {
		hold = findPins
	}
	extend(all, hold, func(v *variant) bool {
		v.design.Linkage = linkage
		return !linkage.IsZero()
	})
	plain := slices.Clone(all)
	for _, kind := range []string{"uniform", "harmonic"} {
		extend(plain, addField(kind), func(v *variant) bool {
			weaker := !feelsOutside(v.design) || (!has(v.design, lagrangian.Confines) && kind == "harmonic")
			v.design.External = d.FieldOf(v.design, kind)
			mimicsPin := kind == "harmonic" && v.design.Linkage.Fixed != nil // the pair force to that is a trap already
			return weaker && !mimicsPin && !d.Plan.Barostat
		})
	}
	extend(all, ownTypes, func(v *variant) bool {
		alike := v.design.External.Kind == "harmonic" && v.design.External.Types == nil
		v.design.External.Types = d.Names
		return alike && d.Train[0].System.Types == nil && d.Names != nil
	})
	extend(all, learnMasses, func(v *variant) bool {
		known := v.design.Masses.Names == nil
		v.design.Masses = d.MassesOf(v.design)
		return known && len(v.design.Masses.Names) > 1 && t.inertia
	})
	extend(all, coupleMass, func(v *variant) bool {
		masses, coupled := d.Train[0].System.Masses, v.design.Terms().Pairing.MassCoupled
		v.design.Pairing.MassCoupled = true
		unequal := v.design.Masses.Names != nil || slices.Min(masses) < slices.Max(masses)
		return !coupled && unequal && !feelsOutside(v.design)
	})
	extend(all, addDrag, func(v *variant) bool {
		v.drag = true
		return !has(design, lagrangian.Drags) && t.rollsOut
	})
	extend(plain, addPairFriction, func(v *variant) bool {
		v.design.PairFriction = true
		return !has(design, lagrangian.Rubs) && design.Particles > 1 && t.rollsOut && !hasNetworks(design)
	})
	extend(plain, findBonds, func(v *variant) bool {
		const mostGated = 20
		v.design.Gated = true
		return design.Pairing.Bonds == nil && !hasNetworks(design) && 2 < design.Particles && design.Particles <= mostGated
	})
	return all
}

// withGuessedMasses gives a variant's model first guesses of its masses: the fit's own, if the fit has learned any.
func (h hearing) withGuessedMasses(m model.Model, r residuals) model.Model {
	masses := &m.Design.Masses
	if h.model.Design.Masses.Names != nil {
		masses.Guesses = slices.Clone(masses.Guesses)
		measured := h.model.Masses()
		for k, name := range masses.Names {
			if learned := measured[name].Value; learned != nil {
				masses.Guesses[k] = *learned
			}
		}
		return m
	}
	if h.data.Closed {
		m = weighByBalance(m, r.windows, false).model
	}
	if pulled, ok := weighByPull(m, r.windows, false); ok {
		return pulled.model
	}
	return m
}

// try regresses the accelerations on a variant's table, with no prior and no embedding energy.
func (h hearing) try(v variant, r residuals) (remedy, bool) {
	m, steps := model.Model{Design: v.design.Without(lagrangian.Embeds), Training: h.model.Training}, 1
	if m.Design.Masses.Names != nil {
		m, steps = h.withGuessedMasses(m, r), 8
	}
	weights := pairsOf(*h.model).Weights
	findsBonds := m.Design.Gated && !h.model.Design.Gated
	m.Design.Gated = findsBonds
	if findsBonds || m.Design.PairFriction != h.model.Design.PairFriction { // the fit has no weights for those
		fresh, err := model.New(m.Design, 0)
		if err != nil {
			return remedy{}, false
		}
		weights = fresh.Weights
	}
	if findsBonds || has(m.Design, lagrangian.Nonlinear) {
		steps = matchingEpochs
	}
	change := func(law *sites.Law) *sites.Law { return law }
	if v.drag {
		change = withDrag
	}
	table, err := tableOf(m, change, r.windows, r.workers)
	if err != nil {
		return remedy{}, false
	}
	e := estimate{residuals: r, law: table, parameters: table.Begin(weights)}
	enough := leastsq.Tolerance{Relative: matchingGain}
	if m.Training.Motion().IsRandom() { // no force takes much off the noise
		enough.Relative = 1e-6
	}
	o := e.objective(r.matching())
	o.HoldsLoose = !findsBonds
	optimizer := leastsq.NewGaussNewton(o, enough)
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
		return remedy{}, false
	}
	noForce := losses[0]
	if hasLoose(table) || has(m.Design, lagrangian.Constants) || !m.Design.Linkage.IsZero() {
		free, err := o.Score(leastsq.NoForce{}, nil)
		if err != nil {
			return remedy{}, false
		}
		noForce = free.Loss / free.Count
	}
	least := slices.Min(losses)
	return remedy{
		moves: v.moves, unexplained: math.Sqrt(least / noForce),
		squares: least, count: seenCoordinates(r.windows), parameters: table.Size(),
	}, true
}

func seenCoordinates(windows []*leastsq.Window) (count float64) {
	for _, w := range windows {
		for _, f := range w.Frames {
			for _, seen := range f.Seen {
				if seen {
					count += float64(len(w.Axes))
				}
			}
		}
	}
	return count
}

const (
	// A remedy must take away leastHelp of the squared error. Estimated accelerations are alike
	// over smoothedFrames, which makes the data count for that much less.
	leastHelp, smoothedFrames = 0.1, 5.0
	// Each further move must divide the excess over the best score by furtherHelp. An excess
	// under nearlyAll of the plain fit's error is as good as none.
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

// chooseRemedy returns the best remedy, with a price on each parameter and each move. tried[0] has
// no moves, and a remedy must cut its error by the share help. The errors are correlated over alike frames.
func chooseRemedy(tried []remedy, help, alike float64) (best remedy) {
	var scores []float64
	for _, r := range tried {
		independent := r.count / alike
		price := priceOf(float64(r.parameters-tried[0].parameters), independent)
		scores = append(scores, r.squares*math.Exp(price/independent))
	}
	least, bestScore := math.Inf(1), slices.Min(scores)
	for i, r := range tried {
		cost := (scores[i] - bestScore + nearlyAll*scores[0]) * math.Pow(furtherHelp, r.boldness())
		if scores[i] < (1-help)*scores[0] && cost < least {
			best, least = r, cost
		}
	}
	return best
}
