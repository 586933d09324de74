package leastsq

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/spline"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

// noisyWindows are of four particles of two types in a box, at uneven times, with gaps.
func noisyWindows(count int) (windows []*Window) {
	rng := rand.New(rand.NewPCG(1, 2))
	system := &data.System{Masses: []float64{1, 2, 0.5, 1.5}, Types: []string{"a", "b", "a", "b"}}
	system.Box = data.Box{Vectors: [3][3]float64{{7, 0, 0}, {0, 7, 0}, {0, 0, 7}}, Periodic: [3]bool{true, true, true}}
	for range count {
		w := &Window{System: system, Tracks: []int{0, 1, 2, 3}, Axes: []int{0, 1, 2}, Anchor: 2}
		for frame := range 6 {
			f := Frame{Time: 0.1 * (float64(frame) + 0.5*rng.Float64()), Seen: []bool{true, true, frame != 4, true}}
			for i, x := range []float64{0, 0, 0, 1.2, 0, 0, 0, 1.1, 0, 7, 0, 1.3} {
				f.Observed, f.V = append(f.Observed, x+0.05*rng.NormFloat64()), append(f.V, 0.3*math.Sin(float64(i)))
				f.A = append(f.A, rng.NormFloat64())
			}
			f.Q = f.Observed
			w.Frames = append(w.Frames, f)
		}
		windows = append(windows, w)
	}
	return windows
}

func shooting(starts Starts) func(*Window) Block {
	return func(w *Window) Block { return Shooting{w, starts, 0.04, 1} }
}

func matching(w *Window) Block { return Matching{w} }

var pairing = data.Pairing{Types: []string{"a", "b"}, Cutoff: 3, MassCoupled: true}

// newProblem has a wild particle in each window.
func newProblem(windows []*Window, block func(*Window) Block, workers int) *Problem {
	trust := slices.Repeat([][]CauchyLoss{{leastSquares, {Weight: 3, Tolerance: 0.01}, leastSquares, leastSquares}}, len(windows))
	return NewProblem(windows, block, trust, workers)
}

// tableOf has splines of a basis for all curves of the model, and random parameters.
func tableOf(m *model.Model, basis spline.Basis) (*Table, []float64) {
	law, options := m.Design.Terms().Law(), TableOptions{Workers: 3}
	options.FirstConstant, options.EndConstant = m.Design.Terms().ConstantWeights()
	var splines []Spline
	for _, c := range law.Curves {
		splines = append(splines, Spline{Curve: c, Basis: basis, Limit: pairing.Cutoff, IsPair: len(splines) < law.Pairing.Kinds()})
	}
	table, rng := NewTable(law, splines, options), rand.New(rand.NewPCG(3, 4))
	parameters := make([]float64, table.Size())
	for i := range parameters {
		parameters[i] = 0.5 * rng.NormFloat64()
	}
	return table, parameters
}

var coarse = spline.NewBasis(1.1, 2, 8)

func newTable() (*Table, []float64) { return tableOf(newModel(false), coarse) }

func newModel(extended bool) *model.Model {
	design := model.Design{Kind: model.MCLNN, Hidden: []int{3}, Activation: "tanh", Particles: 4, Pairing: pairing}
	design.Friction, design.ThreeBody, design.Kinetic = extended, extended, extended
	return testkit.Must(model.New(design, 1))
}

// rows returns a block's workspace, with the derivatives by so many parameters.
func rows(b Block, law Law, x []float64, parameters int) *workspace {
	s := &workspace{derive: true, parameters: parameters}
	testkit.Must(0, b.fill(s, testkit.Must(law.Field(x[:parameters])), x[parameters:]))
	return s
}

