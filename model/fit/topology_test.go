package fit

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

const beads = 6

// chainEnergy has a repulsion between beads that are over so many bonds apart.
func chainEnergy(q []float64, excluded int) (energy float64) {
	arm := func(i, j int) r3.Vec { return r3.Sub(geometry.At(q, i), geometry.At(q, j)) }
	for i := 1; i < beads; i++ {
		energy += 20 * math.Pow(r3.Norm(arm(i, i-1))-1, 2)
		if i > 1 {
			energy += 3 * math.Pow(math.Acos(r3.Cos(arm(i, i-1), arm(i-2, i-1)))-2, 2)
		}
		for j := range i - excluded {
			energy += 2 / r3.Norm(arm(i, j))
		}
	}
	return energy
}

// chains returns unrelated frames of one, with forces by finite differences.
func chains(excluded int) *data.Recording { return someChains(excluded, 80) }

func someChains(excluded, frames int) *data.Recording {
	rng := rand.New(rand.NewPCG(4, 4))
	r := data.Trajectory{System: &data.System{Masses: slices.Repeat([]float64{1}, beads)}, Interval: 1}
	for range frames {
		q, along := make([]float64, 3*beads), r3.Vec{X: 1}
		for i := 1; i < beads; i++ {
			across := r3.Cross(along, r3.Vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64()})
			along = r3.Rotate(along, 0.8+0.6*rng.Float64(), across)
			geometry.Set(q, i, r3.Add(geometry.At(q, i-1), r3.Scale(0.85+0.3*rng.Float64(), along)))
		}
		r.Frames = append(r.Frames, data.State{Q: q})
	}
	recording := r.Recording()
	recording.Interval = 0
	for k, f := range recording.Frames {
		negative := func(q []float64) float64 { return -chainEnergy(q, excluded) }
		recording.Frames[k].Forces = fd.Gradient(nil, negative, f.Q, &fd.Settings{Formula: fd.Central})
	}
	return recording
}

func TestAChainShowsItsTopologyItsExclusionsAndItsLaws(t *testing.T) {
	for _, excluded := range []int{1, 2, 3, beads} {
		t.Run(fmt.Sprint(excluded), func(t *testing.T) {
			t.Parallel()
			r := chains(excluded)
			result := solve(model.Design{}, Options{Forces: true, FindTopology: true}, r)
			m, found := result.Model, result.Model.Design.Topology
			if countSites(found.Bonds) != 5 || countSites(found.Angles) != 4 || (excluded < beads && max(found.Excluded, 1) != excluded) {
				t.Errorf("the topology is %v", found)
			}
			if hasPairForce(m) != (excluded < beads) || result.Verdict.Grade != Explained {
				t.Error(result.Verdict.Text)
			}
			got := testkit.Must(m.Accelerations(r.System, data.State{Q: r.Frames[0].Q, V: make([]float64, 3*beads)}))[0]
			if miss := floats.Distance(got, r.Frames[0].Forces, 2) / floats.Norm(got, 2); !(miss < 1e-3) {
				t.Errorf("the forces are off by %.2g", miss)
			}
			if bond := testkit.Must(m.Explain())[1]; bond.Bond != "1" || !bond.Good || math.Abs(bond.Constants["k"]-40) > 0.04 {
				t.Errorf("the bond is %+v", bond)
			}
			plots := testkit.Must(m.Plots(nil, nil))
			angle := plots[len(plots)-1].Curves[1]
			testkit.Close(t, "the best angle", []float64{angle.X[floats.MinIdx(angle.Learned)]}, []float64{2 * 180 / math.Pi}, 0.01)
		})
	}
}

func TestBondsAreLearnedBesideAKnownFormulaThatIsTheWholePairLaw(t *testing.T) {
	t.Parallel()
	result := solve(model.Design{Known: model.Known{Formula: "2/r"}}, Options{Forces: true, FindTopology: true}, chains(1))
	laws := testkit.Must(result.Model.Explain())
	if !(result.Verdict.Unexplained < 1e-3) || !strings.Contains(laws[0].Doubt, "whole law") || !laws[1].Good {
		t.Error(result.Verdict.Text, laws)
	}
	_, err := Prepare([]*data.Recording{chains(1)}, model.Design{Known: model.Known{Formula: "log(2 - r)"}}, Options{Forces: true})
	testkit.BadInput(t, err, "log(2 - r)", "not finite")
}

