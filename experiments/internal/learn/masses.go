package learn

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
	"github.com/mclnn-go/mclnn/model"
)

// massSpread is the prior's standard deviation of a mass's logarithm about its guess. It only
// keeps one that the data cannot tell from running off.
const massSpread = 5

// wellWeighed is the information on a mass's logarithm, a fifth in standard deviation, that
// it needs to set the scale.
const wellWeighed = 25

// rescaled returns the masses with new guesses, which are known up to a factor. The fixed
// ones keep their values. Unless those were given, the heaviest that is well weighed is fixed.
func rescaled(m model.Masses, relative []float64, information func(k int) float64, given bool) model.Masses {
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
	guesses[fixed], m.Guesses = value, guesses
	return m
}

// weighByBalance guesses the masses of a closed system, and keeps that as their prior.
func (r *regression) weighByBalance() bool {
	d := &r.Model.Design
	if d.External.Kind != "" || d.Friction || d.Kinetic || !r.closed {
		return false
	}
	balance, ok := leastsq.NewBalance(r.windows, d.Masses)
	if ok {
		r.balance = balance.Information
		d.Masses = rescaled(d.Masses, balance.Masses, func(k int) float64 { return r.balance.At(k, k) }, r.massesGiven)
	}
	return ok
}

// weigh guesses the masses, and records the data anew with them.
func (r *regression) weigh(ctx context.Context) (err error) {
	if !r.weighByBalance() {
		err = r.weighByAccelerations(ctx)
	}
	r.redescribe(r.weighed())
	return err
}

func (r *regression) weighByAccelerations(ctx context.Context) error {
	masses := &r.Model.Design.Masses
	guess, _, err := r.guess()
	if err != nil {
		return err
	}
	if !r.massesGiven { // the prior alone holds the scale, since any one of them could be out of reach
		r.table.Masses.Fixed = make([]bool, len(masses.Fixed))
	}
	o := guess.objective(r.matching())
	o.Prior = r.prior
	stage, err := r.solve(ctx, round{name: "masses", epochs: matchingEpochs, gain: matchingGain}, o, guess.parameters)
	if err != nil {
		return err
	}
	best, err := o.At(stage.Best)
	if err != nil {
		return err
	}
	_, first, end := r.table.Constants()
	relative, variance := slices.Clone(masses.Guesses), best.Variance()
	for k, weight := range stage.Best[first:end] {
		relative[k] *= math.Exp(weight)
	}
	*masses = rescaled(*masses, relative, func(k int) float64 {
		unit := make([]float64, r.table.Size())
		unit[first+k] = 1
		return best.Cost(unit) / variance
	}, r.massesGiven)
	return nil
}

// weighed returns the windows' estimated states, with the model's masses.
func (r *regression) weighed() []data.Trajectory {
	trajectories := leastsq.Trajectories(r.windows, r.interval)
	for i := range trajectories {
		trajectories[i].System = r.Model.Weigh(trajectories[i].System)
	}
	return trajectories
}

// addMassPrior adds what is known of the masses beforehand to a table's prior.
func (r *regression) addMassPrior(prior *mat.SymDense, variance float64) {
	_, first, end := r.table.Constants()
	for j := range end - first {
		prior.SetSym(first+j, first+j, variance/(massSpread*massSpread))
		for k := j; r.balance != nil && k < end-first; k++ {
			if fixed := r.table.Masses.Fixed; !fixed[j] && !fixed[k] {
				prior.SetSym(first+j, first+k, prior.At(first+j, first+k)+variance*r.balance.At(j, k))
			}
		}
	}
}

// rescale sizes the networks by the guessed forces, for which the survey lacked the masses or
// mistook the field. The lower quartile suits a law that spans decades.
func (r *regression) rescale(guess []float64) {
	s := &r.Model.Design.Scales
	var sizes []float64
	for kind, histogram := range r.table.Histograms {
		size := leastsq.Envelope(r.table.Curve(kind, guess))
		for _, bin := range histogram {
			sizes = append(sizes, size(bin[0])*bin[0])
		}
	}
	slices.Sort(sizes)
	s.Energy = max(sizes[len(sizes)/4]*s.LogWidth, 1e-200)
	s.Mass = floats.Sum(r.Model.Weigh(r.windows[0].System).Masses) / float64(r.windows[0].System.Len())
}

// MassesAreOff reports whether the centre of mass of a closed system shows that the masses are not
// those that the fit assumed. That needs no law, so it works where the accelerations are too noisy.
func MassesAreOff(d *dataset.Observed) bool {
	if !d.Closed || d.Design.Masses.Names != nil || d.Design.External.Kind != "" || d.Design.Friction {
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
