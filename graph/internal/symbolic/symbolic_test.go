package symbolic

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gorgonia.org/gorgonia"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func derivative(y, x *Node) *Node {
	return Pullback([]*Node{y}, []*Node{y.Graph.Fill(y.Rows, y.Cols, 1)}, []*Node{x})[0]
}

func run(t *testing.T, output *Node, inputs map[*Node]float64) []float64 {
	t.Helper()
	tape := NewTape([]*Node{output})
	for n, value := range inputs {
		tape.Input(n)[0] = value
	}
	if err := tape.Run(); err != nil {
		t.Fatal(err)
	}
	return tape.Output(0)
}

// gorgonia.Grad, applied twice, gives 15 for the second of these.
func TestDerivativesNest(t *testing.T) {
	x := NewGraph().Input(1, 1)
	y := Apply(Mul, x, Apply(Mul, x, x))
	for order, want := range []float64{75, 30, 6} {
		y = derivative(y, x)
		testkit.Close(t, fmt.Sprint("derivative ", order+1), run(t, y, map[*Node]float64{x: 5}), []float64{want}, 1e-15)
	}
}

func TestSymDiffIsTheSameAsTheSweep(t *testing.T) {
	g := NewGraph()
	x, adjoint := g.Input(2, 3), g.Input(2, 3)
	y := Apply(Tanh, x)
	shares := testkit.Must(y.expr.Op().(gorgonia.SDOp).SymDiff(gorgonia.Nodes{x.expr}, y.expr, adjoint.expr))
	if want := Pullback([]*Node{y}, []*Node{adjoint}, []*Node{x})[0]; shares[0] != want.expr {
		t.Errorf("SymDiff gave %v, want %v", shares[0], want.expr)
	}
}

func TestNodesWithOneHashStayApart(t *testing.T) {
	input := func(g *gorgonia.ExprGraph, serial uint32) *gorgonia.Node {
		return gorgonia.NewMatrix(g, gorgonia.Float64, gorgonia.WithShape(1, 1), gorgonia.WithName(fmt.Sprint("x", serial)))
	}
	var first, second uint32
	for rng, seen := rand.New(rand.NewPCG(1, 1)), map[uint32]uint32{}; first == 0 || first == second; {
		second = 1000 + rng.Uint32N(1<<31)
		hash := input(gorgonia.NewGraph(), second).Hashcode()
		first, seen[hash] = seen[hash], second
	}
	plain := gorgonia.NewGraph()
	if testkit.Must(gorgonia.Neg(input(plain, first))) != testkit.Must(gorgonia.Neg(input(plain, second))) {
		t.Fatal("Gorgonia no longer merges these nodes, so this test shows nothing")
	}

	g := NewGraph()
	g.serial = first - 1
	a := g.Input(1, 1)
	g.serial = second - 1
	b := g.Input(1, 1)
	g.serial = 0
	if a.expr.Hashcode() == b.expr.Hashcode() {
		t.Error("two nodes have one hash")
	}
	testkit.Close(t, "(−a) − (−b)", run(t, Apply(Sub, Apply(Neg, a), Apply(Neg, b)), map[*Node]float64{a: 2, b: 7}), []float64{5}, 0)
}
