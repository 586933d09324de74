//go:build interop

package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

const potentials = "/usr/share/lammps/potentials/"

// printed returns the numbers of LAMMPS's formulas, which it evaluates after the input.
func printed(t *testing.T, dir, input string, formulas ...string) (values []float64) {
	t.Helper()
	lammps(t, dir, input+fmt.Sprintf("print \"$(%s)\" file printed.txt\n", strings.Join(formulas, ") $(")))
	for _, field := range strings.Fields(testkit.ReadFile(t, dir, "printed.txt")) {
		values = append(values, testkit.Must(strconv.ParseFloat(field, 64)))
	}
	return values
}

func networksOf(t *testing.T, m *model.Model) []string {
	var file struct{ Networks map[string]any }
	path := filepath.Join(t.TempDir(), "model.json")
	testkit.Must(0, m.Save(path))
	testkit.Must(0, json.Unmarshal([]byte(testkit.ReadFile(t, path)), &file))
	return slices.Collect(maps.Keys(file.Networks))
}

// Random curves on a shaken lattice reach into every wall.
func TestInteropLAMMPSHasTheForcesAndEnergyOfEveryEmbeddingEnergy(t *testing.T) {
	t.Parallel()
	two, three := []string{"1", "2"}, []string{"1", "2", "3"}
	for name, d := range map[string]model.Design{
		"eam/fs":                  {Embedding: true, Pairing: data.Pairing{Types: three}},
		"eam/he":                  {Embedding: true, Pairing: data.Pairing{Types: two}},
		"eam/fs eam/fs":           {Embedding: true, Channels: 2},
		"meam/spline":             {Angular: true, AngularCutoff: 1.5, Pairing: data.Pairing{Types: two}},
		"meam/spline meam/spline": {Angular: true, Channels: 2, Pairing: data.Pairing{Types: two}},
	} {
		t.Run(name, func(t *testing.T) {
			dir, types := t.TempDir(), max(len(d.Pairing.Types), 1)
			d.Kind, d.Hidden, d.Activation, d.Pairing.Cutoff = model.MCLNN, []int{5}, "squareplus", 1.9
			m := testkit.Must(model.New(d, 3))
			for i := range m.Weights {
				m.Weights[i] += map[bool]float64{false: 0.2, true: -0.1}[name == "eam/he"] // which gives the densities their sign
			}
			m.Design.Continuations = map[string]model.Ends{}
			for _, network := range networksOf(t, m) {
				var e model.Ends
				switch strings.TrimRight(network, "_0123") {
				case "angular":
					continue
				case "embedding":
					e.Below.Edge, e.Below.Width, e.Below.Wall = map[bool]float64{false: -0.05, true: -0.5}[name == "eam/he"], -1, 1
					e.Above.Edge, e.Above.Width, e.Above.Wall = 0.7, 10, 10
				default:
					c := &e.Below
					c.Edge, c.Width, c.Curvature, c.Growth, c.Scale, c.Reach, c.Wall = 1.1, -0.2, 0.5, -5, 1.1, 0.3, 0.2
				}
				m.Design.Continuations[network] = e
			}
			setUp := fmt.Sprintf("units lj\nlattice fcc 0.8\nregion box block 0 3 0 3 0 3\ncreate_box %d box\ncreate_atoms 1 box\n"+
				"displace_atoms all random 0.06 0.06 0.06 1\n", types)
			for k := range types {
				m.Training.Species = append(m.Training.Species, data.Species{Type: strconv.Itoa(k + 1), Mass: 1})
				setUp += fmt.Sprintf("set type 1 type/fraction %d 0.4 %[1]d\n", k+1)
			}
			usage := testkit.Must(m.Export(filepath.Join(dir, "my $law"), model.ExportOptions{Format: "lammps"}))
			if !strings.Contains(usage, " "+name+"\n") {
				t.Errorf("the style is not %s:\n%s", name, usage)
			}
			theirs := printed(t, dir, setUp+usage+dumpOf("atoms", 1, "id type mass x y z fx fy fz")+"thermo_modify norm no\nrun 0\n", "pe")
			r := frames(dir, "atoms.dump")
			atRest := data.State{Q: r.Frames[0].Q, V: make([]float64, len(r.Frames[0].Q))}
			testkit.Close(t, "forces", r.Frames[0].Forces, testkit.Must(m.Accelerations(r.System, atRest))[0], 1e-4)
			testkit.Close(t, "energy", theirs, testkit.Must(m.PotentialEnergies(data.Trajectory{System: r.System, Frames: []data.State{atRest}})), 1e-6)
		})
	}
}

func crystal(lattice string, constant float64) string {
	return fmt.Sprintf("units metal\nlattice %s %g\nregion box block 0 3 0 3 0 3\ncreate_box 1 box\ncreate_atoms 1 box\n", lattice, constant)
}

