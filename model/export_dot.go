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
	system := &data.System{Masses: slices.Repeat([]float64{1}, particles)}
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
