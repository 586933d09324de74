package fit

import (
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
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

const solidCutoff = 1.6

// A neighbour is where one is seen from an atom, and whether it has the type B.
type neighbour struct {
	r3.Vec
	isB float64
}

// An atomic is the energy of an atom among its neighbours, in closed form.
type atomic func(isB float64, around []neighbour) float64

func fade(r float64) float64 { return (1 - r/solidCutoff) * (1 - r/solidCutoff) }

func pairsOnly(isB float64, around []neighbour) (energy float64) {
	for _, n := range around {
		r := r3.Norm(n.Vec)
		energy += (1 + 0.2*(isB+n.isB)) * math.Exp(6*(1-r)) * fade(r)
	}
	return energy
}

// finnisSinclair has a density that depends on both types.
func finnisSinclair(isB float64, around []neighbour) float64 {
	density := 0.1
	for _, n := range around {
		density += (1 + 0.5*n.isB*(1-isB)) * fade(r3.Norm(n.Vec))
	}
	return pairsOnly(isB, around) - (3+isB)*math.Sqrt(density)
}

func stillingerWeber(isB float64, around []neighbour) float64 {
	energy := pairsOnly(isB, around)
	for k, a := range around {
		for _, b := range around[:k] {
			energy += 6 * fade(r3.Norm(a.Vec)) * fade(r3.Norm(b.Vec)) * math.Pow(r3.Cos(a.Vec, b.Vec)+1.0/3, 2)
		}
	}
	return energy
}

var atomOffsets = map[string]float64{"A": -100, "B": 7}

// of adds up all atoms, with their images in a cubic box.
func (law atomic) of(system *data.System, q []float64) (energy float64) {
	width, laps := system.Box.Vectors[0][0], 0
	if width > 0 {
		laps = int(solidCutoff/width) + 1
	}
	isB := func(i int) float64 { return float64(strings.Count(system.Types[i], "B")) }
	for i := range system.Len() {
		var around []neighbour
		for j := range system.Len() {
			d, side := r3.Sub(geometry.At(q, j), geometry.At(q, i)), 2*laps+1
			for image := range side * side * side {
				shift := r3.Vec{X: float64(image%side - laps), Y: float64(image/side%side - laps), Z: float64(image/side/side - laps)}
				if arm := r3.Add(d, r3.Scale(width, shift)); 0 < r3.Norm2(arm) && r3.Norm2(arm) < solidCutoff*solidCutoff {
					around = append(around, neighbour{arm, isB(j)})
				}
			}
		}
		energy += law(isB(i), around) + atomOffsets[system.Types[i]]
	}
	return energy
}

// structures are shaken cells of several sizes, all narrower than twice the cutoff, with clusters and
// single atoms. Their forces are finite differences.
func (law atomic) structures(types string, count int, seed uint64) (recordings []*data.Recording) {
	rng := rand.New(rand.NewPCG(seed, 3))
	for k := range count {
		atoms, spacing, system, q := []int{8, 8, 7, 8, 6, 8, 8, 1}[k%8], 0.95+0.2*rng.Float64(), new(data.System), []float64{}
		if k%8 < 4 || k%8 == 5 {
			w := 2 * spacing
			system.Box = data.Box{Vectors: [3][3]float64{{w, 0, 0}, {0, w, 0}, {0, 0, w}}, Periodic: [3]bool{true, true, true}}
		}
		for i := range atoms {
			system.Masses, system.Types = append(system.Masses, 1), append(system.Types, string(types[rng.IntN(len(types))]))
			for axis := range 3 {
				q = append(q, spacing*(float64(i>>axis&1)+0.24*(rng.Float64()-0.5)))
			}
		}
		r := data.Trajectory{System: system, Frames: []data.State{{Q: q}}}.Recording()
		f := &r.Frames[0]
		f.Forces = fd.Gradient(nil, func(q []float64) float64 { return -law.of(system, q) }, q, &fd.Settings{Formula: fd.Central})
		f.Energy, recordings = new(law.of(system, q)), append(recordings, r)
	}
	return recordings
}

// errorsOn returns the relative error of the forces, and the largest of an energy per atom.
func errorsOn(m *model.Model, recordings []*data.Recording) (ofForces, ofEnergies float64) {
	var got, want []float64
	for _, r := range recordings {
		f, frame := r.Frames[0], data.Trajectory{System: r.System, Frames: []data.State{r.Frames[0].State}}
		at := data.State{Q: f.Q, V: make([]float64, len(f.Q))}
		got, want = append(got, testkit.Must(m.Accelerations(r.System, at))[0]...), append(want, f.Forces...)
		energy := testkit.Must(m.PotentialEnergies(frame))[0] + m.Training.EnergyOffset(r.System)
		ofEnergies = max(ofEnergies, math.Abs(energy-*f.Energy)/float64(r.System.Len()))
	}
	return floats.Distance(got, want, 2) / floats.Norm(want, 2), ofEnergies
}

func solid(d model.Design) model.Design {
	d.Pairing.Cutoff = solidCutoff
	return d
}

var fromForces = Options{Forces: true}

func TestEnergiesOfManyAtomsAreLearnedFromMixedStructures(t *testing.T) {
	testkit.Long(t)
	for name, c := range map[string]struct {
		law    atomic
		types  string
		design model.Design
	}{
		"an alloy":     {finnisSinclair, "AB", model.Design{Embedding: true}},
		"angles":       {stillingerWeber, "A", model.Design{Angular: true}},
		"two channels": {finnisSinclair, "A", model.Design{Embedding: true, Channels: 2}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			result := solve(solid(c.design), fromForces, c.law.structures(c.types, 80*len(c.types), 1)...)
			m, v := result.Model, result.Verdict
			forces, energies := errorsOn(m, c.law.structures(c.types, 8, 2))
			if v.Grade != Explained || !(forces < 0.005 && energies < 0.005 && *v.EnergyRMSE < 0.005) {
				t.Errorf("unseen forces are off by %.2g, and energies by %.2g. %s", forces, energies, v.Text)
			}
			curves := testkit.Must(m.Plots(result.Trained, nil))[1].Curves
			if len(curves) != len(m.Training.CurveBands) || curves[0].Low == nil {
				t.Errorf("%d curves have %d bands", len(curves), len(m.Training.CurveBands))
			}
		})
	}
}

