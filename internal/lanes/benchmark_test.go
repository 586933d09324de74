package lanes

import (
	"testing"

	s "github.com/mclnn-go/mclnn/internal/symbolic"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// BenchmarkNetwork times the slope of the paper's network, and the adjoint of that, for one sample.
func BenchmarkNetwork(b *testing.B) {
	w := s.NewWeights()
	x, seed := w.Graph().Input(1, 1), w.Graph().Input(1, 1)
	y := x
	for i, units := range []int{10, 10, 1} {
		if i > 0 {
			root := s.Apply(s.Sqrt, s.Apply(s.Add, s.Apply(s.Square, y), y.Fill(4)))
			y = s.Apply(s.Mul, s.Apply(s.Add, y, root), y.Fill(0.5))
		}
		y = s.Apply(s.Add, s.Apply(s.MatMul, w.Matrix(w.Needed(), units, y.Rows()), y), w.Matrix(w.Needed(), units, 1))
	}
	slope := s.Pullback([]s.Node{y}, []s.Node{y.Fill(1)}, []s.Node{x})
	adjoints := s.Pullback(slope, []s.Node{seed}, append([]s.Node{x}, w.Inputs()...))
	for name, f := range map[string]Function{
		"slope":   {Weights: w, Inputs: []s.Node{x}, Outputs: slope},
		"adjoint": {Weights: w, Inputs: []s.Node{x}, Seeds: []s.Node{seed}, Outputs: adjoints[:1], Gradient: adjoints[1:]},
	} {
		b.Run(name, func(b *testing.B) {
			m := Compile(f).NewMachine()
			m.Load(make([]float64, w.Needed()), nil)
			for b.Loop() {
				testkit.Must(0, m.Run(m.Width()))
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*m.Width()), "ns/sample")
		})
	}
}
