package fit

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/dataset"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// thermal compares finite differences of the positions with what the law and a heat bath give.
type thermal struct {
	kind heatBath
	bath
	barostat bool
	// step2 is the squared step of the integrator that made the data, in frames, or 0.
	step2 float64
	// coarse takes a simpler quadrature, whose different result shows the quadrature's error.
	coarse bool
	// moments are those of all training windows, under the best table.
	moments moments
	// stride is the steps between frames that a simulation needs, or 0 until that is known.
	stride int
}

// A heatBath is what sets one kind of thermal motion apart.
type heatBath interface {
	traits() traits
	// begin returns the first guess of the bath.
	begin(b bath, windows []*leastsq.Window) bath
	// stencil returns the equation of a window, and linear one that needs no instruments.
	stencil(m thermal, w *leastsq.Window) leastsq.Stencil
	linear(m thermal, w *leastsq.Window) leastsq.Stencil
	// settle does the work of motion.settle. It ends with fitBath.
	settle(m thermal, t tableFit, at *leastsq.Point) (settled, error)
	// measure returns the bath that a table's residuals show, and their moments.
	measure(m thermal, t tableFit) (bath, moments, error)
	// finished returns the bath as a model of so many coordinates records it.
	finished(m thermal, coordinates int) model.Thermal
}

func (m thermal) traits() traits {
	t := m.kind.traits()
	t.option = fmt.Sprintf("data.motion = %q", t.name)
	return t
}

func (m thermal) observe(recordings []*data.Recording, o dataset.Options) (*dataset.Observed, error) {
	return dataset.ForDifferences(recordings, o, m.traits().name, m.traits().inertia)
}

func (m thermal) begin(d *dataset.Observed) motion {
	m.Motion, m.Axes, m.interval = m.traits().name, d.Train[0].Axes, d.Survey.Interval
	m.bath = m.kind.begin(m.bath, d.Train)
	m.barostat, m.stride = d.Plan.Barostat, d.Plan.Stride
	return m
}

func (m thermal) linear(w *leastsq.Window) leastsq.Block {
	return leastsq.Differences{Window: w, Stencil: m.kind.linear(m, w)}
}

func (m thermal) block(w *leastsq.Window, _ float64) leastsq.Block {
	return leastsq.Differences{Window: w, Stencil: m.kind.stencil(m, w)}
}

func (m thermal) unforced(w *leastsq.Window, _ float64) leastsq.Block {
	s := m.kind.stencil(m, w)
	s.Midpoints = 0
	return leastsq.Differences{Window: w, Stencil: s}
}

// foreseen gives the law's own value in each equation, as far as it is known before any kick.
func (m thermal) foreseen(w *leastsq.Window) leastsq.Block {
	whole := m.kind.stencil(m, w)
	s := leastsq.Stencil{OfForces: whole.OfForces, Mobilities: whole.Mobilities}
	s.Weights[leastsq.Margin-whole.Lag] = floats.Sum(whole.Weights[:])
	return leastsq.Differences{Window: w, Stencil: s}
}

func (m thermal) settle(t tableFit, at *leastsq.Point) (settled, error) {
	return m.kind.settle(m, t, at)
}

func (m thermal) record(fitted model.Model) model.Training {
	t := fitted.Training
	t.Steps = m.stride
	if m.isMeasured() {
		t.Thermal = new(m.kind.finished(m, fitted.Design.Particles*len(m.Axes)))
	}
	return t
}

func (m thermal) isMeasured() bool { return m.moments.counts[0] > 0 }

const mostBathRounds = 12

// fitBath fits the law and the bath in turn, until the bath changes by under its standard error.
// The bias is biasShare of the difference from a simpler quadrature. pace converts the force's relative
// change from frame to frame to the length of a frame, in radians or relaxation times.
func (m thermal) fitBath(t tableFit, biasShare float64, pace func(turn float64) float64) (settled, error) {
	var at *leastsq.Point
	for round, agrees := 0, false; !agrees && round < mostBathRounds; round++ {
		next, sums, err := m.kind.measure(m, t)
		if err != nil {
			return settled{}, err
		}
		agrees = next.agreesWith(m.bath)
		m.bath, m.moments = next, sums
		if at, t.parameters, err = t.stepUnder(m); err != nil {
			return settled{}, err
		}
	}
	// A simulation with steps of a tenth of a radian or relaxation time has the force to about 0.1%.
	const step, most = 0.1, 1000
	m.stride = cmp.Or(m.stride, int(min(math.Floor(pace(m.moments.turn())/step)+1, most)))
	t.motion = m
	simpler := m
	simpler.coarse = true
	_, bias, err := t.stepUnder(simpler)
	if err != nil {
		return settled{}, err
	}
	floats.Sub(bias, t.parameters)
	floats.Scale(biasShare, bias)
	return settled{t, at, [][]float64{bias}}, nil
}

// stepUnder returns a table's loss under a motion, linearised, and the parameters at its least.
func (t tableFit) stepUnder(m motion) (at *leastsq.Point, best []float64, err error) {
	t.motion = m
	if at, err = t.objective(t.problem(1)).At(t.parameters); err == nil {
		best, _, err = at.Step(0)
	}
	return at, best, err
}

// contrastUnder returns a table's residuals under one motion, beside those of no force under another.
func (t tableFit) contrastUnder(fitted, unforced motion) (tried contrast, err error) {
	tried.windows, t.motion = t.windows, fitted
	if tried.fitted, err = t.score(t.problem(1)); err == nil {
		t.motion = unforced
		tried.free, err = t.freeFlight(1)
	}
	return tried, err
}