func TestTheDiagnosisNamesTheMissingEnergyAndDoubtsThePressure(t *testing.T) {
	testkit.Long(t)
	for flag, law := range map[string]atomic{"": pairsOnly, "embedding": finnisSinclair, "angular": stillingerWeber} {
		t.Run(flag, func(t *testing.T) {
			t.Parallel()
			v := solve(solid(model.Design{}), fromForces, law.structures("A", 64, 1)...).Verdict
			isPair := flag == ""
			if strings.Join(v.Suggestions, " ") != flag || (v.Grade == Explained) != isPair || strings.Contains(v.Text, "pressure") == isPair {
				t.Error(v.Text)
			}
		})
	}
}

func TestAPairLawOfAMetalIsDoubtedHoweverWellItFits(t *testing.T) {
	t.Parallel()
	for element, isMetal := range map[string]bool{"Cu": true, "Ar": false} {
		recordings := atomic(pairsOnly).structures("A", 16, 1)
		for _, r := range recordings {
			r.System.Types = slices.Repeat([]string{element}, r.System.Len())
		}
		if v := solve(solid(model.Design{}), fromForces, recordings...).Verdict; strings.Contains(v.Text, "pressure") != isMetal {
			t.Errorf("%s: %s", element, v.Text)
		}
	}
}

func TestEnergiesThatDoNotBelongToTheForcesAreLeftOut(t *testing.T) {
	energyOf := func(all []*data.Recording, k int) float64 { return *all[k].Frames[0].Energy }
	for warning, spoil := range map[string]func(all []*data.Recording, k int) float64{
		"":             energyOf,
		"placeholders": func([]*data.Recording, int) float64 { return 0 },
		"the same":     func(all []*data.Recording, k int) float64 { return -3 * float64(all[k].System.Len()) },
		"rise and fall": func(all []*data.Recording, k int) float64 {
			return energyOf(all, (k+8)%len(all))
		},
		"unit":      func(all []*data.Recording, k int) float64 { return energyOf(all, k) / 27.2 },
		"no law of": func(all []*data.Recording, k int) float64 { return 1.3 * energyOf(all, k) },
	} {
		t.Run(warning, func(t *testing.T) {
			t.Parallel()
			truth, spoiled := atomic(pairsOnly).structures("A", 48, 1), atomic(pairsOnly).structures("A", 48, 1)
			for k, r := range spoiled {
				r.Frames[0].Energy = new(spoil(truth, k))
			}
			result := solve(solid(model.Design{}), fromForces, spoiled...)
			said, isSound := strings.Join(result.Survey.Warnings, "\n"), warning == ""
			forces, _ := errorsOn(result.Model, truth[:8])
			if !strings.Contains(said, warning) || (said == "") != isSound || !(forces < 1e-3) {
				t.Errorf("the forces are off by %.2g, with the warnings %q", forces, said)
			}
			if offsets := result.Model.Training.EnergyOffsets; (math.Abs(offsets["A"]-atomOffsets["A"]) < 1e-3) != isSound {
				t.Errorf("the offsets are %v", offsets)
			}
		})
	}
}

func TestOneWrongEnergyHasLittleSay(t *testing.T) {
	t.Parallel()
	recordings := atomic(finnisSinclair).structures("A", 80, 1)
	*recordings[0].Frames[0].Energy += 500
	result := solve(solid(model.Design{Embedding: true}), fromForces, recordings...)
	forces, energies := errorsOn(result.Model, recordings[1:9])
	if said := result.Verdict.Text; !(forces < 0.02 && energies < 0.02) || !strings.Contains(said, "far from") {
		t.Errorf("the forces are off by %.2g, and the energies by %.2g. %s", forces, energies, said)
	}
}

// The data show only attraction, which a network would carry on inwards. The wall begins at three quarters of their least distance.
func TestALawTurnsRepulsiveBelowItsData(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	attractive := func(isB float64, around []neighbour) float64 {
		return finnisSinclair(isB, around) - 1.5*pairsOnly(isB, around)
	}
	for _, d := range []model.Design{{}, {Embedding: true}} {
		m := solve(solid(d), fromForces, atomic(attractive).structures("A", 48, 1)...).Model
		least, _ := m.Training.Distances[0].Extent()
		energyAt := func(r float64) float64 {
			cell := &data.System{Masses: []float64{1}, Types: []string{"A"}}
			cell.Box = data.Box{Vectors: [3][3]float64{{r, 0, 0}, {0, 2, 0}, {0, 0, 2}}, Periodic: [3]bool{true, true, true}}
			chain := data.Trajectory{System: cell, Frames: []data.State{{Q: make([]float64, 3)}}}
			return testkit.Must(m.PotentialEnergies(chain))[0]
		}
		if energyAt(least) > energyAt(1.05*least) {
			t.Fatal("the law repels within its data")
		}
		for r := 0.65 * least; r > 0.3*least; r -= 0.02 {
			if !(energyAt(r-0.02) > energyAt(r)) {
				t.Fatalf("with embedding %v, a chain falls inwards at %.2f", d.Embedding, r)
			}
		}
	}
}
