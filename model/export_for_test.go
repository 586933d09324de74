package model

import "github.com/mclnn-go/mclnn/model/internal/curve"

// These serve the tests that also import package fit, and so cannot be in this package.
var RandomModel, RandomSystem, Designs = randomModel, randomSystem, designs

func (m *Model) tensors() []curve.Tensor { return m.Design.Terms().Tensors(m.Weights) }
