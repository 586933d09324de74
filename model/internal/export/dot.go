package export

import (
	"io"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// drawnParticles is the most that a drawing needs. More change only its shapes.
const drawnParticles = 8

func (m Source) writeDOT(w io.Writer, _ string, _ Options) (string, error) {
	particles := m.Particles
	if !m.Has(lagrangian.Numbered) && m.Pairing.Bonds == nil { // enough for a triple, and for every kind of pair
		particles = max(min(particles, drawnParticles), 3, 2*len(m.Pairing.Types))
	}
	var bonded []string // enough for every kind of bond and angle
	for _, kind := range data.Topology(m.Topology).All() {
		bonded = slices.Compact(slices.Sorted(slices.Values(append(bonded, kind.Sites[0]...))))
	}
	for len(bonded) > 0 && len(bonded) < particles {
		bonded = append(bonded, "")
	}
	particles = max(particles, len(bonded))
	system := &data.System{Masses: slices.Repeat([]float64{1}, particles), Names: bonded}
	system.Charges, system.Columns = system.Masses, map[string][]float64{}
	for _, name := range m.Columns {
		system.Columns[name] = system.Masses
	}
	types := m.Pairing.Types
	if m.Field != nil && len(m.Field.Types) > 0 {
		types = m.Field.Types
	}
	if len(types) > 0 {
		system.Types = slices.Repeat(types, particles)[:particles]
	}
	names := map[int]string{}
	for _, t := range m.Tensors(m.Weights) {
		names[t.First] = t.Name
	}
	if _, err := io.WriteString(w, m.Training.Origin.Comment("//")); err != nil {
		return "", err
	}
	return "", m.Lagrangian(system).WriteDOT(w, func(first int) string { return names[first] })
}
