package fit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// A quick trial fits a table to a sample of the data, with no embedding energy. Most only regress the accelerations.

// A quickFit is moves, with what a quick trial makes of them.
type quickFit struct {
	moves []Move
	goodness
}

// unexplained returns the RMS error of the accelerations over their size.
func (r quickFit) unexplained() float64 { return math.Sqrt(r.left) }

func (r quickFit) isSimplerThan(other quickFit) bool {
	return cmp.Or(r.complexity()-other.complexity(), r.parameters-other.parameters) < 0
}

// complexity counts its moves. Links count thrice, since they also suit any circular orbit.
func (r quickFit) complexity() int {
	if slices.Contains(r.moves, findLinks) {
		return len(r.moves) + 2
	}
	return len(r.moves)
}

// trialPositions are plenty for a regression on a few dozen numbers. Random kicks need kickedPositions.
const trialPositions, kickedPositions = 4000, 40_000

// sampled returns about so many positions' windows. They get full trust, since the fit's weights hide what it could not follow.
func (h assessment) sampled(positions int) residuals {
	count := max(1, positions/(len(h.training.windows[0].Tracks)*len(h.training.windows[0].Frames)))
	return residuals{windows: sample.Spread(h.training.windows, count), motion: h.motion, workers: h.options.Workers}
}

// tryAll returns the trials of the variants that succeed. It gives up if the first does not.
func (h assessment) tryAll(variants []variant, r residuals, how method) (tried trials) {
	for _, v := range variants {
		if result, ok := h.try(v, r, how); ok {
			tried = append(tried, result)
		} else if tried == nil {
			return trials{{goodness: failed}}
		}
	}
	return tried
}

// trials begin with the plain one, which has no moves.
type trials []quickFit

// An excess of under negligibleExcess of the best trial's gain is as good as none.
const negligibleExcess = 0.01

// best returns the least bold of the quick fits that gain nearly as much as any.
func (t trials) best() quickFit {
	priced := sample.Each(t, func(r quickFit) float64 { return r.pricedAgainst(t[0].goodness) })
	lowest := floats.MinIdx(priced)
	best, bound := t[lowest], priced[lowest]+negligibleExcess*(t[0].left-priced[lowest])
	for i, r := range t {
		if priced[i] <= bound && r.isSimplerThan(best) {
			best = r
		}
	}
	return best
}

// simplest returns the quickFit with the fewest of the best one's moves that the best does not beat. No
// more of an error than mostMisfit counts as misfit.
func (t trials) simplest(mostMisfit float64) quickFit {
	best := t.best()
	simplest := best
	for _, r := range t {
		isPart := !slices.ContainsFunc(r.moves, func(m Move) bool { return !hasKind(best.moves, m.Kind) })
		if isPart && r.isSimplerThan(simplest) && !best.beats(r.upTo(mostMisfit)) {
			simplest = r
		}
	}
	return simplest
}

// A method is a way to try a model.
type method func(m model.Model, r residuals) (goodness, error)

func (h assessment) try(v variant, r residuals, how method) (quickFit, bool) {
	m, err := h.modelOf(v, r)
	if err != nil {
		return quickFit{}, false
	}
	result, err := how(m, r)
	return quickFit{v.moves, result}, err == nil
}

// regress leaves any networks that the fit has already as they are.
func (h assessment) regress(m model.Model, r residuals) (goodness, error) {
	regress := regressTable
	if hasNetworks(m.Design) && !hasNetworks(h.model.Design) {
		regress = regressNetworks
	}
	loss, parameters, err := regress(m, r)
	if err != nil {
		return failed, err
	}
	return r.goodnessOf(loss, parameters)
}

// rollOut goes on from a regression to short rollouts. They show a weak term that the noise of estimated accelerations hides.
func (h assessment) rollOut(m model.Model, r residuals) (goodness, error) {
	horizon := h.data.Plan.Horizons[0]
	t, _, err := unrecorded().guess(draft{model: m}, r.restarted())
	if err != nil {
		return failed, err
	}
	t.trust = leastsq.LeastSquaresIn(t.windows)
	t, at, err := t.smoothed(t.objective(t.problem(horizon)), t.point())
	if err != nil {
		return failed, err
	}
	if t, err = unrecorded().improve(context.Background(), roughRound("trial", horizon), t, at.Objective, t.point()); err != nil {
		return failed, err
	}
	fitted, fittedErr := t.score(t.problem(horizon))
	free, freeErr := r.restarted().freeFlight(horizon)
	if err := cmp.Or(fittedErr, freeErr); err != nil {
		return failed, err
	}
	s := goodness{left: fitted.Loss / free.Loss, independent: fitted.Freedom / r.alikeFrames(), parameters: t.table.Size()}
	s.misfit = max(s.left-h.noise*h.noise*fitted.Freedom/free.Loss, 0)
	return s, nil
}

