package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
)

// PairLaw returns V and F = −dV/dr at the distances r, for one kind of pair (0
// for a model without types). Under mass coupling they are per unit mᵢmⱼ.
func (m *Model) PairLaw(kind int, r []float64) (energy, force []float64, err error) {
	if m.Design.Kind != MCLNN || kind < 0 || kind >= m.Design.Pairing.Kinds() {
		return nil, nil, fmt.Errorf("this %s model has no pair potential number %d", m.Design.Kind, kind)
	}
	both, err := m.evaluate(1, r, func(r graph.Expr, w *graph.Weights) graph.Expr {
		energy, force := m.Design.pairLaw(kind, r, w)
		return energy.Stack(force)
	})
	for point := range slices.Chunk(both, 2) {
		energy, force = append(energy, point[0]), append(force, point[1])
	}
	return energy, force, err
}

// KineticEnergy returns the kinetic term of the Lagrangian for a unit mass.
func (m *Model) KineticEnergy(speeds []float64) ([]float64, error) {
	return m.evaluate(1, speeds, func(v graph.Expr, w *graph.Weights) graph.Expr {
		return m.Design.kineticEnergy(v.Square(), w)
	})
}

// FrictionForce returns the size of the friction force.
func (m *Model) FrictionForce(speeds []float64) ([]float64, error) {
	return m.evaluate(1, speeds, func(v graph.Expr, w *graph.Weights) graph.Expr {
		if !m.Design.Friction {
			return v.Fill(0)
		}
		return m.Design.dragCoefficient(v.Square(), w).Mul(v)
	})
}

// TriangleEnergy returns the three-body energy of triangles, given the three
// sides of one after another. With bonds, only the first two sides are bonds.
func (m *Model) TriangleEnergy(sides []float64) ([]float64, error) {
	return m.evaluate(3, sides, func(sides graph.Expr, w *graph.Weights) graph.Expr {
		total := sides.Row(0).Fill(0)
		for corner := range 3 {
			if !m.Design.ThreeBody || (corner > 0 && m.Design.Pairing.Bonds != nil) {
				break
			}
			a, b, c := sides.Row(corner), sides.Row((corner+1)%3), sides.Row((corner+2)%3)
			cosine := a.Square().Add(b.Square()).Sub(c.Square()).Div(a.Mul(b).Scale(2))
			total = total.Add(m.Design.angleEnergy(a, b, cosine, w))
		}
		return total
	})
}

func (m *Model) evaluate(rows int, samples []float64, f func(graph.Expr, *graph.Weights) graph.Expr) ([]float64, error) {
	compiled, err := graph.NewFunction(rows, m.Weights, f)
	if err != nil {
		return nil, err
	}
	return compiled.At(samples)
}

// bondShare is the least force of a bond, relative to the strongest pair's.
const bondShare = 0.1

// SelectBonds turns a Gated model into one with bonds: the pairs whose RMS force
// in the windows is at least a tenth of the strongest pair's.
func (m *Model) SelectBonds(windows []data.Trajectory) (*Model, error) {
	d := m.Design
	if !d.Gated {
		return nil, fmt.Errorf("only a gated model has bonds to select")
	}
	gates := m.Weights[len(m.Weights)-d.gates():]
	pairs, distances := make([]data.Pair, len(gates)), make([][]float64, len(gates))
	for _, window := range windows {
		for _, frame := range window.Frames {
			d.Pairing.Each(window.System, frame.Q, math.Inf(1), func(pair data.Pair, r float64) {
				pairs[gateIndex(pair)], distances[gateIndex(pair)] = pair, append(distances[gateIndex(pair)], r)
			})
		}
	}
	strengths := make([]float64, len(gates))
	for i, pair := range pairs {
		_, forces, err := m.PairLaw(pair.Kind, distances[i])
		if err != nil {
			return nil, err
		}
		for _, force := range forces {
			strengths[i] = math.Hypot(strengths[i], gates[i]*pair.Coupling*force)
		}
	}
	var bonds [][2]int
	meanGate := 0.0
	for i, pair := range pairs {
		if strengths[i] >= bondShare*slices.Max(strengths) {
			bonds, meanGate = append(bonds, [2]int{pair.I, pair.J}), meanGate+gates[i]
		}
	}
	slices.SortFunc(bonds, func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) })
	bonded := m.WithBonds(d.Particles, bonds)
	bonded.scalePairEnergy(meanGate / float64(len(bonds)))
	return bonded, nil
}

// scalePairEnergy multiplies the pair potentials by factor.
func (m *Model) scalePairEnergy(factor float64) {
	if m.Design.Scales != (Scales{}) { // sinh is odd, but not linear
		m.Design.Scales.Energy *= math.Abs(factor)
		factor = math.Copysign(1, factor)
	}
	m.Weights = slices.Clone(m.Weights)
	for _, n := range m.Design.networks()[:m.Design.Pairing.Kinds()] {
		last := n.layers()[len(n.sizes)-2]
		for i := last.matrix; i <= last.bias; i++ {
			m.Weights[i] *= factor
		}
	}
}
