package symbolic

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"gorgonia.org/gorgonia"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func derivative(y, x Node) Node { return Pullback([]Node{y}, []Node{y.Fill(1)}, []Node{x})[0] }

func run(t *testing.T, output Node, inputs map[Node][]float64) []float64 {
	t.Helper()
	tape := NewTape([]Node{output})
	for n, values := range inputs {
		copy(tape.Input(n), values)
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
		got := run(t, y, map[Node][]float64{x: {5}})
		testkit.Close(t, fmt.Sprint("derivative ", order+1), got, []float64{want}, 1e-15)
	}
}

// The other side is a graph of stock ops alone, with no node of ours in it.
func TestTheSweepAgreesWithGorgoniasGrad(t *testing.T) {
	values := [][]float64{{0.3, 1.2, 0.7, 2.1}, {1.5, -0.4, 0.9, 0.6}, {2, -3, 5, 7}}
	for kind := Add; kind <= MatMul; kind++ {
		if kind == Sign || kind == Floor {
			continue // Grad refuses these
		}
		plain, ours := gorgonia.NewGraph(), NewGraph()
		var theirInputs gorgonia.Nodes
		var inputs []Node
		given := map[Node][]float64{}
		for i, v := range values {
			value := gorgonia.WithValue(dense(Shape{2, 2}, slices.Clone(v)))
			theirInputs = append(theirInputs, gorgonia.NodeFromAny(plain, dense(Shape{2, 2}, v), value,
				gorgonia.WithName(fmt.Sprint(i))))
			inputs = append(inputs, ours.Input(2, 2))
			given[inputs[i]] = v
		}
		arity := stock().rules[kind].op.Arity()
		y := gorgonia.Must(kind.Stock(theirInputs...))
		cost := gorgonia.Must(gorgonia.Sum(gorgonia.Must(gorgonia.HadamardProd(y, theirInputs[2]))))
		want := testkit.Must(gorgonia.Grad(cost, theirInputs[:arity]...))
		testkit.Must(0, gorgonia.NewTapeMachine(plain).RunAll())
		for i, got := range Pullback([]Node{Apply(kind, inputs[:arity]...)}, inputs[2:], inputs[:arity]) {
			testkit.Close(t, fmt.Sprint(kind, " by argument ", i), run(t, got, given), Elements(want[i].Value()), 1e-14)
		}
	}
}

func TestTheExprGraphHoldsEachExpressionOnce(t *testing.T) {
	g := NewGraph()
	x := g.Input(2, 3)
	build := func() Node { return Apply(Sub, Apply(Sin, x), Apply(Mul, x, x.Fill(2))) }
	y := build()
	if again := build(); again != y || len(g.expr.AllNodes()) != 5 {
		t.Errorf("building twice gave %d nodes, want 5", len(g.expr.AllNodes()))
	}
	if roots, inputs := g.expr.Roots(), g.expr.Inputs(); len(roots) != 1 || roots[0] != y.expr || inputs[0] != x.expr {
		t.Errorf("Gorgonia sees the roots %v and the inputs %v", roots, inputs)
	}
}

// Among 2³² hashes, a few hundred thousand constants hold two that collide.
func TestNodesWithOneHashStayApart(t *testing.T) {
	var first, second float64
	rng, seen := rand.New(rand.NewPCG(1, 1)), map[uint32]float64{}
	for first == 0 {
		second = rng.Float64()
		hash := NewGraph().Fill(1, 1, second).expr.Hashcode()
		first, seen[hash] = seen[hash], second
	}
	g := NewGraph()
	x := g.Input(1, 1)
	a, b := Apply(Mul, x, x.Fill(first)), Apply(Mul, x, x.Fill(second))
	if x.Fill(second).operation().salt == 0 || a.expr.Hashcode() == b.expr.Hashcode() {
		t.Error("two nodes have one hash")
	}
	testkit.Close(t, "ax − bx", run(t, Apply(Sub, a, b), map[Node][]float64{x: {1}}), []float64{first - second}, 0)
}
