package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/model/internal/formula"
)

// A Measurement is a number that a model has learned.
type Measurement struct {
	// Value is nil if the data cannot tell it.
	Value *float64 `json:"value,omitempty"`
	// StandardError is 0 for a number that was given, or if the model records none.
	StandardError float64 `json:"standard_error"`
}

// String writes the value to its significant digits, with any standard error.
func (m Measurement) String() string {
	switch {
	case m.Value == nil:
		return "unknown"
	case m.StandardError == 0:
		return formula.Digits(*m.Value, 0, 7)
	}
	return formula.Digits(*m.Value, m.StandardError, 7) + " ± " + formula.Digits(m.StandardError, m.StandardError, 2)
}

// Constants returns where the weights of a uniform or harmonic field lie, followed by those
// of the masses. Unlike a network's, each has a meaning.
func (d Design) Constants() (first, end int) {
	l := d.layout()
	first, end = l.size, l.size
	for _, v := range l.vectors {
		if v.name != "gates" {
			first, end = min(first, v.first), v.first+v.size
		}
	}
	return first, end
}

// measure returns functions of the weights, with their errors by the delta method.
func (m *Model) measure(read func(weights []float64) []float64) (all []Measurement) {
	const nudge = 1e-3 // of a standard deviation
	values := read(m.Weights)
	for i := range values {
		all = append(all, Measurement{Value: &values[i]})
	}
	first, end := m.Design.Constants()
	for _, mode := range m.Training.ConstantModes {
		moved := slices.Clone(m.Weights)
		floats.AddScaled(moved[first:end], nudge, mode)
		for i, value := range read(moved) {
			all[i].StandardError = math.Hypot(all[i].StandardError, (value-values[i])/nudge)
		}
	}
	return all
}

// clearlyPositive reports whether the value is over two standard errors above zero.
func (m Measurement) clearlyPositive() bool { return *m.Value > 2*m.StandardError }

// Masses returns the masses that the model has learned, by name.
func (m *Model) Masses() map[string]Measurement {
	t, learned := find[massTerm](m.Design)
	if !learned {
		return nil
	}
	measured := m.measure(func(weights []float64) (values []float64) {
		for k := range t.Names {
			values = append(values, t.value(k, t.weights.of(weights)))
		}
		return values
	})
	masses := map[string]Measurement{}
	for k, mass := range measured {
		if !mass.clearlyPositive() {
			mass = Measurement{}
		}
		masses[t.Names[k]] = mass
	}
	return masses
}

// betterRatio words a learned mass over a heavier one, if that is known far better than the mass
// itself. So it is for a moon and its planet, beside their sun.
func (m *Model) betterRatio(k int) (words string) {
	const farBetter, roughly = 10, 0.1
	t, _ := find[massTerm](m.Design)
	measured := m.measure(func(weights []float64) (ratios []float64) {
		own := t.value(k, t.weights.of(weights))
		for other := range t.Names {
			ratios = append(ratios, own/t.value(other, t.weights.of(weights)))
		}
		return append(ratios, own)
	})
	relativeError := func(i int) float64 { return measured[i].StandardError / *measured[i].Value }
	least := min(relativeError(len(t.Names))/farBetter, roughly)
	for other, name := range t.Names {
		if *measured[other].Value < 1 && relativeError(other) < least {
			least, words = relativeError(other), fmt.Sprintf(" (it is %s of %s)", measured[other], name)
		}
	}
	return words
}

// Findings words the model's links, heat bath, fields and masses, a sentence each.
func (m *Model) Findings() (findings []string) {
	findings = m.linkFindings()
	if m.Training.Thermal != nil {
		findings = append(findings, m.Training.thermalFinding())
	}
	for _, f := range m.Fields() {
		findings = append(findings, f.String())
	}
	if m.Design.External.Kind != "" {
		findings = append(findings,
			"With a field from outside, the linear and angular momenta are no longer conserved.")
	}
	return append(findings, m.massFindings()...)
}

// massFindings words the learned masses, and warns if one that the data cannot tell bears on the field.
func (m *Model) massFindings() (findings []string) {
	var parts []string
	masses, someUnknown := m.Masses(), false
	for k, name := range m.Design.Masses.Names {
		switch mass := masses[name]; {
		case mass.Value == nil:
			parts = append(parts, name+": the data cannot tell"+m.betterRatio(k))
			someUnknown = true
		case m.Design.Masses.Fixed[k]:
			parts = append(parts, fmt.Sprintf("%s: %s, which sets the scale", name, mass))
		default:
			parts = append(parts, fmt.Sprintf("%s: %s%s", name, mass, m.betterRatio(k)))
		}
	}
	if parts != nil {
		findings = append(findings, "The masses are "+strings.Join(parts, "; ")+".")
	}
	if someUnknown && m.Design.Linkage.Links != nil && m.Design.External.Kind != "" {
		findings = append(findings, "Links let the field trade places with such masses, "+
			"so do not trust its bars: give the masses in data.masses.")
	}
	return findings
}
