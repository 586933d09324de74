package model

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/model/internal/explain"
	"github.com/mclnn-go/mclnn/model/internal/export"
	"github.com/mclnn-go/mclnn/model/internal/plot"
)

// PairLaw returns the learned V and F = −dV/dr at the distances r, for one kind of pair (0
// for a model without types). Under mass coupling they are per unit mᵢmⱼ, and likewise for charges.
// They leave out any other energy of the pairs, such as a Known.
func (m *Model) PairLaw(kind int, r []float64) (energy, force []float64, err error) {
	return m.trained().PairLaw(kind, r)
}

// Explain writes the potential of each kind of pair, and then of each kind of bond, as a short formula.
// It sees only the model: the network's force at the distances that it was trained on.
func (m *Model) Explain() ([]Explanation, error) { return explain.Laws(m.trained(), nil) }

// ExplainAs is Explain with a form of your own for V, such as "A*exp(-r/b)". Each name in it but r
// and pi is a constant to fit. The library's best formulas are its runners-up. If the data's units
// are known, the form is taken to be in those.
func (m *Model) ExplainAs(form string) ([]Explanation, error) {
	parsed, err := expression.Parse(form)
	if err != nil {
		return nil, err
	}
	return explain.Laws(m.trained(), parsed)
}

// ForceUncertainty returns the RMS standard error of the pair forces over their RMS size, at
// the distances that they were trained on. It is 0 for a model that records no bands.
func (m *Model) ForceUncertainty() (float64, error) { return explain.ForceUncertainty(m.trained()) }

// Plots returns a plot of each learned term, given the windows that trained the
// model. A true law, which may be nil, is drawn beside it. Its potentials, if it
// has any, must be of the model's kinds of pair and coupling. A law with error bars
// also gets the good ones among the formulas, which are those of Explain.
func (m *Model) Plots(windows []data.Trajectory, truth *data.Law, formulas ...Explanation) ([]Plot, error) {
	return plot.All(m.trained(), windows, truth, formulas)
}

// Constants returns those of a written Lagrangian, by name.
func (m *Model) Constants() map[string]Measurement { return m.trained().MeasureConstants() }

// Masses returns the masses that the model has learned, by name.
func (m *Model) Masses() map[string]Measurement { return m.trained().MeasureMasses() }

// Fields returns the model's fields from outside, if they are uniform or harmonic.
func (m *Model) Fields() []Field { return m.trained().Fields() }

// Findings words the model's links, heat bath, fields, constants and masses, a sentence each.
func (m *Model) Findings() []string { return m.trained().Findings() }

// Facts returns what the model knows of its data, for [data.Join]. Masses that it has learned are
// not among them: [Model.Weigh] gives those.
func (m *Model) Facts() data.Facts { return m.trained().Facts() }

// Weigh returns the system with the masses that the model has learned, if any.
func (m *Model) Weigh(system *data.System) *data.System { return m.trained().Weigh(system) }

// CheckPairs refuses positions with a pair of types that the training data never held. Such a pair has no law.
func (m *Model) CheckPairs(system *data.System, q []float64) error {
	return m.trained().CheckPairs(system, q)
}

// UntrainedShare returns the share of a system's distances, at the positions q, that lie outside those of training.
func (m *Model) UntrainedShare(system *data.System, q []float64) float64 {
	t := m.trained()
	return t.UntrainedTally(t.Weigh(system))(q)
}

// Export writes the model for another program, atomically. It refuses a format
// that cannot hold all of the model. For lammps it returns the input lines that
// use the file. A second channel goes to the path with ".1" added, and so on.
func (m *Model) Export(path string, options ExportOptions) (usage string, err error) {
	if err := m.check(); err != nil {
		return "", err
	}
	return export.Source{Model: m.trained(), File: m.encode, Metadata: m.metadata}.Export(path, options)
}

// ExportedFiles returns the files that Export writes for a path.
func (m *Model) ExportedFiles(path string, options ExportOptions) []string {
	return export.Source{Model: m.trained()}.Files(path, options)
}
