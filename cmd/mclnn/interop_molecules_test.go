//go:build interop

package main

import (
	"fmt"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

func TestInteropLAMMPSHasTheForcesOfAFittedPolymer(t *testing.T) {
	t.Parallel()
	for _, lagrangian := range []string{
		"",
		"particles(m*v2/2) - pairs(a/r^12 - b/r^6) - bonds(k[type]*(r - l)^2) - angles(c*cos(theta) + d*(theta - pi)^2)",
	} {
		hasOurForces(t, "md/polymer_forces.lammpstrj.gz", "md/polymer.data", lagrangian)
	}
}

func TestInteropLAMMPSHasTheForcesOfFittedTorsions(t *testing.T) {
	t.Parallel()
	hasOurForces(t, "mechanics/torsions.lammpstrj.gz", "mechanics/torsions.data", "")
}

// hasOurForces fits molecules, moves them in LAMMPS by the exported tables, and compares the forces at the end.
func hasOurForces(t *testing.T, dump, dataFile, lagrangian string) {
	dir, topology := t.TempDir(), testkit.PublicFile(t, dataFile)
	usage := shell(t, dir, `mclnn fit "$1" --forces --cutoff 2.5 --topology "$2" --lagrangian "$3" --out run >&2; mclnn export run --out "my \$law.table"`,
		testkit.PublicFile(t, dump), topology, lagrangian)
	setUp := fmt.Sprintf("units lj\natom_style molecular\nread_data %q\nvelocity all create 1 5\nfix 1 all nve\ntimestep 0.002\n", topology)
	lammps(t, dir, setUp+usage+"run 1000\n"+dumpOf("atoms", 1, "id type mass x y z fx fy fz")+"run 0\n")
	r := frames(dir, "atoms.dump")
	atRest := data.State{Q: r.Frames[0].Q, V: make([]float64, len(r.Frames[0].Q))}
	testkit.Close(t, "forces", r.Frames[0].Forces, testkit.Must(testkit.Must(model.Load(dir+"/run")).Accelerations(r.System, atRest))[0], 1e-4)
}
