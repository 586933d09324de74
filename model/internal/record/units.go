package record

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
