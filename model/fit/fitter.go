package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// A fitter runs the stages of one fit. It holds what they are told about the data, which never changes.
type fitter struct {
	Options
	course   *train.Course
	interval float64
	// closed says that every particle is followed, and massesGiven that the user chose which masses are fixed.
	closed, massesGiven bool
}

// warm reports whether the model is trained already. Its design and weights are then where the fit begins.
func (f fitter) warm() bool { return f.Initial != nil }

// A solution is a model as the last stages have it.
type solution struct {
	draft
	// table is the fit that the networks were taught, and network compares the two.
	table   settled
	network *leastsq.Network
	// chance is how likely the noise of random motion was to show so much of a force.
	chance float64
	// estimate has the model as a law, and best its loss, linearised there.
	estimate
	best *leastsq.Point
}

// mainStage is the name of the last stage.
const mainStage = string(model.MCLNN)

// begun reports whether the main stage has had an epoch.
func (s solution) begun() bool {
	last := len(s.stages) - 1
	return last >= 0 && s.stages[last].Name == mainStage && s.stages[last].Epoch() > 0
}

// errNoForce means that no pair force shows in the motion, so that there is nothing to refine.
var errNoForce = errors.New("no force shows in the motion")

// fit takes a model through all stages. Cheap ones bring the weights near their best, and the main
// one then minimises the networks' own loss. Beside an error it returns the model as far as it came.
func (f fitter) fit(ctx context.Context, m model.Model, r residuals) (solution, error) {
	known, err := f.weigh(ctx, m, r)
	if err == nil && m.Design.Terms().Gates != nil {
		known, err = f.findBonds(ctx, known, r)
	}
	if err != nil {
		return solution{draft: draft{model: m}}, err
	}
	t, err := f.fitTable(ctx, known, r)
	if err != nil {
		return solution{draft: known}, err
	}
	f.course.Begin("teaching the networks")
	s, err := f.distil(ctx, t)
	if err != nil {
		return solution{draft: known}, err
	}
	s, err = f.finish(ctx, s)
	if s.model.Design.Masses.Names != nil {
		s.model = f.redescribed(s.model, s.residuals)
	}
	return s, err
}

// The main stage's epochs, where the options leave them open.
const gaussNewtonEpochs, factorEpochs, networkEpochs, descentEpochs = 50, 6, 100, 1500

// finish runs the main stage.
func (f fitter) finish(ctx context.Context, s solution) (_ solution, err error) {
	o := s.objective(s.problem(1))
	if f.allNetworks() {
		if s.estimate, o, err = f.onNetworksAlone(s); err != nil {
			return s, err
		}
	}
	job, start := train.Job{Settings: f.Settings}, s.point()
	if f.Descent != nil { // a gradient method leaves the starts as they are
		length := cmp.Or(s.model.Design.Scales.Length, 1)
		job.Epochs, start = cmp.Or(job.Epochs, descentEpochs), s.parameters
		job.Optimizer = f.Descent(leastsq.ReducedLoss{Objective: o, Near: s.unknowns}, length*length)
	} else if job, err = withGaussNewton(job, s.estimate, o); err != nil {
		return s, err
	}
	stage, err := f.course.Run(ctx, mainStage, job, start)
	s.stages = append(slices.Clip(s.stages), stage)
	s.estimate = s.at(stage.Best)
	s.model.Weights = s.parameters
	if err == nil {
		s.best, err = o.At(s.point())
	}
	return s, err
}

// onNetworksAlone returns the estimate with no table in its law, and its objective. Every weight is then loose.
func (f fitter) onNetworksAlone(s solution) (estimate, *leastsq.Objective, error) {
	e := s.estimate
	e.law, e.prior = f.tableOfNetworks(s.model.Design), nil
	e, err := e.reweighed(1)
	if err != nil {
		return e, nil, err
	}
	at, err := e.objective(e.problem(1)).At(e.point())
	if err != nil {
		return e, nil, err
	}
	e.prior = leastsq.ScaledIdentity(len(e.parameters), at.Variance())
	return e, at.Under(e.prior).Objective, nil
}

// tableOfNetworks returns a design's law with no spline.
func (f fitter) tableOfNetworks(d model.Design) *leastsq.Table {
	return leastsq.NewTable(d.Terms().Law(), nil, leastsq.TableOptions{Workers: f.Workers, Tape: f.Engine == model.Tape})
}

const (
	// exactGain is the least relative gain on generated data, which have no noise to stop at.
	exactGain = 0.01
	// Damped steps of a network's weights gain little each, but go on doing so for long.
	creepingGain = 1e-3
)

// withGaussNewton gives the main job a Gauss-Newton optimiser, and the least gain that a step must promise.
// A step that lowers χ² by less than one moves the law by less than its standard error.
func withGaussNewton(job train.Job, e estimate, o *leastsq.Objective) (train.Job, error) {
	at, err := o.At(e.point())
	if err != nil {
		return job, err
	}
	epochs := gaussNewtonEpochs
	tolerance := leastsq.Tolerance{Relative: min(at.Overdispersion()/at.Freedom, roughGain)}
	if hasNetworkWeights(e.law) {
		epochs, tolerance.Relative = networkEpochs, min(tolerance.Relative, creepingGain)
	}
	switch {
	case !e.measured:
		tolerance.Relative = exactGain
	case e.law.HasFactors():
		epochs, tolerance.Relative = factorEpochs, fineGain
	case o.IsApproximate(): // its steps promise a little more than they can keep
		finest := leastsq.FinestForce * leastsq.FinestForce * at.Effect()
		tolerance = leastsq.Tolerance{Relative: roughGain, Absolute: finest / at.Count}
	}
	job.Epochs, job.Optimizer = cmp.Or(job.Epochs, epochs), leastsq.NewGaussNewton(o, tolerance)
	return job, nil
}

func hasNetworkWeights(law leastsq.Law) bool {
	first, end := law.NetworkWeights()
	return first < end
}

// A round is a stage of Gauss-Newton that prepares for the main one. It ends once a step promises
// less than a share of the loss, its gain.
type round struct {
	name   string
	epochs int
	gain   float64
}

const (
	roughEpochs, roughGain       = 12, 0.03
	matchingEpochs, matchingGain = 25, 0.02
	fineGain                     = 0.003
)

func roughRound(name string, horizon float64) round {
	if horizon < 1 {
		name = fmt.Sprintf("%s, on %.0f%% of each window", name, 100*horizon)
	}
	return round{name, roughEpochs, roughGain}
}

// solve runs one round on an objective, from x.
func (f fitter) solve(ctx context.Context, r round, o *leastsq.Objective, x []float64) (train.Stage, error) {
	if hasNetworkWeights(o.Law) && !o.Frozen {
		at, err := o.At(x)
		if err != nil {
			return train.Stage{}, err
		}
		r.gain = min(creepingGain, 1/at.Freedom) // the second is a χ² of one
	}
	if o.Law.HasFactors() && !o.Frozen {
		r.gain = min(r.gain, fineGain)
	}
	optimizer := leastsq.NewGaussNewton(o, leastsq.Tolerance{Relative: r.gain})
	return f.course.Run(ctx, r.name, train.Job{Settings: train.Settings{Epochs: r.epochs}, Optimizer: optimizer}, x)
}

// engine names what the main stage runs on: fused, if all that it has learned is tables and constants.
func (f fitter) engine(d model.Design) model.Engine {
	switch {
	case f.allNetworks():
		return f.Engine
	case has(d, lagrangian.Networks|lagrangian.FeelsVelocities) || !d.Linkage.IsZero():
		return model.Graph
	}
	return model.Fused
}
