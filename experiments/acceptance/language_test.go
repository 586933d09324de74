package acceptance

import (
	"context"
	"encoding/csv"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/experiments"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

const paper = `mclnn.lagrangian="particles(m*v2/2)-pairs(V(r))"`

// column returns one of a learned function's table.
func column(t *testing.T, m *model.Model, options model.ExportOptions, name string) (numbers []float64) {
	path := filepath.Join(t.TempDir(), "curve.csv")
	testkit.Must(m.Export(path, options))
	rows := testkit.Must(csv.NewReader(strings.NewReader(testkit.ReadFile(t, path))).ReadAll())
	for _, row := range rows[1:] {
		numbers = append(numbers, testkit.Must(strconv.ParseFloat(row[slices.Index(rows[0], name)], 64)))
	}
	return numbers
}

func TestThePapersLagrangianWrittenOutGivesTheSameBits(t *testing.T) {
	t.Parallel()
	for _, engine := range []string{"graph", "fused"} {
		weights := func(set ...string) []float64 {
			set = append(set, "mclnn.engine="+engine, "mclnn.epochs=5", "baseline.enabled=false", "data.trajectories=4", "evaluation.frames=3")
			return testkit.Must(experiments.Run(context.Background(), "linear_spring", experiments.Options{Out: t.TempDir(), Set: set})).Model.Weights
		}
		if !slices.Equal(weights(paper), weights()) {
			t.Errorf("on %s the weights differ", engine)
		}
	}
}

func TestDipolesGiveTheirTrapAndTheirFunctionOfDistance(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	m := fitted(t, testkit.PublicFile(t, "mechanics/dipoles.csv"),
		`mclnn.lagrangian="particles(v2/2-k*(x^2+y^2+z^2)/2)-pairs(V(r)+f(r)*(1-3*dz^2/r^2))"`)
	k := m.Constants()["k"]
	if miss := math.Abs(*k.Value - 1); !(miss < 0.01 && miss < 4*k.StandardError) {
		t.Errorf("k = %s", k)
	}
	options := model.ExportOptions{Term: "f", Band: true, Points: 50}
	r, low, high, inside := column(t, m, options, "x"), column(t, m, options, "value_low"), column(t, m, options, "value_high"), 0
	truth := sample.Each(r, func(r float64) float64 { return 0.4 / (r * r * r) })
	testkit.Close(t, "f", column(t, m, options, "value"), truth, 0.02)
	testkit.Close(t, "its slope", column(t, m, options, "slope"), sample.Each(r, func(r float64) float64 { return -1.2 / math.Pow(r, 4) }), 0.05)
	for i := range r {
		if low[i] < truth[i] && truth[i] < high[i] {
			inside++
		}
	}
	if inside < 40 {
		t.Errorf("the band holds the truth at %d of 50 distances", inside)
	}
}

func TestConstantsThatTheForcesAreNotLinearInNeedNoGuess(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	m := fitted(t, testkit.PublicFile(t, "md/silicon_forces.lammpstrj.gz"), "data.forces=true mclnn.cutoff=3.77 "+
		`mclnn.lagrangian="particles(m*v2/2-triples(l*exp(g/(r1-3.7712)+g/(r2-3.7712))*(cos(theta)+c)^2))-pairs(V(r))"`)
	for name, want := range map[string]float64{"l": 21 * 2.1683, "g": 1.2 * 2.0951, "c": 1.0 / 3} { // those of LAMMPS's Si.sw, in eV and Å
		testkit.Close(t, name, []float64{*m.Constants()[name].Value}, []float64{want}, 1e-3)
	}
}

func TestARunRepeatsFromTheLagrangianThatItPrints(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	path, keys := testkit.PublicFile(t, "md/polymer_forces.lammpstrj.gz"), "data.forces=true mclnn.cutoff=2.5 mclnn.topology="
	keys += testkit.PublicFile(t, "md/polymer.data")
	first := fitted(t, path, keys)
	printed := strings.ReplaceAll(first.Design.Terms().String(), " ", "")
	if again := fitted(t, path, keys+` mclnn.lagrangian="`+printed+`"`); !slices.Equal(again.Weights, first.Weights) {
		t.Errorf("%s gives other weights", printed)
	}
}
