package model

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
)

// weakestBond is the least force of a bond, relative to the strongest pair's.
const weakestBond = 0.1

// WithBonds returns the model for a system of the given size, in which only the
// listed pairs interact.
func (m *Model) WithBonds(particles int, bonds [][2]int) *Model {
	bonded := *m
	bonded.Design.Gated = false
	bonded.Design.Particles, bonded.Design.Pairing.Bonds = particles, bonds
	bonded.Weights = m.Weights[:bonded.Design.layout().size]
	return &bonded
}

// SelectBonds turns a Gated model into one with bonds: the pairs whose RMS force
// in the windows is at least a tenth of the strongest pair's.
func (m *Model) SelectBonds(windows []data.Trajectory) (*Model, error) {
	t, ok := find[*pairTerm](m.Design)
	if !ok || t.gates == nil {
		return nil, errors.New("only a gated model has bonds to select")
	}
	gates := t.gates.of(m.Weights)
	pairs, strengths, err := m.pairStrengths(gates, windows)
	if err != nil {
		return nil, err
	}
	var bonds [][2]int
	sumOfGates := 0.0
	for i, pair := range pairs {
		if strengths[i] >= weakestBond*slices.Max(strengths) {
			bonds = append(bonds, [2]int{pair.I, pair.J})
			sumOfGates += gates[i]
		}
	}
	slices.SortFunc(bonds, func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) })
	bonded := m.WithBonds(m.Design.Particles, bonds)
	bonded.scalePairEnergy(t.curves, sumOfGates/float64(len(bonds)))
	return bonded, nil
}

// pairStrengths returns each gate's pair, and the norm of its force over the windows.
func (m *Model) pairStrengths(gates []float64, windows []data.Trajectory) ([]data.Pair, []float64, error) {
	pairs, distances := make([]data.Pair, len(gates)), make([][]float64, len(gates))
	for _, window := range windows {
		for _, frame := range window.Frames {
			m.Design.Pairing.Each(window.System, frame.Q, math.Inf(1), func(pair data.Pair, r float64) {
				i := gateIndex(pair.I, pair.J)
				pairs[i] = pair
				distances[i] = append(distances[i], r)
			})
		}
	}
	strengths := make([]float64, len(gates))
	for i, pair := range pairs {
		_, forces, err := m.PairLaw(pair.Kind, distances[i])
		if err != nil {
			return nil, nil, err
		}
		for _, force := range forces {
			strengths[i] = math.Hypot(strengths[i], gates[i]*pair.Coupling*force)
		}
	}
	return pairs, strengths, nil
}

// scalePairEnergy multiplies the potentials of the pair networks by factor.
func (m *Model) scalePairEnergy(networks []*learnedCurve, factor float64) {
	if m.Design.Scales != (Scales{}) { // sinh is odd, but not linear
		m.Design.Scales.Energy *= math.Abs(factor)
		factor = math.Copysign(1, factor)
	}
	m.Weights = slices.Clone(m.Weights)
	for _, n := range networks {
		last := n.lastLayer()
		for i := last.matrix; i <= last.bias; i++ {
			m.Weights[i] *= factor
		}
	}
}
