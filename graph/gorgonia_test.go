package graph

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/symbolic"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

func variable(g *G.ExprGraph, name string, values []float64, shape ...int) *G.Node {
	if len(shape) == 0 {
		return G.NewScalar(g, G.Float64, G.WithName(name), G.WithValue(values[0]))
	}
	value := tensor.New(tensor.WithShape(shape...), tensor.WithBacking(slices.Clone(values)))
	return G.NewTensor(g, G.Float64, len(shape), G.WithShape(shape...), G.WithName(name), G.WithValue(value))
}

func number(x float64) *G.Node { return G.NewConstant(x) }

// stockCases are functions of a 2×3 matrix x, a 3-vector u and a 3×2 matrix of weights.
func stockCases() map[string]func(x, u, w *G.Node) *G.Node {
	m := G.Must
	all := map[string]func(x, u, w *G.Node) *G.Node{
		"matrix product":  func(x, _, w *G.Node) *G.Node { return m(G.Mul(w, x)) },
		"weights' layer":  func(_, u, w *G.Node) *G.Node { return m(G.Mul(m(G.Transpose(w)), u)) },
		"vector · matrix": func(_, u, w *G.Node) *G.Node { return m(G.Mul(u, w)) },
		"matrix · vector": func(x, u, _ *G.Node) *G.Node { return m(G.Mul(x, u)) },
		"dot":             func(_, u, _ *G.Node) *G.Node { return m(G.Mul(u, m(G.Sin(u)))) },
		"outer":           func(x, u, _ *G.Node) *G.Node { return m(G.OuterProd(m(G.Sum(x, 1)), u)) },
		"column sums":     func(x, _, _ *G.Node) *G.Node { return m(G.Sum(x, 0)) },
		"mean":            func(x, _, _ *G.Node) *G.Node { return m(G.Mean(x, 1)) },
		"element":         func(_, u, _ *G.Node) *G.Node { return m(G.Slice(u, G.S(1))) },
		"column":          func(x, _, _ *G.Node) *G.Node { return m(G.Slice(x, nil, G.S(2))) },
		"block":           func(x, _, _ *G.Node) *G.Node { return m(G.Slice(x, nil, G.S(1, 3))) },
		"transpose":       func(x, _, w *G.Node) *G.Node { return m(G.Sub(m(G.Transpose(x)), w)) },
		"concat":          func(x, _, w *G.Node) *G.Node { return m(G.Concat(1, m(G.Reshape(w, tensor.Shape{2, 3})), x)) },
		"broadcast":       func(x, u, _ *G.Node) *G.Node { return m(G.BroadcastHadamardDiv(x, u, nil, []byte{0})) },
		"whole power":     func(x, _, _ *G.Node) *G.Node { return m(G.Pow(m(G.Sub(x, number(3))), number(-3))) },
		"real power":      func(x, _, _ *G.Node) *G.Node { return m(G.Pow(x, number(1.5))) },
		"exponential":     func(_, u, _ *G.Node) *G.Node { return m(G.Pow(number(2), u)) },
		"norm":            func(_, u, _ *G.Node) *G.Node { return m(G.Norm(u, 0, 2)) },
		"constant vector": func(_, u, _ *G.Node) *G.Node {
			return m(G.HadamardProd(u, G.NewConstant(tensor.New(tensor.WithBacking([]float64{2, 3, 5})))))
		},
		"held variable": func(_, u, _ *G.Node) *G.Node {
			return m(G.HadamardProd(u, variable(u.Graph(), "masses", []float64{2, 3, 5}, 3)))
		},
	}
	for i, f := range []func(*G.Node) (*G.Node, error){
		G.Abs, G.Sign, G.Ceil, G.Floor, G.Sin, G.Cos, G.Exp, G.Log, G.Log2, G.Neg, G.Square, G.Sqrt, G.Inverse,
		G.InverseSqrt, G.Cube, G.Tanh, G.Sigmoid, G.Log1p, G.Expm1, G.Softplus,
	} {
		all[fmt.Sprint("function ", i)] = func(x, _, _ *G.Node) *G.Node { return m(f(x)) }
	}
	return all
}

