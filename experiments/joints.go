package experiments

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
)

// Joints say what holds another system together, in place of what held the model's own. Links, Fixed and
// Bonds are TOML lists, as under [mclnn] in a config, and Topology is a LAMMPS data file. Empty ones change nothing.
type Joints struct{ Links, Fixed, Bonds, Topology string }

// Apply returns the model for that system. note is told what the model leaves out of it.
func (j Joints) Apply(m *model.Model, note func(string)) (*model.Model, error) {
	linkage, bonds, err := config.ParseJoints(j.Links, j.Fixed, j.Bonds)
	switch d := m.Design; {
	case err != nil:
		return nil, err
	case j != Joints{} && !d.Kind.RunsAnySize():
		return nil, fault.Input("a %s model knows only its own system: use the run's MCLNN model", d.Kind)
	case bonds != nil && d.Pairing.Bonds == nil:
		return nil, fault.Input("--bonds: the model has no list of bonds to replace: leave it out, or give --topology")
	}
	if bonds != nil {
		m = m.WithBonds(model.AnySize, bonds)
	}
	if !linkage.IsZero() {
		if j.Links == "" {
			linkage.Links = m.Design.Linkage.Links
		}
		if j.Fixed == "" {
			linkage.Fixed = m.Design.Linkage.Fixed
		}
		m = m.WithLinkage(model.AnySize, linkage)
	}
	if j.Topology == "" {
		return m, m.Design.Check()
	}
	topology, notes, err := data.ReadTopology(j.Topology)
	if err != nil {
		return nil, err
	}
	for _, left := range notes {
		note(left)
	}
	return m.WithTopology(topology)
}
