package fit

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// A contrast is windows with their residuals under a law, and under no force. If there is no law or
// its rollouts diverge, fitted is nil.
type contrast struct {
	windows      []*leastsq.Window
	fitted, free *leastsq.Evaluation
	traits
	unfollowed []unfollowed
	// untrained marks the windows whose misses come from going beyond the law's data.
	untrained map[*leastsq.Window]bool
}

// contrastOf sets the residuals under no force beside the fitted ones.
func contrastOf(r residuals, fitted *leastsq.Evaluation) (contrast, error) {
	free, err := r.restarted().freeFlight(1) // the fitted starts may have diverged
	return contrast{windows: r.windows, fitted: fitted, free: free, traits: r.motion.traits(), unfollowed: r.unfollowed}, err
}

// validate tries a solution on the held-out windows, and grades it.
func (p *Problem) validate(ctx context.Context, f fitter, s solution) (assessment, error) {
	s.model.Training = s.motion.record(s.model)
	result := &Result{Model: &s.model, Stages: s.stages, Engine: f.engine(s.model.Design)}
	h := assessment{Problem: p, result: result, model: result.Model, motion: s.motion, chance: s.chance, camera: s.fittedCamera()}
	if !f.allNetworks() {
		h.shortfall = s.best.Loss / s.best.Freedom / s.best.Variance()
	}
	trained, err := contrastOf(s.residuals, s.best.Evaluation)
	if err == nil {
		s.model.Training.Distances = followedDistances(s.model, trained)
		h.uncertainty, err = s.uncertainty(trained)
	}
	if err == nil && result.Engine == model.Fused && trained.rollsOut {
		result.Check, err = s.checkTable()
	}
	if err != nil {
		return assessment{}, err
	}
	law, err := f.continueCurves(&s)
	if err != nil {
		return assessment{}, err
	}
	if h.remarks, err = p.fitOffsets(&s.model); err != nil {
		return assessment{}, err
	}
	unseen := estimate{residuals: p.residualsOf(p.data.Validation, s.motion), law: law, parameters: s.parameters}
	unseen.camera = h.camera
	if s.unfollowed != nil { // a few close passes could well be typical of the few held-out windows
		unseen.mostMisfit = s.misfit
	}
	unseen.residuals = unseen.restarted()
	if place := s.model.Design.Linkage.Pivot; place != nil {
		unseen.residuals = unseen.withPivotAt(*place)
	}
	refitted, fitted, err := f.followHeldOut(ctx, unseen, result.Model)
	if err != nil && !train.IsNumerical(err) {
		return assessment{}, err
	}
	heldOut, err := contrastOf(refitted.residuals, fitted)
	if err == nil && fitted != nil {
		result.HeldOut, err = refitted.shown(heldOut)
	}
	if err != nil {
		return assessment{}, err
	}
	return h.judged(trained, heldOut.beyond(result.Model))
}

// continueCurves continues the model's curves beyond its data, and names any constants that those leave open.
// It returns the law that the held-out windows then try.
func (f fitter) continueCurves(s *solution) (leastsq.Law, error) {
	windows := f.weighed(s.model, s.residuals)
	continued, err := s.model.Continued(windows)
	if err != nil {
		return nil, err
	}
	s.model = *continued
	if s.model.Training.OpenConstants, err = s.model.OpenConstants(windows); err != nil {
		return nil, err
	}
	if f.allNetworks() {
		return f.tableOfNetworks(s.model.Design), nil
	}
	return leastsq.NewNetwork(s.table.table, s.model.Design.Terms().Law(), s.table.parameters)
}

// abandon grades a fit that found no law. Its one stage had nothing to improve on free flight.
func (p *Problem) abandon(m model.Model, training residuals) (assessment, error) {
	trained, trainedErr := contrastOf(training, nil)
	heldOut, heldOutErr := contrastOf(p.residualsOf(p.data.Validation, p.motion), nil)
	if err := errors.Join(trainedErr, heldOutErr); err != nil {
		return assessment{}, err
	}
	m.Training = p.motion.record(m)
	state := train.NewState(m.Weights)
	state.BestLoss, state.Stop = trained.free.Loss/trained.free.Count, train.Stalled
	result := &Result{Model: &m, Stages: []train.Stage{{Name: mainStage, State: state}}}
	result.Engine = fitter{Options: p.options}.engine(m.Design)
	return assessment{Problem: p, result: result, model: &m, motion: p.motion}.judged(trained, heldOut)
}

// followHeldOut fits the starts of held-out windows, and treats the troubled ones as training does.
func (f fitter) followHeldOut(ctx context.Context, e estimate, m *model.Model) (estimate, *leastsq.Evaluation, error) {
	e, fitted, err := f.fitStarts(ctx, "held-out starts", e)
	isDone := func() bool {
		return err != nil || !e.motion.traits().exactStarts || !slices.ContainsFunc(fitted.Parts, isTroubled)
	}
	for round := 1; round <= recuts && !isDone(); round++ {
		e.residuals = e.recut(fitted)
		e.horizons = []float64{1}
		e, fitted, err = f.fitStarts(ctx, fmt.Sprint("held-out starts, round ", round), e)
	}
	if isDone() {
		return e, fitted, err
	}
	tried, err := contrastOf(e.residuals, fitted)
	if err != nil {
		return e, nil, err
	}
	e.residuals = e.withoutHopeless(tried.beyond(m))
	fitted, err = e.score(e.problem(1))
	return e, fitted, err
}

// fitStarts fits the windows' starts under a law that stays as it is. It returns the residuals then.
func (f fitter) fitStarts(ctx context.Context, name string, e estimate) (_ estimate, _ *leastsq.Evaluation, err error) {
	for i := 0; len(e.unknowns) > 0 && i < len(e.horizons); i++ {
		if e, err = e.reweighed(e.horizons[i]); err != nil {
			return e, nil, err
		}
		o, next := e.objective(e.problem(e.horizons[i])), roughRound(name, e.horizons[i])
		o.Frozen = true
		if !o.IsApproximate() {
			next.gain /= 10 // the loss is compared with the noise
		}
		stage, err := f.solve(ctx, next, o, e.point())
		if err != nil {
			return e, nil, err
		}
		e = e.at(stage.Best)
	}
	if e, err = e.reweighed(1); err != nil {
		return e, nil, err
	}
	fitted, err := e.score(e.problem(1))
	return e, fitted, err
}
