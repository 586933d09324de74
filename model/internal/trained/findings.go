package trained

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
	"github.com/mclnn-go/mclnn/model/internal/record"
)

// betterRatio words a learned mass over a heavier one, if that is known far better than the mass
// itself. So it is for a moon and its planet, beside their sun.
func (m *Model) betterRatio(k int) (words string) {
	const farBetter, roughly = 10, 0.1
	t := m.Masses
	measured := m.measure(func(weights []float64) (ratios []float64) {
		own := t.Value(k, weights)
		for other := range t.Names {
			ratios = append(ratios, own/t.Value(other, weights))
		}
		return append(ratios, own)
	})
	relativeError := func(i int) float64 { return measured[i].StandardError / *measured[i].Value }
	least := min(relativeError(len(t.Names))/farBetter, roughly)
	for other, name := range t.Names {
		if *measured[other].Value < 1 && relativeError(other) < least {
			least, words = relativeError(other), fmt.Sprintf(" (it is %s of %s)", measured[other], name)
		}
	}
	return words
}

// Findings words the model's links, heat bath, fields, constants and masses, a sentence each.
func (m *Model) Findings() (findings []string) {
	findings = m.linkFindings()
	if m.Training.Thermal != nil {
		findings = append(findings, m.Training.ThermalFinding())
	}
	for _, f := range m.Fields() {
		findings = append(findings, f.String())
	}
	findings = slices.Concat(findings, m.constantFindings(), m.dragFindings())
	findings = append(findings, m.conservationFindings()...)
	return append(findings, m.massFindings()...)
}

// conservationFindings says what a model conserves, unless that is everything, or it lies in a heat bath.
func (m *Model) conservationFindings() []string {
	isLoss := func(t lagrangian.Traits) bool {
		return t.Conserves != lagrangian.Energy|lagrangian.LinearMomentum|lagrangian.AngularMomentum
	}
	if m.That(isLoss) == nil || m.Baseline != nil || m.Training.Motion().IsRandom() {
		return nil
	}
	if kept := m.Conserved(); kept != nil {
		return []string{"By its form, the model conserves only " + strings.Join(kept, ", and ") + "."}
	}
	return []string{"By its form, the model conserves neither the energy nor any momentum."}
}

func (m *Model) constantFindings() (findings []string) {
	var parts []string
	constants := m.MeasureConstants()
	for _, name := range slices.Sorted(maps.Keys(constants)) {
		if constants[name].Value != nil {
			parts = append(parts, fmt.Sprintf("%s = %s", name, constants[name]))
		}
	}
	if parts != nil {
		findings = append(findings, "The learned constants are "+strings.Join(parts, ", ")+".")
	}
	if open := m.Training.OpenConstants; open != nil {
		findings = append(findings, "The data cannot tell "+strings.Join(open, ", ")+
			": other values give the same motion. Write a number for one of these, or leave it out.")
	}
	return findings
}

// dragFindings words γ at the typical speed of a fit's data.
func (m *Model) dragFindings() []string {
	if m.Drag == nil {
		return nil
	}
	gamma, at := m.Drag.Typical()
	values, _, err := m.Tabulate(gamma, []float64{at})
	modes := m.Modes(gamma, []float64{at}, 0)
	if err != nil || modes == nil {
		return nil
	}
	measured := record.Measurement{Value: &values[0], StandardError: floats.Norm(slices.Concat(modes...), 2)}
	return []string{fmt.Sprintf("The drag is the force −γv, with γ = %s at the typical speed of %.3g.", measured, m.Scales.Speed)}
}

// massFindings words the learned masses, and warns if one that the data cannot tell bears on the field.
func (m *Model) massFindings() (findings []string) {
	var parts []string
	masses, someUnknown := m.MeasureMasses(), false
	for k, name := range m.Masses.Names {
		switch mass := masses[name]; {
		case mass.Value == nil:
			parts = append(parts, name+": the data cannot tell"+m.betterRatio(k))
			someUnknown = true
		case m.Masses.Fixed[k]:
			parts = append(parts, fmt.Sprintf("%s: %s, which sets the scale", name, mass))
		default:
			parts = append(parts, fmt.Sprintf("%s: %s%s", name, mass, m.betterRatio(k)))
		}
	}
	if parts != nil {
		findings = append(findings, "The masses are "+strings.Join(parts, "; ")+".")
	}
	if someUnknown && m.Linkage.Links != nil && m.Has(lagrangian.FromOutside) {
		findings = append(findings, "Links let the field trade places with such masses, "+
			"so do not trust its bars: give the masses in data.masses.")
	}
	return findings
}

// linkFindings words the links and the pins.
func (m *Model) linkFindings() (findings []string) {
	const mostListed = 10
	list := func(parts []string) string {
		if len(parts) > mostListed {
			return fmt.Sprintf("%s and %d more", strings.Join(parts[:mostListed], ", "), len(parts)-mostListed)
		}
		return strings.Join(parts, ", ")
	}
	var links []string
	for k, link := range m.Linkage.Links {
		links = append(links, link[0]+"–"+link[1])
		if m.Training.LinkLengths != nil {
			links[k] += fmt.Sprintf(" (length %.4g)", m.Training.LinkLengths[k])
		}
	}
	if links != nil {
		findings = append(findings, "Rigid links join "+list(links)+".")
	}
	if fixed := m.Linkage.Fixed; len(fixed) > 0 {
		findings = append(findings, "Pinned in place: "+list(fixed)+".")
	}
	if place := m.Linkage.Pivot; place != nil {
		var coordinates []string
		for axis, deviation := range m.Training.PivotErrors {
			if deviation > 0 || place[axis] != 0 {
				coordinates = append(coordinates, record.Measurement{Value: &place[axis], StandardError: deviation}.String())
			}
		}
		findings = append(findings, "The pivot, which the files lack, is at ("+list(coordinates)+").")
	}
	return findings
}
