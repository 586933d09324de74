package leastsq

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/lanes"
	"github.com/mclnn-go/mclnn/internal/parallel"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/internal/spline"
)

// A Table is a law with a spline for some of its curves. The forces are linear in the splines'
// coefficients, so Gauss-Newton needs few passes.
//
// Its parameters are the coefficients, and then the law's other weights: first the loose ones,
// which belong to networks, and last the constants, which each have a meaning.
type Table struct {
	Splines []Spline
	// MayFade lets the prior end a force at its greatest distance, even if that is no cutoff.
	MayFade bool
	Gauges  []Gauge
	law     *sites.Law
	engines engines
	columns sites.Parameters
	// weights has the index of each parameter after the coefficients.
	weights                     []int
	coefficients, endOfNetworks int
}

// A Spline stands for one curve.
type Spline struct {
	*sites.Curve
	spline.Basis
	// Histogram lists arguments, with the share of the data that lies there.
	Histogram [][2]float64
	// Limit is the greatest argument that there can be.
	Limit float64
	// Typical is the size of a factor.
	Typical float64
	// IsPair says that it is the F(r) of a kind of pair. Those come first in a table.
	IsPair bool
}

// TableOptions say which weights are constants, and how the law is computed.
type TableOptions struct {
	FirstConstant, EndConstant int
	Workers                    int
	Tape                       bool
}

// NewTable returns the table of a law. Without splines or constants, its parameters are the law's weights.
func NewTable(law *sites.Law, splines []Spline, o TableOptions) *Table {
	t := Table{law: law, engines: make(engines, o.Workers)}.Rebased(splines)
	var constants []int
	for i := range law.Weights {
		switch {
		case o.FirstConstant <= i && i < o.EndConstant:
			constants = append(constants, i)
		case !slices.ContainsFunc(splines, func(s Spline) bool { return s.First <= i && i < s.End }):
			t.weights = append(t.weights, i)
		}
	}
	t.endOfNetworks = t.coefficients + len(t.weights)
	t.weights = append(t.weights, constants...)
	t.columns.Columns = slices.Repeat([]int{-1}, law.Weights)
	for k, weight := range t.weights {
		t.columns.Columns[weight] = t.coefficients + k
	}
	hasSpline := func(c *sites.Curve) bool { return t.columns.Splines[slices.Index(law.Curves, c)] != nil }
	program := law.Compile(sites.Options{Tabulated: hasSpline, SkipCoincident: true, Tape: o.Tape})
	for i := range t.engines {
		t.engines[i].Engine = program.NewEngine()
	}
	return t
}

// Rebased returns the table with other splines for the same curves, of the same sizes. The two share their engines.
func (t Table) Rebased(splines []Spline) *Table {
	t.Splines, t.coefficients = splines, 0
	t.columns.Splines = make([]*sites.Splines, len(t.law.Curves))
	for i := range splines {
		s := &splines[i]
		t.columns.Splines[slices.Index(t.law.Curves, s.Curve)] = s.Splines(&s.Basis, t.coefficients)
		t.coefficients += s.Size()
	}
	return &t
}

// Arguments returns the numbers at which some of the splines are read, in the windows' estimated states.
func (t *Table) Arguments(parameters []float64, windows []*Window, splines []int) (map[int][]float64, error) {
	field := t.field(parameters)
	found, failures := make([]map[int][]float64, len(windows)), make([]error, len(windows))
	parallel.NewTeam(len(t.engines)).Run(len(windows), func(worker, task int) {
		found[task] = map[int][]float64{}
		keep := func(curve int, x []float64) {
			if i := slices.IndexFunc(splines, func(i int) bool { return t.Splines[i].Curve == t.law.Curves[curve] }); i >= 0 {
				found[task][splines[i]] = append(found[task][splines[i]], x...)
			}
		}
		for k := 0; k < len(windows[task].Frames) && failures[task] == nil; k++ {
			system, state := windows[task].Snapshot(k)
			failures[task] = field.engineFor(system, worker).Arguments(state, keep)
		}
	})
	all := map[int][]float64{}
	for _, ofWindow := range found {
		for i, x := range ofWindow {
			all[i] = append(all[i], x...)
		}
	}
	return all, cmp.Or(failures...)
}

// FinestForce is the relative error of a force below which no time is spent on measured
// data. A network of the paper's size takes long to come closer.
const FinestForce = 1.5e-5

// RMS returns the size of the pair forces with the given parameters, where the data lie.
func (t *Table) RMS(parameters []float64) (size float64) {
	for i, s := range t.Pairs() {
		size = math.Hypot(size, s.RMS(t.Coefficients(i, parameters)))
	}
	return size
}

