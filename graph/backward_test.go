package graph

import (
	"math"
	"testing"

	G "gorgonia.org/gorgonia"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// L = ½v² − Σ (k qᵢ² + aᵢqᵢ + (Wq)ᵢ qᵢ²) has a scalar, a vector and a matrix for weights.
func TestGorgoniasSolversTrainTheUsersOwnNodes(t *testing.T) {
	for name, solver := range map[string]G.Solver{
		"Adam":     G.NewAdamSolver(G.WithLearnRate(0.03)),
		"vanilla":  G.NewVanillaSolver(G.WithLearnRate(0.05)),
		"momentum": G.NewMomentum(G.WithLearnRate(0.02)),
		"RMSProp":  G.NewRMSPropSolver(G.WithLearnRate(0.002)),
	} {
		g := G.NewGraph()
		q, v := variable(g, "q", []float64{0, 0}, 2), variable(g, "v", []float64{0, 0}, 2)
		k, a := variable(g, "k", []float64{0.1}), variable(g, "a", []float64{0, 0}, 2)
		w := variable(g, "w", make([]float64, 4), 2, 2)
		squares := G.Must(G.Square(q))
		energy := G.Must(G.Add(G.Must(G.Mul(k, squares)), G.Must(G.HadamardProd(a, q))))
		energy = G.Must(G.Add(energy, G.Must(G.HadamardProd(G.Must(G.Mul(w, q)), squares))))
		kinetic := G.Must(G.Mul(number(0.5), G.Must(G.Square(v))))
		weights := G.Nodes{k, a, w}
		l := testkit.Must(Import(G.Must(G.Sum(G.Must(G.Sub(kinetic, energy)))), G.Nodes{q}, G.Nodes{v}, weights))

		var states []data.State
		for i := range 30 {
			states = append(states, data.State{Q: []float64{math.Sin(float64(i)), math.Cos(float64(i * i))}, V: []float64{0, 0}})
		}
		truth := []float64{0.5, 0.2, -0.3, 0.1, 0.4, -0.2, 0.3}
		loss := testkit.Must(NewAccelerationLoss(l, states, testkit.Must(l.Accelerations(truth, states...)), Options{}))
		for range 1500 {
			testkit.Must(Backward(loss, weights))
			testkit.Must(0, solver.Step(G.NodesToValueGrads(weights)))
		}
		testkit.Close(t, name, testkit.Must(Values(weights)), truth, 0.02)
		if _, err := Backward(loss, G.Nodes{G.NewScalar(g, G.Float64, G.WithName("empty"))}); err == nil {
			t.Error("a weight with no value is taken")
		}
	}
}

// A ball at height q on a floor has V = k δ^p, where δ = max(1 − q, 0).
func TestImportTakesAHertzContact(t *testing.T) {
	const k, p = 3.0, 2.5
	overlaps := map[string]func(x *G.Node) *G.Node{
		"Rectify": func(x *G.Node) *G.Node { return G.Must(G.Rectify(x)) },
		"Abs":     func(x *G.Node) *G.Node { return G.Must(G.Mul(number(0.5), G.Must(G.Add(x, G.Must(G.Abs(x)))))) },
		"Gt":      func(x *G.Node) *G.Node { return G.Must(G.Mul(x, G.Must(G.Gt(x, number(0), true)))) },
		"Lt":      func(x *G.Node) *G.Node { return G.Must(G.Mul(x, G.Must(G.Lt(number(0), x, true)))) },
		"Lte":     func(x *G.Node) *G.Node { return G.Must(G.Mul(x, G.Must(G.Lte(number(0), x, true)))) },
		"Max":     func(x *G.Node) *G.Node { return G.Must(G.MaxBetween(x, number(0))) },
		"Min":     func(x *G.Node) *G.Node { return G.Must(G.Sub(x, G.Must(G.MinBetween(x, number(0))))) },
	}
	powers := map[string]func(x, exponent *G.Node) *G.Node{
		"fixed":   func(x, _ *G.Node) *G.Node { return G.Must(G.Pow(x, number(p))) },
		"learned": func(x, exponent *G.Node) *G.Node { return G.Must(G.Pow(x, exponent)) },
		"root":    func(x, _ *G.Node) *G.Node { return G.Must(G.Mul(G.Must(G.Square(x)), G.Must(G.Sqrt(x)))) },
	}
	for overlapName, overlap := range overlaps {
		for powerName, power := range powers {
			g := G.NewGraph()
			q, v := variable(g, "q", []float64{0}), variable(g, "v", []float64{0})
			stiffness, exponent := variable(g, "k", []float64{k}), variable(g, "p", []float64{p})
			energy := G.Must(G.Mul(stiffness, power(overlap(G.Must(G.Sub(number(1), q))), exponent)))
			value := G.Must(G.Sub(G.Must(G.Mul(number(0.5), G.Must(G.Square(v)))), energy))
			l := testkit.Must(Import(value, G.Nodes{q}, G.Nodes{v}, G.Nodes{stiffness, exponent}))
			at := func(height float64) data.State { return data.State{Q: []float64{height}, V: []float64{-1}} }
			for height, want := range map[float64]float64{0.8: k * p * math.Pow(0.2, p-1), 1: 0, 1.5: 0} {
				got := testkit.Must(l.Accelerations([]float64{k, p}, at(height)))
				testkit.Close(t, overlapName+", "+powerName, got[0], []float64{want}, 1e-14)
			}
			if overlapName == "Rectify" { // a fall onto the floor
				fall := data.Trajectory{System: &data.System{Masses: []float64{1}}, Interval: 0.33}
				fall.Frames = []data.State{at(1.2), at(0.9), at(0.6)}
				always := func(*data.System) Lagrangian { return l }
				loss := testkit.Must(NewRolloutLoss(always, []data.Trajectory{fall}, Options{Steps: 5}))
				testkit.CheckGradient(t, loss, []float64{k, p})
			}
		}
	}
}
