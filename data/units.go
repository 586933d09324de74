package data

import (
	"strings"

	"github.com/mclnn-go/mclnn/internal/units"
)

// Units name a system of units as LAMMPS does: "metal", "real", "lj", "si", "cgs", "electron",
// "micro" or "nano". Or they name some of length, time, mass and energy one by one, as in
// "length=mm time=s". The empty Units are unknown.
type Units string

// kineticInLAMMPS is one mass × length² / time² in a system's unit of energy, with LAMMPS's own digits: its mvv2e.
var kineticInLAMMPS = map[Units]float64{"metal": 1.0364269e-4, "real": 48.88821291 * 48.88821291, "electron": 1.06657236}

// Check reports whether the units are well formed, or empty.
func (u Units) Check() error {
	_, err := units.Parse(string(u))
	return err
}

func (u Units) set() units.Set {
	s, _ := units.Parse(string(u)) // others count as unknown
	return s
}

// IsSystem reports whether the units have one of LAMMPS's names.
func (u Units) IsSystem() bool {
	_, named := units.Systems[string(u)]
	return named
}

// tidy returns well-formed units in their usual spelling.
func (u Units) tidy() Units {
	if lower := Units(strings.ToLower(string(u))); lower.IsSystem() {
		return lower
	}
	return Units(u.set().String())
}

// or returns the units with those that they lack taken from others.
func (u Units) or(others Units) Units {
	switch merged := u.set().Or(others.set()); merged {
	case u.set():
		return u
	case others.set():
		return others
	default:
		return Units(merged.String())
	}
}

// Contradict reports whether two sets of units name different ones for some dimension.
func (u Units) Contradict(others Units) bool { return u.or(others).set() != others.or(u).set() }

// Kinematic returns the units of length and time alone.
func (u Units) Kinematic() Units {
	s := u.set()
	return Units(units.Set{units.Length: s[units.Length], units.Time: s[units.Time]}.String())
}

// Names returns the names of the units of energy and length, which are empty if unknown. That of
// energy is known only if EnergyFactor can convert to it.
func (u Units) Names() (energy, length string) {
	s := u.set()
	if _, converts := s.Kinetic(); !converts && !u.IsSystem() {
		return "", s[units.Length]
	}
	return s[units.Energy], s[units.Length]
}

// NameEnergy reports whether the unit of energy is one that others can be converted to.
func (u Units) NameEnergy() bool {
	_, converts := units.Factor(units.Energy, u.set()[units.Energy], "J")
	return converts
}

// HaveMassScale reports whether a mass of 1 means something in these units, such as a dalton.
func (u Units) HaveMassScale() bool {
	_, converts := u.set().Kinetic()
	return converts
}

// EnergyFactor converts an energy in mass × length² / time² to the units' own unit of energy, if they have one.
func (u Units) EnergyFactor() float64 {
	if factor, listed := kineticInLAMMPS[u]; listed {
		return factor
	}
	if factor, converts := u.set().Kinetic(); converts && !u.IsSystem() {
		return factor
	}
	return 1
}

// InLAMMPS returns LAMMPS's name for a system with the same units of length and energy, or "".
func (u Units) InLAMMPS() string {
	energy, length := u.Names()
	for name, system := range units.Systems {
		if system[units.Energy] == energy && system[units.Length] == length {
			return name
		}
	}
	return ""
}

// fromASE returns the factor that converts a velocity from ASE's units. It is 1 for units that
// lack ASE's ångström and dalton, or a time.
func (u Units) fromASE() float64 {
	s := u.set()
	factor, timed := units.Factor(units.Time, s[units.Time], units.ASE[units.Time])
	if !timed || s[units.Length] != "Å" || s[units.Mass] != "Da" {
		return 1
	}
	return factor
}
