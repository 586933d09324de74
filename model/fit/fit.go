package fit

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/internal/warm"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/dataset"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// A Survey is what was found out about the data, and chosen from that.
type Survey = dataset.Survey

// A Camera is how the positions were measured.
type Camera = dataset.Camera

// An Incident is damage to a track that was mended or set aside.
type Incident = dataset.Incident

// A Result is a fitted model, with the record of its fit.
type Result struct {
	Model   *model.Model
	Verdict Verdict
	Survey  Survey
	// Stages led to the weights. The last is the main one.
	Stages []train.Stage
	// Engine is that of the main stage, and Check compares its tables with the networks.
	Engine model.Engine
	Check  *EngineCheck
	// Trained has the estimated states that the fit saw.
	Trained []data.Trajectory
	// HeldOut has the windows that it did not see, and ValidationLoss their mean squared residual.
	// They are nil and +Inf if there is no law, or its rollouts diverge.
	HeldOut        []Window
	ValidationLoss float64
	// PairCorrelation is set for random motion in bulk.
	PairCorrelation *PairCorrelation
}

// Recordings fits a model of the given design.
//
// The zero design is the paper's pair potential. Set its Pairing and its switches for more. Of
// External it needs only the Kind, and the data give the particles, types, masses and scales.
// In a periodic box or an open view they also give the cutoff, if the design has none.
func Recordings(ctx context.Context, recordings []*data.Recording, d model.Design, o Options) (*Result, error) {
	p, err := Prepare(recordings, d, o)
	if err != nil {
		return nil, err
	}
	return p.Solve(ctx, nil)
}

// A Problem is recordings that are surveyed, and cut into windows.
type Problem struct {
	// The recordings and the design are as they were given.
	recordings []*data.Recording
	design     model.Design
	options    Options
	motion     motion
	data       *dataset.Observed
	energies   leastsq.Energies
}

// Prepare is the first half of [Recordings]. It refuses data that cannot be fitted.
func Prepare(recordings []*data.Recording, d model.Design, o Options) (*Problem, error) {
	o, err := o.withDefaults()
	if err != nil {
		return nil, err
	}
	if recordings, err = o.joined(recordings); err != nil {
		return nil, err
	}
	if d, err = d.WithDefaults().WithColumns(recordings[0].System.ColumnNames()); err != nil {
		return nil, err
	}
	if o.Initial != nil && d.Pairing.Cutoff == 0 {
		d.Pairing.Cutoff = o.Initial.Design.Pairing.Cutoff
	}
	begin := prepare
	if o.FindTopology && o.Initial != nil && o.Initial.Design.Topology.Bonds != nil {
		d.Topology = o.Initial.Design.Topology
	} else if o.FindTopology {
		begin = prepareWithFoundBonds
	}
	p, err := begin(recordings, d, o)
	if err != nil {
		return nil, err
	}
	if p, err = p.orAboutTheCentre().withBestExclusion(); err != nil {
		return nil, err
	}
	if p, err = p.withChosenCutoff(); err != nil {
		return nil, err
	}
	p.noteTopology()
	if p.energies, err = p.vetEnergies(cmp.Or(o.EnergyWeight, 1)); err != nil {
		return nil, err
	}
	return p, nil
}

// joined returns the recordings in one set of units. Any model to go on from gives those, and the masses
// that it knows. Its types bind nothing, since a fit may add to its law.
func (o Options) joined(recordings []*data.Recording) ([]*data.Recording, error) {
	if err := dataset.CheckShapes(recordings); err != nil {
		return nil, err
	}
	for _, r := range recordings {
		if err := dataset.CheckGivenMasses(r, o.Masses); err != nil && !o.LearnMasses {
			return nil, err
		}
	}
	var known data.Facts
	if initial := o.Initial; initial != nil {
		facts := initial.Facts()
		known = data.Facts{Of: "the model to go on from", Units: facts.Units}
		if !facts.Relative && initial.Training.Motion() != model.Brownian {
			known.Masses = facts.Masses
		}
	}
	return data.Join(known, recordings...)
}

func prepare(recordings []*data.Recording, d model.Design, o Options) (*Problem, error) {
	kind, err := motionFor(d.WithDefaults(), o)
	if err != nil {
		return nil, err
	}
	seen := recordings
	if place := d.Linkage.Pivot; place != nil {
		seen = sample.Each(recordings, func(r *data.Recording) *data.Recording { return r.WithPivot(*place) })
	}
	observed, err := kind.observe(seen, dataset.Options{
		Design: d.WithDefaults(), Initial: o.Initial, AllNetworks: o.allNetworks(),
		Types: !o.OneLaw, OwnTypes: o.OwnTypes, LearnMasses: o.LearnMasses, Masses: o.Masses,
		FindLinks: o.FindLinks, FindFixed: o.FindFixed,
		Points: o.Points, Windows: o.Windows, Stride: o.Stride, Energies: !o.NoEnergies,
	})
	if unseen, isUnseen := errors.AsType[dataset.UnseenPivotError](err); isUnseen && d.Linkage.Pivot == nil {
		d.Linkage.Pivot, d.Linkage.Fixed = &unseen.Place, []string{data.PivotName}
		return prepare(recordings, d, o)
	}
	if err != nil {
		return nil, err
	}
	return &Problem{recordings: recordings, design: d, options: o, motion: kind.begin(observed), data: observed}, nil
}

