package evaluate

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/model"
)

// forcePairs is about how many pair evaluations the force error may take.
const forcePairs = 2_000_000

// Forces are the components of the total force on each particle, state after state.
type Forces struct{ True, Predicted []float64 }

// relativeError returns the relative RMS error, or nil if there is no force.
func (f Forces) relativeError() *float64 {
	return numeric.IfFinite(floats.Distance(f.Predicted, f.True, 2) / floats.Norm(f.True, 2))
}

// in returns the forces in the chosen states.
func (f Forces) in(chosen []bool) (kept Forces) {
	n := len(f.True) / len(chosen)
	for k, isChosen := range chosen {
		if isChosen {
			kept.True = append(kept.True, f.True[k*n:][:n]...)
			kept.Predicted = append(kept.Predicted, f.Predicted[k*n:][:n]...)
		}
	}
	return kept
}

// insideTraining reports for each state whether all its distances lie in the training ranges.
func (o *Outcome) insideTraining(system *data.System, states []data.State) (inside []bool, err error) {
	pairs := o.MCLNN()
	if pairs == nil { // baselines record no distances
		plain := o.Config.MCLNN.Design(model.MCLNN, system.Len())
		if pairs, err = model.New(plain, 0); err != nil {
			return nil, err
		}
		pairs.Training = pairs.Design.Describe(o.Windows, 1)
	}
	inside = make([]bool, len(states))
	for k, state := range states {
		inside[k] = pairs.UntrainedShare(system, state.Q) == 0
	}
	return inside, nil
}

// forces returns mass times acceleration in some states.
func (o *Outcome) forces(m *model.Model, system *data.System, states []data.State) (Forces, error) {
	predicted, err := m.Accelerations(system, states...)
	if err != nil {
		return Forces{}, err
	}
	var f Forces
	for k, state := range states {
		for i, a := range o.Law.Accelerations(system, state) {
			mass := system.Masses[i/3]
			f.True, f.Predicted = append(f.True, mass*a), append(f.Predicted, mass*predicted[k][i])
		}
	}
	return f, nil
}