func TestInteropFittedCopperHasTheTruePressure(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	usage := shell(t, dir, `mclnn fit "$1" --forces --cutoff 4.95 --embedding --out run >&2; mclnn export run --out Cu.eam.fs`,
		testkit.PublicFile(t, "md/copper_forces.lammpstrj.gz"))
	for _, constant := range []float64{3.55, 3.615, 3.7} {
		ours := printed(t, dir, crystal("fcc", constant)+usage+"run 0\n", "press")[0] / 1e4
		want := printed(t, dir, crystal("fcc", constant)+"pair_style eam\npair_coeff * * "+potentials+"Cu_u3.eam\nrun 0\n", "press")[0] / 1e4
		if t.Logf("%.3f GPa against %.3f", ours, want); !(math.Abs(ours-want) < 0.5) {
			t.Errorf("at a = %g, the pressure is off", constant)
		}
	}
	followsLAMMPS(t, dir, "run", crystal("fcc", 3.65)+"mass 1 63.55\nvelocity all create 1500 1\n", 0.002)
}

func TestInteropCopperFromPositionsHasTheTrueForces(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	usage := shell(t, dir, `mclnn fit "$1" --units metal --masses 1=63.55 --cutoff 4.95 --embedding --out run >&2; mclnn export run --out Cu.eam.fs`,
		testkit.PublicFile(t, "md/copper.lammpstrj.gz"))
	hot := crystal("fcc", 3.68) + "pair_style eam\npair_coeff * * " + potentials + "Cu_u3.eam\ntimestep 0.002\n" + heated(1300)
	testkit.Close(t, "forces", forcesAfter(t, dir, hot+usage), forcesAfter(t, dir, hot), 0.01)
}

func TestInteropAWrittenEmbeddingEnergyRunsInLAMMPS(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	usage := shell(t, dir, `mclnn fit "$1" --forces --lagrangian "$2" --out run >&2; mclnn export run --out Cu.eam.fs`,
		testkit.PublicFile(t, "md/copper_forces.lammpstrj.gz"), "particles(m*v2/2 - G(neighbours(n(r)))) - pairs(W(r))")
	if left := testkit.Must(model.Load(dir + "/run")).Training.Unexplained; !(left < 0.005) {
		t.Errorf("%g is left", left)
	}
	hot := crystal("fcc", 3.68) + "pair_style eam\npair_coeff * * " + potentials + "Cu_u3.eam\ntimestep 0.002\n" + heated(1300)
	testkit.Close(t, "forces", forcesAfter(t, dir, hot+usage), forcesAfter(t, dir, hot), 0.01)
}

func TestInteropLawsFromDFTHoldTheirCrystalsAndTheirMelts(t *testing.T) {
	t.Parallel()
	for element, c := range map[string]struct {
		lattice, flags    string
		constant, melting float64
	}{
		"Cu": {"fcc", "--angular-cutoff 4", 3.621, 1358},
		"Si": {"diamond", "--angular-cutoff 4.2", 5.469, 1687},
	} {
		t.Run(element, func(t *testing.T) {
			dir := t.TempDir()
			usage := shell(t, dir, `mclnn fit "$1" --forces --units metal --cutoff 5 --angular $2 --out run >&2; mclnn export run --out law.meam.spline`,
				testkit.PublicFile(t, "materials/"+element+"_train.xyz.gz"), c.flags)
			start := crystal(c.lattice, c.constant) + usage + "timestep 0.004\n"
			relaxed := printed(t, dir, start+"fix 1 all box/relax iso 0\nminimize 0 1e-8 500 5000\n", "lx/3", "pe/atoms")
			if t.Logf("a = %.4f", relaxed[0]); !(math.Abs(relaxed[0]/c.constant-1) < 0.01) {
				t.Errorf("the lattice constant is not %g", c.constant)
			}
			at := func(kelvin float64, steps int) string {
				return fmt.Sprintf("velocity all create %g 1 mom yes\nfix 1 all npt temp %[1]g %[1]g 0.1 iso 0 0 1\nrun %d\n", kelvin, steps)
			}
			moved := printed(t, dir, start+"compute m all msd com yes\nthermo_style custom c_m[4]\n"+at(300, 5000), "c_m[4]")[0]
			if t.Logf("at 300 K the mean squared move is %.3f Å²", moved); !(moved < 0.1) {
				t.Error("the crystal does not hold")
			}
			melt := printed(t, dir, start+at(2*c.melting, 500)+at(c.melting, 1500)+dumpOf("melt", 1, "id type x y z")+"run 0\n", "lx/3", "pe/atoms")
			r, nearest := frames(dir, "melt.dump"), math.Inf(1)
			space := geometry.NewSpace(r.System.Box.Vectors, r.System.Box.Periodic)
			space.Neighbours(r.Frames[0].Q, 3, func(_, _ int, r2 float64) { nearest = min(nearest, math.Sqrt(r2)) })
			floats.Sub(melt, relaxed)
			if t.Logf("the melt: a by %+.3f, energy by %+.3f, nearest %.2f", melt[0], melt[1], nearest); !(nearest > 1.8 && melt[1] > 0 && math.Abs(melt[0]) < 0.5) {
				t.Error("the melt collapses")
			}
		})
	}
}
