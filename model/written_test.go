package model

import (
	"math"
	"slices"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

func written(energies string, cutoff float64) *Model {
	return testkit.Must(New(Design{Written: Written{Formula: "particles(m*v2/2) - " + energies}, Pairing: data.Pairing{Cutoff: cutoff}}, 1))
}

func TestConstantsThatNoDataCouldTellAreOpen(t *testing.T) {
	for energies, want := range map[string][]string{
		"pairs(k*(r - a)^2)":                nil,
		"pairs(k*r + a*r^1.0001)":           nil,
		"particles(m*g*(z - z0))":           {"z0"},
		"particles(g*h*z) - pairs(k*r)":     {"g", "h"},
		"pairs(k*dx + a*r^2)":               {"k"},
		"pairs(a*exp(b - r) + k*(r - c)^2)": {"a", "b"},
	} {
		got := testkit.Must(written(energies, 0).OpenConstants(randomWindows(4, 3, data.Box{})))
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("%s leaves %v open, want %v", energies, got, want)
		}
	}
}

func TestAFormulaMayBeInfiniteWhereItDoesNotHold(t *testing.T) {
	system, state := unitMasses(2), data.State{Q: []float64{0, 0, 0, 1, 0, 0}, V: make([]float64, 6)}
	for energies, slope := range map[string]float64{
		"pairs(k*exp(1/(r - 2)))":             -math.Exp(-1),
		"pairs(r > 1.5 ? log(r - 1.5) : k*r)": 1,
		"pairs(r < 1.5 ? k*r^2 : 1/(r - 1))":  2,
	} {
		m := written(energies, 2)
		testkit.Close(t, energies, testkit.Must(m.Accelerations(system, state))[0][:1], []float64{slope}, 1e-12)
		if energy := testkit.Must(m.PotentialEnergies(data.Trajectory{System: system, Frames: []data.State{state}}))[0]; !(math.Abs(energy) < 3) {
			t.Errorf("%s has the energy %g", energies, energy)
		}
	}
}
