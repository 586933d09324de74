package learn

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
	"github.com/mclnn-go/mclnn/experiments/internal/train"
	"github.com/mclnn-go/mclnn/model"
)

// thermal compares finite differences of the positions with what the law and a heat bath give.
type thermal struct {
	bath
	barostat bool
	// step2 is the squared step of the integrator that made the data, in frames, or 0.
	step2 float64
	// coarse takes a simpler quadrature, which shows its error.
	coarse bool
	// moments are those of all training windows, under the best table.
	moments moments
}

func newThermal(plan dataset.Plan, windows []*leastsq.Window, interval float64) *thermal {
	m := &thermal{barostat: plan.Barostat}
	m.Motion, m.Axes, m.interval = plan.Motion, windows[0].Axes, interval
	if m.Motion == model.Brownian { // to begin with, all of a step is taken for noise
		var steps []float64
		for _, w := range windows {
			_, state := w.Snapshot(leastsq.Margin)
			steps = append(steps, floats.Dot(state.V, state.V)*w.Interval()/float64(len(state.V)/3*len(w.Axes)))
		}
		m.Diffusion = stat.Mean(steps, nil) / 2
	}
	return m
}

func (m *thermal) stencil(w *leastsq.Window) (s leastsq.Stencil) {
	switch {
	case m.Motion == model.Brownian && m.coarse:
		s = leastsq.AdamsMoulton(2, m.Diffusion)
	case m.Motion == model.Brownian:
		s = leastsq.AdamsMoulton(3, m.Diffusion)
	case m.coarse:
		s = leastsq.Numerov(m.step2).WithFriction(m.Friction, w.Interval())
	default:
		s = leastsq.Numerov(m.step2)
		s.Midpoints = 1
		s = s.WithFriction(m.Friction, w.Interval())
	}
	s.Mobilities = m.mobilities()
	s.Drag, s.Barostat = m.Motion == model.Thermostat, m.barostat
	if m.Motion.IsRandom() { // the latest frame whose position owes nothing to the equation's noise
		s.Lag, s.Ballistic = m.lag()-reach(m.Motion), m.Motion == model.Langevin
	}
	return s
}

func (m *thermal) block(_ *residuals, w *leastsq.Window, _ float64) leastsq.Block {
	return leastsq.Differences{Window: w, Stencil: m.stencil(w)}
}

func (m *thermal) unforced(_ *residuals, w *leastsq.Window, _ float64) leastsq.Block {
	s := m.stencil(w)
	s.Midpoints = 0
	return leastsq.Differences{Window: w, Stencil: s}
}

// linear has no instruments. A Brownian step may then be set only against the force at its start.
func (m *thermal) linear(w *leastsq.Window) leastsq.Block {
	s := m.stencil(w)
	if m.Motion == model.Brownian {
		s = leastsq.AdamsMoulton(1, m.Diffusion)
	}
	s.Lag, s.Midpoints, s.Mobilities = 0, 0, m.mobilities()
	return leastsq.Differences{Window: w, Stencil: s}
}

// foreseen gives the law's own value in each equation, as far as it is known before any kick.
func (m *thermal) foreseen(w *leastsq.Window) leastsq.Block {
	whole := m.stencil(w)
	s := leastsq.Stencil{OfForces: whole.OfForces, Mobilities: whole.Mobilities}
	s.Weights[leastsq.Margin-whole.Lag] = floats.Sum(whole.Weights[:])
	return leastsq.Differences{Window: w, Stencil: s}
}

// The law and the bath are fitted in turn, until the bath changes by under its standard error.
const mostBathRounds = 12

func (m *thermal) settle(r *regression, o *leastsq.Objective, e *estimate) (p *leastsq.Point, err error) {
	if m.Motion == model.Thermostat {
		if err := m.findOwnStep(r, o, *e); train.IsNumerical(err) {
			m.step2 = 0 // the misfit is so large that the step is of no account
		} else if err != nil {
			return nil, err
		}
	}
	for round, settled := 0, false; !settled && round < mostBathRounds; round++ {
		if settled, err = m.measure(r, *e); err != nil {
			return nil, err
		}
		o = r.withOtherBlocks(o)
		if p, err = o.At(e.parameters); err != nil {
			return nil, err
		}
		if e.parameters, _, err = p.Step(0); err != nil {
			return nil, err
		}
	}
	r.stride = cmp.Or(r.stride, m.stride())
	return p, m.measureBias(r, o, *e)
}

// measureBias compares the best table with that of a simpler quadrature.
func (m *thermal) measureBias(r *regression, o *leastsq.Objective, e estimate) error {
	m.coarse = true
	coarse, err := r.withOtherBlocks(o).At(e.parameters)
	m.coarse = false
	if err != nil {
		return err
	}
	bias, _, err := coarse.Step(0)
	if err != nil {
		return err
	}
	floats.Sub(bias, e.parameters)
	// Richardson's estimate, for half the spacing. In the hard collisions that matter the rule is not yet
	// of its full order, so this counts on the second.
	if m.Motion != model.Brownian {
		floats.Scale(1.0/3, bias)
	}
	r.biases = append(r.biases, bias)
	return nil
}

// measure renews the bath, and reports whether it was right already.
func (m *thermal) measure(r *regression, e estimate) (settled bool, err error) {
	t := Trial{Windows: r.windows}
	m.coarse = m.Motion == model.Brownian // the trapezoid is symmetric in time, and leaves the kicks whole
	problem := r.problem(1, r.Workers)
	m.coarse = false
	if t.Fitted, err = r.residuals.score(problem, e); err != nil {
		return false, err
	}
	if t.Free, err = r.freeFlight(1, r.Workers); err != nil {
		return false, err
	}
	masses := func(w *leastsq.Window) []float64 {
		if m.Motion == model.Brownian {
			return unitMasses(w)
		}
		_, first, end := r.table.Constants()
		return r.table.Masses.Weigh(w.System, e.parameters[first:end]).Masses
	}
	before, windows := m.bath, momentsOf(t, m.interval, masses)
	m.bath, m.moments = m.remeasured(windows, stat.Mean(masses(r.windows[0]), nil)), total(windows)
	if m.Motion == model.Brownian {
		m.DiffusionByType = m.diffusionByType(t)
	}
	return m.agreesWith(before), nil
}

func unitMasses(w *leastsq.Window) []float64 { return slices.Repeat([]float64{1}, w.System.Len()) }

// findOwnStep looks for the step of the simulation that made the data, as refineStep does.
func (m *thermal) findOwnStep(r *regression, o *leastsq.Objective, e estimate) error {
	// A wrong step costs a regression next to nothing, so a small gain is enough.
	const nextToNone, better = 1000, 0.95
	fine, err := r.fitAt(nextToNone, o, e)
	if err != nil {
		return err
	}
	m.step2 = 1
	whole, err := r.fitAt(1, r.withOtherBlocks(o), e)
	if err != nil {
		return err
	}
	effect := slope(whole, fine)
	m.step2, _ = r.ownStep(whole, fine, fine.Cost(effect), better)
	m.step2 = min(m.step2, 1)
	// The quadrature's own error mimics a part of the step, so half of its effect stays in doubt.
	r.biases = append(r.biases, floats.ScaleTo(effect, m.step2/2, effect))
	return nil
}

// stride returns the steps between frames that a simulation needs, to about 0.1% of the force.
func (m *thermal) stride() int {
	const step, most = 0.1, 1000
	pace := m.moments.turn() // ωh
	if m.Motion == model.Brownian {
		pace *= pace // twice the rate of relaxation, times h
	}
	return int(min(math.Floor(pace/step)+1, most))
}
