package graph

import (
	"math"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// stiffening has a mass of 2, and H = (q² + p²)²/4, which is no sum of two parts. It circles at the rate q² + p².
var stiffening = Lagrangian{
	Coordinates: 1,
	Value:       func(_, v Expr, _ *Weights) Expr { return v.Square() },
	Hamiltonian: &Hamiltonian{Time: 0.5, Value: func(q, p Expr, w *Weights) Expr {
		return q.Square().Add(p.Square()).Square().Mul(w.Scalar(0))
	}},
}

func TestHamiltonsEquationsAreIntegratedToFourthOrder(t *testing.T) {
	miss := func(steps int) float64 {
		sim := testkit.Must(stiffening.Start([]float64{0.25}, data.State{Q: []float64{1.5}, V: []float64{0}}, 1/float64(steps)))
		states, observed, err := data.Record(sim, 2, steps)
		testkit.Close(t, "H", []float64{testkit.Must(observed, err)[1].Hamiltonian}, []float64{2.25 * 2.25 / 4}, 1e-5)
		return math.Hypot(states[1].Q[0]-1.5*math.Cos(2.25), 2*states[1].V[0]+1.5*math.Sin(2.25))
	}
	if order := math.Log2(miss(100) / miss(200)); !(math.Abs(order-4) < 0.2) {
		t.Errorf("the order is %g", order)
	}
}

func TestALossUnderAHamiltonianHasBothRates(t *testing.T) {
	// At q = p = 1, ∂H/∂p = 2 against v = 0.5, and the acceleration is −1 against 3.
	states := []data.State{{Q: []float64{1}, V: []float64{0.5}}}
	loss := testkit.Must(NewAccelerationLoss(stiffening, states, [][]float64{{3}}, Options{}))
	testkit.Close(t, "loss", []float64{testkit.Must(loss.Evaluate([]float64{0.25}, nil))}, []float64{(9 + 16) / 2.0}, 1e-15)
}
