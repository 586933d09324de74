package experiments

import (
	"context"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// faults returns the paths of public inputs that are easy to get wrong.
func faults(t *testing.T, names string) (paths []string) {
	for name := range strings.FieldsSeq(names) {
		paths = append(paths, testkit.PublicFile(t, filepath.Join("..", "faults", name)))
	}
	return paths
}

// fitFault takes config keys between blanks. The word F stands for a fit to forces in metal units.
func fitFault(t *testing.T, names, keys string) (*Result, error) {
	keys = strings.Replace(keys, "F ", "data.forces=true data.units=metal mclnn.cutoff=", 1)
	set := strings.Fields(keys)
	for i, key := range set {
		if name, isFile := strings.CutPrefix(key, "mclnn.topology="); isFile {
			set[i] = "mclnn.topology=" + faults(t, name)[0]
		}
	}
	return Fit(context.Background(), faults(t, names), Options{Out: t.TempDir(), Set: set})
}

func faultModel(t *testing.T, names, keys string) *model.Model {
	t.Parallel()
	return testkit.Must(fitFault(t, names, keys)).Model
}

func TestPublicFaultsGiveTheirConstants(t *testing.T) {
	testkit.Long(t)
	for _, c := range []struct {
		files, keys, constant string
		want, tolerance       float64
	}{
		{"metres.csv millimetres.csv", "", "r0", 1, 1e-4},
		{"narrow_cell.xyz.gz", "data.forces=true data.units=metal", "D", 0.34, 1e-3},
		{"ase_md.xyz.gz", "data.forces=true mclnn.cutoff=7", "epsilon", 0.0104, 1e-3},
		{"ref_forces.xyz.gz", "F 7 data.force_column=REF_forces", "epsilon", 0.0104, 1e-3},
		{"../cases/element.dump.gz", "mclnn.cutoff=7.5 data.masses.1=39.948", "epsilon", 0.0104, 1e-3},
		{"three_body_orbits.npz", "", "G", 1, 5e-3},
		{"time_and_temperature.npz", "", "k", 1, 1e-3},
		{"gaps_zero.csv", "", "k", 6, 0.01},
		{"gaps_inf.csv", "", "r0", 100, 0.01},
		{"cp2k", "", "epsilon", 0.0104, 1e-3},
		{"cp2k", "data.forces=true", "epsilon", 0.0104, 1e-3},
		{"gradients.xyz.gz", "F 5 data.gradients=true", "D", 0.34, 1e-3},
		{"free_energy.xyz.gz", "F 5", "D", 0.34, 1e-3},
		{"dlc_hidden.csv", "data.interval=0.0333333333", "k", 10, 0.01},
		{"logger_pro.csv", "", "k", 6, 0.01},
		{"sleap_nodes.csv", "data.interval=0.0333333", "k", 6, 0.01},
	} {
		t.Run(c.files+" "+c.keys, func(t *testing.T) {
			t.Parallel()
			m := metricsOf(testkit.Must(fitFault(t, c.files, c.keys)))
			law := m.Formulas[0]
			if law.InUnits != nil {
				law.Constants = law.InUnits.Constants
			}
			if near(t, c.constant, law.Constants[c.constant], c.want, c.tolerance); m.Verdict.Grade != fit.Explained || !law.Good {
				t.Errorf("%s\n%s", m.Verdict.Text, law.Doubt)
			}
		})
	}
}

func TestPublicFaultsKeepEveryFrameAndLeaveLittle(t *testing.T) {
	testkit.Long(t)
	const chains = "data.forces=true mclnn.cutoff=2.5 mclnn.topology="
	for _, c := range []struct {
		files, keys   string
		frames, bonds int
	}{
		{"phonon.xyz.gz", "F 6", 33, 0},
		{"relaxations.xyz.gz", "F 5", 18, 0},
		{"rmd17_keys.npz", "data.forces=true", 60, 0},
		{"no_ids.xyz.gz", "data.units=real " + chains + "no_ids.data", 21, 2},
		{"chains.dump.gz", chains + "mixed_labels.data", 20, 2},
		{"large_cell.dump.gz", chains + "skipline.data", 61, 1},
		{"large_cell.dump.gz", chains + "trail.data", 61, 1},
	} {
		t.Run(c.files+" "+c.keys, func(t *testing.T) {
			t.Parallel()
			r := testkit.Must(fitFault(t, c.files, c.keys))
			m := metricsOf(r)
			frames, bonds := m.Data.TrainWindows+m.Data.ValidationWindows, len(r.Model.Design.Topology.Bonds)
			if atMost(t, "unexplained", m.Verdict.Unexplained, 1e-3); frames != c.frames || bonds != c.bonds {
				t.Errorf("%d frames, and %d kinds of bond", frames, bonds)
			}
		})
	}
}

func TestPublicFaultsAreRefusedWithTheirCause(t *testing.T) {
	const chains = "data.forces=true mclnn.cutoff=2.5 mclnn.topology="
	for _, c := range [][3]string{
		{"every10.dump.gz every8.dump.gz", "data.interval=40 mclnn.cutoff=8.5", "8 steps apart"},
		{"argon_masses.dump.gz", "data.interval=4 mclnn.cutoff=8.5", "frames are 40."},
		{"ref_forces.xyz.gz", "F 7", "--force-column REF_forces"},
		{"../cases/element.dump.gz", "mclnn.cutoff=7.5", "--masses"},
		{"gradients.xyz.gz", "F 5", "--gradients"},
		{"chains.dump.gz", chains + "type3of2.data", "2 bond types"},
		{"chains.dump.gz", chains + "leading_blank.data", "first line is blank"},
		{"no_particle.csv", "", "which particle"},
		{"thousands.csv", "data.interval=1", "thousands"},
		{"appended.npy", "", "np.stack"},
	} {
		_, err := fitFault(t, c[0], c[1])
		testkit.BadInput(t, err, c[2])
	}
}

func TestPublicFaultsOfColloidsGiveTheirDiffusion(t *testing.T) {
	testkit.Long(t)
	for _, c := range []struct {
		files, keys string
		diffusion   float64
	}{
		{"drift_removed.csv.gz", "", 4},
		{"stuck_beads.csv.gz", "", 4},
		{"coarse_clock.txt.gz", `data.columns=["x","t"] mclnn.external=harmonic`, 0.2},
	} {
		t.Run(c.files, func(t *testing.T) {
			bath := faultModel(t, c.files, "data.motion=brownian "+c.keys).Training.Thermal
			atMost(t, "error in standard errors", math.Abs(bath.Diffusion-c.diffusion)/bath.StandardErrors["diffusion"], 2)
		})
	}
}

func TestPublicLostColloidsHaveTheirForceInTheBand(t *testing.T) {
	testkit.Long(t)
	m := faultModel(t, "colloids_lost.npz", "data.motion=brownian mclnn.cutoff=2.5")
	atMost(t, "share outside the band", 1-covered(m, func(r float64) float64 { return 10 * math.Exp(4-4*r) }), 0.1)
}

func TestPublicLongRangeShowsItsCutoff(t *testing.T) {
	testkit.Long(t)
	near(t, "cutoff", faultModel(t, "long_range.dump.gz", "data.interval=0.02 data.trajectories=2").Design.Pairing.Cutoff, 4, 0)
}

// follows simulates from a start, and compares the third frame with that of a recording.
func follows(t *testing.T, m *model.Model, from string, want *data.Recording) *Start {
	start := testkit.Must(ReadStart(m, from, data.ReadOptions{}))
	var last data.State
	testkit.Must(m.Simulate(context.Background(), start.System, start.State, model.SimulateOptions{Frames: 3},
		func(_ float64, s data.State) error {
			last = s
			return nil
		}))
	moved := floats.SubTo(make([]float64, len(last.V)), want.Frames[2].V, start.State.V)
	testkit.Close(t, "the change of the velocities", floats.SubTo(last.V, last.V, start.State.V), moved, 0.01)
	return start
}

func TestPublicArgonWithNoMassesIsPerUnitMass(t *testing.T) {
	testkit.Long(t)
	m, weighed := faultModel(t, "argon.dump.gz", "mclnn.cutoff=8.5"), faults(t, "argon_masses.dump.gz")[0]
	if law := testkit.Must(m.Explain())[0]; law.InUnits != nil {
		t.Errorf("with no masses, the law is %v", law.InUnits)
	}
	_, err := m.Export(filepath.Join(t.TempDir(), "a.table"), model.ExportOptions{})
	testkit.BadInput(t, err, "no masses")
	near(t, "mass", follows(t, m, weighed, testkit.Must(data.Read(weighed, data.ReadOptions{}))[0]).TrueSystem().Masses[0], 39.948, 1e-9)

	testkit.Must(ReadStart(m, faults(t, "every10.dump.gz")[0], data.ReadOptions{}))
	for _, untimed := range faults(t, "argon_sparse.dump.gz every8.dump.gz") {
		_, err = ReadStart(m, untimed, data.ReadOptions{})
		testkit.BadInput(t, err, "--from-dt")
	}
}

func TestPublicArgonIsMovedWithTheMassThatItsForcesShow(t *testing.T) {
	m := faultModel(t, "argon_forces.dump.gz", "data.forces=true mclnn.cutoff=8.5")
	near(t, "mass", m.Training.Species[0].Mass, 39.948, 2e-3)
	s := scoreOf(m, faults(t, "argon_forces.dump.gz")...)
	atMost(t, "error over that of no force", *s.Positions.MSE/s.Positions.FreeFlight, 1e-5)
}

func TestPublicDynamicsOfASEKeepTheirUnits(t *testing.T) {
	m, path := faultModel(t, "ase_md.xyz.gz", "data.forces=true mclnn.cutoff=7"), faults(t, "ase_md.xyz.gz")[0]
	if table := scoreOf(m, path).String(); !strings.Contains(table, "eV/Å") {
		t.Error(table)
	}
	r := testkit.Must(data.Read(path, data.ReadOptions{}))[0]
	first := filepath.Join(t.TempDir(), "first.xyz")
	testkit.Must(0, data.WriteInUnits(first, r.Units, r.System, 1, func(emit data.Emit) error { return emit(0, r.Frames[0].State) }))
	lines := strings.Split(testkit.ReadFile(t, first), "\n")
	lines[1] = strings.NewReplacer("units=", "remark=", "velo", "old").Replace(lines[1]) // ASE writes momenta alone
	follows(t, m, testkit.WriteFile(t, "first.xyz", strings.Join(lines, "\n")), r)
}

func TestPublicScoresRestOnlyOnWhatTrainingShowed(t *testing.T) {
	testkit.Long(t)
	t.Run("a pair", func(t *testing.T) {
		_, err := Score(context.Background(), faultModel(t, "one_krypton.xyz.gz", "F 7"), faults(t, "half_krypton.xyz.gz"), ScoreOptions{})
		testkit.BadInput(t, err, "Kr:Kr")
	})
	t.Run("a composition", func(t *testing.T) {
		m := faultModel(t, "one_composition.xyz.gz", "F 5")
		own, other := scoreOf(m, faults(t, "one_composition.xyz.gz")...), scoreOf(m, faults(t, "other_composition.xyz.gz")...)
		if own.EnergyPerAtom.Centred || other.EnergyPerAtom != nil || !strings.Contains(strings.Join(other.Notes, ""), "cannot tell the offsets") {
			t.Errorf("the scores are %+v and %+v", own, other)
		}
	})
	t.Run("a flat layer", func(t *testing.T) {
		atMost(t, "force error", *scoreOf(faultModel(t, "spin.xyz.gz", "F 6"), faults(t, "flat.xyz.gz")...).Forces.Relative, 1e-4)
	})
}

func TestPublicLoneParticlesGetAVerdict(t *testing.T) {
	for name, c := range map[string]struct {
		keys string
		want fit.Grade
	}{"lone_bob.csv": {"mclnn.external=uniform", fit.None}, "hanging_mass.csv": {"mclnn.external=harmonic mclnn.friction=true", fit.Explained}} {
		if v := metricsOf(testkit.Must(fitFault(t, name, c.keys))).Verdict; v.Grade != c.want {
			t.Errorf("%s: %s", name, v.Text)
		}
	}
}

func TestPublicRunsThatStopNameTheirStageAndAMendThatWorks(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	run := func(name string, set ...string) (*Result, error) {
		return Run(context.Background(), faults(t, name)[0], Options{Out: t.TempDir(), Set: set})
	}
	_, err := run("links_short.toml")
	testkit.BadInput(t, err, "list them in mclnn.links")
	for name, set := range map[string][]string{"one_link.toml": {"mclnn.links=[[0,1]]"}, "diverged.toml": nil} {
		cause := metricsOf(testkit.Must(run(name, set...))).Failed[model.MCLNN]
		if !strings.Contains(cause, "by least squares") || !strings.Contains(cause, `"bfgs"`) || strings.Contains(cause, "lock each other") {
			t.Errorf("%s: %s", name, cause)
		}
		if failed := metricsOf(testkit.Must(run(name, append(set, "mclnn.optimizer=bfgs")...))).Failed; failed != nil {
			t.Errorf("%s with the mend: %s", name, failed)
		}
	}
}