func TestJacobiansMatchFiniteDifferences(t *testing.T) {
	windows, m := noisyWindows(1), newModel(true)
	table, coefficients := newTable()
	all := map[Law][]float64{table: coefficients}
	all[NewTable(m.Design.Terms().Law(), nil, TableOptions{Workers: 1})] = m.Weights
	for _, coupled := range []bool{false, true} {
		d := &m.Design
		d.Pairing.MassCoupled, d.Gated, d.Kinetic = coupled, coupled, coupled
		d.External = model.External{Kind: "harmonic", Types: pairing.Types, Axes: []int{0, 2}, Length: 3, Acceleration: 2}
		d.Masses = model.Masses{Names: []string{"3", "1", "0"}, Guesses: []float64{2, 1, 3}, Fixed: []bool{false, true, false}}
		everything, parameters := tableOf(m, coarse)
		all[everything] = parameters
	}
	for law, parameters := range all {
		for _, b := range []Block{shooting(ExactStarts)(windows[0]), matching(windows[0])} {
			x, n := slices.Concat(parameters, b.Unknowns()), len(parameters)
			column := func(s *workspace, k int) (values []float64) {
				for row := range slices.Chunk(s.rows, s.columns) {
					values = append(values, row[k])
				}
				return values
			}
			var got, want []float64
			exact := rows(b, law, x, n)
			for k := range x {
				const h = 1e-6
				ahead, behind := slices.Clone(x), slices.Clone(x)
				ahead[k], behind[k] = x[k]+h, x[k]-h
				difference := column(rows(b, law, ahead, n), n)
				floats.Sub(difference, column(rows(b, law, behind, n), n))
				want = append(want, floats.ScaleTo(difference, 0.5/h, difference)...)
				got = append(got, column(exact, k+min(1, k/n))...) // the residuals lie between
			}
			testkit.Close(t, "Jacobian", got, want, 1e-7)
		}
	}
}

func TestTheGradientOfLossAndPriorMatchesFiniteDifferences(t *testing.T) {
	table, coefficients := newTable()
	problem := newProblem(noisyWindows(3), shooting(KnownStarts), 2)
	o := &Objective{Problem: problem, Law: table, Parameters: len(coefficients), Prior: ScaledIdentity(len(coefficients), 0.01)}
	testkit.CheckGradient(t, ReducedLoss{Objective: o}, coefficients)

	// The network's derivatives come through splines, which must be fine for it and cover all pairs.
	m := newModel(false)
	table, _ = tableOf(m, spline.NewBasis(0.7, 3, 40))
	network := testkit.Must(NewNetwork(table, m.Design.Terms().Law(), slices.Repeat([]float64{1}, table.Size())))
	o = &Objective{Problem: problem, Law: network, Parameters: len(m.Weights), Prior: ScaledIdentity(table.Size(), 0.01)}
	testkit.CheckGradient(t, ReducedLoss{Objective: o}, m.Weights)
}

func TestAStepKeepsItsPromiseAndThePriorShrinks(t *testing.T) {
	table, coefficients := newTable()
	var sizes []float64
	for _, strength := range []float64{1, 100} {
		o := &Objective{Problem: NewProblem(noisyWindows(3), matching, nil, 2), Law: table, Parameters: len(coefficients)}
		o.Prior = ScaledIdentity(len(coefficients), strength)
		next, expected, err := testkit.Must(o.At(coefficients)).Step(0)
		testkit.Close(t, "loss", []float64{testkit.Must(o.At(testkit.Must(next, err))).Value()}, []float64{expected}, 1e-10)
		sizes = append(sizes, floats.Norm(next, 2))
	}
	if !(sizes[1] < sizes[0]/2) {
		t.Errorf("a stronger prior takes the coefficients from %g to %g", sizes[0], sizes[1])
	}
}

func TestStepsHaveTheSameBitsOnAnyNumberOfCores(t *testing.T) {
	table, coefficients := newTable()
	for _, starts := range []Starts{ExactStarts, FreeFlightStarts} {
		var steps [][]float64
		for _, workers := range []int{1, 3} {
			o := &Objective{Problem: newProblem(noisyWindows(7), shooting(starts), workers), Law: table, Parameters: table.Size()}
			next, _, err := testkit.Must(o.At(slices.Concat(coefficients, o.Unknowns()))).Step(0.1)
			steps = append(steps, testkit.Must(next, err))
		}
		if !slices.Equal(steps[0], steps[1]) {
			t.Errorf("starts of kind %d depend on the cores", starts)
		}
	}
}
