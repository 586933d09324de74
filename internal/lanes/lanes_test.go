package lanes

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	s "github.com/mclnn-go/mclnn/internal/symbolic"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// randomFunction is a tangle of every kind of op, with the derivatives of its outputs. Its vectors
// have the given size, and enough of them stay alive to spill registers.
func randomFunction(rng *rand.Rand, size int) Function {
	w := s.NewWeights()
	x, y := w.Graph().Input(size, 1), w.Graph().Input(size, 1)
	pool := []s.Node{x, y, w.Matrix(0, size, 1), x.Fill(-0.5), x.Fill(1.7)}
	pick := func() s.Node { return pool[rng.IntN(len(pool))] }
	positive := func() s.Node { return s.Apply(s.Add, s.Apply(s.Square, pick()), x.Fill(1)) }
	matrix := w.Matrix(size, size, size)
	for range 30 {
		kind := s.Add + s.Kind(rng.IntN(int(s.MatMulTransB-s.Add)+1))
		var next s.Node
		switch kind {
		case s.Add, s.Sub, s.Mul:
			next = s.Apply(kind, s.Apply(s.Mul, pick(), pick()), pick())
		case s.Div:
			next = s.Apply(kind, pick(), positive())
		case s.Sqrt, s.Log, s.Log1p:
			next = s.Apply(kind, positive())
		case s.MatMul, s.MatMulTransA:
			next = s.Apply(kind, matrix, pick())
		case s.MatMulTransB:
			next = s.Total(s.Apply(s.Mul, s.Apply(kind, pick(), pick()), s.Spread(pick(), size)))
		case s.Sign, s.Floor:
			next = s.Gather(size, size, func(int) int { return rng.IntN(size) }).Apply(s.Apply(kind, x))
		default:
			next = s.Apply(kind, s.Apply(s.Sin, pick()))
		}
		pool = append(pool, s.Apply(s.Div, next, s.Apply(s.Sqrt, s.Apply(s.Add, s.Apply(s.Square, next), x.Fill(2)))))
	}
	output, seed := s.Apply(s.MatMul, matrix, x), w.Graph().Input(size, 1)
	for _, n := range pool {
		output = s.Apply(s.Sub, n, output)
	}
	adjoints := s.Pullback([]s.Node{output}, []s.Node{seed}, append([]s.Node{x}, w.Inputs()...))
	outputs := []s.Node{output, adjoints[0], y, x.Fill(0), pool[2]}
	return Function{Weights: w, Inputs: []s.Node{x, y}, Seeds: []s.Node{seed}, Outputs: outputs, Gradient: adjoints[1:]}
}

// run returns a program's outputs for the same random samples, row after row.
func run(p *Program, samples int) (outputs, gradient []float64) {
	m, rng := p.NewMachine(), rand.New(rand.NewPCG(7, 7))
	weights := make([]float64, p.weights)
	for i := range weights {
		weights[i] = 0.3 * rng.NormFloat64()
	}
	m.Load(weights, nil)
	for _, row := range m.inputs {
		for lane := range row {
			row[lane] = math.NaN()
		}
		for lane := range samples {
			row[lane] = rng.NormFloat64()
		}
	}
	gradient = make([]float64, len(weights))
	for range 2 { // the second run must start from nothing
		clear(gradient)
		testkit.Must(0, m.Run(samples))
		m.Collect(gradient)
	}
	for _, row := range m.outputs {
		outputs = append(outputs, row[:samples]...)
	}
	return outputs, gradient
}

// compileNarrow takes AVX2 where the processor has more.
func compileNarrow(f Function) *Program {
	if widestExtension() == avx512 {
		return compile(f, avx2)
	}
	return Compile(f)
}

func TestNativeCodeAndItsTwinMatchTapeMachine(t *testing.T) {
	for seed, size := range []int{1, 1, 2, 3, 3, 4, 5, 7, 12, 26} {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			f, samples := randomFunction(rand.New(rand.NewPCG(uint64(seed), 1)), size), 1+seed%7
			reference := f
			reference.Outputs, reference.Gradient = slices.Concat(f.Outputs, f.Gradient), nil
			all, _ := run(OnTape(reference), samples)
			want, wantGradient := all[:5*size*samples], []float64{}
			for row := range slices.Chunk(all[len(want):], samples) {
				wantGradient = append(wantGradient, 0)
				for _, x := range row {
					wantGradient[len(wantGradient)-1] += x
				}
			}
			for name, p := range map[string]*Program{"default": Compile(f), "twin": compile(f, extension{}), "narrow": compileNarrow(f)} {
				got, gradient := run(p, samples)
				testkit.Close(t, name+": outputs", got, want, 1e-12)
				testkit.Close(t, name+": gradient", gradient, wantGradient, 1e-12)
			}
		})
	}
}

func TestASolveInLanesMatchesTheOneThatPivots(t *testing.T) {
	w := s.NewWeights()
	a, b := w.Graph().Input(18, 2), w.Graph().Input(6, 2)
	var diagonal []s.Entry
	for i := range 6 {
		diagonal = append(diagonal, s.Entry{To: 3*i + i%3, From: 0, Factor: 9})
	}
	x := s.Solve(s.Apply(s.Add, a, s.NewMixer(18, 18, diagonal).Apply(a.Fill(1))), b)
	f := Function{Weights: w, Inputs: []s.Node{a, b}}
	f.Outputs, f.Unit = []s.Node{x}, w.Graph().Input(6, 2)
	f.Swept = s.Pullback(f.Outputs, []s.Node{f.Unit}, f.Inputs)
	got, _ := run(Compile(f), 3)
	want, _ := run(OnTape(f), 3)
	testkit.Close(t, "solution and Jacobian", got, want, 1e-13)
}

type sine struct{}

func (sine) Read(dst []float64, order int, _, logs []float64) {
	for i, log := range logs {
		dst[i] = math.Sin(math.Exp(log) + float64(order)*math.Pi/2)
	}
}

func TestTheDerivativeOfACurveReadsTheNext(t *testing.T) {
	w := s.NewWeights()
	x := w.Graph().Input(1, 1)
	square := s.Apply(s.Square, x)
	outputs := []s.Node{CurveOp{Curve: 1}.Apply(square, s.Apply(s.Log, square))}
	for i := range 2 {
		outputs = append(outputs, s.Pullback(outputs[i:], []s.Node{x.Fill(1)}, []s.Node{x})...)
	}
	m := Compile(Function{Weights: w, Inputs: []s.Node{x}, Outputs: outputs}).NewMachine()
	m.Load(nil, []Curve{nil, sine{}})
	m.Input(0)[0] = 3
	testkit.Must(0, m.Run(1))
	sin, cos := math.Sincos(9)
	got := []float64{m.Output(0)[0], m.Output(1)[0], m.Output(2)[0]}
	testkit.Close(t, "sin x² and its derivatives", got, []float64{sin, 6 * cos, 2*cos - 36*sin}, 1e-13)
}
