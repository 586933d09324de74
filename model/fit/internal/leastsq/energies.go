package leastsq

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// Energies say how the energies of frames count beside their forces. The zero value leaves them out.
//
// An error e in the energy per particle adds Weight × e² for each particle. From about the
// Tolerance on it grows only as ln e (Cauchy's loss), so a wrong energy has next to no say.
type Energies struct{ Weight, Tolerance float64 }

// An EnergyMiss is a law's potential energy in a frame less the given one, per particle.
type EnergyMiss struct {
	System *data.System
	// row has the derivatives by the parameters, and last the miss.
	row []float64
}

// NewEnergyMiss returns an EnergyMiss with no derivatives, for a miss of the whole system's energy.
func NewEnergyMiss(system *data.System, miss float64) EnergyMiss {
	return EnergyMiss{system, []float64{miss / float64(system.Len())}}
}

// Value returns the miss.
func (m EnergyMiss) Value() float64 { return m.row[len(m.row)-1] }

func (s *workspace) addEnergy(system *data.System, m *sites.Motion, given float64) {
	row := append(slices.Clone(m.DEnergy[:s.parameters]), m.Energy-given)
	floats.Scale(1/float64(system.Len()), row)
	s.energies = append(s.energies, EnergyMiss{system, row})
}

// loss returns a miss's loss, and its weight in Gauss-Newton's equations.
func (en Energies) loss(m EnergyMiss) (loss, weight float64) {
	return CauchyLoss{en.Weight * float64(m.System.Len()), en.Tolerance * en.Tolerance}.loss(m.Value() * m.Value())
}

// RemoveOffsets fits an energy for each type of particle, adds these offsets to the misses, and returns
// them. A file's energies have such a zero of their own, which no force shows.
func (en Energies) RemoveOffsets(misses []EnergyMiss) (offsets map[string]float64) {
	const reweighings = 12
	offsets, shares := map[string]float64{}, make([]map[string]float64, len(misses))
	for i, m := range misses {
		shares[i] = Composition(m.System)
		maps.Copy(offsets, shares[i])
	}
	types := slices.Sorted(maps.Keys(offsets))
	clear(offsets)
	design, rows := mat.NewDense(len(misses), len(types), nil), mat.NewDense(len(misses), len(misses[0].row), nil)
	design.Apply(func(i, k int, _ float64) float64 { return shares[i][types[k]] }, design)
	for i := range misses {
		rows.SetRow(i, misses[i].row)
		misses[i].row = rows.RawRowView(i)
	}
	for round := range reweighings {
		robust := en
		if round == 0 { // all misses may be far from zero as yet
			robust.Tolerance = math.Inf(1)
		}
		var weighted, gram, moments, change mat.Dense
		weighted.Apply(func(i, _ int, share float64) float64 {
			_, weight := robust.loss(misses[i])
			return weight * share
		}, design)
		gram.Mul(weighted.T(), design)
		moments.Mul(weighted.T(), rows)
		best := leastNorm(&gram, &moments)
		change.Mul(design, best)
		rows.Sub(rows, &change)
		for k, name := range types {
			offsets[name] -= best.At(k, len(misses[0].row)-1)
		}
	}
	return offsets
}

// leastNorm solves normal equations that are singular if all frames have one composition.
func leastNorm(gram, right *mat.Dense) *mat.Dense {
	var decomposition mat.SVD
	var x mat.Dense
	if !decomposition.Factorize(gram, mat.SVDFull) || decomposition.Rank(1e-10) == 0 { // a miss is not finite, and stays so
		return mat.DenseCopyOf(right)
	}
	decomposition.SolveTo(&x, right, decomposition.Rank(1e-10))
	return &x
}

// Composition returns the share of each type among the particles. Without types, all have the type "".
func Composition(system *data.System) map[string]float64 {
	if system.Types == nil {
		return map[string]float64{"": 1}
	}
	shares := map[string]float64{}
	for _, name := range system.Types {
		shares[name] += 1 / float64(system.Len())
	}
	return shares
}

// addTo completes an evaluation with the energies of its parts. The offsets are at their best for
// every step, which is variable projection.
func (en Energies) addTo(e *Evaluation) {
	for i := range e.Parts {
		e.EnergyMisses = append(e.EnergyMisses, e.Parts[i].energies...)
	}
	if e.EnergyMisses == nil {
		return
	}
	en.RemoveOffsets(e.EnergyMisses)
	for _, m := range e.EnergyMisses {
		loss, weight := en.loss(m)
		square := weight * m.Value() * m.Value()
		e.Loss, e.EnergyLoss = e.Loss+loss, e.EnergyLoss+loss
		e.squares, e.discounted = e.squares+square, e.discounted+loss-square
		e.normal.SymRankOne(e.normal, weight, column(m.row))
	}
}
