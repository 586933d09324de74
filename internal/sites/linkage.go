package sites

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/kernel"
)

// Links keep their constraints c(q) by the forces −Gᵀλ, where G = ∇c. Each method below takes
// W Gᵀλ off a velocity or an acceleration x, where W has the inverse masses, and chooses the
// multipliers λ so that a condition holds. For the tangents it takes off d(W Gᵀ) λ, and then
// solves the derivative of that condition with the same matrix.

// errLocked means that G W Gᵀ has no inverse.
var errLocked = fmt.Errorf("%w, since the links lock each other", data.ErrDiverged)

// errTorn means that RATTLE finds no way back to the links' lengths.
var errTorn = fmt.Errorf("%w, since the force moves a particle further in one step than its links can follow", data.ErrDiverged)

// Project leaves only the part of x that the links and pins allow at the positions q. x has a row for each
// coordinate, and one column or a multiple of kernel.Lanes.
func (l *Linkage) Project(q, x []float64) error {
	if err := l.factoriseAt(&Motion{Q: q}); err != nil {
		return err
	}
	l.cancel(x, l.rates(x, len(x)/len(q)))
	return nil
}

// begin notes the links' lengths, and holds the velocities to them.
func (l *Linkage) begin(m *Motion) error {
	err := l.holdVelocities(m)
	m.kept = m.kept[:0]
	for _, link := range l.here {
		m.kept = append(m.kept, link.value)
	}
	return err
}

// holdVelocities enforces G v = 0, whose derivative is G dv + dG v = 0.
func (l *Linkage) holdVelocities(m *Motion) error {
	if err := l.factoriseAt(m); err != nil {
		return err
	}
	multipliers := l.cancel(m.V, l.rates(m.V, 1))
	if m.Columns == 0 {
		return nil
	}
	l.bend(m, m.DV, multipliers)
	excess := l.rates(m.DV, m.Columns)
	for k := range l.links {
		l.addAcross(excess[k*m.Columns:][:m.Columns], k, l.here[k].hessianTimes(l.across(m.V, k)), m.DQ, 1)
	}
	l.cancel(m.DV, excess)
	return nil
}

// holdAccelerations enforces G a + Ġv = 0. The state has no tangents.
func (l *Linkage) holdAccelerations(m *Motion) error {
	if err := l.factoriseAt(m); err != nil {
		return err
	}
	excess := l.rates(m.A, 1)
	for k := range l.links {
		u := l.across(m.V, k)
		turning := l.here[k].hessianTimes(u)
		excess[k] += floats.Dot(turning[:], u[:])
	}
	multipliers := l.cancel(m.A, excess)
	if m.Columns > 0 {
		l.bend(m, m.DA, multipliers)
		l.cancel(m.DA, l.rates(m.DA, m.Columns))
	}
	return nil
}

// shake is the first half of RATTLE. By Newton's method it corrects a, so that c keeps its starting
// value at q′ = q + h v + ½h² a. The derivative of this condition is G′ dq′ = G dq.
func (l *Linkage) shake(m *Motion, h float64) error {
	const mostIterations = 30
	const nearly = 1e-9 // of a length. The next iteration then reaches round-off
	if err := l.weighAt(m); err != nil {
		return err
	}
	l.stop(m.A, 1)
	l.total = kernel.Zeros(l.total, len(l.links))
	for iteration, miss := 0, math.Inf(1); ; iteration++ {
		l.scratch = ahead(l.scratch, m.Q, m.V, m.A, h)
		if err := l.measure(l.there, l.scratch); err != nil {
			return err
		}
		if !l.factorise(l.there) || iteration == mostIterations {
			return errTorn
		}
		if miss < nearly {
			break
		}
		excess := l.excess(1)
		miss = 0
		for k, link := range l.there {
			excess[k] = (link.value - m.kept[k]) / (h * h / 2)
			miss = max(miss, math.Abs(link.value/m.kept[k]-1))
		}
		floats.Add(l.total, l.cancel(m.A, excess))
	}
	if m.Columns > 0 {
		l.shakeTangents(m, h)
	}
	return nil
}

// shakeTangents corrects da, once shake has found the multipliers.
func (l *Linkage) shakeTangents(m *Motion, h float64) {
	l.bend(m, m.DA, l.total)
	l.scratch = ahead(l.scratch, m.DQ, m.DV, m.DA, h)
	excess := l.excess(m.Columns)
	for k := range l.links {
		row := excess[k*m.Columns:][:m.Columns]
		l.addAcross(row, k, l.there[k].gradient, l.scratch, 2/(h*h))
		l.addAcross(row, k, l.here[k].gradient, m.DQ, -2/(h*h))
	}
	l.cancel(m.DA, excess)
}

// ahead returns q + h v + ½h² a, in the memory of dst.
func ahead(dst, q, v, a []float64, h float64) []float64 {
	dst = slices.Grow(dst[:0], len(q))[:len(q)]
	kernel.Add(dst, h, v, h*h/2, a)
	kernel.Add(dst, 1, q, 1, dst)
	return dst
}
