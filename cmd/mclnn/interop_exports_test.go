//go:build interop

package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

func faultFile(t *testing.T, name string) string {
	return testkit.PublicFile(t, filepath.Join("..", "faults", name))
}

// forcesAfter returns LAMMPS's forces at the end of an input.
func forcesAfter(t *testing.T, dir, input string) []float64 {
	lammps(t, dir, input+dumpOf("forces", 1, "id type x y z fx fy fz")+"run 0\n")
	return frames(dir, "forces.dump").Frames[0].Forces
}

// Each dump's first frame has the true forces.
func TestInteropExportsRunWithTheUsersOwnDataFiles(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ dump, file, flags, setUp string }{
		{"labels", "unused", "--cutoff 2.5 --topology", "units lj\natom_style molecular\n"},
		{"labels", "labels", "--cutoff 2.5 --topology", "units lj\natom_style molecular\n"},
		{"water_forces", "water", "--units real --cutoff 6 --topology", "units real\natom_style full\n"},
		{"type_gap", "type_gap", "--cutoff 2.5", "units lj\n"},
	} {
		t.Run(c.file, func(t *testing.T) {
			t.Parallel()
			dir, dump, file := t.TempDir(), faultFile(t, c.dump+".dump.gz"), faultFile(t, c.file+".data")
			topology := map[bool]string{true: ` "$3"`}[strings.HasSuffix(c.flags, "topology")]
			usage := shell(t, dir, `gunzip -c "$1" > true.dump; mclnn fit true.dump --forces $2`+topology+` --out run >&2
mclnn export run --out law.table`, dump, c.flags, file)
			if c.file == "labels" { // this LAMMPS is older than type labels, and the other file is the same with numbers
				file, usage = faultFile(t, "unused.data"), usage+"bond_coeff 3 law.table MCLNN_BOND_1\n"
			}
			step := strings.Fields(testkit.ReadFile(t, dir, "true.dump"))
			start := fmt.Sprintf("%sread_data %q\nread_dump true.dump %s x y z\n%s", c.setUp, file, step[slices.Index(step, "TIMESTEP")+1], usage)
			testkit.Close(t, "forces", forcesAfter(t, dir, start), frames(dir, "true.dump").Frames[0].Forces, 0.005)
			if c.file == "water" {
				shaken := start + "velocity all create 300 1\nfix 1 all shake 1e-8 50 0 b 1 a 1\nfix 2 all nve\n" +
					"compute angles all angle/local theta\ncompute angle all reduce ave c_angles\nthermo_style custom c_angle\nrun 20\n"
				testkit.Close(t, "the rigid angle and the mass", printed(t, dir, shaken, "c_angle", "mass(all)/64"), []float64{109.47, 18.0154}, 1e-3)
			}
		})
	}
}

func TestInteropLAMMPSStopsAtAPairOfATypeWithNoLaw(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	usage := shell(t, dir, `mclnn export "$1" --types 1,NULL --out law.table`, filepath.Join(storedV1, "mixture.json"))
	testkit.Must(0, os.WriteFile(filepath.Join(dir, "in.test"), []byte(tiltedLiquid+usage+"run 0\n"), 0o600))
	if said := shell(t, dir, "! lmp -in in.test -log none 2>&1"); !strings.Contains(said, "table inner cutoff") {
		t.Error(said)
	}
}

const alloy = `units metal
lattice bcc 2.93
region box block 0 4 0 4 0 4
create_box 2 box
create_atoms 1 box
set type 1 type/fraction 2 0.5 7
timestep 0.002
`

const trueAlloy = "pair_style eam/fs\npair_coeff * * " + potentials + "VFe_mm.eam.fs Fe V\n"

func heated(kelvin float64) string {
	return fmt.Sprintf("velocity all create %g 1\nfix 1 all nvt temp %g %[2]g 0.1\nrun 500\n", 2*kelvin, kelvin)
}

func TestInteropAnAlloyHoldsAtTwiceItsTemperatureAndDoesNotCollapse(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for name, kelvin := range map[string]float64{"cool": 900, "hot": 1800} {
		film := dumpOf(name, 100, "id element x y z fx fy fz") + fmt.Sprintf("dump_modify %s element Fe V\nrun 1900\n", name)
		lammps(t, dir, alloy+trueAlloy+heated(kelvin)+film)
	}
	usage := shell(t, dir, `mclnn fit cool.dump --forces --units metal --cutoff 5.3 --embedding --out run >&2; mclnn export run --out VFe.eam.fs`)
	var scores struct{ Forces struct{ Relative *float64 } }
	testkit.Must(0, json.Unmarshal([]byte(shell(t, dir, "mclnn score run hot.dump --json")), &scores))
	if t.Logf("at 1,800 K the error is %.3g", *scores.Forces.Relative); !(*scores.Forces.Relative < 0.08) {
		t.Error("that is too much")
	}
	warm := alloy + trueAlloy + heated(900) + "run 2500\n"
	testkit.Close(t, "forces at 900 K", forcesAfter(t, dir, warm+usage), forcesAfter(t, dir, warm), 0.03)

	lammps(t, dir, alloy+usage+heated(4000)+dumpOf("melt", 100, "id type x y z")+"run 5000\n")
	r, nearest := frames(dir, "melt.dump"), math.Inf(1)
	space := geometry.NewSpace(r.System.Box.Vectors, r.System.Box.Periodic)
	for _, f := range r.Frames {
		space.Neighbours(f.Q, 3, func(_, _ int, r2 float64) { nearest = min(nearest, math.Sqrt(r2)) })
	}
	if t.Logf("at 4,000 K the nearest pair is %.2f Å apart", nearest); !(nearest > 1.5) {
		t.Error("the melt collapses")
	}
}

func TestInteropASEsDataFileHasTheExportsOrderOfTypes(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	usage := shell(t, dir, `mclnn fit "$1" --forces --units metal --cutoff 5.3 --embedding --out run >&2; mclnn export run --out FeP.eam.fs`,
		faultFile(t, "FeP.xyz.gz"))
	start := fmt.Sprintf("units metal\nread_data %q\n", faultFile(t, "FeP_ase.data"))
	want := forcesAfter(t, dir, start+"pair_style eam/fs\npair_coeff * * "+potentials+"FeP_mm.eam.fs Fe P\n")
	if miss := floats.Distance(forcesAfter(t, dir, start+usage), want, 2) / floats.Norm(want, 2); !(miss < 0.1) {
		t.Errorf("the forces are off by %.2g", miss)
	}
}

func TestInteropONNXRuntimeHasTheForceOfAnyKnownFormula(t *testing.T) {
	t.Parallel()
	for _, formula := range []string{"sin(r) + cos(2*r) + tan(r/2)", "max(1.5 - r, 0)^2.5 + (1.2 - r)^1.5 + (1 - r)^65", "2^r + abs(r - 1)/cosh(r)"} {
		dir := t.TempDir()
		m := testkit.Must(model.Load(springModel))
		m.Design.Known.Formula = formula
		testkit.Must(0, m.Save(filepath.Join(dir, "known.json")))
		shell(t, dir, exportAll, "known.json", "")
		node(t, dir, "check_onnx.js")
	}
}
