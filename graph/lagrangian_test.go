package graph

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// coupled has a full mass matrix and an unsymmetric mixed Hessian. With unit
// weights it is the reference case.
var coupled = Lagrangian{Coordinates: 2, Value: func(q, v Expr, w *Weights) Expr {
	q0, q1, v0, v1 := q.Row(0), q.Row(1), v.Row(0), v.Row(1)
	return q0.Square().Shift(1).Mul(v0.Square()).Scale(0.5).Add(v1.Square()).
		Add(v0.Mul(v1).Mul(q0.Sub(q1).Sin()).Scale(0.5).Mul(w.Scalar(0))).
		Add(v1.Square().Square().Scale(0.1).Mul(w.Scalar(1))).
		Add(q0.Mul(v1).Mul(w.Scalar(2))).Sub(q0.Mul(q1).Square()).Sub(q1.Cos())
}}

func TestEulerLagrangeMatchesPyTorch(t *testing.T) {
	var want struct {
		Q, V, Acceleration []float64
		Gradient           []float64   `json:"dL_dq"`
		Hessian            [][]float64 `json:"d2L_dv_dv"`
		Mixed              [][]float64 `json:"d2L_dv_dq"`
	}
	testkit.LoadReference(t, "euler_lagrange", &want)
	ones := []float64{1, 1, 1}
	testkit.Close(t, "acceleration", testkit.Must(coupled.Accelerations(ones, data.State{Q: want.Q, V: want.V}))[0], want.Acceleration, 1e-8)

	m := testkit.Must(analyse(coupled))
	parts := testkit.Must(testkit.Must(NewFunction(4, ones, func(x Expr, w *Weights) Expr {
		p := m.at(x.Slice(0, 2), x.Slice(2, 4), Expr{}, w)
		return p.gradient.Stack(m.hessian(p), p.gradient.pullback(p.v, p.v, p.q))
	})).At(append(want.Q, want.V...)))
	testkit.Close(t, "∇_q L", parts[:2], want.Gradient, 1e-8)
	testkit.Close(t, "∇ᵥᵥL", parts[2:6], append(want.Hessian[0], want.Hessian[1]...), 1e-8)
	testkit.Close(t, "(∇ᵥ_q L) v", parts[6:], []float64{floats.Dot(want.Mixed[0], want.V), floats.Dot(want.Mixed[1], want.V)}, 1e-8)
}

func randomStates(count, coordinates int) []data.State {
	rng, states := rand.New(rand.NewPCG(3, 4)), make([]data.State, count)
	for i := range states {
		for range coordinates {
			states[i].Q, states[i].V = append(states[i].Q, rng.NormFloat64()), append(states[i].V, rng.NormFloat64())
		}
	}
	return states
}

const m1, m2, l1, l2, gravity = 1.3, 0.7, 1.1, 0.6, 9.81

var doublePendulum = Lagrangian{Coordinates: 2, Value: func(q, v Expr, _ *Weights) Expr {
	a, b, va, vb := q.Row(0), q.Row(1), v.Row(0), v.Row(1)
	return va.Square().Scale((m1 + m2) * l1 * l1 / 2).Add(vb.Square().Scale(m2 * l2 * l2 / 2)).
		Add(va.Mul(vb).Mul(a.Sub(b).Cos()).Scale(m2 * l1 * l2)).
		Add(a.Cos().Scale((m1 + m2) * gravity * l1)).Add(b.Cos().Scale(m2 * gravity * l2))
}}

func TestDoublePendulumMatchesItsClosedForm(t *testing.T) {
	states := randomStates(50, 2)
	for i, got := range testkit.Must(doublePendulum.Accelerations(nil, states...)) {
		a, b, va, vb := states[i].Q[0], states[i].Q[1], states[i].V[0], states[i].V[1]
		sin, cos := math.Sincos(a - b)
		inertia := m1 + m2*sin*sin
		testkit.Close(t, "acceleration", got, []float64{
			(m2*gravity*math.Sin(b)*cos - m2*sin*(l1*va*va*cos+l2*vb*vb) - (m1+m2)*gravity*math.Sin(a)) / (l1 * inertia),
			((m1+m2)*(l1*va*va*sin-gravity*math.Sin(b)+gravity*math.Sin(a)*cos) + m2*l2*vb*vb*sin*cos) / (l2 * inertia),
		}, 1e-12)
	}
}

// charge has mass 2 and charge 3, in a field of w₀ along z: L = ½mv² + e v·A.
var charge = Lagrangian{Coordinates: 3, Value: func(q, v Expr, w *Weights) Expr {
	return v.Square().Sum().Add(q.Row(0).Mul(v.Row(1)).Sub(q.Row(1).Mul(v.Row(0))).Mul(w.Scalar(0)).Scale(1.5))
}}

