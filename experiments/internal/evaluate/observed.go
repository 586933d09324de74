package evaluate

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/learn"
	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
	"github.com/mclnn-go/mclnn/model"
)

// worthDiagnosing is a misfit that neither the network nor the integrator would leave.
const worthDiagnosing = 0.01

// AgainstData evaluates a fit on its held-out windows, and gives its model the verdict.
func AgainstData(
	ctx context.Context, c *config.Config, d *dataset.Observed, fit *learn.Fit, workers int,
) (*Outcome, error) {
	survey, training := d.Survey, &fit.Model.Training
	trained, heldOut := sumUp(fit.Train), sumUp(fit.HeldOut)
	survey.Stride = training.Steps
	if fit.HeldOut.Fitted != nil {
		fit.ValidationLoss = heldOut.missed / heldOut.count
	}
	verdict, err := verdictOn(d, fit, evidence{trained: trained, heldOut: heldOut, noise: d.Kinematics.Noise}, workers)
	if err != nil {
		return nil, err
	}
	training.Verdict, training.Unexplained = string(verdict.Grade), verdict.Unexplained
	// Random motion with no force still has a bath, and a band that bounds the force.
	if verdict.Grade == None && !verdict.onlyNoise {
		training.Bands, training.ConstantModes, training.Thermal = nil, nil, nil
	} else {
		survey.SetAside = slices.Concat(survey.SetAside, strays(d, fit.Train), strays(d, fit.HeldOut))
	}

	o := newOutcome(c, leastsq.Trajectories(d.Train, survey.Interval), fit.Learned)
	o.HeldOut = fit.HeldOut
	o.Metrics.Data, o.Metrics.Verdict, o.Metrics.Thermal = &survey, &verdict, training.Thermal
	if training.Motion().IsRandom() {
		if bulk, ok := d.Bulk(); ok {
			o.Metrics.PairCorrelation, err = compareStructure(ctx, bulk, fit.Model, workers)
		}
	}
	return o, cmp.Or(err, o.explain())
}

// verdictOn judges a fit, and looks for the cause of any misfit.
func verdictOn(d *dataset.Observed, fit *learn.Fit, e evidence, workers int) (v Verdict, err error) {
	if e.uncertainty, err = fit.Model.ForceUncertainty(); err != nil {
		return v, err
	}
	if fit.Noise == nil {
		v = judge(e)
	} else {
		blur, err := blurOf(fit.Model)
		if err != nil {
			return v, err
		}
		v = judgeRandom(e, *fit.Noise, blur)
	}
	// Noise can hide a field from the verdict, and not from a trial.
	if v.Misfit <= worthDiagnosing && fit.Noise == nil {
		return v, nil
	}
	found := diagnosis{assumed: d.Plan.Motion, forces: d.Plan.Forces, shortfall: fit.Shortfall}
	found.plain, found.remedy = learn.Diagnose(d, fit, workers)
	misfits := v.Misfit > worthDiagnosing
	if !d.Plan.Forces && (misfits || d.Plan.Motion == model.Langevin) {
		found.kind, found.travel = learn.Classify(d, fit.Model, workers), d.Travel
	}
	if d.Plan.RollsOut() {
		found.rigid, found.massesOff = d.RigidLink(), learn.MassesAreOff(d)
	}
	switch {
	case d.Plan.Motion == model.Langevin && found.kind.Motion == model.Brownian: // its steps pass for kicks
		v.reject(found.kind.Motion)
	case misfits:
		v.advise(found)
	case found.remedy.Flags != nil:
		v.suggest(found)
	}
	return v, nil
}

// Wild residuals are taken for damage while they are at most mostDamage of all. If they come
// in runs, they must also hold at most mostDamagedEffect of the force's effect. Beyond that
// they are where the law fails, as in a collision that it cannot follow.
const mostDamage, mostDamagedEffect = 0.1, 0.25

// damage says which residuals of each window do not count against the law.
func damage(t learn.Trial) (damaged [][]bool) {
	var wild, effect, effectInRuns float64
	for i, part := range t.Free.Parts {
		damaged = append(damaged, make([]bool, len(part.Residuals)))
		wildOnes := make([]int, t.Windows[i].System.Len())
		for k, free := range part.Residuals {
			effect += r3.Norm2(free.Miss)
			if t.Fitted == nil || !isStray(t.Windows[i], t.Fitted.Parts[i].Residuals[k], free) {
				continue
			}
			damaged[i][k] = true
			wild++
			wildOnes[free.Particle]++
			if wildOnes[free.Particle] > 1 {
				effectInRuns += r3.Norm2(free.Miss)
			}
		}
	}
	if wild > mostDamage*t.Free.Count || effectInRuns > mostDamagedEffect*effect {
		for _, window := range damaged {
			clear(window)
		}
	}
	return damaged
}

// isStray reports whether a residual may be damage. A single equation that the law gets mostly
// right is not, however exact the others are: it is a collision that the frames are too coarse for.
func isStray(w *leastsq.Window, fitted, free leastsq.Residual) bool {
	rolledOut := w.Frames[fitted.Frame].Cast == nil
	return w.IsWild(fitted) && (rolledOut || r3.Norm(fitted.Miss) > r3.Norm(free.Miss)/2)
}

// sumUp adds the squared residuals of a trial, but for damage.
func sumUp(t learn.Trial) (s sums) {
	fitted := cmp.Or(t.Fitted, t.Free)
	for i, damaged := range damage(t) {
		for k, r := range fitted.Parts[i].Residuals {
			if !damaged[k] {
				s.missed += r3.Norm2(r.Miss)
				s.free += r3.Norm2(t.Free.Parts[i].Residuals[k].Miss)
				s.count++
			}
		}
	}
	s.freedom = max(1, fitted.Freedom*s.count/fitted.Count)
	return s
}

// strays lists where a particle strayed so far from the rollout that it had no say.
func strays(d *dataset.Observed, t learn.Trial) (incidents []dataset.Incident) {
	for i, damaged := range damage(t) {
		for k, r := range t.Free.Parts[i].Residuals {
			if w := t.Windows[i]; damaged[k] {
				incidents = append(incidents, d.Incident("stray point", w.Tracks[r.Particle], w.Frames[r.Frame].Time))
			}
		}
	}
	return incidents
}