// Survey returns what is known before the fit.
func (p *Problem) Survey() Survey { return p.data.Survey }

// Solve fits the model to the training windows, and only then looks at the others. The course,
// which may be nil, is told of the stages. If the main one fails, Solve returns the Model with the
// best weights so far and the Stages beside the error.
func (p *Problem) Solve(ctx context.Context, course *train.Course) (*Result, error) {
	h, err := p.assess(ctx, course)
	if err != nil {
		return h.result, err
	}
	course.Begin("trying other models")
	h, isContained := h.orContained(ctx)
	if !isContained {
		h.result.Verdict = newSearcher(p.recordings, candidate{p.design, p.options}).advised(ctx, h.searchNode(nil))
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return h.result, h.conclude(ctx)
}

// assess takes a fit as far as its grade.
func (p *Problem) assess(ctx context.Context, course *train.Course) (assessment, error) {
	d := p.data
	start, err := warm.Start(p.options.Initial, d.Design, p.options.Seed)
	if err != nil {
		return assessment{}, err
	}
	start.Training = d.Training
	f := fitter{
		Options: p.options, course: cmp.Or(course, new(train.Course)),
		interval: d.Survey.Interval, closed: d.Closed, massesGiven: d.MassesGiven,
	}
	training := p.residualsOf(d.Train, p.motion)
	training.energies = p.energies
	s, err := f.fit(ctx, *start, training)
	if err == nil {
		course.Begin("error bars")
		s.model.Training, err = withErrorBars(s)
	}
	// Rollouts that diverge under Gauss-Newton mean that the law is far from any that fits.
	switch {
	case errors.Is(err, errNoForce) || (train.IsNumerical(err) && (!s.begun() || f.Descent == nil)):
		return p.abandon(s.model, training)
	case err != nil && s.begun():
		return assessment{result: &Result{Model: &s.model, Stages: s.stages}}, err
	case err != nil:
		return assessment{}, err
	}
	return p.validate(ctx, f, s)
}

func (p *Problem) residualsOf(windows []*leastsq.Window, m motion) residuals {
	r := residuals{windows: windows, motion: m, horizons: p.data.Plan.Horizons, measured: true, workers: p.options.Workers}
	return r.restarted()
}

// Trajectories fits a model to simulated trajectories, by rollouts from their first
// states with Options.Stride steps between frames. The model is where the fit begins. If it is a
// trained one, give it as Options.Initial too. Of the Result only the Model, Stages and Engine are set.
func Trajectories(
	ctx context.Context, m *model.Model, windows []data.Trajectory, o Options, course *train.Course,
) (*Result, error) {
	o, err := o.withDefaults()
	if err != nil {
		return nil, err
	}
	start := *m
	start.Training = model.Training{}
	if _, err := start.TrajectoryLoss(windows, model.Graph, graph.Options{}); err != nil { // it checks the windows, and records them
		return nil, err
	}
	if o.Motion != model.Newtonian || o.Forces {
		return nil, fault.Input("simulated trajectories are fitted as Newtonian motion: fit any other as Recordings")
	}
	if !feelsOutside(m.Design) && slices.ContainsFunc(windows, func(w data.Trajectory) bool { return w.System.Len() < 2 }) {
		return nil, fault.Input("a trajectory has one particle, and so no pair to learn from: leave it out")
	}
	steps := max(o.Stride, 1)
	start.Training.Steps = steps
	f := fitter{Options: o, course: cmp.Or(course, new(train.Course)), interval: windows[0].Interval, massesGiven: true}
	residualsOf := func(windows []data.Trajectory) residuals {
		r := exactResiduals(windows, steps, o.Workers)
		if o.Noisy {
			return r.withNoisyPositions()
		}
		return r
	}
	r := residualsOf(windows)
	for frames := 2; 2*frames < len(windows[0].Frames); frames *= 2 {
		r.pieces = append(r.pieces, residualsOf(data.InPieces(windows, frames)))
	}
	s, err := f.fit(ctx, start, r)
	if !s.begun() {
		return nil, err
	}
	return &Result{Model: &s.model, Stages: s.stages, Engine: f.engine(s.model.Design)}, err
}

// StartVelocities returns the velocities at the first frame of a recording, with a note unless they
// are the recording's own. Like a fit, it trusts recorded velocities only as far as the positions
// agree with them, except under random kicks.
func StartVelocities(r *data.Recording, m model.Motion) (velocities []float64, note string) {
	if len(r.Frames) == 0 {
		return nil, "the recording has no frames"
	}
	return dataset.StartVelocities(r, m.IsRandom())
}
