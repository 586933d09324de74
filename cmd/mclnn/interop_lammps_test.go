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
	t.Parallel()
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
	t.Parallel()
	followsLAMMPS(t, t.TempDir(), filepath.Join(storedV1, "mixture.json"), tiltedLiquid, 0.002)
}

func TestInteropEveryCoordinateStyleOfLAMMPSReadsAlike(t *testing.T) {
	t.Parallel()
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
	t.Parallel()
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

// checkTable lets LAMMPS itself evaluate a pair's table, and compares that with want.
func checkTable(t *testing.T, dir, setUp, atoms string, extent [2]float64, want func(r []float64) []float64) {
	t.Helper()
	const points = 997
	_ = os.Remove(filepath.Join(dir, "written"))
	lammps(t, dir, setUp+fmt.Sprintf("pair_write %s %d r %v %v written WRITTEN\n", atoms, points, extent[0], extent[1]))
	rows := strings.Split(strings.TrimSpace(testkit.ReadFile(t, dir, "written")), "\n")
	var r, forces []float64
	for _, row := range rows[len(rows)-points:] {
		fields := strings.Fields(row)
		r, forces = append(r, testkit.Must(strconv.ParseFloat(fields[1], 64))), append(forces, testkit.Must(strconv.ParseFloat(fields[3], 64)))
	}
	exact := want(r)
	for i := range r {
		nearby := floats.Norm(exact[max(i-20, 0):min(i+20, points)], math.Inf(1))
		if !(math.Abs(forces[i]-exact[i]) <= 1e-3*nearby) {
			t.Fatalf("atom types %s: LAMMPS's force at %g is %g, want %g", atoms, r[i], forces[i], exact[i])
		}
	}
}

// A cluster of argon is simulated, fitted and exported in each system of units.
func TestInteropTheLawComesBackInLAMMPSsUnits(t *testing.T) {
	t.Parallel()
	for units, c := range map[string]struct{ epsilon, sigma, mass, dt, temperature float64 }{
		"metal": {0.0104, 3.4, 39.948, 0.004, 60}, "real": {0.24, 3.4, 39.948, 4, 60}, "lj": {1, 1, 1, 0.002, 0.5},
	} {
		t.Run(units, func(t *testing.T) {
			dir := t.TempDir()
			box := fmt.Sprintf("units %s\nboundary f f f\nregion box block -90 90 -90 90 -90 90 units box\ncreate_box 1 box\n", units)
			atoms := ""
			for i := range 12 {
				atoms += fmt.Sprintln("create_atoms 1 single", 1.12*c.sigma*float64(i%3), 1.12*c.sigma*float64(i/3%2), 1.12*c.sigma*float64(i/6), "units box")
			}
			lammps(t, dir, box+atoms+fmt.Sprintf("mass 1 %g\npair_style lj/cut 40\npair_coeff * * %g %g\nvelocity all create %g 1\n"+
				"timestep %g\nfix 1 all nve\n",
				c.mass, c.epsilon, c.sigma, c.temperature, c.dt)+
				dumpOf("argon", 10, "id type mass x y z vx vy vz")+"dump_modify argon time yes units yes\nrun 1000\n")
			usage := shell(t, dir, `mclnn fit argon.dump --out run >&2; mclnn export run --format lammps --out law.table`)
			m := testkit.Must(model.Load(filepath.Join(dir, "run")))
			law := testkit.Must(m.Explain())[0].InUnits.Constants
			testkit.Close(t, "ε and σ", []float64{law["epsilon"] / c.epsilon, law["sigma"] / c.sigma}, []float64{1, 1}, 2e-3)
			low, high := m.Training.Distances[0].Extent()
			checkTable(t, dir, box+usage, "1 1", [2]float64{low, high}, func(r []float64) []float64 {
				_, forces, err := m.PairLaw(0, r)
				floats.Scale(m.Training.Units.EnergyFactor(), testkit.Must(forces, err))
				return forces
			})
			if units == "lj" {
				return
			}
			// LAMMPS leaves the centre of mass out of its degrees of freedom, and ASE does not.
			kelvin := shell(t, dir, `mclnn simulate run --from argon.dump --frames 1 --out start.xyz >&2
"$1" -c 'import ase.io; print(ase.io.read("start.xyz").get_temperature() * 12 / 11, end="")'`, python)
			testkit.Close(t, "ASE's temperature", []float64{testkit.Must(strconv.ParseFloat(kelvin, 64))}, []float64{c.temperature}, 1e-4)
		})
	}
}

func TestInteropLAMMPSHoldsTheMoon(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	system := &data.System{Masses: []float64{1, 3e-6, 3.7e-8, 9.5e-4}}
	start := data.State{Q: []float64{0, 0, 0, 1, 0, 0, 1.0026, 0, 0, 0, 5.2, 0}, V: []float64{0, 0, 0, 0, 0.0172, 0, 0, 0.01777, 0, -0.0075, 0, 0}}
	gravity := data.Law{Pairing: data.Pairing{MassCoupled: true}, Potentials: []data.Potential{data.Gravity{G: 2.959e-4}}}
	states, _, err := data.Record(testkit.Must(gravity.Start(system, start, 0.01)), 300, 50)
	testkit.Must(0, data.Write(filepath.Join(dir, "moon.npz"), system, 300, func(emit data.Emit) error {
		for k, state := range testkit.Must(states, err) {
			testkit.Must(0, emit(float64(k)/2, state))
		}
		return nil
	}))
	usage := shell(t, dir, `mclnn fit moon.npz --coupling mass --out run >&2; mclnn export run --format lammps --out law.table`)
	m := testkit.Must(model.Load(filepath.Join(dir, "run")))
	for b, second := range system.Masses {
		for a, first := range system.Masses[:b] {
			setUp := "units lj\nboundary f f f\nregion box block -9 9 -9 9 -9 9\ncreate_box 4 box\n" + usage
			checkTable(t, dir, setUp, fmt.Sprint(a+1, b+1), m.Training.SpeciesExtents[gravity.Pairing.Kind(a, b)], func(r []float64) []float64 {
				_, forces, err := m.PairLaw(0, r)
				floats.Scale(first*second, testkit.Must(forces, err))
				return forces
			})
		}
	}
	refusal := shell(t, dir, `! mclnn export run --format lammps --range 0.0012:7.8 --out wide.table 2>&1`)
	if !strings.Contains(refusal, "evenly in r²") {
		t.Errorf("one range for all pairs gives: %s", refusal)
	}
}
