package data

import (
	"maps"
	"slices"

	"github.com/mclnn-go/mclnn/internal/fault"
)

// Units names a system of units as LAMMPS does: "metal", "real", "lj", "si", "cgs",
// "electron", "micro" or "nano". The empty Units are unknown.
type Units string

type unitSystem struct {
	energy, length string
	// perKinetic is one mass × length² / time² in the unit of energy: LAMMPS's mvv2e.
	perKinetic float64
	// femtoseconds is the unit of time. It is 0 unless the system has ASE's ångström and dalton.
	femtoseconds float64
}

var unitSystems = map[Units]unitSystem{
	"metal":    {"eV", "Å", 1.0364269e-4, 1000},
	"real":     {"kcal/mol", "Å", 48.88821291 * 48.88821291, 1},
	"lj":       {"ε", "σ", 1, 0},
	"si":       {"J", "m", 1, 0},
	"cgs":      {"erg", "cm", 1, 0},
	"electron": {"hartree", "bohr", 1.06657236, 0},
	"micro":    {"pg µm²/µs²", "µm", 1, 0},
	"nano":     {"ag nm²/ns²", "nm", 1, 0},
}

// aseTime is ASE's unit of time, Å √(Da/eV), in femtoseconds.
const aseTime = 10.180505671156725

// Check reports whether the units are known, or empty.
func (u Units) Check() error {
	if _, known := unitSystems[u]; known || u == "" {
		return nil
	}
	var names []string
	for _, name := range slices.Sorted(maps.Keys(unitSystems)) {
		names = append(names, string(name))
	}
	return fault.Input("the units %q are unknown: %s", u, fault.Choose(string(u), names))
}

// Names returns the names of the units of energy and length, which are empty if unknown.
func (u Units) Names() (energy, length string) { return unitSystems[u].energy, unitSystems[u].length }

// EnergyFactor converts a learned energy, which is in mass × length² / time², to the
// system's own unit of energy.
func (u Units) EnergyFactor() float64 {
	if system, known := unitSystems[u]; known {
		return system.perKinetic
	}
	return 1
}

// fromASE returns the factor that converts a velocity from ASE's units. It is 1 for units that
// lack ASE's ångström and dalton.
func (u Units) fromASE() float64 {
	if time := unitSystems[u].femtoseconds; time > 0 {
		return time / aseTime
	}
	return 1
}
