package trained

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
	"github.com/mclnn-go/mclnn/model/internal/record"
)

// A Field is a uniform or harmonic field in a physicist's terms. Its vectors have an entry
// for each of the design's External.Axes.
type Field struct {
	Type string `json:"type,omitempty"`
	// G is the acceleration: everywhere in a uniform field, and else at the middle of the data.
	G []record.Measurement `json:"g"`
	// Directions are a harmonic field's principal axes. Along each the acceleration falls by its
	// Stiffness for a unit of length.
	Directions [][]float64          `json:"directions,omitempty"`
	Stiffness  []record.Measurement `json:"stiffness,omitempty"`
	// If every Stiffness is clearly positive the field is a trap, with a Centre and angular Frequencies.
	// Brownian motion has no frequencies, and in place of an acceleration the force on a unit mass.
	Centre      []record.Measurement `json:"centre,omitempty"`
	Frequencies []record.Measurement `json:"frequencies,omitempty"`

	brownian bool
}

// Fields returns the model's fields from outside, if they are uniform or harmonic.
func (m *Model) Fields() (fields []Field) {
	for field := 0; m.Field != nil && m.Field.Kind != "network" && field < m.Field.Fields(); field++ {
		fields = append(fields, m.measureField(m.Field, field))
	}
	return fields
}

func (m *Model) measureField(t *lagrangian.Field, field int) Field {
	measure := func(pick func(fieldReading) []float64) []record.Measurement {
		return m.measure(func(weights []float64) []float64 { return pick(readField(t, field, weights)) })
	}
	f := Field{G: measure(func(r fieldReading) []float64 { return r.g })}
	f.brownian = m.Training.Motion() == record.Brownian
	if len(t.Types) > 0 {
		f.Type = t.Types[field]
	}
	if t.Kind != "harmonic" {
		return f
	}
	f.Directions = readField(t, field, m.Weights).directions
	f.Stiffness = measure(func(r fieldReading) []float64 { return r.stiffness })
	if slices.ContainsFunc(f.Stiffness, func(k record.Measurement) bool { return !k.IsClearlyPositive() }) {
		return f // it is no trap
	}
	f.Centre = measure(func(r fieldReading) []float64 { return r.centre })
	if !f.brownian {
		f.Frequencies = measure(func(r fieldReading) []float64 { return sample.Each(r.stiffness, math.Sqrt) })
	}
	return f
}

// A fieldReading holds the values of a Field, without errors.
type fieldReading struct {
	g, stiffness, centre []float64
	directions           [][]float64
}

// readField converts a field's weights to physical constants, by diagonalising its curvature.
func readField(t *lagrangian.Field, field int, weights []float64) (r fieldReading) {
	slope, curvature := t.Polynomial(field, weights)
	for i, axis := range t.Axes {
		r.g = append(r.g, 0-slope[i]) // −slope could print as −0
		r.centre = append(r.centre, t.Centre[axis])
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(curvature, true) // it cannot fail on finite numbers
	eigen.VectorsTo(&vectors)
	r.stiffness = eigen.Values(nil)
	for k, stiffness := range r.stiffness {
		direction := mat.Col(nil, k, &vectors)
		largest := direction[floats.MaxIdx(sample.Each(direction, math.Abs))]
		floats.Scale(math.Copysign(1, largest), direction) // an eigenvector's sign is arbitrary
		floats.AddScaled(r.centre, floats.Dot(direction, r.g)/stiffness, direction)
		r.directions = append(r.directions, direction)
	}
	return r
}

// String describes the field in a sentence.
func (f Field) String() string {
	list := func(values []record.Measurement) string {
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
	pull := "acceleration"
	if f.brownian {
		pull = "force"
	}
	switch {
	case f.Centre != nil && f.brownian:
		return fmt.Sprintf("%s is a trap at %s, with the stiffness %s%s.",
			subject, list(f.Centre), list(f.Stiffness), along)
	case f.Centre != nil:
		return fmt.Sprintf("%s is a trap at %s, with the angular frequencies %s%s.",
			subject, list(f.Centre), list(f.Frequencies), along)
	case f.Stiffness != nil:
		return fmt.Sprintf("%s is no clear trap: amid the data its %s is %s, and its stiffness %s%s.",
			subject, pull, list(f.G), list(f.Stiffness), along)
	}
	return fmt.Sprintf("%s is the %s g = %s.", subject, pull, list(f.G))
}
