//go:build interop

package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

func lammps(t *testing.T, dir, input string) {
	t.Helper()
	testkit.Must(0, os.WriteFile(filepath.Join(dir, "in.test"), []byte(input), 0o600))
	shell(t, dir, "lmp -in in.test -log none")
}

func frames(dir, name string) *data.Recording {
	return testkit.Must(data.Read(filepath.Join(dir, name), data.ReadOptions{}))[0]
}

// dumpOf writes every so many steps in full precision.
func dumpOf(name string, every int, columns string) string {
	return fmt.Sprintf("dump %s all custom %d %[1]s.dump %[3]s\ndump_modify %[1]s format float %%.17g\n", name, every, columns)
}

// followsLAMMPS takes 100 steps in both programs, from the atoms that setUp makes.
func followsLAMMPS(t *testing.T, dir, modelPath, setUp string, dt float64) {
	usage := shell(t, dir, `mclnn export "$1" --format lammps --out "my \$law #1.table"`, modelPath)
	lammps(t, dir, setUp+usage+fmt.Sprintf("neigh_modify every 1 delay 0\ntimestep %g\nfix 1 all nve\n", dt)+dumpOf("theirs", 100, "id type mass xu yu zu vx vy vz")+"run 100\n")
	shell(t, dir, `mclnn simulate "$1" --from theirs.dump --frames 2 --stride 100 --dt "$2" --out ours.npz`, modelPath, fmt.Sprint(dt))
	distance := floats.Distance(frames(dir, "ours.npz").Frames[1].Q, frames(dir, "theirs.dump").Frames[1].Q, math.Inf(1))
	if t.Logf("largest distance: %.2g", distance); !(distance < 1e-5) {
		t.Errorf("LAMMPS ends %g away", distance)
	}
}

func TestInteropLAMMPSFollowsSimulate(t *testing.T) {
	for name, set := range map[string]string{"linear_spring": "", "nonlinear_spring": "", "gravity": "", "gravity coupled": "--set system.mass=[1.1,0.8,1,0.9] --set mclnn.coupling=mass"} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			shell(t, dir, `mclnn run $1 $2 --set baseline.enabled=false --set mclnn.stop_loss=1e-9 --set data.trajectories=30 --out run
mclnn simulate run --from run/config.toml --frames 1 --out start.csv`, strings.Fields(name)[0], set)
			start, types := frames(dir, "start.csv").Frames[0], len(testkit.Must(model.Load(filepath.Join(dir, "run"))).Training.Species)
			setUp := fmt.Sprintf("units lj\nboundary f f f\nregion box block -20 20 -20 20 -20 20\ncreate_box %d box\n", types)
			for i := range start.Present {
				q, v := start.Q[3*i:], start.V[3*i:]
				setUp += fmt.Sprintf("create_atoms %d single %v %v %v\nset atom %d vx %v vy %v vz %v\n", 1+i%types, q[0], q[1], q[2], i+1, v[0], v[1], v[2])
			}
			followsLAMMPS(t, dir, "run", setUp, 0.01)
		})
	}
}

const tiltedLiquid = `units lj
lattice fcc 0.75
region box prism -1 3 -1 3 -1 3 1 -1 1
create_box 2 box
create_atoms 1 box
set type 1 type/fraction 2 0.4 5
mass 1 1.0
mass 2 2.0
velocity all create 2.2 7 mom yes
`

func TestInteropLAMMPSFollowsAMixtureInATiltedBox(t *testing.T) {
	followsLAMMPS(t, t.TempDir(), filepath.Join(storedV1, "mixture.json"), tiltedLiquid, 0.002)
}

func TestInteropEveryCoordinateStyleOfLAMMPSReadsAlike(t *testing.T) {
	dir := t.TempDir()
	styles := map[string]string{"wrapped": "id type x y z ix iy iz", "scaled": "iz iy ix zs ys xs type id", "both": "id type xsu ysu zsu"}
	input := tiltedLiquid + "pair_style lj/cut 2.5\npair_coeff * * 1 1\nfix 1 all nve\n" + dumpOf("plain", 200, "id type xu yu zu") + "dump_modify plain time yes units yes\n"
	for name, columns := range styles {
		input += dumpOf(name, 200, columns)
	}
	lammps(t, dir, input+"run 200\n")
	want := frames(dir, "plain.dump")
	testkit.Close(t, "time between frames", []float64{want.Interval}, []float64{1}, 1e-12)
	for name := range styles {
		testkit.Close(t, name, frames(dir, name+".dump").Frames[1].Q, want.Frames[1].Q, 1e-13)
	}
}

// radialDistribution runs a liquid's own input for longer, under other pair lines
// if any are given.
func radialDistribution(t *testing.T, dir, input, pairLines string) (g []float64) {
	input, _, _ = strings.Cut(input, "reset_timestep")
	if pairLines != "" {
		input = regexp.MustCompile(`(pair_.*\n)+`).ReplaceAllLiteralString(input, pairLines)
	}
	lammps(t, dir, input+"reset_timestep 0\ncompute g all rdf 50\nfix 2 all ave/time 20 500 10000 c_g[2] file g.txt mode vector\nrun 10000\n")
	for _, line := range strings.Split(strings.TrimSpace(testkit.ReadFile(t, dir, "g.txt")), "\n")[4:] {
		g = append(g, testkit.Must(strconv.ParseFloat(strings.Fields(line)[1], 64)))
	}
	return g
}

func TestInteropPublicLiquidsGiveTheirLawsBack(t *testing.T) {
	for name, laws := range map[string][][2]float64{"lj_liquid": {{1, 1}}, "lj_mixture": {{1, 1}, {1.5, 0.8}, {0.5, 0.88}}} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			usage := shell(t, dir, `mclnn fit "$1" --dt 0.02 --cutoff 2.5 --out run >&2; mclnn export run --format lammps --out law.table`, testkit.PublicFile(t, name+".lammpstrj"))
			m := testkit.Must(model.Load(filepath.Join(dir, "run")))
			for kind, law := range laws {
				force := func(r float64) float64 { return 24 * law[0] * (2*math.Pow(law[1]/r, 12) - math.Pow(law[1]/r, 6)) / r }
				relative := testkit.ForceError(m, kind, m.Training.Distances[kind].Histogram, func(r float64) float64 { return force(r) - force(2.5) })
				if t.Logf("force error of pair %d: %.2g", kind, relative); !(relative <= 0.01) {
					t.Errorf("pair %d has a force error of %g", kind, relative)
				}
			}
			input := testkit.ReadFile(t, testkit.PublicFile(t, "in."+name))
			ours, theirs := radialDistribution(t, dir, input, usage), radialDistribution(t, dir, input, "")
			t.Logf("g(r) differs by %.2g", floats.Distance(ours, theirs, 2)/floats.Norm(theirs, 2))
			testkit.Close(t, "radial distribution", ours, theirs, 0.02)
		})
	}
}
