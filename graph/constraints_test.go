package graph

import (
	"math"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// A bead on the wire y = x², under gravity 3, has ẍ = −2x (3 + 2ẋ²) / (1 + 4x²).
func TestABeadOnAWire(t *testing.T) {
	bead := Lagrangian{
		Coordinates: 2,
		Value:       func(q, v Expr, _ *Weights) Expr { return v.Square().Sum().Scale(0.5).Sub(q.Row(1).Scale(3)) },
		Constraints: func(q Expr) Expr { return q.Row(1).Sub(q.Row(0).Square()) },
	}
	inX := Lagrangian{Coordinates: 1, Value: func(x, u Expr, _ *Weights) Expr {
		return u.Square().Mul(x.Square().Scale(2).Shift(0.5)).Sub(x.Square().Scale(3))
	}}
	const x, u = 0.7, -0.4
	start, ax := data.State{Q: []float64{x, x * x}, V: []float64{u, 2 * x * u}}, -2*x*(3+2*u*u)/(1+4*x*x)
	testkit.Close(t, "acceleration", testkit.Must(bead.Accelerations(nil, start))[0], []float64{ax, 2*u*u + 2*x*ax}, 1e-14)

	end := func(l Lagrangian, start data.State, steps int) []float64 {
		states, _, err := data.Record(testkit.Must(l.Start(nil, start, 2/float64(steps))), 2, steps)
		return testkit.Must(states, err)[1].Q
	}
	want := end(inX, data.State{Q: []float64{x}, V: []float64{u}}, 20_000)[0]
	coarse, fine := end(bead, start, 100), end(bead, start, 200)
	if ratio := (coarse[0] - want) / (fine[0] - want); math.Abs(ratio-4) > 0.02 {
		t.Errorf("half the step cuts the error by %.3f, want 4", ratio)
	}
	testkit.Close(t, "the height", coarse[1:], []float64{coarse[0] * coarse[0]}, 1e-13)
}
