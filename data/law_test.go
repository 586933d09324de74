package data

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func last(law *Law, system *System, start State, dt float64, steps int) (State, []Observables) {
	states, observed, err := Record(testkit.Must(law.Start(system, start, dt)), 2, steps)
	return testkit.Must(states, err)[1], observed
}

func TestUnequalMassesOrbitAsKeplerSays(t *testing.T) {
	law := &Law{Pairing: Pairing{MassCoupled: true}, Potentials: []Potential{Gravity{G: 4}}}
	start := State{Q: []float64{-0.25, 0, 0, 0.75, 0, 0}, V: []float64{0, -1, 0, 0, 3, 0}} // ω = 4
	end, _ := last(law, &System{Masses: []float64{3, 1}}, start, math.Pi/2/1e4, 1e4)
	testkit.Close(t, "positions after a period", end.Q, start.Q, 1e-5)
}

func TestDragDecaysExponentially(t *testing.T) {
	law := &Law{Potentials: []Potential{Spring{Power: 2}}, Drag: 0.6}
	end, _ := last(law, &System{Masses: []float64{2}}, State{Q: make([]float64, 3), V: []float64{1, 0, 0}}, 1e-3, 1000)
	testkit.Close(t, "velocity", end.V, []float64{math.Exp(-0.3), 0, 0}, 1e-8)
}

func TestForcesBelongToTheirEnergies(t *testing.T) {
	system := &System{Masses: []float64{1, 2, 0.5}}
	start := State{Q: []float64{0, 0, 0, 1.2, 0.1, 0, 0.3, 0.9, 0.5}, V: []float64{0.5, 0, 0.1, -0.2, 0.6, 0, 0, 0, -0.7}}
	for name, law := range map[string]*Law{"three-body": {ThreeBody: 2}, "relativistic": {LightSpeed: 1}, "bonds": {Pairing: Pairing{Bonds: [][2]int{{0, 2}}}}} {
		law.Potentials = []Potential{Spring{K: 2, Rest: 0.8, Power: 4}}
		_, observed := last(law, system, start, 1e-4, 10_000)
		testkit.Close(t, name+" energy", []float64{observed[1].Hamiltonian}, []float64{observed[0].Hamiltonian}, 1e-7)
		testkit.Close(t, name+" angular momentum", observed[1].AngularMomentum[:], observed[0].AngularMomentum[:], 1e-12)

		soon, _ := last(law, system, start, 1e-7, 1)
		floats.Sub(soon.V, start.V)
		floats.Scale(1e7, soon.V)
		testkit.Close(t, name+" acceleration", law.Accelerations(system, start), soon.V, 1e-5)
	}
}

func TestNeighbourListsMissNoPair(t *testing.T) {
	rng, system, start := rand.New(rand.NewPCG(1, 1)), &System{Box: Box{[3][3]float64{{5, 0, 0}, {1, 5, 0}, {0, 0, 5}}, [3]bool{true, true, true}}}, State{}
	var everyPair [][2]int
	for i := range 100 {
		system.Masses = append(system.Masses, 1)
		for range 3 {
			start.Q, start.V = append(start.Q, 5*rng.Float64()), append(start.V, rng.NormFloat64())
		}
		for j := range i {
			everyPair = append(everyPair, [2]int{j, i})
		}
	}
	soft := []Potential{Spring{K: 5, Rest: 1.2, Power: 2}}
	listed, _ := last(&Law{Pairing: Pairing{Cutoff: 1.2}, Potentials: soft}, system, start, 0.01, 200)
	all, _ := last(&Law{Pairing: Pairing{Cutoff: 1.2, Bonds: everyPair}, Potentials: soft}, system, start, 0.01, 200)
	testkit.Close(t, "positions", listed.Q, all.Q, 1e-12)
}
