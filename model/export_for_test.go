package model

import "github.com/mclnn-go/mclnn/model/internal/export"

// These serve the tests that also import package fit, and so cannot be in this package.
var RandomModel, RandomSystem, Designs = randomModel, randomSystem, designs

func (m *Model) tensors() []export.Tensor { return export.Tensors(m.Design.Terms(), m.Weights) }
