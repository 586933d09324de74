package fit

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// thermostat gives each frame a rate of drag of its own, which all particles share.
type thermostat struct{ inertial }

func (thermostat) traits() traits { return traits{name: model.Thermostat, inertia: true} }

func (k thermostat) stencil(m thermal, w *leastsq.Window) leastsq.Stencil {
	s := k.numerov(m, w, true)
	s.Drag = true
	return s
}

func (k thermostat) linear(m thermal, w *leastsq.Window) leastsq.Stencil {
	s := k.stencil(m, w)
	s.Midpoints = 0
	return s
}

func (k thermostat) settle(m thermal, t tableFit, at *leastsq.Point) (settled, error) {
	step2, doubt, err := findOwnStep(m, t, at)
	if err != nil && !train.IsNumerical(err) { // else the misfit is so large that the step is of no account
		return settled{}, err
	}
	m.step2 = step2
	s, err := k.fitBath(m, t)
	if doubt != nil {
		s.biases = append([][]float64{doubt}, s.biases...)
	}
	return s, err
}

// The data's own time step is accepted if it leaves this share of the loss. The bar is low, since a wrong step hardly biases a regression.
const mostLeftByStepInBath = 0.95

// findOwnStep looks for the squared step of the simulation that made the data, as refineStep does.
// The quadrature's own error mimics a part of the step, so doubt is half of the step's effect on the parameters.
func findOwnStep(m thermal, t tableFit, at *leastsq.Point) (step2 float64, doubt []float64, err error) {
	const nextToNoStep = 1000 // as a stride
	fine, err := fitAt(nextToNoStep, t.estimate, at.Objective)
	if err != nil {
		return 0, nil, err
	}
	m.step2 = 1
	t.motion = m
	whole, err := fitAt(1, t.estimate, t.objective(t.problem(1)))
	if err != nil {
		return 0, nil, err
	}
	effect := slopeByStep2(whole, fine)
	step2, _ = ownStep(whole, fine, fine.Cost(effect), mostLeftByStepInBath)
	step2 = min(step2, 1)
	return step2, floats.ScaleTo(effect, step2/2, effect), nil
}

func (k thermostat) measure(m thermal, t tableFit) (bath, moments, error) {
	windows, _, err := k.momentsUnder(m, t)
	if err != nil {
		return bath{}, moments{}, err
	}
	return m.jackknife(windows, bath.withTemperature), total(windows), nil
}

func (thermostat) finished(m thermal, _ int) model.Thermal { return m.Thermal }
