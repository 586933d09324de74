//go:build interop

package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestInteropTheCommandsThatConvertForeignFormatsWork(t *testing.T) {
	dir := t.TempDir()
	shell(t, dir, `"$1" "$2"`, python, helper("write_foreign.py"))
	want := frames(dir, "truth.npz")
	for _, name := range []string{"it's.xtc", "it's.trr", "it's.dcd", "it's.gro", "it's.gsd", "it's.traj", "XDATCAR"} {
		t.Run(name, func(t *testing.T) {
			command := strings.Split(shell(t, dir, `! mclnn inspect "$1" 2>&1`, name), "\n")[1]
			shell(t, dir, `rm -f ./*_converted.*; PYTHON=$1; python3() { "$PYTHON" "$@"; }; `+command, python)
			got := frames("", testkit.Must(filepath.Glob(filepath.Join(dir, "*_converted.*")))[0])
			if len(got.Frames) != 5 || got.System.Box.Vectors[2][2] != 20 {
				t.Fatalf("%d frames in the box %v", len(got.Frames), got.System.Box)
			}
			testkit.Close(t, "positions", got.Frames[4].Q, want.Frames[4].Q, 1e-3) // xtc and gro keep 0.01 Å
			if timed := strings.HasSuffix(name, "xtc") || strings.HasSuffix(name, "trr"); timed != (got.Interval == 0.5) {
				t.Errorf("frames are %g apart", got.Interval)
			}
		})
	}
}
