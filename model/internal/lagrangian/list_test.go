package lagrangian

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

func listOf(text string, setting Setting) *List {
	formula := testkit.Must(Parse(text, nil))
	setting.UnitMasses = formula.UnitMasses
	l := NewList(setting, curve.Layout{Hidden: []int{2}, Activation: "tanh"})
	l.AddAddends(formula.Addends)
	l.AddConstants()
	return l
}

var alloy = Setting{Pairing: data.Pairing{Types: []string{"A", "B"}}}

func TestFormsAreRecognisedUnderAnyNamesAndOrder(t *testing.T) {
	const v = " - pairs(V(r))"
	for energies, want := range map[string][]string{
		" - pairs(W(r))":                                              {"pair"},
		" - pairs(W(r)*m2*m1)":                                        {"pair"},
		" - pairs(2*W(r))":                                            {"function_W"},
		" - pairs(W(r) + X(r))":                                       {"pair", "function_X"},
		" - pairs(W(r) + W(r)*dz^2)":                                  {"function_W"},
		" - particles(G(neighbours(n(r))))":                           {"function_G", "function_n"},
		" - particles(G(neighbours(n(r))))" + v:                       {"pair", "embedding", "density"},
		" - particles(G(neighbours(n(r))) + H(neighbours(p(r))))" + v: {"pair", "embedding0", "density0", "embedding1", "density1"},
		" - particles(G(triples(h(cos(theta))*a(r2)*a(r1)) + neighbours(n(r))))" + v: {"pair", "embedding", "density", "radial", "angular"},
		" - particles(G(triples(h(theta)*a(r2)*b(r1)) + neighbours(n(r))))" + v:      {"pair", "function_G", "function_h", "function_a", "function_b", "function_n"},
		" - particles(triples(S(r1, r2, theta)))":                                    {"three_body"},
	} {
		var got []string
		for _, n := range listOf(free+energies, Setting{}).Networks {
			got = append(got, n.Name)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s has the networks %q", energies, got)
		}
	}
}

func TestTraitsFollowFromTheVariablesAndUnknowns(t *testing.T) {
	for energy, want := range map[string]Traits{
		"pairs(V(r))":                     {Conserves: allQuantities, Fits: FusedKernels | PairTable | Baselines},
		"pairs(V(r) + 1/r)":               {Conserves: allQuantities, Fits: PairTable, Features: Given},
		"pairs(a*exp(-r/b))":              {Conserves: allQuantities, Fits: PairTable, Features: Given | Constants | Nonlinear},
		"pairs(G*m1*m2/r)":                {Conserves: allQuantities, Fits: PairTable, Features: Given | Constants},
		"pairs(V(r) + q1*q2/r)":           {Conserves: allQuantities, Features: Given | NeedsCharges},
		"pairs(f(r)*dz^2)":                {Conserves: Energy | LinearMomentum},
		"pairs(W(r - a))":                 {Conserves: allQuantities, Fits: PairTable, Features: Networks | Constants | Nonlinear},
		"particles(m*g*z)":                {Conserves: Energy, Features: FromOutside | Given | Constants},
		"particles(U(x))":                 {Conserves: Energy, Features: FromOutside | Confines},
		"particles(U(neighbours(1/r)))":   {Conserves: allQuantities, Features: ManyBody},
		"particles(triples(f(r1)*f(r2)))": {Conserves: allQuantities, Features: ManyBody | SumsTriples | Networks},
		"bonds(k*r^2)":                    {Conserves: allQuantities, Fits: BondedTables, Features: Given | Constants},
		"angles(A(theta)*r1)":             {Conserves: allQuantities},
	} {
		got := listOf(free+" - "+energy, Setting{}).Terms[1].Traits()
		if got.Conserves != want.Conserves || got.Fits != want.Fits || got.Features != want.Features {
			t.Errorf("%s conserves %b, fits %b and has %b", energy, got.Conserves, got.Fits, got.Features)
		}
	}
}

// Package expression has its slopes from dual numbers, and so checks the graphs.
func TestEveryOperationHasTheValuesAndSlopesOfItsText(t *testing.T) {
	r := []float64{0.05, 0.4, 0.9, 1.3, 2.2, 70}
	formulas := []string{
		"-1/r", "4*(r^-12 - r**-6)", "(r - 1)^3 + pow(r, 1.5) + 2^(r/9)", "max(1 - r, 0)^2.5 + min(r, 1)", "abs(r - 1)*ln(r)/sqrt(r)",
		"r < 1 ? sqrt(1 - r) : r", "r >= 0.9 ? r^2 : 3*r", "r <= 0.9 ? r^2 : 3*r", "r > 0.9 ? r^2 : 3*r", "atan(5 - 4*r)", "erf(2 - 3*r)",
	}
	for _, name := range expression.Functions() {
		if !slices.Contains([]string{"min", "max", "pow"}, name) {
			formulas = append(formulas, name+"(r/2) + r")
		}
	}
	for _, formula := range formulas {
		pairs := listOf(free+" - pairs("+formula+")", Setting{}).Pairs
		got := testkit.Must(testkit.Must(graph.NewFunction(1, nil, func(r graph.Expr, w *graph.Weights) graph.Expr {
			energy := func(r graph.Expr) graph.Expr { return pairs.Profile(0, r, w) }
			return energy(r).Stack(r.Derivative(energy))
		})).At(r))
		for i, x := range r {
			value, slope := testkit.Must(expression.Parse(formula)).At(x, nil)
			testkit.Close(t, formula, got[2*i:2*i+2], []float64{value, slope}, 1e-12)
		}
	}
}

