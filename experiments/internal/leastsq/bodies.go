package leastsq

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/kernel"
)

// After its splines, a table has parameters that concern single bodies: the weights of a
// uniform or harmonic field, those of the masses, and a rate of drag.

// Constants returns where the parameters of the field and of the masses begin, and where
// the latter end.
func (t *Table) Constants() (field, masses, end int) {
	_, field = t.Span(len(t.Bases) - 1)
	masses = field + t.External.Fields()*len(t.External.Monomials())
	return field, masses, masses + len(t.Masses.Names)
}

// bodies is what an accelerator knows of its particles.
type bodies struct {
	// For each particle, massColumns has the column of its mass among the parameters, or −1 if
	// that is not fitted. fieldColumns has the first column of its field.
	massColumns, fieldColumns []int
	monomials                 [][2]int
}

func (t *Table) bodiesOf(system *data.System) bodies {
	b := bodies{monomials: t.External.Monomials()}
	field, masses, _ := t.Constants()
	for i := range system.Len() {
		column := -1
		if k := t.Masses.Of(system, i); k >= 0 && !t.Masses.Fixed[k] {
			column = masses + k
		}
		b.massColumns = append(b.massColumns, column)
		b.fieldColumns = append(b.fieldColumns, field+t.External.FieldOf(system, i)*len(b.monomials))
	}
	return b
}

// addByMass adds a vector to the derivatives of one particle by the logarithm of a mass.
func (b *bodies) addByMass(m *Motion, on, of int, factor float64, vector [3]float64) {
	if column := b.massColumns[of]; column >= 0 && m.Parameters > 0 {
		for axis, x := range vector {
			m.DA[(3*on+axis)*m.Columns+column] += factor * x
		}
	}
}

// addField adds what the field does to one particle, which is −Acceleration × ∂u/∂x.
func (a *tableAccelerator) addField(m *Motion, particle int) {
	e := &a.External
	row := func(tangents []float64, axis int) []float64 {
		return tangents[(3*particle+axis)*m.Columns:][:m.Columns]
	}
	// differentiate adds the derivative of a monomial by one of its factors.
	differentiate := func(column, by, other int) {
		weight, pull := a.parameters[column], -e.Acceleration
		if other >= 0 {
			pull *= (m.Q[3*particle+other] - e.Centre[other]) / e.Length
		}
		m.A[3*particle+by] += weight * pull
		if m.Parameters > 0 {
			row(m.DA, by)[column] += pull
		}
		if other >= 0 && len(m.DQ) > 0 {
			kernel.Add(row(m.DA, by), 1, row(m.DA, by), -weight*e.Acceleration/e.Length, row(m.DQ, other))
		}
	}
	for k, axes := range a.monomials {
		differentiate(a.fieldColumns[particle]+k, axes[0], axes[1])
		if axes[1] >= 0 {
			differentiate(a.fieldColumns[particle]+k, axes[1], axes[0])
		}
	}
}

// addDrag adds −rate × v. It serves Matching alone, whose states have no tangents.
func (a *tableAccelerator) addDrag(m *Motion) {
	column := len(a.parameters) - 1
	for i, v := range m.V {
		m.A[i] -= a.parameters[column] * v
		if m.Parameters > 0 {
			m.DA[i*m.Columns+column] = -v
		}
	}
}
