//go:build interop

package main

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestInteropTheCommandsThatConvertForeignFormatsWork(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	shell(t, dir, `"$1" "$2"`, python, helper("write_foreign.py"))
	want := frames(dir, "truth.npz")
	// Each format holds the positions and the box. Some also have times, forces, or energies with elements.
	for name, has := range map[string]string{
		"it's.xtc": "times", "it's.trr": "times forces", "it's.ncdf": "times forces", "it's.dcd": "", "it's.gro": "",
		"it's.gsd": "", "it's.mat": "", "XDATCAR": "", "it's.traj": "forces energies", "it's.db": "forces energies",
		"deepmd/": "forces energies", "OUTCAR": "forces energies", "vasprun.xml": "forces energies",
		"it's.xyz.bz2": "forces energies", "it's.xyz.xz": "forces energies",
	} {
		t.Run(name, func(t *testing.T) {
			command := strings.Split(shell(t, dir, `! mclnn inspect "$1" 2>&1`, name), "\n")[1]
			shell(t, dir, `rm -f ./*_converted*; PYTHON=$1; python3() { "$PYTHON" "$@"; }; `+command, python)
			got := frames("", testkit.Must(filepath.Glob(filepath.Join(dir, "*_converted*")))[0])
			if len(got.Frames) != 5 || got.System.Box.Vectors[2][2] != 20 || strings.Contains(has, "times") != (got.Interval == 0.5) {
				t.Fatalf("%d frames, %g apart, in the box %v", len(got.Frames), got.Interval, got.System.Box)
			}
			last, truth := got.Frames[4], want.Frames[4]
			testkit.Close(t, "positions", last.Q, truth.Q, 1e-3) // xtc and gro keep 0.01 Å
			if strings.Contains(has, "forces") {
				testkit.Close(t, "forces", last.Forces, truth.Forces, 1e-6)
			}
			if strings.Contains(has, "energies") {
				testkit.Close(t, "energy", []float64{*last.Energy}, []float64{*truth.Energy}, 1e-9)
				if !slices.Equal(got.System.Types, want.System.Types) {
					t.Errorf("the types are %v", got.System.Types)
				}
			}
		})
	}
}
