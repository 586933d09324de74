package model

import (
	"math/rand/v2"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/model/internal/trained"
)

// A Model is a design with weights. Its methods do not change it, except that
// the first loss of a new model fills in its Training.
type Model struct {
	Design Design
	// Weights holds each network in turn, layer by layer: the matrix, [out][in],
	// then the bias. The weights of a uniform or harmonic field, of a Lagrangian's
	// constants, of the masses and of any gates follow.
	Weights  []float64
	Training Training
}

// New returns a model with random weights, the same for the same seed. The zero Design is the paper's.
func New(design Design, seed uint64) (*Model, error) {
	design = design.WithDefaults()
	if err := design.Check(); err != nil {
		return nil, err
	}
	m := &Model{Design: design}
	rng := rand.New(rand.NewPCG(seed, 0))
	l := design.Terms()
	for _, n := range l.Networks {
		m.Weights = n.AppendRandom(m.Weights, rng)
	}
	for _, v := range l.Vectors {
		m.Weights = append(m.Weights, slices.Repeat([]float64{v.Initial}, v.Size)...)
	}
	return m, nil
}

// check reports what is wrong with the design, the weights or the record of training.
func (m *Model) check() error {
	if err := m.Design.Check(); err != nil {
		return err
	}
	if size := m.Design.Terms().Size; len(m.Weights) != size || !numeric.Finite(m.Weights...) {
		return fault.Input("weights: the design needs %d finite ones", size)
	}
	return m.Training.Check(m.Design.Terms())
}

// Accepts reports whether the model can describe the system.
func (m *Model) Accepts(system *data.System) error {
	return m.Design.Terms().Accepts(system)
}

// trained returns the model as the packages below this one take it.
func (m *Model) trained() *trained.Model {
	return &trained.Model{List: m.Design.Terms(), Weights: m.Weights, Training: m.Training}
}

// Continued returns the model with each curve continued beyond its data, in place of its network's
// guess. It takes the windows that the Training describes. Within the data no force changes.
func (m *Model) Continued(windows []data.Trajectory) (_ *Model, err error) {
	continued := *m
	continued.Design.Continuations = nil
	if continued.Design.Continuations, err = continued.trained().ChooseEnds(windows); err != nil {
		return nil, err
	}
	return &continued, continued.Design.Terms().CheckContinuations()
}
