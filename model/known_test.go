package model

import (
	"math/rand/v2"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// Package expression has its slopes from dual numbers, and so checks the graph.
func TestAKnownFormulaHasTheValuesAndSlopesOfItsText(t *testing.T) {
	r := []float64{0.4, 0.9, 1.3, 2.2}
	for _, formula := range []string{
		"-1/r", "4*(r^-12 - r**-6)", "(r - 1)^3 + pow(r, 1.5) + 2^r", "max(1 - r, 0)^2.5 + min(r, 1)", "abs(r - 1) * ln(r) / sqrt(r)",
		"sin(r) + cos(2*r) - tan(r/2) + sinh(r)*cosh(r)/tanh(r) + exp(-r) + erf(1)",
	} {
		k := Known{Formula: formula}
		testkit.Must(0, k.check(0))
		energy := func(r graph.Expr) graph.Expr { return k.energy(r, 0) }
		got := testkit.Must(new(Model).evaluate(1, r, func(r graph.Expr, _ *graph.Weights) graph.Expr {
			return energy(r).Stack(r.Derivative(energy))
		}))
		for i, x := range r {
			value, slope := testkit.Must(expression.Parse(formula)).At(x, nil)
			testkit.Close(t, formula, got[2*i:2*i+2], []float64{value, slope}, 1e-12)
		}
	}
}

func TestAKnownFormulaThatTheGraphCannotHoldIsRefused(t *testing.T) {
	for formula, says := range map[string]string{"A/r": "has A", "erfc(r)/r": "erfc", "r < 1 ? r : 0": "choices", "1/": "known", "1/(r-2)": "finite"} {
		testkit.BadInput(t, Known{Formula: formula}.check(2), says)
	}
}

func TestATableHoldsTheKnownFormulaUnlessThePairTermAloneIsAskedFor(t *testing.T) {
	d := designs()["plain"]
	d.Known, d.Pairing = Known{"1/r", 3}, data.Pairing{Cutoff: 2}
	m := randomModel(d, 1)
	lastRow := func(term string) (numbers []float64) {
		path := filepath.Join(t.TempDir(), "law.csv")
		testkit.Must(m.Export(path, ExportOptions{Term: term, Range: [2]float64{0.5, 1}, Points: 2}))
		for _, cell := range strings.Split(strings.Fields(testkit.ReadFile(t, path))[2], ",") {
			numbers = append(numbers, testkit.Must(strconv.ParseFloat(cell, 64)))
		}
		return numbers
	}
	whole := lastRow("")
	floats.Sub(whole, lastRow("pair"))
	testkit.Close(t, "r, V and F of the formula", whole, []float64{0, 3 * (1 - 0.5), 3}, 1e-12)
}

func TestPairFrictionOnlyRemovesEnergy(t *testing.T) {
	for seed := range uint64(5) {
		m := randomModel(designs()["pair friction"], seed)
		system, state := randomSystem(5, rand.New(rand.NewPCG(seed, 1)))
		_, observed, err := data.Record(testkit.Must(m.Start(system, state, 0.002)), 10, 20)
		for k, now := range testkit.Must(observed, err)[1:] {
			if before := observed[k]; !(now.Hamiltonian < before.Hamiltonian) {
				t.Errorf("seed %d: the energy goes from %g to %g", seed, before.Hamiltonian, now.Hamiltonian)
			}
			testkit.Close(t, "linear momentum", now.LinearMomentum[:], observed[0].LinearMomentum[:], 1e-11)
			testkit.Close(t, "angular momentum", now.AngularMomentum[:], observed[0].AngularMomentum[:], 1e-11)
		}
	}
}
