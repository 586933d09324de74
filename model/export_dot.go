package model

import (
	"io"
	"slices"

	"github.com/mclnn-go/mclnn/data"
)

// drawnParticles is the most that a drawing needs. More change only its shapes.
const drawnParticles = 8

func (m *Model) writeDOT(w io.Writer, _ string, _ ExportOptions) (string, error) {
	d := m.Design
	particles := d.Particles
	if !d.tied() && d.Pairing.Bonds == nil { // enough for a triple, and for every kind of pair
		particles = max(min(particles, drawnParticles), 3, 2*len(d.Pairing.Types))
	}
	var bonded []string // enough for every kind of bond and angle
	for _, kind := range topology(d.Topology).kinds() {
		bonded = slices.Compact(slices.Sorted(slices.Values(append(bonded, kind.Sites[0]...))))
	}
	for len(bonded) > 0 && len(bonded) < particles {
		bonded = append(bonded, "")
	}
	particles = max(particles, len(bonded))
	system := &data.System{Masses: slices.Repeat([]float64{1}, particles), Names: bonded}
	system.Charges = system.Masses
	for _, types := range [][]string{d.Pairing.Types, d.External.Types} {
		if len(types) == 0 {
			continue
		}
		system.Types = slices.Repeat(types, particles)[:particles]
	}
	names := map[int]string{}
	for _, t := range m.tensors() {
		names[t.first] = t.name
	}
	return "", d.Lagrangian(system).WriteDOT(w, func(first int) string { return names[first] })
}
