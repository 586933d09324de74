package model

import (
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// Facts returns what the model knows of its data, for [data.Join]. Masses that it has learned are
// not among them: [Model.Weigh] gives those.
func (m *Model) Facts() data.Facts {
	t := m.Training
	types := slices.Clone(m.Design.Pairing.Types)
	for _, species := range t.Species {
		if species.Type != "" && !slices.Contains(types, species.Type) {
			types = append(types, species.Type)
		}
	}
	// A law from motion goes with the masses that it was fitted with. One from forces goes with any.
	relative := t.MassesAssumed && (!t.FromForces || (t.ForceUnit > 0 && !t.Units.HaveMassScale()))
	hasMasses := t.Species != nil && m.Design.Masses.Names == nil && (!t.MassesAssumed || relative)
	var distances []float64
	for _, coverage := range t.Distances {
		for _, span := range coverage.Ranges {
			distances = append(distances, span[:]...)
		}
	}
	return data.Facts{
		Distances: distances,
		Of:        "the model",
		Units:     data.Known(t.Units, t.Units != ""),
		Masses:    data.Known(t.Species, hasMasses),
		Relative:  relative && hasMasses,
		Interval:  data.Known(t.Interval, t.Interval > 0),
		Types:     data.Known(types, types != nil),
	}
}

// inUnitOfForces reports whether the law is in the unit of its data's forces, and not in mass × length / time².
func (t Training) inUnitOfForces() bool { return t.FromForces && !t.Units.IsSystem() }

// IsPerUnitMass reports whether the law would have a unit of energy, if only its data had had masses.
func (t Training) IsPerUnitMass() bool {
	return t.MassesAssumed && !t.FromForces && t.Units.HaveMassScale()
}

// UnitNames names the units of energy and length. Each is empty if it is unknown.
func (t Training) UnitNames() (energy, length string) {
	energy, length = t.Units.Names()
	switch {
	case t.Motion() == Brownian:
		energy = "kT"
	case t.IsPerUnitMass():
		energy = ""
	}
	return energy, length
}

// EnergyFactor converts the law's energies to the unit that UnitNames gives. It is 1 if there is none.
func (t Training) EnergyFactor() float64 {
	if t.Motion() == Brownian || t.IsPerUnitMass() || t.inUnitOfForces() {
		return 1
	}
	return t.Units.EnergyFactor()
}

// CheckPairs refuses positions with a pair of types that the training data never held. Such a pair has no law.
func (m *Model) CheckPairs(system *data.System, q []float64) (err error) {
	if m.checkAllTrained() == nil {
		return nil
	}
	m.Design.significantPairs(m.Weigh(system))(q, func(kind int, _ float64) {
		if err == nil && m.untrained(kind) {
			err = m.noLawFor(kind)
		}
	})
	return err
}

// checkAllTrained refuses a model that lacks the law of some pair of types.
func (m *Model) checkAllTrained() error {
	for kind := range m.Training.Distances {
		if m.untrained(kind) && m.Design.Pairing.Types != nil && m.hasPairForce() {
			return m.noLawFor(kind)
		}
	}
	return nil
}

// untrained reports whether the training data held no pair of a kind. Its network
// then still has its random weights.
func (m *Model) untrained(kind int) bool {
	return len(m.Training.Distances) > 0 && len(m.Training.Distances[kind].Ranges) == 0
}

func (m *Model) noLawFor(kind int) error {
	return fault.Input("the training data held no pair %s, so it has no law: fit data that have one", m.Design.PairName(kind))
}