// regressTable returns the least mean loss of a model's table with no prior, and its size.
func regressTable(m model.Model, r residuals) (least float64, parameters int, err error) {
	const stepsForMasses = 8
	table, err := newTable(m, r.windows, r.workers)
	if err != nil {
		return 0, 0, err
	}
	e := estimate{residuals: r, law: table, parameters: table.Begin(m.Weights)}
	o, steps := e.objective(r.matching()), 1
	o.HoldsNetworks = true
	switch {
	case has(m.Design, lagrangian.Nonlinear):
		steps = matchingEpochs
	case m.Design.Masses.Names != nil:
		steps = stepsForMasses
	}
	enough := leastsq.Tolerance{Relative: matchingGain}
	if r.motion.traits().random { // no force takes much off the noise
		enough.Relative = 1e-6
	}
	optimizer, least := leastsq.NewGaussNewton(o, enough), math.Inf(1)
	for step := 0; step <= steps && err == nil; step++ {
		var loss float64
		if loss, err = optimizer.Advance(e.parameters); loss > 0 {
			least = min(least, loss)
		}
	}
	if math.IsInf(least, 1) {
		return 0, 0, cmp.Or(err, errNoForce)
	}
	return least, table.Size(), nil
}

// regressNetworks is regressTable for a model with new networks. It takes the first stages of a fit, with their prior.
func regressNetworks(m model.Model, r residuals) (least float64, parameters int, err error) {
	t, _, err := unrecorded().guess(draft{model: m}, r)
	if err == nil {
		t, err = unrecorded().matchNetworks(context.Background(), "trial", t)
	}
	if err != nil {
		return 0, 0, err
	}
	scored, err := t.score(t.matching())
	if err != nil {
		return 0, 0, err
	}
	return scored.Loss / scored.Count, t.table.Size(), nil
}

// goodnessOf returns the goodness of a regression with a mean loss. It takes all of that for misfit, unless the motion is random.
func (r residuals) goodnessOf(loss float64, parameters int) (goodness, error) {
	free, err := r.matching().Score(leastsq.NoForce{}, nil)
	if err != nil {
		return goodness{}, err
	}
	s := goodness{left: loss / (free.Loss / free.Count), independent: free.Freedom / r.alikeFrames(), parameters: parameters}
	if !r.motion.traits().random {
		s.misfit = s.left
	}
	return s, nil
}

// alikeFrames returns over how many frames the errors of a regression are correlated.
func (r residuals) alikeFrames() float64 {
	const smoothedFrames = 5
	switch t := r.motion.traits(); {
	case t.rollsOut:
		return smoothedFrames
	case t.inertia: // second differences share a step
		return 2
	}
	return 1
}

// modelOf returns a variant with the fit's own networks, and first guesses of any masses.
func (h assessment) modelOf(v variant, r residuals) (model.Model, error) {
	m, err := model.New(v.design, 0)
	if err != nil {
		return model.Model{}, err
	}
	m.Training = h.model.Training
	if hasKind(v.moves, "topology") { // the bonded pairs leave the range of V
		m.Training = m.Design.Describe(leastsq.Trajectories(r.windows, 0), 0)
	}
	for _, n := range m.Design.Terms().Networks {
		for _, fitted := range h.model.Design.Terms().Networks {
			if fitted.Name == n.Name && fitted.Size() == n.Size() {
				copy(m.Weights[n.First:], h.model.Weights[fitted.First:][:n.Size()])
			}
		}
	}
	if m.Design.Masses.Names != nil {
		return h.withGuessedMasses(*m, r), nil
	}
	return *m, nil
}

// withGuessedMasses takes the fit's own, if the fit has learned any.
func (h assessment) withGuessedMasses(m model.Model, r residuals) model.Model {
	masses := &m.Design.Masses
	if h.model.Design.Masses.Names != nil {
		masses.Guesses = slices.Clone(masses.Guesses)
		measured := h.model.Masses()
		for k, name := range masses.Names {
			if learned := measured[name].Value; learned != nil {
				masses.Guesses[k] = *learned
			}
		}
		return m
	}
	if h.data.Closed {
		m = weighByBalance(m, r.windows, false).model
	}
	if pulled, ok := weighByPull(m, r.windows, false); ok {
		return pulled.model
	}
	return m
}

// A guess is the table of a first regression, with its goodness.
type guess struct {
	goodness
	fit    tableFit
	misses *leastsq.Evaluation
}

// guessPairs returns the first guess for the nearest design with a plain table.
func guessPairs(d model.Design, record model.Training, r residuals) (g guess, err error) {
	m, err := model.New(tabular(d), 0)
	if err != nil {
		return g, err
	}
	m.Training = record
	if g.fit, _, err = unrecorded().guess(draft{model: *m}, r); err != nil {
		return g, err
	}
	scored, err := g.fit.score(g.fit.matching())
	if err != nil {
		return g, err
	}
	g.misses = scored
	g.goodness, err = r.goodnessOf(scored.Loss/scored.Count, g.fit.table.Size())
	return g, err
}
