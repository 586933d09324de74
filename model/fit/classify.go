package fit

import (
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// A shownMotion is the kind of motion that the frames show, by a quick regression.
type shownMotion struct {
	// motion is empty if the frames are too few to tell, or fit no kind.
	motion model.Motion
	// forces is the share of the files' forces that a pair law leaves, or 1 if they have none.
	forces float64
}

// classifiedPositions tell a correlation to about a percent.
const classifiedPositions = 10_000

// dragCanShow reports whether a drag of its own in each frame is told from the forces on so many coordinates.
func dragCanShow(coordinates int) bool {
	const fewestDragged = 6
	return coordinates >= fewestDragged
}

// classify tells what the frames show, with no regard to the motion that the fit assumed.
func (h assessment) classify() shownMotion {
	kind := shownMotion{forces: 1}
	d, m, workers := h.data, *h.model, h.options.Workers
	if has(m.Design.Without(lagrangian.Networks), lagrangian.LearnsInertia) { // that goes with no other motion
		return kind
	}
	m.Design = tabular(m.Design)
	m.Design.Masses.Fixed = slices.Repeat([]bool{true}, len(m.Design.Masses.Fixed)) // one step could not find them
	if t, ok := regress(d.Trial(true, classifiedPositions), leastsq.ForceMatching(), m, workers); ok {
		kind.forces = math.Sqrt(t.fitted.Loss / t.free.Loss)
	}
	windows := d.Trial(false, classifiedPositions)
	dragged := leastsq.Numerov(0)
	dragged.Drag, dragged.Barostat = true, d.Plan.Barostat
	steps, stepsOK := regress(windows, leastsq.AdamsMoulton(1, 0), m, workers)
	plain, plainOK := regress(windows, leastsq.Numerov(0), m, workers)
	damped, dampedOK := regress(windows, dragged, m, workers)
	if !stepsOK || !plainOK || !dampedOK {
		return kind
	}
	leftByDrag := 1.0 // the share of the squared error, once each frame has a drag of its own
	if dragCanShow(m.Design.Particles * len(windows[0].Axes)) {
		leftByDrag = (damped.fitted.Loss / damped.fitted.Freedom) / (plain.fitted.Loss / plain.fitted.Freedom)
	}
	sumsOf := func(t contrast) moments { return total(momentsOf(t, d.Survey.Interval, unitMasses)) }
	kind.motion = classify(sumsOf(steps), sumsOf(plain), leftByDrag)
	// Under mass coupling one light body can hold all the residual, and a drag fitted to each frame then absorbs it.
	if kind.motion == model.Thermostat && m.Design.Terms().Pairing.MassCoupled {
		kind.motion = ""
	}
	return kind
}

// areEnough reports whether so many equations can test a regression on so many unknowns.
func areEnough(equations, unknowns int) bool {
	const equationsPerUnknown = 2
	return equations >= equationsPerUnknown*unknowns
}

// regress fits a table to a stencil's equations.
func regress(windows []*leastsq.Window, s leastsq.Stencil, m model.Model, workers int) (t contrast, ok bool) {
	if len(windows) == 0 {
		return t, false
	}
	table, err := newTable(m, windows, workers)
	if err != nil {
		return t, false
	}
	e := estimate{residuals: residuals{windows: windows, workers: workers}, law: table}
	e.parameters = make([]float64, table.Size())
	problem := e.problemOf(func(w *leastsq.Window) leastsq.Block { return leastsq.Differences{Window: w, Stencil: s} })
	none, err := e.objective(problem).At(e.parameters)
	if err != nil || !areEnough(int(none.Freedom), table.Size()) {
		return t, false
	}
	if e.parameters, _, err = none.Step(0); err != nil {
		return t, false
	}
	fitted, err := e.score(problem)
	return contrast{windows: windows, fitted: fitted, free: none.Evaluation}, err == nil
}

const (
	// Residuals are unrelated if their covariance is under the share mostUnrelated of their long-run variance. They are
	// kicks if the long-run variance is at least leastKick of the plain one; errors of position add nothing to it.
	mostUnrelated, leastKick = 0.1, 0.1
	// Kicks in one step relate the equations beside it by a quarter. Smooth motion does by more.
	mostRelated = 0.35
	// A thermostat's drag leaves at most mostLeftByDrag of the squared error.
	mostLeftByDrag = 0.7
	// A law alone accounts for Newtonian motion, if it leaves under mostLeftOfSmooth of its own square.
	mostLeftOfSmooth = 0.01
)

// classify names the kind of motion, or none, from the moments of what a law leaves of the steps and of the second differences.
func classify(steps, accelerations moments, damped float64) model.Motion {
	// areKicks reports whether the residuals are white noise, but for the lags up to the given one.
	areKicks := func(m moments, lag int) bool {
		size := m.longRun(lag)
		return size > leastKick*m.covariance(0) && m.covariance(1) < mostRelated*m.covariance(0) &&
			math.Abs(m.beyondChance(lag+1)) < mostUnrelated*size
	}
	switch {
	case areKicks(steps, 1):
		return model.Brownian
	case damped < mostLeftByDrag:
		return model.Thermostat
	case areKicks(accelerations, 2) && accelerations.turn() < 1:
		return model.Langevin
	case accelerations.kicks[0] < mostLeftOfSmooth*accelerations.effects:
		return model.Newtonian
	}
	return ""
}
