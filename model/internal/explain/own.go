package explain

import (
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/model/internal/explain/formula"
	"github.com/mclnn-go/mclnn/model/internal/record"
)

// replaceBy puts a user's form in the place of the library's best formula, which becomes its rival.
func (e *Explanation) replaceBy(form *expression.Formula, s formula.Samples, training record.Training) error {
	toUnits := training.EnergyFactor()
	inUnits, err := formula.Own(form, s.Scaled(toUnits))
	if err != nil {
		return err
	}
	if e.Text != "" {
		e.RunnersUp = slices.Insert(e.RunnersUp[:min(len(e.RunnersUp), runnersUp-1)], 0, e.Formula)
	}
	e.adopt(inUnits.Scaled(1/toUnits), inUnits, training)
	e.Doubt = e.doubtOfOwn(training, s.Accuracy)
	e.Good = e.Doubt == ""
	return nil
}

// doubtOfOwn is findDoubt for a user's form. A rival that merely ties with it does not count against it.
func (e *Explanation) doubtOfOwn(training record.Training, accuracy float64) string {
	tolerance := formulaTolerance(training, accuracy)
	beatsIt := func(f Formula) bool {
		return len(f.Constants) <= len(e.Constants) && clearLead*max(f.Error, accuracy) < e.Error && e.Error > tightestFit
	}
	switch {
	case doubtOf(training) != "":
		return doubtOf(training)
	case e.Error > tolerance:
		return fmt.Sprintf("this form is off by %.2g, where %.2g would be good", e.Error, tolerance)
	case slices.ContainsFunc(e.RunnersUp, beatsIt):
		return "a formula of the library fits clearly better, with no more constants"
	case e.Constants["e"] != 0 && len(e.StandardErrors) < len(e.Constants):
		return "e is taken for a constant to fit: write exp(x) for its powers"
	case len(e.StandardErrors) < len(e.Constants):
		return "the data cannot tell the constants of this form apart: write one of them as a number"
	}
	return ""
}