func TestAMissingBondIsNotExplained(t *testing.T) {
	t.Parallel()
	short := data.Topology{Bonds: []data.Bonded{{Kind: "1", Sites: [][]string{{"0", "1"}, {"1", "2"}, {"3", "4"}, {"4", "5"}}}}}
	if v := solve(model.Design{Topology: short}, Options{Forces: true}, chains(1)).Verdict; v.Grade == Explained {
		t.Error(v.Text)
	}
}

func TestMoleculesAreAdvisedATopology(t *testing.T) {
	t.Parallel()
	if v := solve(model.Design{}, Options{Forces: true}, chains(1)).Verdict; strings.Join(v.Suggestions, " ") != "topology" {
		t.Error(v.Text)
	}
}

func TestATopologyThatDoesNotSuitTheDataIsRefused(t *testing.T) {
	prepare := func(d model.Design, o Options, r *data.Recording) error {
		_, err := Prepare([]*data.Recording{r}, d, o)
		return err
	}
	other := data.Topology{Bonds: []data.Bonded{{Kind: "1", Sites: [][]string{{"1", "6"}}}}}
	testkit.BadInput(t, prepare(model.Design{Topology: other}, Options{Forces: true}, chains(1)), `particle "6"`)
	for frames, cause := range map[int]string{9: "10 frames", 10: ""} {
		short := chains(1)
		short.Frames = short.Frames[:frames]
		if err := prepare(model.Design{}, Options{Forces: true, FindTopology: true}, short); cause != "" {
			testkit.BadInput(t, err, cause)
		} else if err != nil {
			t.Error(err)
		}
	}
	loose := data.Law{Potentials: []data.Potential{data.Spring{K: 0.01, Rest: 1, Power: 2}}}
	testkit.BadInput(t, prepare(model.Design{}, Options{FindTopology: true}, film(loose, 300, 0)), "no bond")
}

func TestAWarmStartFromOtherExclusionsIsNamed(t *testing.T) {
	t.Parallel()
	options := Options{Forces: true, FindTopology: true}
	first := testkit.Must(Recordings(context.Background(), []*data.Recording{chains(1)}, model.Design{}, options)).Model
	design := model.Design{Topology: first.Design.Topology}
	design.Topology.Excluded = 0
	options = Options{Forces: true, Initial: first}
	testkit.Must(Prepare([]*data.Recording{chains(1)}, design, options))
	_, err := Prepare([]*data.Recording{chains(2)}, design, options)
	testkit.BadInput(t, err, "excludes the pairs up to 1 bonds apart", "data up to 2")
}

func TestNoiseInForcesIsNoMisfitAndATorsionIsNoNoise(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	rng := rand.New(rand.NewPCG(5, 5))
	for name, c := range map[string]struct {
		add   func(q []float64) []float64
		grade Grade
	}{
		"noise": {func(q []float64) []float64 {
			return sample.Each(q, func(float64) float64 { return 3 * rng.NormFloat64() })
		}, Explained},
		"torsion": {func(q []float64) []float64 {
			arm := func(q []float64, i int) r3.Vec { return r3.Sub(geometry.At(q, i), geometry.At(q, i-1)) }
			twist := func(q []float64) float64 { return 2 * r3.Dot(r3.Cross(arm(q, 2), arm(q, 3)), arm(q, 4)) }
			return fd.Gradient(nil, twist, q, nil)
		}, Partial},
	} {
		r := someChains(1, 600)
		for _, f := range r.Frames {
			floats.Add(f.Forces, c.add(f.Q))
		}
		v := solve(model.Design{}, Options{Forces: true, FindTopology: true}, r).Verdict
		if v.Grade != c.grade || v.has("noisy_forces") != (name == "noise") || v.Unexplained < 0.1 {
			t.Errorf("%s: %s", name, v.Text)
		}
	}
}
