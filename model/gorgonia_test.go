package model

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestGorgoniasGradOfAPairPotentialIsOurForce(t *testing.T) {
	all := designs()
	all["wide"] = Design{Kind: MCLNN, Hidden: []int{64, 64}, Activation: "squareplus"}
	distances := []float64{0.7, 1.1, 1.5, 1.9, 0.9, 2.4}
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
