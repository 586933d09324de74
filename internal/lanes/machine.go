package lanes

import (
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// A Machine runs a program on memory of its own, without allocating.
type Machine struct {
	*Program
	cells           []float64
	inputs, outputs [][]float64
	curves          []Curve
	// values has each uniform scalar, and matrices the matrix of each product.
	values   []float64
	matrices [][]float64
	// results holds each product, and gradient the sum of the outer ones.
	results              [][]float64
	gradient             []float64
	left, right, scratch []float64
}

// NewMachine returns a machine that has yet to be loaded.
func (p *Program) NewMachine() *Machine {
	m := &Machine{Program: p, cells: make([]float64, p.memory), values: make([]float64, len(p.scalars))}
	for _, x := range p.inputs {
		m.inputs = append(m.inputs, m.row(x, p.width))
	}
	for _, x := range p.outputs {
		m.outputs = append(m.outputs, m.row(x, p.width))
	}
	for _, product := range p.products {
		m.matrices = append(m.matrices, make([]float64, len(product.matrix)))
		m.results = append(m.results, make([]float64, len(product.matrix)/len(product.vector)*p.width))
	}
	if p.outers != nil {
		m.gradient = make([]float64, p.weights)
	}
	return m
}

func (m *Machine) row(x id, lanes int) []float64 { return m.cells[m.places[x]:][:lanes:lanes] }

// Input returns an input row, which has Width lanes.
func (m *Machine) Input(row int) []float64 { return m.inputs[row] }

// Output returns an output row of the last Run.
func (m *Machine) Output(row int) []float64 { return m.outputs[row] }

// Load sets the weights and the curves for the runs that follow.
func (m *Machine) Load(weights []float64, curves []Curve) {
	m.curves = curves
	if m.tape != nil {
		m.values = append(m.values[:0], weights...)
		return
	}
	for x := one; int(x) < len(m.scalars); x++ {
		if !m.uniform[x] {
			continue
		}
		m.values[x] = m.scalars[x].evaluate(m.values, weights)
		if m.places[x] != nowhere {
			kernel.Fill(m.row(x, m.span), m.values[x])
		}
	}
	for i, product := range m.products {
		for k, x := range product.matrix {
			m.matrices[i][k] = m.values[x]
		}
	}
}

// evaluate computes a uniform scalar.
func (s *scalar) evaluate(values, weights []float64) float64 {
	a, b := values[s.a], values[s.b]
	switch s.op {
	case opConstant:
		return s.alpha
	case opWeight:
		return weights[s.index]
	case opAdd:
		return a + s.beta*b
	case opMul:
		return a * b
	case opSqrt:
		return math.Sqrt(a)
	case opInverse:
		return 1 / a
	}
	return symbolic.Kind(s.index).Function()(a)
}

// Run computes the outputs of the first samples, of which there are from 1 to Width.
func (m *Machine) Run(samples int) error {
	if m.tape != nil {
		return m.runTape(samples)
	}
	// Idle lanes repeat the last sample, so they stay finite. With no seed they add to no sum.
	inVector := max(m.vectors.lanes, kernel.Lanes) // a power of two
	lanes := (samples + inVector - 1) &^ (inVector - 1)
	for lane := samples; lane < lanes; lane++ {
		for _, row := range m.inputs[:m.firstSeed] {
			row[lane] = row[samples-1]
		}
		for _, row := range m.inputs[m.firstSeed:] {
			row[lane] = 0
		}
	}
	for stage, scalars := range m.stages {
		if m.native != nil && stage%2 == 0 {
			m.native.run(stage/2, m.cells, lanes)
			continue
		}
		for _, x := range scalars {
			m.step(x, lanes)
		}
	}
	return nil
}

// step computes one scalar in all lanes.
func (m *Machine) step(x id, lanes int) {
	s, cells, places := &m.scalars[x], m.cells, m.places
	row := func(x id) []float64 { return cells[places[x]:][:lanes] }
	switch s.op {
	case opCopy:
		copy(row(x), row(s.a))
	case opAdd:
		kernel.Add(row(x), 1, row(s.a), s.beta, row(s.b))
	case opMul:
		kernel.Mul(row(x), row(s.a), row(s.b))
	case opMulAdd:
		kernel.MulAdd(row(x), s.alpha, row(s.a), row(s.b), s.beta, row(s.c))
	case opSqrt:
		kernel.Sqrt(row(x), row(s.a))
	case opInverse:
		kernel.Inverse(row(x), row(s.a))
	case opFunction:
		symbolic.Kind(s.index).Map(row(x), row(s.a))
	case opCurve:
		m.curves[s.index].Read(row(x), int(s.order), row(s.a), row(s.b))
	case opProduct:
		matrix, vector := m.matrices[s.index], m.products[s.index].vector
		m.right = m.gather(m.right, vector, lanes)
		kernel.MatMul(m.results[s.index], matrix, m.right, len(matrix)/len(vector), len(vector), lanes, len(vector), 1)
	case opEntry:
		copy(row(x), m.results[m.scalars[s.a].index][int(s.order)*lanes:])
	case opOuter:
		m.addOuter(&m.outers[s.index], lanes)
	}
}

// gather returns rows side by side, in the memory of dst.
func (m *Machine) gather(dst []float64, scalars []id, lanes int) []float64 {
	dst = dst[:0]
	for _, x := range scalars {
		dst = append(dst, m.row(x, lanes)...)
	}
	return dst
}

func (m *Machine) addOuter(o *outer, lanes int) {
	m.left, m.right = m.gather(m.left, o.left, lanes), m.gather(m.right, o.right, lanes)
	sum := m.gradient[o.first:][:len(o.left)*len(o.right)]
	m.scratch = slices.Grow(m.scratch[:0], len(sum))[:len(sum)]
	kernel.MatMulTransposed(m.scratch, m.left, m.right, len(o.left), lanes, len(o.right))
	kernel.Add(sum, 1, sum, 1, m.scratch)
}

// Collect adds the gradient of all samples since the last call to gradient.
func (m *Machine) Collect(gradient []float64) {
	if n := len(m.totals); n > 0 {
		cells, sums := m.cells[m.places[m.totals[0].sum]:][:n*m.span], slices.Grow(m.scratch[:0], n)[:n]
		kernel.MatMulTransposed(sums, m.row(one, m.span), cells, 1, m.span, n)
		clear(cells)
		for i, t := range m.totals {
			gradient[t.weight] += t.factor * sums[i]
		}
		m.scratch = sums
	}
	kernel.Add(gradient[:len(m.gradient)], 1, gradient, 1, m.gradient)
	clear(m.gradient)
}
