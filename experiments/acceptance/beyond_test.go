package acceptance

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

func fault(t *testing.T, name string) string {
	return testkit.PublicFile(t, filepath.Join("..", "faults", name))
}

// fitted takes config keys between blanks.
func fitted(t *testing.T, path, keys string) *model.Model {
	options := experiments.Options{Out: t.TempDir(), Set: strings.Fields(keys)}
	return testkit.Must(experiments.Fit(context.Background(), []string{path}, options)).Model
}

func scored(m *model.Model, path string) *experiments.Scores {
	return testkit.Must(experiments.Score(context.Background(), m, []string{path}, experiments.ScoreOptions{}))
}

func slow(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
}

func TestLawsFromForcesHoldOnFramesWithCloserPairs(t *testing.T) {
	testkit.Long(t)
	for _, c := range []struct {
		train, test, keys string
		most              float64
	}{
		{"alloy_channels.npz", "alloy_channels.forces.npz", "mclnn.cutoff=2.1 mclnn.angular=true mclnn.angular_cutoff=1.5 mclnn.channels=2", 0.03},
		{"wall_train.xyz.gz", "wall_test.xyz.gz", "data.units=metal mclnn.cutoff=6.4 mclnn.embedding=true", 0.04},
		{"cool.xyz.gz", "hot.xyz.gz", "data.units=metal mclnn.cutoff=5.3 mclnn.embedding=true", 0.2},
	} {
		t.Run(c.train, func(t *testing.T) {
			slow(t)
			s := scored(fitted(t, fault(t, c.train), "data.forces=true "+c.keys), fault(t, c.test))
			if !(*s.Forces.Relative < c.most && s.Beyond.Frames > s.Beyond.Distances && s.Beyond.Distances > 0) {
				t.Error(s)
			}
		})
	}
}

func TestChargesThatPassCloserThanInTrainingSpoilNoScore(t *testing.T) {
	testkit.Long(t)
	slow(t)
	p := scored(fitted(t, testkit.PublicFile(t, "charges_train.npz"), ""), testkit.PublicFile(t, "charges_test.npz")).Positions
	if !(*p.MSE < 0.0043) || len(p.Beyond) == 0 || len(p.Beyond) > p.Trajectories/10 {
		t.Errorf("the mean squared error is %g, and %d runs leave the data", *p.MSE, len(p.Beyond))
	}
}

func TestGravityFromOneOrbitHoldsOnWiderOnes(t *testing.T) {
	r := []float64{0.7, 4, 10}
	_, forces, err := fitted(t, fault(t, "near_orbit.csv"), "").PairLaw(0, r)
	for i, force := range testkit.Must(forces, err) {
		testkit.Close(t, "force", []float64{force}, []float64{-1 / (r[i] * r[i])}, 0.01)
	}
}

func TestFrictionBetweenPairsHasNoNotch(t *testing.T) {
	t.Parallel()
	m, r := fitted(t, fault(t, "pair_friction_notch.npz"), "mclnn.pair_friction=true mclnn.external=harmonic"), []float64{1, 1.5, 1.59, 1.7, 3}
	for i, gamma := range testkit.Must(testkit.Must(graph.NewFunction(1, m.Weights, m.Design.Terms().Curves[1].At)).At(r)) {
		testkit.Close(t, "γ", []float64{gamma}, []float64{0.4 * math.Exp(-r[i])}, 0.01)
	}
}

func TestMoleculesInANarrowCellFeelTheirOwnImages(t *testing.T) {
	t.Parallel()
	m := fitted(t, fault(t, "small_cell.dump.gz"), "data.forces=true mclnn.cutoff=2.5 mclnn.topology="+fault(t, "small_cell.data"))
	if left := m.Training.Unexplained; !(left < 1e-3) {
		t.Errorf("%g is left", left)
	}
}

func TestAFormOfOnesOwnIsFittedInAnyUnits(t *testing.T) {
	t.Parallel()
	law := testkit.Must(fitted(t, fault(t, "argon_si.csv"), "").ExplainAs("A*exp(-r/b)-C/r^6"))[0].Constants
	testkit.Close(t, "constants", []float64{law["A"] / 1.69e-15, law["b"] / 2.73e-11, law["C"] / 1.02e-77}, []float64{1, 1, 1}, 1e-3)
}

func TestAChainWhoseEndFallsAsOneBodyNeedsItsLinksGiven(t *testing.T) {
	m, from := testkit.Must(model.Load(fault(t, "pendulum5.json"))), fault(t, "pendulum50.npz")
	_, err := experiments.ReadStart(m, from, data.ReadOptions{})
	testkit.BadInput(t, err, "one body", "--links")

	var links []string
	for i := range 50 {
		links = append(links, fmt.Sprintf("[%d,%d]", i, i+1))
	}
	linked := testkit.Must(experiments.Joints{Links: "[" + strings.Join(links, ",") + "]"}.Apply(m, nil))
	if s := scored(linked, from); !(s.Positions.Unexplained() < 0.01) || !slices.Equal(linked.Design.Linkage.Fixed, m.Design.Linkage.Fixed) {
		t.Error(s)
	}
}
