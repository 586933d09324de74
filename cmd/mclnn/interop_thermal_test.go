//go:build interop

package main

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

// LAMMPS moves 108 atoms under Morse's law in each of its heat baths, and a fit finds the law again.
func TestInteropThermalMotionFromLAMMPSGivesItsLaw(t *testing.T) {
	t.Parallel()
	const liquid = "lattice fcc 0.5\nregion box block 0 3 0 3 0 3\ncreate_box 1 box\ncreate_atoms 1 box\nmass 1 2\n" +
		"pair_style morse 2.2\npair_coeff * * 0.8 4 1.1\nneigh_modify every 1 delay 0\nvelocity all create 1.5 1\n"
	morse := func(r float64) float64 { return 6.4 * (math.Exp(-8*(r-1.1)) - math.Exp(-4*(r-1.1))) }
	for name, c := range map[string]struct {
		fixes, flags   string
		dt             float64
		stride, frames int
		most           float64
		bath           model.Thermal
	}{
		"forces": {"fix 1 all npt temp 1.5 1.5 0.5 aniso 0.3 0.3 2", "--forces", 0.004, 100, 10, 1e-3, model.Thermal{}},
		"Nosé-Hoover barostat": {"change_box all triclinic\nfix 1 all npt temp 1.5 1.5 0.3 tri 0.3 0.3 3", "--motion thermostat",
			0.004, 8, 80, 5e-3, model.Thermal{Temperature: 1.5}},
		"rescaling": {"fix 1 all nve\nfix 2 all temp/rescale 5 1.5 1.5 0.01 0.5\nfix 3 all press/berendsen iso 0.3 0.3 10", "--motion thermostat",
			0.004, 8, 80, 5e-3, model.Thermal{Temperature: 1.5}},
		"Langevin": {"fix 1 all nve\nfix 2 all langevin 1.5 1.5 0.1 7", "--motion langevin",
			0.003, 10, 300, 0.15, model.Thermal{Temperature: 1.5, Friction: 10}},
		// With frames 15 times as far apart as the velocities last, the motion is Brownian.
		"Brownian": {"fix 1 all nve\nfix 2 all langevin 1.5 1.5 0.01 7", "--motion brownian",
			0.002, 75, 300, 0.2, model.Thermal{Diffusion: 1.5 * 0.01 / 2}},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			lammps(t, dir, liquid+"fix 0 all nvt temp 1.5 1.5 0.2\nrun 500\nunfix 0\n"+c.fixes+
				fmt.Sprintf("\ntimestep %g\nrun 2000\n", c.dt)+dumpOf("fluid", c.stride, "id type mass x y z fx fy fz")+
				fmt.Sprintln("run", c.stride*c.frames))
			t.Log(shell(t, dir, fmt.Sprintf("mclnn fit fluid.dump --dt %g --cutoff 2.2 --out run %s\n", c.dt*float64(c.stride), c.flags)+
				"mclnn export run --format lammps --out law.table >&2\n"+
				"mclnn simulate run --from fluid.dump --dt 1e-4 --frames 3 --out more.npz >&2"))
			m, unit := testkit.Must(model.Load(filepath.Join(dir, "run"))), 1.0
			if c.bath.Diffusion > 0 {
				unit = 1.5
			}
			relative := testkit.ForceError(m, 0, m.Training.Distances[0].Histogram, func(r float64) float64 { return morse(r) / unit })
			standard := testkit.Must(m.ForceUncertainty())
			if t.Logf("force error %.2g, standard error %.2g", relative, standard); !(relative <= min(c.most, 3*standard)) || m.Training.Failed() {
				t.Errorf("the error is too large, or the verdict %q", m.Training.Verdict)
			}
			if got := m.Training.Thermal; c.flags != "--forces" {
				testkit.Close(t, "temperature", []float64{got.Temperature}, []float64{c.bath.Temperature}, 0.05)
				testkit.Close(t, "friction", []float64{got.Friction}, []float64{c.bath.Friction}, 0.05)
				testkit.Close(t, "diffusion", []float64{got.Diffusion}, []float64{c.bath.Diffusion}, 0.04)
			}
		})
	}
}
