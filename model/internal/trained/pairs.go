package trained

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// Potential returns the learned V of one kind of pair.
func (m *Model) Potential(kind int) (*curve.Learned, error) {
	if kind < 0 || kind >= len(m.Potentials) {
		return nil, fault.Input("this model has no learned pair potential number %d", kind)
	}
	return m.Potentials[kind], nil
}

// PairLaw returns the learned V and F = −dV/dr of one kind of pair, at the distances r.
func (m *Model) PairLaw(kind int, r []float64) (energy, force []float64, err error) {
	v, err := m.Potential(kind)
	if err != nil {
		return nil, nil, err
	}
	return m.RadialLaw(v.At, r)
}

// RadialLaw returns an energy of pairs and its force. The force may jump at the cutoff, so there it takes
// the limit from inside, as a table's last row needs.
func (m *Model) RadialLaw(of Function, r []float64) (energy, force []float64, err error) {
	if at := slices.Index(r, m.Pairing.Cutoff); at >= 0 {
		r = slices.Clone(r)
		r[at] = math.Nextafter(r[at], 0)
	}
	energy, force, err = m.WithSlopes(of, r)
	floats.Scale(-1, force)
	return energy, force, err
}

// hasPairForce reports whether the model has learned anything of the pairs' distances. A fit that
// finds no force there sets the weights of V to zero.
func (m *Model) hasPairForce() bool {
	if m.Potentials == nil {
		return slices.ContainsFunc(m.Curves, func(c *curve.Learned) bool { return c.Quantity == curve.Distance && c.Pairs != nil })
	}
	last := m.Potentials[len(m.Potentials)-1]
	return slices.ContainsFunc(m.Weights[:last.InLaw.End], func(w float64) bool { return w != 0 })
}

// ForceModes returns each mode of the error of V's force at the distances r, or nil if the model records none.
func (m *Model) ForceModes(kind int, r []float64) (modes [][]float64, err error) {
	if kind >= len(m.Training.Bands) {
		return nil, nil
	}
	b := m.Training.Bands[kind]
	_, guessed, err := m.PairLaw(kind, r)
	if err != nil {
		return nil, err
	}
	_, nearest, err := m.PairLaw(kind, sample.Each(r, func(r float64) float64 { return min(max(r, b.Low), b.High) }))
	if err != nil {
		return nil, err
	}
	modes = b.ModesAt(r)
	for _, mode := range modes {
		for i := range r {
			if r[i] > m.Pairing.Reach() {
				mode[i] = 0
			}
		}
	}
	// The first mode is the error of extrapolation: all that the force changes beyond the band's ends.
	floats.SubTo(modes[0], guessed, nearest)
	return modes, nil
}

// NoPairs is the error for a task that a baseline cannot do.
func (m *Model) NoPairs(task string) error {
	return fault.Input("cannot %s: this model is a baseline, with no potential between pairs: "+
		"use an MCLNN model, such as a run's mclnn.json", task)
}
