package fit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/dataset"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// massSpread is the prior's standard deviation of a mass's logarithm about its guess. It only
// keeps a mass that the data cannot tell from running off.
const massSpread = 5

// wellWeighed is 1/0.2², the information on a mass's logarithm at an error of 20%. A mass that is
// known less well may not set the scale.
const wellWeighed = 25

// reweighed returns the masses with new guesses, which are known up to a factor. The fixed
// ones keep their values. Unless those were given, the heaviest that is well weighed is fixed.
func reweighed(m model.Masses, relative []float64, information func(k int) float64, given bool) model.Masses {
	fixed := slices.Index(m.Fixed, true)
	value := m.Guesses[fixed]
	if !given {
		eligible := slices.Clone(relative)
		for k := range eligible {
			if information(k) < wellWeighed {
				eligible[k] *= 1e-100
			}
		}
		fixed, m.Fixed = floats.MaxIdx(eligible), make([]bool, len(m.Fixed))
		m.Fixed[fixed] = true
	}
	guesses := floats.ScaleTo(make([]float64, len(relative)), value/relative[fixed], relative)
	for k := range guesses {
		if m.Fixed[k] && given {
			guesses[k] = m.Guesses[k]
		}
	}
	guesses[fixed] = value
	m.Guesses = guesses
	return m
}

// weigh guesses any masses that are to be learned, and records the data anew with them.
func (f fitter) weigh(ctx context.Context, m model.Model, r residuals) (d draft, err error) {
	if m.Design.Masses.Names == nil || f.warm() {
		return draft{model: m}, nil
	}
	d = draft{model: m}
	if f.closed {
		d = weighByBalance(m, r.windows, f.massesGiven)
	}
	if pulled, ok := weighByPull(d.model, r.windows, f.massesGiven); ok && !d.isConfirmedBy(pulled) {
		d = pulled
	} else if d.balance == nil {
		d.model.Design.Masses, err = f.weighByAccelerations(ctx, m, r)
		if err == nil && r.measured && len(m.Design.Linkage.Links) > 0 {
			d.model.Design.Masses, err = f.weighByRollouts(ctx, m, d.model.Design.Masses, r)
		}
	}
	d.model = f.redescribed(d.model, r)
	return d, err
}

// isConfirmedBy reports whether a draft has a balance that most of another's masses agree with. If
// not, unseen bodies pull on the system.
func (d draft) isConfirmedBy(other draft) bool {
	const mostDisagreement = 0.05 // in the logarithm
	own, others := d.model.Design.Masses.Guesses, other.model.Design.Masses.Guesses
	heaviest, agreeing := floats.MaxIdx(others), 0
	for k := range own {
		if k != heaviest && math.Abs(math.Log(own[k]/own[heaviest]*others[heaviest]/others[k])) < mostDisagreement {
			agreeing++
		}
	}
	return d.balance != nil && 2*agreeing >= len(own)
}

// weighByBalance guesses the masses of a closed system from its centre of mass, and keeps the balance
// as their prior. The draft has no balance if the design or the data allow none.
func weighByBalance(m model.Model, windows []*leastsq.Window, given bool) draft {
	d := &m.Design
	if has(*d, lagrangian.FromOutside|lagrangian.HasDrag|lagrangian.LearnsInertia) || d.Linkage.Fixed != nil {
		return draft{model: m}
	}
	b, ok := leastsq.NewBalance(windows, d.Masses)
	if !ok {
		return draft{model: m}
	}
	d.Masses = reweighed(d.Masses, b.Masses, func(k int) float64 { return b.Information.At(k, k) }, given)
	return draft{model: m, balance: b.Information}
}

// weighByAccelerations fits the masses along with a table, to the estimated accelerations.
func (f fitter) weighByAccelerations(ctx context.Context, m model.Model, r residuals) (model.Masses, error) {
	masses := m.Design.Masses
	t, _, err := f.guess(draft{model: m}, r)
	if err == nil && !f.massesGiven { // the prior alone holds the scale, since the data may not tell the fixed mass
		m.Design.Masses.Fixed = make([]bool, len(masses.Fixed))
		t.law, err = newTable(m, r.windows, r.workers)
	}
	if err != nil {
		return masses, err
	}
	o := t.objective(t.matching())
	stage, err := f.solve(ctx, round{"masses", matchingEpochs, matchingGain}, o, t.parameters)
	if err != nil {
		return masses, err
	}
	best, err := o.At(stage.Best)
	if err != nil {
		return masses, err
	}
	first, relative, variance := t.firstMass(), slices.Clone(masses.Guesses), best.Variance()
	for k, weight := range stage.Best[first:] {
		relative[k] *= math.Exp(weight)
	}
	return reweighed(masses, relative, func(k int) float64 {
		unit := make([]float64, t.table.Size())
		unit[first+k] = 1
		return best.Cost(unit) / variance
	}, f.massesGiven), nil
}

// firstMass returns where the masses' weights begin. They are the table's last parameters.
func (t tableFit) firstMass() int { return t.table.Size() - len(t.model.Design.Masses.Names) }

// weighed returns the windows' estimated states, with the model's masses.
func (f fitter) weighed(m model.Model, r residuals) []data.Trajectory {
	trajectories := leastsq.Trajectories(r.windows, f.interval)
	for i := range trajectories {
		trajectories[i].System = m.Weigh(trajectories[i].System)
	}
	return trajectories
}

// redescribed renews what the model's record of the data owes to its masses and bonds.
func (f fitter) redescribed(m model.Model, r residuals) model.Model {
	t, now := &m.Training, m.Design.Describe(f.weighed(m, r), 0)
	t.Species, t.Distances, t.SpeciesExtents = now.Species, now.Distances, now.SpeciesExtents
	return m
}

// addMassPrior adds what is known of the masses beforehand to a table's prior.
func (t tableFit) addMassPrior(prior *mat.SymDense, variance float64) {
	first, fixed := t.firstMass(), t.model.Design.Masses.Fixed
	for j := range fixed {
		prior.SetSym(first+j, first+j, variance/(massSpread*massSpread))
		for k := j; t.balance != nil && k < len(fixed); k++ {
			if !fixed[j] && !fixed[k] {
				prior.SetSym(first+j, first+k, prior.At(first+j, first+k)+variance*t.balance.At(j, k))
			}
		}
	}
}

// massesAreOff reports whether the centre of mass of a closed system shows that the masses are not
// those that the fit assumed. That needs no law, so it works where the accelerations are too noisy.
func massesAreOff(d *dataset.Observed) bool {
	if !d.Closed || d.Design.Masses.Names != nil || has(d.Design, lagrangian.FromOutside|lagrangian.HasDrag) {
		return false
	}
	if d.Names == nil && !d.Masses.ByType { // too many to have a mass each
		return false
	}
	balance, ok := leastsq.NewBalance(d.Train, d.Masses)
	if !ok {
		return false
	}
	offBy := mat.NewVecDense(len(balance.Masses), nil) // in the logarithm, but for a common factor
	for k, mass := range balance.Masses {
		offBy.SetVec(k, math.Log(d.Masses.Guesses[k]/d.Masses.Guesses[0]*balance.Masses[0]/mass))
	}
	// The assumed masses must be significantly worse than the best, or at least twice as bad.
	worse := mat.Inner(offBy, balance.Information, offBy)
	return worse > min(priceOf(float64(offBy.Len()), math.Inf(1)), balance.Independent)
}
