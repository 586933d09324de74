package trained

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/model/internal/record"
)

// measure returns functions of the weights, with their errors by the delta method.
func (m *Model) measure(read func(weights []float64) []float64) (all []record.Measurement) {
	const nudge = 1e-3 // of a standard deviation
	values := read(m.Weights)
	for i := range values {
		all = append(all, record.Measurement{Value: &values[i]})
	}
	first, end := m.ConstantWeights()
	for _, mode := range m.Training.ConstantModes {
		moved := slices.Clone(m.Weights)
		floats.AddScaled(moved[first:end], nudge, mode)
		for i, value := range read(moved) {
			all[i].StandardError = math.Hypot(all[i].StandardError, (value-values[i])/nudge)
		}
	}
	return all
}

// MeasureMasses returns the masses that the model has learned, by name.
func (m *Model) MeasureMasses() map[string]record.Measurement {
	if m.Masses.Names == nil {
		return nil
	}
	measured := m.measure(func(weights []float64) (values []float64) {
		for k := range m.Masses.Names {
			values = append(values, m.Masses.Value(k, weights))
		}
		return values
	})
	masses := map[string]record.Measurement{}
	for k, mass := range measured {
		if !mass.IsClearlyPositive() {
			mass = record.Measurement{}
		}
		masses[m.Masses.Names[k]] = mass
	}
	return masses
}

// MeasureConstants returns the constants of the Lagrangian, by name. One that types do not share is named as in k[Fe].
func (m *Model) MeasureConstants() map[string]record.Measurement {
	if m.Constants == nil {
		return nil
	}
	all := map[string]record.Measurement{}
	for _, c := range m.Constants {
		for i := range c.Owners {
			var measured record.Measurement
			if !slices.Contains(m.Training.OpenConstants, c.NameOf(i)) {
				measured = m.measure(func(weights []float64) []float64 { return []float64{c.Value(i, weights)} })[0]
			}
			all[c.NameOf(i)] = measured
		}
	}
	return all
}