// The plain loops know nothing of sites, graphs or densities.
func TestTheForcesAreThoseOfTheSumsWrittenOut(t *testing.T) {
	const cutoff = 1.4
	setting := alloy
	setting.Pairing.Cutoff, setting.Guesses = cutoff, map[string]float64{"k": 2, "c": -0.5}
	setting.Topology = Topology{
		Bonds:  []data.Bonded{{Kind: "b", Sites: [][]string{{"0", "1"}}}},
		Angles: []data.Bonded{{Kind: "a", Sites: [][]string{{"2", "0", "3"}}}},
	}
	l := listOf("particles(m*v2/2 - k[type]*x*y*q + sqrt(2*neighbours(m2*exp(dz)/r) + triples(r1*theta^2)))"+
		" - pairs(c*m1*(dx + dy^2)/r) - bonds(r^3) - angles(r2*cos(theta))", setting)
	system := &data.System{Masses: []float64{1, 2, 3, 0.5}, Types: []string{"A", "B", "B", "A"}, Charges: []float64{1, -2, 0.5, 3}}
	weights := []float64{0.25, 0.5, -0.25} // c is −0.375, and k is 3 for A and 1.5 for B
	energy := func(q []float64) (total float64) {
		arm := func(i, j int) r3.Vec { return r3.Sub(geometry.At(q, i), geometry.At(q, j)) }
		near := func(i, j int) bool { return i != j && r3.Norm(arm(i, j)) < cutoff }
		for i, m := range system.Masses {
			density := 0.0
			for j := range system.Masses {
				if !near(i, j) {
					continue
				}
				d := arm(i, j)
				density += 2 * system.Masses[j] * math.Exp(d.Z) / r3.Norm(d)
				if i+j != 1 { // each order is half of a pair that is not bonded
					total += -0.375 * m * (d.X + d.Y*d.Y) / r3.Norm(d) / 2
				}
				for k := range system.Masses {
					if near(i, k) && k != j {
						density += r3.Norm(d) * math.Pow(math.Acos(r3.Cos(d, arm(i, k))), 2) / 2
					}
				}
			}
			total += map[string]float64{"A": 3, "B": 1.5}[system.Types[i]]*q[3*i]*q[3*i+1]*system.Charges[i] - math.Sqrt(density)
		}
		return total + math.Pow(r3.Norm(arm(0, 1)), 3) + (r3.Norm(arm(0, 2))+r3.Norm(arm(0, 3)))/2*r3.Cos(arm(0, 2), arm(0, 3))
	}
	for seed := range uint64(5) {
		state, rng := data.State{V: make([]float64, 12)}, rand.New(rand.NewPCG(seed, 1))
		for range 12 {
			state.Q = append(state.Q, 1.5*rng.Float64())
		}
		want := fd.Gradient(nil, energy, state.Q, &fd.Settings{Formula: fd.Central})
		for i := range want {
			want[i] /= -system.Masses[i/3]
		}
		engine := l.Law().Compile(sites.Options{}).Lagrangian(system)
		testkit.Close(t, "the engine", testkit.Must(engine.Accelerations(weights, state))[0], want, 1e-7)
		testkit.Close(t, "the whole graph", testkit.Must(l.Lagrangian(system).Accelerations(weights, state))[0], want, 1e-7)
	}
}

func TestAGivenEnergyOfPairsEndsAtZero(t *testing.T) {
	pairs := listOf(free+" - pairs(a/r)", Setting{Pairing: data.Pairing{Cutoff: 2}}).Pairs
	profile := func(r graph.Expr, w *graph.Weights) graph.Expr { return pairs.Profile(0, r, w) }
	got := testkit.Must(testkit.Must(graph.NewFunction(1, []float64{2}, profile)).At([]float64{1, 2}))
	testkit.Close(t, "energies", got, []float64{1.5, 0}, 1e-15)
}

func TestSizesSpanTheArgumentsInTheData(t *testing.T) {
	l := listOf("particles(m*v2/2 - W(2*x, y) - U(z)) - pairs(V(r))", alloy)
	system := &data.System{Masses: []float64{1, 1}, Types: []string{"A", "B"}}
	frames := []data.State{{Q: []float64{1, 2, 3, -4, 5, 6}, V: make([]float64, 6)}}
	sizes := testkit.Must(l.MeasureSizes(make([]float64, l.Size), []data.Trajectory{{System: system, Frames: frames}}))
	got := slices.Concat(sizes["W"].Ranges[0][:], sizes["W"].Ranges[1][:], sizes["U"].Ranges[0][:])
	if !floats.Equal(got, []float64{-8, 2, 2, 5, 3, 6}) || len(sizes) != 2 {
		t.Errorf("the sizes are %v", sizes)
	}
}

func TestAListRefusesASystemThatLacksWhatItReads(t *testing.T) {
	cube := data.Box{Vectors: [3][3]float64{{9, 0, 0}, {0, 9, 0}, {0, 0, 9}}, Periodic: [3]bool{true, true, true}}
	system, cut := &data.System{Masses: []float64{1, 2}, Box: cube}, Setting{Pairing: data.Pairing{Cutoff: 2}}
	for text, says := range map[string]string{
		"particles(v2/2) - pairs(V(r))":  "write m*v2/2",
		free + " - pairs(V(r) + q1/r)":   "column named charge",
		free + " - particles(k*x^2)":     "periodic box",
		free + " - bonds(B(r))":          "--topology",
		free + " - angles(c*cos(theta))": "--topology",
	} {
		testkit.BadInput(t, listOf(text, cut).Accepts(system), says)
	}
	testkit.Must(0, listOf(free+" - particles(m*g*z)", cut).Accepts(system))
	testkit.BadInput(t, listOf(free+" - pairs(kappa*r)", Setting{Guesses: map[string]float64{"kapa": 1}}).Check(), "kapa", "kappa")
}
