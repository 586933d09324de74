package record

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// A Motion is what moves particles beside the law of force.
type Motion string

// The kinds of motion.
const (
	Newtonian  Motion = "newtonian"  // no thermostat or heat bath
	Thermostat Motion = "thermostat" // all velocities are scaled alike, and so may the box be
	Langevin   Motion = "langevin"   // each particle has friction and random kicks
	Brownian   Motion = "brownian"   // the same, with so much friction that inertia plays no part
)

// IsRandom reports whether the motion has noise of its own.
func (m Motion) IsRandom() bool { return m == Langevin || m == Brownian }

// Thermal is the heat bath that a model's data were in. What does not apply to its Motion is 0.
type Thermal struct {
	Motion Motion `json:"motion"`
	// Axes lists those along which the particles move.
	Axes []int `json:"axes"`
	// Temperature is kT, in the unit of the model's energies. Under Brownian motion that unit is kT.
	Temperature float64 `json:"temperature,omitempty"`
	// Friction is the rate at which velocities decay.
	Friction  float64 `json:"friction,omitempty"`
	Diffusion float64 `json:"diffusion,omitempty"`
	// StandardErrors are those of the three, by their JSON names.
	StandardErrors map[string]float64 `json:"standard_errors,omitempty"`
	// DiffusionByType is set if the types of particle diffuse at clearly different rates. Diffusion is
	// then their mean.
	DiffusionByType map[string]Measurement `json:"diffusion_by_type,omitempty"`
	// LocalisationError is the noise in each coordinate of a position, if that shows.
	LocalisationError float64 `json:"localisation_error,omitempty"`
}

// Motion returns the kind of motion in the training data.
func (t Training) Motion() Motion {
	if t.Thermal == nil {
		return Newtonian
	}
	return t.Thermal.Motion
}

// Check reports what is wrong with any heat bath, for a model of the given terms.
func (t *Thermal) Check(terms *lagrangian.List) error {
	if t == nil {
		return nil
	}
	needed, known := map[Motion][]float64{
		Thermostat: {t.Temperature},
		Langevin:   {t.Temperature, t.Friction},
		Brownian:   {t.Diffusion},
	}[t.Motion]
	for _, diffusion := range t.DiffusionByType {
		needed = append(needed, *cmp.Or(diffusion.Value, new(0.0)))
	}
	switch {
	case !known:
		return fault.Input("training.thermal: the motion %q is not thermostat, langevin or brownian", t.Motion)
	case !(slices.Min(needed) > 0) || !numeric.Finite(needed...):
		return fault.Input("training.thermal: the constants of %s motion must be positive", t.Motion)
	case !lagrangian.AreAxes(t.Axes):
		return fault.Input("training.thermal: the axes must be some of 0, 1 and 2, in that order")
	case terms.FeelsVelocities():
		return fault.Input("training.thermal: a model with %s cannot have a heat bath", terms.With(lagrangian.FeelsVelocities)[0].Name)
	}
	return nil
}

// Diffusions returns each particle's diffusion constant. One with no type goes by its name.
func (t *Thermal) Diffusions(system *data.System) []float64 {
	all, labels := slices.Repeat([]float64{t.Diffusion}, system.Len()), system.Types
	if labels == nil {
		labels = system.Names
	}
	for i, label := range labels {
		if own, known := t.DiffusionByType[label]; known {
			all[i] = *own.Value
		}
	}
	return all
}

// ThermalFinding words the heat bath.
func (t Training) ThermalFinding() string {
	var parts []string
	add := func(name, words string, value, factor float64, unit string) {
		if value > 0 {
			measured := Measurement{new(factor * value), factor * t.Thermal.StandardErrors[name]}
			parts = append(parts, strings.TrimSpace(fmt.Sprintf("%s %s %s", words, measured, unit)))
		}
	}
	energyUnit, _ := t.UnitNames()
	add("temperature", "the temperature kT =", t.Thermal.Temperature, t.EnergyFactor(), energyUnit)
	add("friction", "the rate of friction", t.Thermal.Friction, 1, "")
	byType := t.Thermal.DiffusionByType
	if byType == nil {
		add("diffusion", "the diffusion constant D =", t.Thermal.Diffusion, 1, "")
	}
	for _, name := range slices.Sorted(maps.Keys(byType)) {
		parts = append(parts, fmt.Sprintf("the diffusion constant D = %s for %s", byType[name], name))
	}
	finding := "The motion has " + strings.Join(parts, " and ") + "."
	if t.Motion() == Brownian {
		finding += " Energies are in kT."
	}
	if noise := t.Thermal.LocalisationError; noise > 0 {
		finding += fmt.Sprintf(" The error of locating a particle is about %.2g, and the fit allows for it.", noise)
	}
	return finding
}
