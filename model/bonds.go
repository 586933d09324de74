package model

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// weakestBond is the least force of a bond, relative to the strongest pair's.
const weakestBond = 0.1

// SelectBonds turns a Gated model into one with bonds: the pairs whose RMS force
// in the windows is at least a tenth of the strongest pair's.
func (m *Model) SelectBonds(windows []data.Trajectory) (*Model, error) {
	t := m.Design.Terms()
	if t.Gates == nil {
		return nil, errors.New("only a gated model has bonds to select")
	}
	gates := t.Gates.Of(m.Weights)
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
	bonded.scalePairEnergy(t.Potentials, sumOfGates/float64(len(bonds)))
	return bonded, nil
}

// pairStrengths returns each gate's pair, and the norm of its force over the windows.
func (m *Model) pairStrengths(gates []float64, windows []data.Trajectory) ([]data.Pair, []float64, error) {
	pairs, distances := make([]data.Pair, len(gates)), make([][]float64, len(gates))
	pairing := m.Design.Terms().Pairing
	for _, window := range windows {
		for _, frame := range window.Frames {
			pairing.Each(window.System, frame.Q, math.Inf(1), func(pair data.Pair, r float64) {
				i := lagrangian.GateIndex(pair.I, pair.J)
				pairs[i] = pair
				distances[i] = append(distances[i], r)
			})
		}
	}
	strengths := make([]float64, len(gates))
	for i, pair := range pairs {
		if gates[i] == 0 {
			continue
		}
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
func (m *Model) scalePairEnergy(networks []*curve.Learned, factor float64) {
	if m.Design.Scales != (Scales{}) { // sinh is odd, but not linear
		m.Design.Scales.Energy *= math.Abs(factor)
		factor = math.Copysign(1, factor)
	}
	m.Weights = slices.Clone(m.Weights)
	for _, n := range networks {
		last := n.LastLayer()
		for i := last.Matrix; i <= last.Bias; i++ {
			m.Weights[i] *= factor
		}
	}
}
