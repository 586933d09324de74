package leastsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/spline"
	"github.com/mclnn-go/mclnn/model"
)

// A Table is a force between pairs that is a spline for each kind of pair. It is linear
// in its parameters, the splines' coefficients, so Gauss-Newton needs few passes.
type Table struct {
	Pairing data.Pairing
	Bases   []spline.Basis
	// Histograms list, for each kind, distances with the share of the data that lies there.
	Histograms [][][2]float64
	// External and Masses, if set, are fitted too, and so is a Drag.
	External model.External
	Masses   model.Masses
	Drag     bool
}

// FinestForce is the relative error of a force below which no time is spent on measured
// data. A network of the paper's size takes long to come closer.
const FinestForce = 1.5e-5

// RMS returns the size of the forces with the given coefficients, where the data lie.
func (t *Table) RMS(coefficients []float64) (size float64) {
	for kind, histogram := range t.Histograms {
		curve := t.Curve(kind, coefficients)
		for _, bin := range histogram {
			size = math.Hypot(size, math.Sqrt(bin[1])*curve.Value(bin[0]))
		}
	}
	return size
}

// Span returns where the coefficients of one kind of pair lie.
func (t *Table) Span(kind int) (first, end int) {
	for _, basis := range t.Bases[:kind] {
		first += basis.Size()
	}
	return first, first + t.Bases[kind].Size()
}

// Size returns the number of parameters.
func (t *Table) Size() int {
	_, _, end := t.Constants()
	if t.Drag {
		end++
	}
	return end
}

// Curve returns F(r) for one kind of pair.
func (t *Table) Curve(kind int, coefficients []float64) *spline.Curve {
	first, end := t.Span(kind)
	return t.Bases[kind].Curve(coefficients[first:end])
}

// Field implements Law.
func (t *Table) Field(coefficients []float64) (Field, error) {
	curves := make([]*spline.Curve, len(t.Bases))
	for kind := range curves {
		curves[kind] = t.Curve(kind, coefficients)
	}
	return t.fieldOf(curves, coefficients), nil
}

// Coordinates implements Law.
func (t *Table) Coordinates(coefficients []float64) ([]float64, error) { return coefficients, nil }

// Move implements Law.
func (t *Table) Move(_ []float64, target Target) ([]float64, error) { return target.Coordinates, nil }

// fieldOf returns the field with the given forces, which may be finer than the splines.
// Its derivatives are still by the splines' coefficients.
func (t *Table) fieldOf(forces []*spline.Curve, parameters []float64) Field {
	f := &tableField{Table: t, forces: forces, parameters: parameters}
	for kind := range forces {
		first, _ := t.Span(kind)
		f.firstColumns = append(f.firstColumns, first)
	}
	return f
}

type tableField struct {
	*Table
	forces       []*spline.Curve
	firstColumns []int
	parameters   []float64
}

func (f *tableField) For(system *data.System, _ int) (Accelerator, error) {
	_, first, end := f.Constants()
	system = f.Masses.Weigh(system, f.parameters[first:end])
	list := newNeighbourList(f.Pairing, system)
	return &tableAccelerator{tableField: f, bodies: f.bodiesOf(system), masses: system.Masses, list: list}, nil
}

// batch is how many pairs are worked on together, in the first cache.
const batch = 64

// A nearPair is within the cutoff.
type nearPair struct {
	*neighbour
	d      r3.Vec
	r, log float64
}

type tableAccelerator struct {
	*tableField
	bodies
	masses    []float64
	list      *neighbourList
	stiffness []kernel.Stiffness
	near      [batch]nearPair
}

func (a *tableAccelerator) Accelerate(m *Motion) error {
	if !geometry.Finite(m.Q...) {
		return data.ErrDiverged
	}
	clear(m.A)
	clear(m.DA)
	reach2 := a.Pairing.Reach() * a.Pairing.Reach()
	// Loops that each do one thing let the processor overlap the pairs.
	near := a.near[:]
	for pairs := range slices.Chunk(a.list.at(m.Q), batch) {
		count := 0
		for i := range pairs {
			d := pairs[i].displacement(m.Q)
			r2 := r3.Norm2(d)
			near[count] = nearPair{neighbour: &pairs[i], d: d, r: r2}
			if r2 < reach2 && r2 > 0 {
				count++
			}
		}
		for i := range count {
			near[i].log, near[i].r = math.Log(near[i].r)/2, math.Sqrt(near[i].r)
		}
		for i := range count {
			a.addPair(m, &near[i])
		}
		kernel.PairTangents(m.DA, m.DQ, a.stiffness, m.Columns)
		a.stiffness = a.stiffness[:0]
	}
	for i, mass := range a.masses {
		geometry.Set(m.A, i, r3.Scale(1/mass, geometry.At(m.A, i)))
		if rows := m.DA[3*i*m.Columns:][:3*m.Columns]; mass != 1 {
			kernel.Affine(rows, 1/mass, rows, 0)
		}
		if !a.Pairing.MassCoupled { // with that, a particle's own mass cancels
			a.addByMass(m, i, i, -1, [3]float64(m.A[3*i:]))
		}
		if a.monomials != nil {
			a.addField(m, i)
		}
	}
	if a.Drag {
		a.addDrag(m)
	}
	return nil
}

// addPair adds a pair's force F(r) n to A, and its derivatives to DA.
func (a *tableAccelerator) addPair(m *Motion, pair *nearPair) {
	curve, r, n := a.forces[pair.kind], pair.r, r3.Scale(1/pair.r, pair.d)
	place := curve.LocateLog(r, pair.log)
	force, slope := curve.At(&place)
	force, slope = pair.coupling*force, pair.coupling*slope
	geometry.Add(m.A, int(pair.i), r3.Scale(force, n))
	geometry.Add(m.A, int(pair.j), r3.Scale(-force, n))
	if m.Columns == 0 {
		return
	}
	i, j := 3*int(pair.i)*m.Columns, 3*int(pair.j)*m.Columns
	if m.DQ != nil { // the stiffness is F′ along the pair, and F/r across it
		across := force / r
		along := r3.Scale(slope-across, n)
		a.stiffness = append(a.stiffness, kernel.Stiffness{I: int32(i), J: int32(j), Matrix: [6]float64{
			across + along.X*n.X, across + along.Y*n.Y, across + along.Z*n.Z,
			along.X * n.Y, along.X * n.Z, along.Y * n.Z,
		}})
	}
	if m.Parameters == 0 {
		return
	}
	if a.Pairing.MassCoupled {
		a.addByMass(m, int(pair.i), int(pair.j), force, [3]float64{n.X, n.Y, n.Z})
		a.addByMass(m, int(pair.j), int(pair.i), -force, [3]float64{n.X, n.Y, n.Z})
	}
	if basis := &a.Bases[pair.kind]; basis.Size() != curve.Size() {
		place = basis.LocateLog(r, pair.log)
	}
	var b [spline.Order]float64
	place.Values(&b)
	first := a.firstColumns[pair.kind] + place.First
	for axis, x := range [3]float64{n.X, n.Y, n.Z} {
		onI := (*[spline.Order]float64)(m.DA[i+axis*m.Columns+first:])
		onJ := (*[spline.Order]float64)(m.DA[j+axis*m.Columns+first:])
		x *= pair.coupling
		for k := range spline.Order {
			onI[k] += x * b[k]
			onJ[k] -= x * b[k]
		}
	}
}
