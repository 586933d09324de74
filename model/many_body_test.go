package model

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// This follows the manual's table of networks, with plain loops.
func TestTheEmbeddingEnergyIsTheDocumentedSum(t *testing.T) {
	d := designs()["walled angles"]
	d.Continuations, d.Channels = nil, 2
	m := randomModel(d, 6)
	network := func(name string, x float64) float64 {
		values := []float64{x}
		for _, tensor := range m.tensors() {
			switch {
			case !strings.HasPrefix(tensor.Name, name+"."):
			case strings.HasSuffix(tensor.Name, "weight"):
				inputs := slices.Clone(values)
				values = make([]float64, tensor.Shape[0])
				for k, weight := range tensor.Values {
					input := inputs[k%len(inputs)]
					if !strings.Contains(tensor.Name, ".0.") {
						input = (input + math.Sqrt(input*input+4)) / 2
					}
					values[k/len(inputs)] += weight * input
				}
			default:
				for k, bias := range tensor.Values {
					values[k] += bias
				}
			}
		}
		return values[0]
	}
	ofDistance := func(name string, r, end float64) float64 {
		return network(name, math.Log(r/d.Scales.Length)/d.Scales.LogWidth) * math.Pow(max(1-r/end, 0), 2)
	}
	system, state := randomSystem(5, rand.New(rand.NewPCG(1, 1)))
	distance := func(i, j int) float64 { return floats.Distance(state.Q[3*i:3*i+3], state.Q[3*j:3*j+3], 2) }
	want := 0.0
	for i := range 5 {
		for channel := range 2 {
			n := 0.0
			for j := range 5 {
				if j == i {
					continue
				}
				n += ofDistance(fmt.Sprint("density", channel, "_", j%2), distance(i, j), d.Pairing.Cutoff)
				for k := range j {
					if a, b, c := distance(i, j), distance(i, k), distance(j, k); k != i {
						n += ofDistance(fmt.Sprint("radial", channel, "_", j%2), a, d.AngularCutoff) *
							ofDistance(fmt.Sprint("radial", channel, "_", k%2), b, d.AngularCutoff) *
							network(fmt.Sprint("angular", channel, "_", min(j%2, k%2), "_", max(j%2, k%2)), (a*a+b*b-c*c)/(2*a*b))
					}
				}
			}
			name := fmt.Sprint("embedding", channel, "_", i%2)
			want += d.Scales.Energy * (network(name, n) - network(name, 0))
		}
		for j := range i {
			energies, _, err := m.PairLaw(d.Pairing.Kind(i%2, j%2), []float64{distance(i, j)})
			want += testkit.Must(energies, err)[0]
		}
	}
	got := testkit.Must(m.PotentialEnergies(data.Trajectory{System: system, Frames: []data.State{state}}))
	testkit.Close(t, "energy", got, []float64{want}, 1e-11)
}

func TestDesignsOfEmbeddingEnergiesAreChecked(t *testing.T) {
	for says, spoil := range map[string]func(*Design){
		"":               func(d *Design) { d.Channels, d.Continuations, d.AngularCutoff = maxChannels, nil, d.Pairing.Cutoff },
		"from 1 to 16":   func(d *Design) { d.Channels = maxChannels + 1 },
		"add embedding":  func(d *Design) { d.Channels, d.Angular = 2, false },
		"add angular":    func(d *Design) { d.Embedding, d.Angular = true, false },
		"no shorter":     func(d *Design) { d.AngularCutoff = 1.91 },
		"choose one":     func(d *Design) { d.ThreeBody = true },
		"mass coupling":  func(d *Design) { d.Pairing.MassCoupled = true },
		"no curve":       func(d *Design) { d.Continuations["density"] = Ends{} },
		"negative below": func(d *Design) { d.Continuations["pair_1_1"] = Ends{Below: testTail} },
	} {
		d := designs()["walled angles"]
		if spoil(&d); says == "" {
			testkit.Must(0, d.Check())
		} else {
			testkit.BadInput(t, d.Check(), says)
		}
	}
}

func TestLAMMPSGetsTheStyleThatHoldsAnEmbeddingEnergyOrTheCause(t *testing.T) {
	positive, negative := bowl(-0.1, 1.1), bowl(-0.11, 1.1)
	for says, c := range map[string]struct {
		types []string
		ends  []Ends
		spoil func(*Design)
	}{
		"pair_style eam/fs":      {nil, []Ends{positive}, func(*Design) {}},
		"pair_style eam/he":      {[]string{"A", "B"}, []Ends{positive, negative}, func(*Design) {}},
		"pair_style meam/spline": {nil, []Ends{negative}, func(d *Design) { d.Angular = true }},
		"over two atom types":    {[]string{"A", "B", "C"}, []Ends{positive, positive, positive}, func(d *Design) { d.Angular = true }},
		"needs a cutoff":         {nil, []Ends{positive}, func(d *Design) { d.Pairing.Cutoff = 0 }},
		"range of the densities": {nil, nil, func(*Design) {}},
		"model has friction":     {nil, []Ends{positive}, func(d *Design) { d.Friction = true }},
	} {
		d := designs()["embedding"]
		d.Pairing, d.Continuations = data.Pairing{Types: c.types, Cutoff: 2}, map[string]Ends{}
		for class, ends := range c.ends {
			d.Continuations[d.Terms().Embedding.Curves()[class].Name] = ends
		}
		c.spoil(&d)
		usage, err := randomModel(d, 1).Export(filepath.Join(t.TempDir(), "law.eam.fs"), ExportOptions{})
		if !strings.HasPrefix(says, "pair_style") {
			testkit.BadInput(t, err, says)
		} else if !strings.Contains(usage, says) {
			t.Errorf("%q lacks %q: %v", usage, says, err)
		}
	}
}
