package model

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestGorgoniasGradOfAPairPotentialIsOurForce(t *testing.T) {
	all := designs()
	all["wide"] = Design{Kind: MCLNN, Hidden: []int{64, 64}, Activation: "squareplus"}
	distances := []float64{0.7, 1.1, 1.5, 1.9, 0.9, 2.5} // none is at a cutoff, where a force may jump
	for name, d := range all {
		for _, shape := range []tensor.Shape{{1}, {6}, {6, 1}, {2, 3}} {
			if d.Terms().Potentials == nil {
				continue
			}
			m, at, kind := randomModel(d, 1), distances[:shape.TotalSize()], d.Pairing.Kinds()-1
			g := gorgonia.NewGraph()
			value := tensor.New(tensor.WithShape(shape...), tensor.WithBacking(slices.Clone(at)))
			r := gorgonia.NodeFromAny(g, value, gorgonia.WithName("r"))
			potential := testkit.Must(m.PairPotential(kind, r))
			var energy gorgonia.Value
			gorgonia.Read(potential, &energy)
			force := testkit.Must(gorgonia.Grad(gorgonia.Must(gorgonia.Neg(gorgonia.Must(gorgonia.Sum(potential)))), r))[0]
			testkit.Must(0, gorgonia.NewTapeMachine(g).RunAll())
			wantEnergy, wantForce, err := m.PairLaw(kind, at)
			testkit.Close(t, name+": V", energy.(*tensor.Dense).Float64s(), testkit.Must(wantEnergy, err), 1e-12)
			testkit.Close(t, name+": F", force.Value().(*tensor.Dense).Float64s(), wantForce, 1e-12)
		}
	}
}

func TestADrawingHasEveryWeight(t *testing.T) {
	for name, d := range designs() {
		m, path := described(d), filepath.Join(t.TempDir(), "model.dot")
		testkit.Must(m.Export(path, ExportOptions{Format: "dot"}))
		drawing := string(testkit.Must(os.ReadFile(path)))
		for _, weights := range m.tensors() {
			if !strings.Contains(drawing, `"`+weights.Name+`\n`) {
				t.Errorf("%s: the drawing lacks %s", name, weights.Name)
			}
		}
	}
}

func TestTrainableNodesHaveTheModelsValuesAndGradients(t *testing.T) {
	for _, name := range []string{"plain", "width one", "deep tanh", "softplus", "types", "both ends"} {
		for _, distances := range [][]float64{{1.4}, {0.8, 1.5, 2.1}} {
			for which, of := range []func(*Trainable, int, *gorgonia.Node) (*gorgonia.Node, error){(*Trainable).PairPotential, (*Trainable).PairForce} {
				t.Run(fmt.Sprint(name, distances, which), func(t *testing.T) {
					m, g := randomModel(designs()[name], 1), gorgonia.NewGraph()
					kind := m.Design.Pairing.Kinds() - 1
					r := gorgonia.NodeFromAny(g, tensor.New(tensor.WithBacking(slices.Clone(distances))), gorgonia.WithName("r"))
					trainable := m.Trainable(g)
					sum := gorgonia.Must(gorgonia.Sum(testkit.Must(of(trainable, kind, r))))
					weights := trainable.Weights()
					testkit.Must(gorgonia.Grad(sum, weights...))
					var got gorgonia.Value
					gorgonia.Read(sum, &got)
					testkit.Must(0, gorgonia.NewTapeMachine(g, gorgonia.BindDualValues(weights...)).RunAll())
					exact := func(m *Model) float64 {
						energy, force, err := m.PairLaw(kind, distances)
						return floats.Sum(testkit.Must([][]float64{energy, force}, err)[which])
					}
					testkit.Close(t, "value", []float64{got.Data().(float64)}, []float64{exact(m)}, 1e-10)

					testkit.Must(0, gorgonia.NewVanillaSolver(gorgonia.WithLearnRate(1)).Step(gorgonia.NodesToValueGrads(weights)))
					gradient := floats.SubTo(slices.Clone(m.Weights), m.Weights, trainable.Model().Weights)
					at := func(x []float64) float64 { return exact(&Model{Design: m.Design, Weights: x}) }
					testkit.Close(t, "gradient", gradient, fd.Gradient(nil, at, m.Weights, &fd.Settings{Formula: fd.Central, Step: 1e-4}), 1e-5)
				})
			}
		}
	}
}
