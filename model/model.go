package model

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model/internal/dynamics"
)

// A Model is a design with weights. Its methods do not change it.
type Model struct {
	Design Design
	// Weights holds each network in turn, layer by layer: the matrix, [out][in],
	// then the bias. The weights of a uniform or harmonic field, of the masses and
	// of any gates follow.
	Weights  []float64
	Training Training
}

// New returns a model with random weights, the same for the same seed.
func New(design Design, seed uint64) (*Model, error) {
	if err := design.Check(); err != nil {
		return nil, err
	}
	m := &Model{Design: design}
	rng := rand.New(rand.NewPCG(seed, 0))
	l := design.layout()
	for _, n := range l.networks {
		m.Weights = n.appendRandom(m.Weights, rng)
	}
	for _, v := range l.vectors {
		m.Weights = append(m.Weights, slices.Repeat([]float64{v.initial}, v.size)...)
	}
	return m, nil
}

// check reports what is wrong with the design, the weights or the record of training.
func (m *Model) check() error {
	if err := m.Design.Check(); err != nil {
		return err
	}
	if size := m.Design.layout().size; len(m.Weights) != size || !geometry.Finite(m.Weights...) {
		return fault.Input("weights: the design needs %d finite ones", size)
	}
	return m.Training.check(m.Design)
}

// AnySize stands for the number of particles, if bonds or links are given for whichever system has those that they name.
const AnySize = -1

// Accepts reports whether the model can describe the system.
func (m *Model) Accepts(system *data.System) error {
	d, n := m.Design, system.Len()
	isOtherSize := n != d.Particles && d.Particles != AnySize
	switch {
	case d.tied() && n != d.Particles:
		return fault.Input("this %s model has weights for each of the %d particles that it was trained on, "+
			"so it cannot run %d: use the run's MCLNN model", d.Kind, d.Particles, n)
	case d.Pairing.Bonds != nil && isOtherSize:
		return fault.Input("the model's bonds are between %d particles, not %d: "+
			"give those of another system with --bonds, or in a config",
			d.Particles, n)
	case !d.Linkage.IsZero() && isOtherSize:
		return fault.Input("the model's links and pins are those of %d particles, not %d: "+
			"give those of another system with --links and --fixed, or in a config", d.Particles, n)
	case d.Gated && d.Pairing.Cutoff > 0 && !dynamics.NearestImagesSuffice(d.Pairing, system):
		return fault.Input("a bond joins nearest images, so to learn bonds the cutoff %g must be "+
			"at most half the periodic box: lower it", d.Pairing.Cutoff)
	}
	for _, t := range d.terms() {
		if limit := t.traits().maxParticles; d.allPairsInteract() && limit > 0 && n > limit {
			return fault.Input("%d particles are over the limit of %d for a model with %s and no cutoff: give one",
				n, limit, t.traits().name)
		}
	}
	_, _, unlinked := d.Linkage.In(system)
	return cmp.Or(d.Pairing.Check(system), d.External.accepts(system, d.Linkage.Fixed), topology(d.Topology).accepts(system), unlinked)
}

// evaluate computes f, with the model's weights, for samples of the given number of rows.
func (m *Model) evaluate(
	rows int, samples []float64, f func(graph.Expr, *graph.Weights) graph.Expr,
) ([]float64, error) {
	compiled, err := graph.NewFunction(rows, m.Weights, f)
	if err != nil {
		return nil, err
	}
	return compiled.At(samples)
}

// unstack splits what evaluate returns for a function of two rows.
func unstack(both []float64) (first, second []float64) {
	for sample := range slices.Chunk(both, 2) {
		first, second = append(first, sample[0]), append(second, sample[1])
	}
	return first, second
}