// Each case is the potential of nine free coordinates. Gorgonia's own value of it,
// differenced, gives the force.
func TestImportedOpsGiveGorgoniasValues(t *testing.T) {
	weights := []float64{0.4, -1.1, 0.8, 1.7, -0.3, 0.6}
	for name, f := range stockCases() {
		t.Run(name, func(t *testing.T) {
			build := func(at []float64) (potential *G.Node, q, w G.Nodes) {
				g := G.NewGraph()
				q = G.Nodes{variable(g, "x", at[:6], 2, 3), variable(g, "u", at[6:], 3)}
				w = G.Nodes{variable(g, "w", weights, 3, 2)}
				y := f(q[0], q[1], w[0])
				if !y.IsScalar() { // unequal factors show any element that is out of place
					factors := tensor.Range(tensor.Float64, 1, 1+y.DataSize()).([]float64)
					y = G.Must(G.Sum(G.Must(G.HadamardProd(y, variable(g, "factors", factors, y.Shape()...)))))
				}
				return G.Must(G.Mul(y, G.Must(G.Sum(q[1])))), q, w
			}
			potentialAt := func(at []float64) float64 {
				potential, _, _ := build(at)
				testkit.Must(0, G.NewTapeMachine(potential.Graph()).RunAll())
				return symbolic.Elements(potential.Value())[0]
			}
			states := []data.State{{V: make([]float64, 9)}, {V: make([]float64, 9)}}
			for i, rng := 0, rand.New(rand.NewPCG(1, 1)); i < 18; i++ {
				states[i%2].Q = append(states[i%2].Q, 1.1+0.8*rng.Float64())
			}
			potential, q, w := build(states[0].Q)
			v := G.NewVector(potential.Graph(), G.Float64, G.WithShape(9), G.WithName("v"))
			kinetic := G.Must(G.Mul(number(0.5), G.Must(G.Mul(v, v))))
			l := testkit.Must(Import(G.Must(G.Add(kinetic, potential)), q, G.Nodes{v}, w))
			for i, got := range testkit.Must(l.Accelerations(weights, states...)) {
				testkit.Close(t, "force", got, fd.Gradient(nil, potentialAt, states[i].Q, &fd.Settings{Formula: fd.Central}), 1e-8)
			}
		})
	}
}

// Log takes the sum 1 + q out of the graph's list of nodes, though it is still in use.
func TestImportSurvivesGorgoniasRewriteOfLog(t *testing.T) {
	g := G.NewGraph()
	q, v := variable(g, "q", []float64{0}), variable(g, "v", []float64{0})
	sum := G.Must(G.Add(number(1), q))
	rest := G.Must(G.Add(G.Must(G.Square(v)), G.Must(G.Cube(sum))))
	l := testkit.Must(Import(G.Must(G.Add(rest, G.Must(G.Log(sum)))), G.Nodes{q}, G.Nodes{v}, nil))
	got := testkit.Must(l.Accelerations(nil, data.State{Q: []float64{1}, V: []float64{0}}))
	testkit.Close(t, "acceleration", got[0], []float64{(3*4 + 0.5) / 2}, 1e-15)
}

// Only after a Grad of some ops does Gorgonia rewrite the Log, and give the sum's node to another.
func TestImportRefusesASumThatGorgoniaHasFreed(t *testing.T) {
	for later := range 3 {
		g := G.NewGraph()
		q, v := variable(g, "q", []float64{0}), variable(g, "v", []float64{0})
		testkit.Must(G.Grad(G.Must(G.Tanh(q)), q))
		sum := G.Must(G.Add(number(1), q))
		rest := G.Must(G.Add(G.Must(G.Square(v)), G.Must(G.Square(sum))))
		logarithm := G.Must(G.Log(sum))
		for range later {
			logarithm = G.Must(G.Neg(logarithm))
		}
		_, err := Import(G.Must(G.Add(rest, logarithm)), G.Nodes{q}, G.Nodes{v}, nil)
		if err == nil || !strings.Contains(err.Error(), "Log1p") {
			t.Errorf("error = %v, want one that names Log1p", err)
		}
	}
}

