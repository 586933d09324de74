package trained

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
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
	findings = append(findings, m.constantFindings()...)
	if m.Has(lagrangian.FromOutside) {
		findings = append(findings,
			"With a field from outside, the linear and angular momenta are no longer conserved.")
	}
	return append(findings, m.massFindings()...)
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
	return findings
}
