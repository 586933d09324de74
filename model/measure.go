package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/model/internal/formula"
)

// A Measurement is a number that a model has learned.
type Measurement struct {
	// Value is nil if the data cannot tell it.
	Value *float64 `json:"value,omitempty"`
	// StandardError is 0 for a number that was given, or if the model records none.
	StandardError float64 `json:"standard_error"`
}

// String writes it to the digits that it deserves.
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

// A number is told from zero if it is clearOfZero standard errors away.
const clearOfZero = 2

// Masses returns those that the model has learned, by name.
func (m *Model) Masses() map[string]Measurement {
	t, learned := find[massTerm](m.Design)
	if !learned {
		return nil
	}
	masses := map[string]Measurement{}
	for k, mass := range m.measure(func(weights []float64) (values []float64) {
		for k := range t.Names {
			values = append(values, t.value(k, t.weights.of(weights)))
		}
		return values
	}) {
		if !(*mass.Value > clearOfZero*mass.StandardError) {
			mass = Measurement{}
		}
		masses[t.Names[k]] = mass
	}
	return masses
}

// A Field is a uniform or harmonic field in a physicist's terms. Its vectors have an entry
// for each of the design's External.Axes.
type Field struct {
	Type string `json:"type,omitempty"`
	// G is the acceleration: everywhere in a uniform field, and else at the middle of the data.
	G []Measurement `json:"g"`
	// Directions are a harmonic field's principal axes. Along each the acceleration falls by its
	// Stiffness for a unit of length.
	Directions [][]float64   `json:"directions,omitempty"`
	Stiffness  []Measurement `json:"stiffness,omitempty"`
	// If all of those are clearly positive it is a trap, with a Centre and angular Frequencies.
	Centre      []Measurement `json:"centre,omitempty"`
	Frequencies []Measurement `json:"frequencies,omitempty"`
}

// Fields returns the model's uniform or harmonic ones.
func (m *Model) Fields() (fields []Field) {
	t, _ := find[externalTerm](m.Design)
	for field := 0; t.Monomials() != nil && field < t.Fields(); field++ {
		f := Field{G: m.measure(func(w []float64) []float64 { return t.read(field, w).g })}
		if t.Types != nil {
			f.Type = t.Types[field]
		}
		if t.Kind == "harmonic" {
			f.Directions = t.read(field, m.Weights).directions
			f.Stiffness = m.measure(func(w []float64) []float64 { return t.read(field, w).stiffness })
		}
		slack := func(k Measurement) bool { return !(*k.Value > clearOfZero*k.StandardError) }
		if f.Stiffness != nil && !slices.ContainsFunc(f.Stiffness, slack) {
			f.Centre = m.measure(func(w []float64) []float64 { return t.read(field, w).centre })
			f.Frequencies = m.measure(func(w []float64) []float64 { return each(t.read(field, w).stiffness, math.Sqrt) })
		}
		fields = append(fields, f)
	}
	return fields
}

type fieldReading struct {
	g, stiffness, centre []float64
	directions           [][]float64
}

func (t externalTerm) read(field int, weights []float64) (r fieldReading) {
	n, monomials := len(t.Axes), t.Monomials()
	curvature := mat.NewSymDense(n, nil)
	for k, axes := range monomials {
		w := t.weights.of(weights)[field*len(monomials)+k] * t.Acceleration
		switch i, j := slices.Index(t.Axes, axes[0]), slices.Index(t.Axes, axes[1]); {
		case j < 0:
			r.g, r.centre = append(r.g, -w), append(r.centre, t.Centre[axes[0]])
		case i == j:
			curvature.SetSym(i, i, 2*w/t.Length)
		default:
			curvature.SetSym(i, j, w/t.Length)
		}
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(curvature, true) // it cannot fail on finite numbers
	eigen.VectorsTo(&vectors)
	r.stiffness = eigen.Values(nil)
	for k, stiffness := range r.stiffness {
		direction := mat.Col(nil, k, &vectors)
		floats.Scale(math.Copysign(1, direction[floats.MaxIdx(each(direction, math.Abs))]), direction)
		floats.AddScaled(r.centre, floats.Dot(direction, r.g)/stiffness, direction)
		r.directions = append(r.directions, direction)
	}
	return r
}

// String describes the field in a sentence.
func (f Field) String() string {
	list := func(values []Measurement) string {
		var parts []string
		for _, value := range values {
			parts = append(parts, value.String())
		}
		return "(" + strings.Join(parts, ", ") + ")"
	}
	subject, along := "The field from outside", ""
	if f.Type != "" {
		subject += " on " + f.Type
	}
	if len(f.Directions) > 1 {
		along = fmt.Sprintf(", along the directions %.3f", f.Directions)
	}
	switch {
	case f.Centre != nil:
		return fmt.Sprintf("%s is a trap at %s, with the angular frequencies %s%s.",
			subject, list(f.Centre), list(f.Frequencies), along)
	case f.Stiffness != nil:
		return fmt.Sprintf("%s is no clear trap: amid the data its acceleration is %s, and its stiffness %s%s.",
			subject, list(f.G), list(f.Stiffness), along)
	}
	return fmt.Sprintf("%s is the acceleration g = %s.", subject, list(f.G))
}

// Findings words the model's heat bath, fields and masses, a sentence each.
func (m *Model) Findings() (findings []string) {
	if m.Training.Thermal != nil {
		findings = append(findings, m.Training.thermalFinding())
	}
	for _, f := range m.Fields() {
		findings = append(findings, f.String())
	}
	if m.Design.External.Kind != "" {
		findings = append(findings, "With a field from outside, the linear and angular momenta are no longer conserved.")
	}
	var parts []string
	masses := m.Masses()
	for k, name := range m.Design.Masses.Names {
		switch mass := masses[name]; {
		case mass.Value == nil:
			parts = append(parts, name+": the data cannot tell")
		case m.Design.Masses.Fixed[k]:
			parts = append(parts, fmt.Sprintf("%s: %s, which sets the scale", name, mass))
		default:
			parts = append(parts, fmt.Sprintf("%s: %s", name, mass))
		}
	}
	if parts != nil {
		findings = append(findings, "The masses are "+strings.Join(parts, "; ")+".")
	}
	return findings
}