func TestChargeFeelsTheLorentzForce(t *testing.T) {
	states := randomStates(50, 3)
	for i, got := range testkit.Must(charge.Accelerations([]float64{0.8}, states...)) {
		testkit.Close(t, "acceleration", got, []float64{1.2 * states[i].V[1], -1.2 * states[i].V[0], 0}, 1e-14)
	}
}

func positionsAfter(l Lagrangian, weights []float64, start data.State, steps int) []float64 {
	states, _, err := data.Record(testkit.Must(l.Start(weights, start, 1/float64(steps))), 2, steps)
	return testkit.Must(states, err)[1].Q
}

func TestIntegratorIsSecondOrder(t *testing.T) {
	start := data.State{Q: []float64{0, 0, 0}, V: []float64{1, 0, 0.5}}
	helix := []float64{math.Sin(1.2) / 1.2, (math.Cos(1.2) - 1) / 1.2, 0.5}
	swing := data.State{Q: []float64{1, -0.5}, V: []float64{0, 1}}
	for name, miss := range map[string]func(steps int) float64{
		"charge": func(steps int) float64 {
			return floats.Distance(positionsAfter(charge, []float64{0.8}, start, steps), helix, 2)
		},
		"pendulum": func(steps int) float64 {
			return floats.Distance(positionsAfter(doublePendulum, nil, swing, steps), positionsAfter(doublePendulum, nil, swing, 20_000), 2)
		},
	} {
		if ratio := miss(200) / miss(400); math.Abs(ratio-4) > 0.05 {
			t.Errorf("%s: half the step cuts the error by %.3f, want 4", name, ratio)
		}
	}
}

func TestLossesThroughFullHessiansAreDifferentiable(t *testing.T) {
	weights, states := []float64{0.9, 1.2, 0.5}, randomStates(5, 2)
	testkit.CheckGradient(t, testkit.Must(NewAccelerationLoss(coupled, states, testkit.Must(coupled.Accelerations([]float64{1, 1, 1}, states...)), Options{})), weights)

	system := &data.System{Masses: []float64{1}}
	windows := []data.Trajectory{{System: system, Interval: 0.1, Frames: states[:3]}, {System: system, Interval: 0.2, Frames: states[3:]}}
	loss := testkit.Must(NewRolloutLoss(func(*data.System) Lagrangian { return coupled }, windows, Options{Steps: 12}))
	testkit.CheckGradient(t, loss, weights)
}

func TestSingularHessianIsAnError(t *testing.T) {
	for name, value := range map[string]func(q, v Expr, _ *Weights) Expr{
		"a velocity is missing": func(q, v Expr, _ *Weights) Expr { return v.Row(0).Square().Sub(q.Square().Sum()) },
		"only a sum appears":    func(q, v Expr, _ *Weights) Expr { return v.Sum().Square().Mul(q.Row(0).Exp()) },
	} {
		if _, err := (Lagrangian{Coordinates: 2, Value: value}).Accelerations(nil, randomStates(1, 2)...); !errors.Is(err, ErrSingular) {
			t.Errorf("%s: error = %v, want ErrSingular", name, err)
		}
	}
}

func TestMistakesInAGraphAreErrors(t *testing.T) {
	for want, value := range map[string]func(q, v Expr, w *Weights) Expr{
		"must have one":    func(_, v Expr, _ *Weights) Expr { return v.Square() },
		"cannot combine":   func(q, v Expr, _ *Weights) Expr { return q.Slice(0, 2).Add(v) },
		"cannot move row":  func(q, _ Expr, _ *Weights) Expr { return q.Row(7) },
		"needs 10 weights": func(q, v Expr, w *Weights) Expr { return v.Square().Add(q.Mul(w.Scalar(9))).Sum() },
		"unset":            func(_, _ Expr, _ *Weights) Expr { return Expr{} },
	} {
		if _, err := (Lagrangian{Coordinates: 3, Value: value}).Accelerations(nil, randomStates(1, 3)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error = %v, want one with %q", err, want)
		}
	}
}

func TestDerivativesAtOnePointKeepTheirVariablesApart(t *testing.T) {
	f := testkit.Must(NewFunction(1, nil, func(x Expr, _ *Weights) Expr {
		nested := x.Derivative(func(a Expr) Expr { return x.Derivative(a.Mul) })
		slope := x.Derivative(Expr.Square)
		return nested.Stack(x.Derivative(slope.Mul))
	}))
	testkit.Close(t, "∂²(ab)/∂a∂b, and ∂(2x·a)/∂a", testkit.Must(f.At([]float64{3})), []float64{1, 6}, 0)
}
