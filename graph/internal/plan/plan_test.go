package plan

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	s "github.com/mclnn-go/mclnn/internal/symbolic"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// A sumLoss runs a graph whose outputs are a number and its gradient.
type sumLoss struct {
	machine *Machine
	x       s.Node
}

func (l sumLoss) Evaluate(x, gradient []float64) (float64, error) {
	copy(l.machine.Input(l.x), x)
	err := l.machine.Run()
	copy(gradient, l.machine.Output(1))
	return l.machine.Output(0)[0], err
}

func cases() map[string]func(x s.Node) s.Node {
	fill := func(x s.Node, value float64) s.Node { return x.Fill(value) }
	all := map[string]func(x s.Node) s.Node{
		"products": func(x s.Node) s.Node { return s.Apply(s.MatMul, s.Apply(s.MatMulTransB, x, s.Apply(s.Sin, x)), x) },
		"AᵀB":      func(x s.Node) s.Node { return s.Apply(s.MatMulTransA, x, s.Apply(s.Neg, s.Apply(s.Exp, x))) },
		"columns":  func(x s.Node) s.Node { return s.Apply(s.Mul, x, s.Spread(s.Total(s.Apply(s.Neg, x)), x.Cols())) },
		"reshape":  func(x s.Node) s.Node { return s.Total(s.Reshape(s.Apply(s.Square, x), 1, x.Size())) },
		"solve": func(x s.Node) s.Node {
			k, entries := x.Rows(), []s.Entry{}
			for i := range k * k {
				entries = append(entries, s.Entry{To: i, From: i * i % k, Factor: 1 / float64(1+i%5)})
				if i/k == (i%k+1)%k { // large off the diagonal, so it must pivot
					entries = append(entries, s.Entry{To: i, From: 0, Factor: 9})
				}
			}
			return s.Solve(s.NewMixer(k*k, k, entries).Apply(x), s.Apply(s.Exp, x))
		},
	}
	for kind := s.Add; kind <= s.Div; kind++ {
		all[kind.String()] = func(x s.Node) s.Node {
			y := s.Apply(kind, s.Apply(s.Mul, x, fill(x, -3)), s.Apply(s.Mul, x, s.Apply(s.Exp, x)))
			return s.Apply(kind, fill(x, 2), s.Apply(kind, y, fill(x, 0.3)))
		}
	}
	for kind := s.Neg; kind <= s.Floor; kind++ {
		all[kind.String()] = func(x s.Node) s.Node { return s.Apply(s.Mul, x, s.Apply(kind, s.Apply(s.Mul, x, fill(x, 1.7)))) }
	}
	return all
}

// Each case is differentiated twice, at shapes that include those Gorgonia gets wrong.
func TestPlansMatchTapeMachineAndFiniteDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for name, f := range cases() {
		for _, shape := range [][2]int{{1, 1}, {1, 5}, {3, 1}, {3, 8}} {
			t.Run(fmt.Sprint(name, shape), func(t *testing.T) {
				x := s.NewGraph().Input(shape[0], shape[1])
				total := func(y s.Node) s.Node { return s.Total(s.Reshape(s.Apply(s.Square, y), 1, y.Size())) }
				gradient := func(y s.Node) s.Node {
					return s.Pullback([]s.Node{y}, []s.Node{x.Graph().Fill(1, 1, 1)}, []s.Node{x})[0]
				}
				loss := total(gradient(total(f(x))))
				outputs, values := []s.Node{loss, gradient(loss)}, make([]float64, x.Size())
				for i := range values {
					values[i] = 0.65 + 0.4*rng.Float64()
				}
				compiled, tape := sumLoss{Compile(outputs).NewMachine(), x}, s.NewTape(outputs)
				copy(tape.Input(x), values)
				if err := tape.Run(); err != nil {
					t.Fatal(err)
				}
				testkit.Close(t, "plan against tape", testkit.Evaluate(t, compiled, values), slices.Concat(tape.Output(0), tape.Output(1)), 1e-11)
				testkit.CheckGradient(t, compiled, values)
			})
		}
	}
}