func TestImportRefusesByName(t *testing.T) {
	g := G.NewGraph()
	q, v := variable(g, "q", []float64{1, 2}, 2), variable(g, "v", []float64{1, 2}, 2)
	sum := func(x *G.Node, err error) *G.Node { return G.Must(G.Sum(G.Must(x, err))) }
	for want, value := range map[string]*G.Node{
		`the op "MaxAlong[0]"`: G.Must(G.Max(q)),
		`the op "=="`:          sum(G.Eq(q, v, true)),
		`the op "Softmax`:      sum(G.SoftMax(q)),
		"gravity has no value": sum(G.Mul(q, G.NewScalar(g, G.Float64, G.WithName("gravity")))),
		"must be one number":   q,
		"loses the last":       sum(G.Slice(variable(g, "six", make([]float64, 6), 6), G.S(1, 6, 2))),
		"use Float64":          G.NewScalar(g, G.Float32, G.WithName("single"), G.WithValue(float32(1))),
		"not nil":              nil,
	} {
		if _, err := Import(value, G.Nodes{q}, G.Nodes{v}, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error = %v, want one with %q", err, want)
		}
	}
	unnamed := func() G.Nodes { return G.Nodes{G.NewScalar(g, G.Float64)} }
	if _, err := Import(unnamed()[0], unnamed(), unnamed(), nil); err == nil || !strings.Contains(err.Error(), "WithName") {
		t.Errorf("error = %v, want one about names", err)
	}
}

func TestEmbedKeepsItsValueAndSlopeInEveryShape(t *testing.T) {
	weights := []float64{0.5, -2, 3, 0.25}
	f := func(x Expr, w *Weights) Expr { // 3 sin(x/2) + sin(−2x)/4, times x, and ln(1 + x)
		return w.Matrix(2, 1, 2).MatMul(w.Matrix(0, 2, 1).MatMul(x).Sin()).Mul(x).Add(x.Shift(1).Log())
	}
	exact := func(x float64) float64 { return (3*math.Sin(x/2)+math.Sin(-2*x)/4)*x + math.Log1p(x) }
	for _, shape := range [][]int{{}, {1}, {2}, {5}, {1, 1}, {1, 4}, {4, 1}, {2, 3}, {2, 1, 3}} {
		t.Run(fmt.Sprint(shape), func(t *testing.T) {
			at := []float64{0.3, 1.4, 0.9, 2.2, 0.1, 1.7}[:max(tensor.Shape(shape).TotalSize(), 1)]
			x := variable(G.NewGraph(), "x", at, shape...)
			y := testkit.Must(Embed(x, weights, f))
			var value G.Value
			G.Read(y, &value)
			slope := testkit.Must(G.Grad(G.Must(G.Sum(G.Must(G.HadamardProd(x, y)))), x))[0]
			var values, slopes []float64
			for _, x := range at {
				values = append(values, exact(x))
				slopes = append(slopes, exact(x)+x*fd.Derivative(exact, x, &fd.Settings{Formula: fd.Central}))
			}
			machine := G.NewTapeMachine(x.Graph())
			for range 2 { // a second run shows a constant that the first overwrote
				machine.Reset()
				testkit.Must(0, machine.RunAll())
				testkit.Close(t, "value", symbolic.Elements(value), values, 1e-14)
				testkit.Close(t, "slope of x f(x)", symbolic.Elements(slope.Value()), slopes, 1e-8)
			}
			if !slices.Equal(y.Shape(), x.Shape()) {
				t.Errorf("the result has the shape %v", y.Shape())
			}
		})
	}
}
