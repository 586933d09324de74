package evaluate

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/learn"
	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
)

// worthDiagnosing is a misfit that neither the network nor the integrator would leave.
const worthDiagnosing = 0.01

// AgainstData evaluates a fit on its held-out windows, and gives its model the verdict.
func AgainstData(c *config.Config, d *dataset.Observed, fit *learn.Fit, workers int) (*Outcome, error) {
	survey, training := d.Survey, &fit.Model.Training
	trained, heldOut := sumUp(fit.Train), sumUp(fit.HeldOut)
	survey.Stride = training.Steps
	if fit.HeldOut.Fitted != nil {
		fit.ValidationLoss = heldOut.missed / heldOut.count
	}
	uncertainty, err := fit.Model.ForceUncertainty()
	if err != nil {
		return nil, err
	}
	verdict := judge(evidence{trained, heldOut, d.Motion.Noise, uncertainty})
	if verdict.Misfit > worthDiagnosing {
		plain, remedy := learn.Diagnose(d, fit.Model, workers)
		verdict.advise(diagnosis{plain, remedy, d.Travel, d.RigidLink(), fit.Shortfall})
	}
	training.Verdict, training.Unexplained = string(verdict.Grade), verdict.Unexplained
	if verdict.Grade == None {
		training.Bands, training.ConstantModes = nil, nil
	} else {
		survey.SetAside = slices.Concat(survey.SetAside, strays(d, fit.Train), strays(d, fit.HeldOut))
	}

	o := newOutcome(c, leastsq.Trajectories(d.Train, survey.Interval), fit.Learned)
	o.Metrics.Data, o.Metrics.Verdict, o.HeldOut = &survey, &verdict, fit.HeldOut
	return o, o.explain()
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
			if t.Fitted == nil || !t.Windows[i].IsWild(t.Fitted.Parts[i].Residuals[k]) {
				continue
			}
			damaged[i][k], wild = true, wild+1
			if wildOnes[free.Particle]++; wildOnes[free.Particle] > 1 {
				effectInRuns += r3.Norm2(free.Miss)
			}
		}
	}
	for i := 0; i < len(damaged) && (wild > mostDamage*t.Free.Count || effectInRuns > mostDamagedEffect*effect); i++ {
		clear(damaged[i])
	}
	return damaged
}

// sumUp adds the squared residuals of a trial, but for damage.
func sumUp(t learn.Trial) (s sums) {
	fitted := cmp.Or(t.Fitted, t.Free)
	for i, damaged := range damage(t) {
		for k, r := range fitted.Parts[i].Residuals {
			if !damaged[k] {
				s.missed, s.free = s.missed+r3.Norm2(r.Miss), s.free+r3.Norm2(t.Free.Parts[i].Residuals[k].Miss)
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
