package model

import (
	"math/rand/v2"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestAKnownFormulaWithOtherNamesOrNoEndIsRefused(t *testing.T) {
	for formula, says := range map[string]string{"A/r": "has A", "1/": "known", "1/(r-2)": "finite"} {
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