// Pairs returns the splines of F(r) for each kind of pair. A law with no learned V has none.
func (t *Table) Pairs() []Spline {
	if others := slices.IndexFunc(t.Splines, func(s Spline) bool { return !s.IsPair }); others >= 0 {
		return t.Splines[:others]
	}
	return t.Splines
}

// EndOfPairs returns where the coefficients of those splines end.
func (t *Table) EndOfPairs() (end int) {
	for _, s := range t.Pairs() {
		end += s.Size()
	}
	return end
}

// Span returns where the coefficients of one spline lie.
func (t *Table) Span(i int) (first, end int) {
	for _, s := range t.Splines[:i] {
		first += s.Size()
	}
	return first, first + t.Splines[i].Size()
}

// Coefficients returns the part of the parameters that belongs to one spline.
func (t *Table) Coefficients(i int, parameters []float64) []float64 {
	first, end := t.Span(i)
	return parameters[first:end]
}

// NetworkWeights implements Law.
func (t *Table) NetworkWeights() (first, end int) { return t.coefficients, t.endOfNetworks }

// Constants returns the range of the parameters that each have a meaning.
func (t *Table) Constants() (first, end int) { return t.endOfNetworks, t.Size() }

// ParameterOf returns the place of a weight that belongs to no spline.
func (t *Table) ParameterOf(weight int) int { return t.columns.Columns[weight] }

// Size returns the number of parameters.
func (t *Table) Size() int { return t.coefficients + len(t.weights) }

// Begin returns the parameters with the loose ones of the given weights, each spline at its Start, and all others zero.
func (t *Table) Begin(weights []float64) []float64 {
	parameters := make([]float64, t.Size())
	for i, s := range t.Splines {
		floats.AddConst(s.Start, t.Coefficients(i, parameters))
	}
	for k, weight := range t.weights[:t.endOfNetworks-t.coefficients] {
		parameters[t.coefficients+k] = weights[weight]
	}
	return parameters
}

// putWeights copies the parameters that are weights to their places.
func (t *Table) putWeights(weights, parameters []float64) {
	for k, weight := range t.weights {
		weights[weight] = parameters[t.coefficients+k]
	}
}

// Curve returns one spline.
func (t *Table) Curve(i int, parameters []float64) *spline.Curve {
	return t.Splines[i].Basis.Curve(t.Coefficients(i, parameters))
}

// Field implements Law.
func (t *Table) Field(parameters []float64) (Field, error) { return t.field(parameters), nil }

func (t *Table) field(parameters []float64) engineField {
	curves, weights := make([]*spline.Curve, len(t.Splines)), make([]float64, t.law.Weights)
	for i := range curves {
		curves[i] = t.Curve(i, parameters)
	}
	t.putWeights(weights, parameters)
	return t.fieldOf(curves, weights)
}

// Coordinates implements Law.
func (t *Table) Coordinates(parameters []float64) ([]float64, error) { return parameters, nil }

// Move implements Law.
func (t *Table) Move(_ []float64, target Target) ([]float64, error) { return target.Coordinates, nil }

// fieldOf returns the field with the given curves, which may be finer than the splines.
// Its derivatives are still by the splines' coefficients.
func (t *Table) fieldOf(curves []*spline.Curve, weights []float64) engineField {
	values := &sites.Values{Weights: weights, Curves: make([]lanes.Curve, len(t.law.Curves)), Parameters: &t.columns}
	for i, s := range t.Splines {
		values.Curves[slices.Index(t.law.Curves, s.Curve)] = s.From(curves[i])
	}
	return engineField{t.engines, values}
}

// Ringing returns, for each coefficient, a variance that stands for what its spline cannot follow
// nearby. At a kink or a jump the coefficients alternate, and elsewhere their high differences vanish.
func (t *Table) Ringing(coefficients []float64) (variances []float64) {
	const order = 12
	for i := range t.Splines {
		first, end := t.Span(i)
		differences := slices.Clone(coefficients[first:end])
		for range min(order, len(differences)-1) {
			for k := range len(differences) - 1 {
				differences[k] = (differences[k+1] - differences[k]) / 2
			}
			differences = differences[:len(differences)-1]
		}
		for k := range end - first {
			amplitude := 0.0
			if place := min(k-order/2, len(differences)-1); place >= 0 { // jumps are often near the cutoff
				amplitude = 4 * differences[place] // a swing that is only a few coefficients long loses that much
			}
			variances = append(variances, amplitude*amplitude)
		}
	}
	return variances
}
