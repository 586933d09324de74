package model

import (
	"cmp"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model/internal/laws"
)

func init() { laws.Of = func(design any) *sites.Law { return design.(Design).law() } }

// law returns the design's terms, as the engine of sites takes them.
func (d Design) law() *sites.Law { return d.lawOf(d.terms()...) }

func (d Design) lawOf(terms ...term) *sites.Law {
	law := &sites.Law{Pairing: d.Pairing, Weights: d.layout().size}
	for _, t := range terms {
		t.addTo(law)
	}
	return law
}

// Lagrangian returns the model's Lagrangian for a system that it Accepts. It takes the model's
// Weights. It is one plain graph with all pairs, also under a cutoff, and so suits small systems.
func (d Design) Lagrangian(system *data.System) graph.Lagrangian {
	l := d.law().Lagrangian(system)
	if t, isBaseline := find[baseline](d); isBaseline {
		return t.complete(l, system)
	}
	return l
}

// onEngine returns the same Lagrangian for a law of the design, computed from its sites.
func (d Design) onEngine(law *sites.Law) func(*data.System) graph.Lagrangian {
	if d.Kind != MCLNN {
		return d.Lagrangian
	}
	return law.Compile(sites.Options{}).Lagrangian
}

// forceUnit returns the unit of the model's forces, in mass × length / time².
func (m *Model) forceUnit() float64 { return cmp.Or(m.Training.ForceUnit, 1) }

// Accelerations returns those of the particles in each state of a system, but for any heat bath.
// With a cutoff, that takes time in proportion to the particles.
func (m *Model) Accelerations(system *data.System, states ...data.State) ([][]float64, error) {
	if len(states) == 0 {
		return nil, nil
	}
	for _, state := range states {
		if err := m.canMove(system, state); err != nil {
			return nil, err
		}
	}
	lagrangian := m.Design.onEngine(m.Design.law().Scaled(m.forceUnit()))
	return lagrangian(system).Accelerations(m.Weights, states...)
}
