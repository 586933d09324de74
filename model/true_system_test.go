package model

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

// The true law takes its derivatives by dual numbers, and a model takes its own from a graph.
func TestAModelWithTheTrueConstantsMovesAsTheTrueSystemDoes(t *testing.T) {
	for _, w := range []Written{
		{Formula: "particles(m*v2/2 + a*(x*vy - y*vx)) - pairs(b*exp(-r)/r)", Dissipation: "pairs(a*rdot^2/r)"},
		{Formula: "particles(m*v2/2 + a*cos(x - y)*vx*vy + b*cos(y))"},
		{Formula: "particles(m*exp(a*t)*v2/2 + b*x*cos(2*t)) - pairs(sin(t)*r^2)", Dissipation: "particles(b*v2^2)"},
		{Formula: "particles(-9*m*sqrt(1 - v2/9) - sqrt(neighbours(b*exp(-a*r))))"},
	} {
		w.Guesses = map[string]float64{"a": 0.3, "b": 1.7}
		system, state := randomSystem(4, rand.New(rand.NewPCG(1, 2)))
		m, truth := testkit.Must(New(Design{Written: w}, 1)), testkit.Must(w.TrueLaw(nil))
		testkit.Close(t, w.Formula, testkit.Must(m.Accelerations(system, state))[0], truth.Accelerations(system, state), 1e-8)

		got, want := observe(m, system, state, 0.01, 1, 1)[0], truth.Equations.Observe(system, state)
		testkit.Close(t, "L and H", []float64{got.Lagrangian, got.Hamiltonian}, []float64{want.Lagrangian, want.Hamiltonian}, 1e-12)
		testkit.Close(t, "momentum", got.LinearMomentum[:], want.LinearMomentum[:], 1e-12)
	}
}

func TestATrueSystemsNeighboursAreItsBondedParticles(t *testing.T) {
	w, bonds := Written{Formula: "particles(m*v2/2 - sqrt(neighbours(exp(-r))) - triples(k*r1*r2*cos(theta)))"}, [][2]int{{0, 1}, {2, 1}, {2, 3}}
	w.Guesses = map[string]float64{"k": 0.3}
	system, state := randomSystem(4, rand.New(rand.NewPCG(1, 2)))
	m, truth := testkit.Must(New(Design{Written: w}, 1)).WithBonds(4, bonds), testkit.Must(w.TrueLaw(bonds))
	testkit.Close(t, "accelerations", testkit.Must(m.Accelerations(system, state))[0], truth.Accelerations(system, state), 1e-12)
}

func TestATrueSystemHasNothingUnknown(t *testing.T) {
	for formula, says := range map[string]string{
		"particles(m*v2/2) - pairs(V(r))":    "nothing to learn",
		"particles(m*v2/2) - pairs(k*r)":     "k has no value",
		"particles(m*v2/2) - pairs(q1*q2/r)": "no charges",
		"particles(m*v2/2) - bonds(r^2)":     "system.bonds",
	} {
		_, err := Written{Formula: formula}.TrueLaw(nil)
		testkit.BadInput(t, err, says)
	}
}

func TestAFormulasSymmetriesSayWhatItConserves(t *testing.T) {
	for want, w := range map[string]Written{
		"the energy, the linear momentum, the angular momentum": {Formula: "particles(m*v2/2) - pairs(V(r))"},
		"the linear momentum, the angular momentum":             {Formula: "particles(m*v2/2) - pairs(cos(t)*V(r))"},
		"the energy, the linear momentum along x and y, the angular momentum about z": {
			Formula: "particles(m*v2/2 - g*z) - pairs(V(r))",
		},
		"the energy, the linear canonical momentum along z, the angular canonical momentum about z": {
			Formula: "particles(m*v2/2 + B*(x*vy - y*vx)) - pairs(V(r))",
		},
		"the energy, the linear momentum along y and z, the angular momentum about x": {
			Formula: "particles(m*v2/2 - k*max(x - 500, 0)^2) - pairs(V(r))",
		},
		"the energy, the linear momentum along x and z, the angular momentum about y": {
			Formula: "particles(m*v2/2 - 1e-20*y) - pairs(V(r))",
		},
		"": {Formula: "particles(m*v2/2) - pairs(V(r))", Dissipation: "particles(g*v2)"},
	} {
		if got := strings.Join(testkit.Must(New(Design{Written: w}, 1)).Design.Terms().Conserved(), ", "); got != want {
			t.Errorf("%+v conserves %q", w, got)
		}
	}
}
