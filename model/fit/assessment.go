package fit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// An assessment is a fitted model with its training and held-out residuals, from which the verdict is made.
type assessment struct {
	*Problem
	evidence
	result *Result
	model  *model.Model
	// motion is as the fit has measured it.
	motion motion
	camera camera
	// training has the windows that trained, and testing the others.
	training, testing contrast
	// chance is the solution's, and shortfall the networks' squared error over that of the best table.
	chance, shortfall float64
	// remarks are the findings of earlier stages.
	remarks []Finding
}

// judged gives the result its grade.
func (h assessment) judged(trained, heldOut contrast) (_ assessment, err error) {
	h.training, h.testing = trained, heldOut
	h.trained, h.heldOut = sumUp(trained), sumUp(heldOut)
	h.noise, h.redundancy = cmp.Or(h.camera.noise(), h.data.Kinematics.Noise), h.camera.redundancy()
	h.result.Verdict, err = h.motion.judge(h)
	return h, err
}

// conclude completes the result and its model with the remarks, the verdict's words, and what follows from those.
func (h assessment) conclude(ctx context.Context) (err error) {
	d, result, record := h.data, h.result, &h.model.Training
	trained, heldOut := h.training, h.testing
	h.doubtTopology(&result.Verdict)
	if d.UnreadColumns != nil && result.Verdict.has("unknown_cause", "unknown_in_forces") {
		result.Verdict.report(Finding{Kind: "unread_columns", Names: names{"columns": text.Some(d.UnreadColumns), "first": d.UnreadColumns[0]}})
	}
	if !isSignificant(h.chance) && result.Verdict.Grade != None && h.model.Design.Particles > 1 {
		result.Verdict.report(Finding{Kind: "no_pair_force"})
	}
	h.warnOfMetal(&result.Verdict)
	result.Verdict.report(h.remarks...)
	if result.Verdict, err = result.Verdict.worded(h.options.Spell); err != nil {
		return err
	}
	result.Trained = leastsq.Trajectories(d.Train, d.Survey.Interval)
	result.Survey = d.Survey
	result.Survey.Stride = record.Steps
	result.Survey.Noise = cmp.Or(math.Sqrt(h.camera.Noise.Level), d.Survey.Noise)
	result.Survey.Camera = h.camera.described(d, trained)
	result.ValidationLoss = math.Inf(1)
	if heldOut.fitted != nil {
		result.ValidationLoss = h.heldOut.missed / h.heldOut.count
	}
	v := result.Verdict
	record.Verdict, record.Unexplained = string(v.Grade), v.Unexplained
	// Random motion with no force still has a bath, and a band that bounds the force.
	if v.Grade == None && (!v.has("only_noise") || v.has("no_inertia")) {
		record.Bands, record.CurveBands, record.ConstantModes, record.Thermal = nil, nil, nil, nil
		return nil
	}
	result.Survey.SetAside = slices.Concat(d.Survey.SetAside, strays(d, trained), strays(d, heldOut))
	if h.motion.traits().random {
		if bulk, ok := d.Bulk(); ok {
			result.PairCorrelation, err = compareStructure(ctx, bulk, h.model, h.options.Workers)
		}
	}
	return err
}
