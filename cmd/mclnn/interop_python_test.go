//go:build interop

package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

// moduleCase exports the run in a folder. It takes the second frame of a simulation, which starts as the flags say.
func moduleCase(t *testing.T, dir, name string, flags ...string) testkit.ModuleCase {
	shell(t, dir, `mclnn export run --out law.py; mclnn simulate run --frames 2 --out start.csv "$@"`, flags...)
	m, start := testkit.Must(model.Load(filepath.Join(dir, "run"))), frames(dir, "start.csv")
	system, state := start.System, start.Frames[1].State
	keywords := map[string]any{"types": system.Types, "masses": system.Masses, "charges": system.Charges, "names": system.Names}
	keywords["t"] = start.Frames[1].Time
	state.T = start.Frames[1].Time
	if system.Box != (data.Box{}) {
		keywords["box"] = system.Box.Vectors
	}
	return testkit.ModuleCase{
		Name: name, Module: filepath.Join(dir, "law.py"), Keywords: keywords, Positions: state.Q, Velocities: state.V,
		Accelerations: testkit.Must(m.Accelerations(system, state))[0],
	}
}

func TestInteropEveryBuiltInConfigRunsInPython(t *testing.T) {
	t.Parallel()
	var cases []testkit.ModuleCase
	for _, pattern := range []string{"gravity.toml", "*spring.toml", "extensions/*.toml", "laws/*.toml"} { // the others have the same designs
		for _, config := range testkit.Must(filepath.Glob(filepath.Join(testkit.Root(), "configs", pattern))) {
			dir := t.TempDir()
			shell(t, dir, `mclnn run "$1" --out run --set mclnn.epochs=12 --set baseline.enabled=false --set original_lnn.enabled=false \
--set data.trajectories=8 --set data.points=4 --set data.validation_trajectories=4 --set evaluation.starts=1 --set evaluation.frames=5`, config)
			cases = append(cases, moduleCase(t, dir, config, "--from", config))
		}
	}
	testkit.CheckModules(t, cases)
}

func TestInteropFitsRunInPython(t *testing.T) {
	t.Parallel()
	var cases []testkit.ModuleCase
	for file, flags := range map[string]string{
		"lab/triple_pendulum.csv": "", "lab/unknown_masses.csv": "--learn-masses", "lab/trap.csv": "--external harmonic",
		"../faults/small_cell.dump.gz": "--forces --cutoff 2.5",
	} {
		dir, path := t.TempDir(), testkit.PublicFile(t, file)
		shell(t, dir, `mclnn fit "$1" $2 --out run`, path, flags)
		cases = append(cases, moduleCase(t, dir, file, "--from", path, "--dt", "0.001"))
	}
	testkit.CheckModules(t, cases)
}

func TestInteropASERelaxesCopperAsLAMMPSDoes(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	usage := shell(t, dir, `mclnn fit "$1" --forces --units metal --cutoff 4.95 --embedding --out run >&2
mclnn export run --out law.py; mclnn export run --out Cu.eam.fs`,
		testkit.PublicFile(t, "md/copper_forces.lammpstrj.gz"))
	want := printed(t, dir, crystal("fcc", 3.7)+usage+"fix 1 all box/relax iso 0\nminimize 0 1e-10 1000 10000\n", "lx/3")
	var constant, gigabytes float64
	testkit.Must(fmt.Sscan(shell(t, dir, `"$1" "$2"`, python, helper("check_copper.py")), &constant, &gigabytes))
	testkit.Close(t, "the lattice constant", []float64{constant}, want, 1e-5)
	if t.Logf("a = %.6f against %.6f, in %.2f GB", constant, want[0], gigabytes); !(gigabytes < 1) {
		t.Error("4,000 atoms need too much memory")
	}
}

func TestInteropWeightsComeBackFromPyTorch(t *testing.T) {
	t.Parallel()
	for _, config := range []string{"linear_spring", "lennard_jones --set system.potential=log(1+r^2)"} { // the second has scales
		shell(t, t.TempDir(), `small="--set data.trajectories=8 --set data.points=4 --set data.validation_trajectories=4"
mclnn run $1 $small --set mclnn.epochs=3 --set baseline.enabled=false --out run
mclnn export run --out law.py
mclnn generate $1 $small --out test.npz --validation
"$2" "$3" "$4"`, config, python, helper("train_further.py"), filepath.Join(testkit.Root(), "docs", "export.md"))
	}
}

// The manual's program is copied as it stands into a module of its own.
func TestInteropTheLibrarysManualLeadsToAModelThatEveryCommandTakes(t *testing.T) {
	t.Parallel()
	_, program, _ := strings.Cut(testkit.ReadFile(t, testkit.Root(), "docs", "library.md"), "```go\npackage main")
	program, _, _ = strings.Cut(program, "```")
	output := shell(t, t.TempDir(), `echo "package main$2" > main.go
go mod init mine && go mod edit -replace "github.com/mclnn-go/mclnn=$1" -require github.com/mclnn-go/mclnn@v0.0.0
mclnn generate linear_spring --out springs.csv
go run -mod=mod .
mclnn score springs.json springs.csv
mclnn simulate springs.json --from springs.csv --out moved.xyz
mclnn export springs.json --out law.table
mclnn explain springs.json`, testkit.Root(), program)
	if !strings.Contains(output, "form       ½ k (r − r0)²") {
		t.Error(output)
	}
}
