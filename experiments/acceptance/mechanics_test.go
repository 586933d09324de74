package acceptance

import (
	"context"
	"math"
	"path/filepath"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

const (
	magnetic = `mclnn.lagrangian="particles(m*v2/2+B*(x*vy-y*vx)/2-k*(x^2+y^2)/2)-pairs(V(r))"`
	driven   = `mclnn.lagrangian="particles(vx^2/2-U(x)+A*x*cos(1.2*t))" mclnn.dissipation="particles(gamma*vx^2/2)"`
)

// hasSlope compares that of a learned function with the true one, within a share of the largest.
func hasSlope(t *testing.T, m *model.Model, function string, truth func(float64) float64, share float64) {
	t.Helper()
	options := model.ExportOptions{Term: function, Points: 50}
	testkit.Close(t, "the slope of "+function, column(t, m, options, "slope"), sample.Each(column(t, m, options, "x"), truth), share)
}

func TestVelocitiesAndTimeGiveTheirConstantsAndFunctionsWithNoGuess(t *testing.T) {
	testkit.Long(t)
	for _, c := range []struct {
		file, keys, function string
		slope                func(float64) float64
		constants            map[string]float64
	}{
		{"magnetic", magnetic, "V", func(r float64) float64 { return -math.Exp(-r/2) * (1/r + 0.5) / r }, map[string]float64{"B": 0.8, "k": 0.7}},
		{
			"arms", `mclnn.lagrangian="particles(vx^2/2+I*vy^2/2+C(cos(x-y))*vx*vy+a*cos(x)+b*cos(y))"`,
			"C", func(float64) float64 { return 0.35 }, map[string]float64{"I": 0.3, "a": 9, "b": 3},
		},
		{"driven", driven, "U", func(x float64) float64 { return x*x*x - x }, map[string]float64{"A": 0.5, "gamma": 0.3}},
	} {
		t.Run(c.file, func(t *testing.T) {
			t.Parallel()
			m := fitted(t, testkit.PublicFile(t, "mechanics/"+c.file+".csv"), c.keys)
			for name, want := range c.constants {
				if got := m.Constants()[name]; !(math.Abs(*got.Value-want) < min(0.01*want, 4*got.StandardError)) {
					t.Errorf("%s = %s, want %g", name, got, want)
				}
			}
			hasSlope(t, m, c.function, c.slope, 0.02)
		})
	}
}

func TestAChargeInAMagneticFieldHoldsItsEnergyOverAMillionSteps(t *testing.T) {
	testkit.Long(t)
	slow(t)
	m := fitted(t, testkit.PublicFile(t, "mechanics/magnetic.csv"), magnetic)
	system, state := &data.System{Masses: []float64{1, 1}}, data.State{Q: []float64{1, 0, 0, -0.8, 0.5, 0}, V: []float64{0, 0.4, 0, 0.2, 0, 0}}
	options, discard := model.SimulateOptions{Frames: 1001, Dt: 0.005, Stride: 1000}, func(float64, data.State) error { return nil }
	if drift := testkit.Must(m.Simulate(context.Background(), system, state, options, discard)); !(drift.Energy < 1e-4) {
		t.Errorf("%+v", drift)
	}
}

func TestGrainsOfManySizesGiveHertzsLaw(t *testing.T) {
	t.Parallel()
	m := fitted(t, fault(t, "grains_sizes.dump.gz"), "mclnn.cutoff=1.2 data.interval=0.005 mclnn.pair_friction=true "+
		`mclnn.lagrangian="particles(m*v2/2)-pairs(sqrt(radius1*radius2/(radius1+radius2))*W(r-radius1-radius2))"`)
	hasSlope(t, m, "W", func(gap float64) float64 { return -8000 * math.Pow(max(-gap, 0), 1.5) }, 0.03)
}

func TestAColumnThatTheFilesLackIsNamed(t *testing.T) {
	options := experiments.Options{Out: t.TempDir(), Set: []string{`mclnn.lagrangian="particles(v2/2)-pairs(W(r-radius1-radius2))"`}}
	_, err := experiments.Fit(context.Background(), []string{testkit.PublicFile(t, "mechanics/magnetic.csv")}, options)
	testkit.BadInput(t, err, "reads a column radius")
}

func TestDihedralsOfADataFileGiveTheirTorsion(t *testing.T) {
	t.Parallel()
	m := fitted(t, testkit.PublicFile(t, "mechanics/torsions.lammpstrj.gz"),
		"data.forces=true mclnn.cutoff=2.5 mclnn.topology="+testkit.PublicFile(t, "mechanics/torsions.data"))
	hasSlope(t, m, "D", func(phi float64) float64 { return -3 * math.Sin(2*phi-math.Pi/3) }, 0.01)
}

func TestGeneratedFilesKeepThePhaseOfADrive(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	trajectories, _, err := experiments.Generate(context.Background(), "extensions/driven", experiments.GenerateOptions{})
	for _, name := range []string{"driven.csv", "driven.npz"} {
		path := filepath.Join(t.TempDir(), name)
		testkit.Must(0, data.WriteTrajectories(path, testkit.Must(trajectories, err)))
		m := fitted(t, path, driven)
		testkit.Close(t, name, []float64{*m.Constants()["A"].Value}, []float64{0.5}, 1e-3)
	}
}

func TestAWrittenSystemIsLearnedBackAndComparedWithTheBaseline(t *testing.T) {
	testkit.Long(t)
	for config, constants := range map[string]map[string]float64{"magnetic": {"B": 0.8, "k": 0.7}, "driven": {"A": 0.5, "gamma": 0.3}} {
		t.Run(config, func(t *testing.T) {
			slow(t)
			set := []string{"baseline.epochs=3", "data.trajectories=12", "evaluation.starts=2", "evaluation.frames=10"}
			m := testkit.Must(experiments.Run(context.Background(), "extensions/"+config, experiments.Options{Out: t.TempDir(), Set: set})).Model
			for name, want := range constants {
				testkit.Close(t, name, []float64{*m.Constants()[name].Value}, []float64{want}, 2e-3)
			}
		})
	}
}
