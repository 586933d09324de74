package experiments

import (
	"cmp"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

func TestPublicCasesGiveTheirConstantsWithinTheErrors(t *testing.T) {
	testkit.Long(t)
	widest := map[string]float64{"double_planet.csv": 0.1} // only the star's last printed digit weighs it
	forces := func(cutoff string) []string { return []string{"data.forces=true", "mclnn.cutoff=" + cutoff} }
	for name, c := range map[string]struct {
		set      []string
		constant string
		want     float64
	}{
		"blur.csv":                {nil, "D", 1},
		"smoothed.csv":            {nil, "r0", 1},
		"correlated_noise.csv":    {nil, "r0", 1},
		"false_none_lj.csv":       {nil, "epsilon", 1},
		"double_planet.csv":       {[]string{"mclnn.coupling=mass", "mclnn.learn_masses=true"}, "G", 1.32712e11},
		"test_particles.csv":      {[]string{"mclnn.coupling=mass"}, "G", 1},
		"mass_column_m.csv":       {[]string{"mclnn.coupling=mass"}, "G", 1},
		"star_at_origin.csv":      {[]string{"mclnn.coupling=mass"}, "G", 1},
		"two_body.npz":            {nil, "G", 1},
		"move_mask.xyz.gz":        {forces("5"), "D", 0.34},
		"cold_crystal.dump.gz":    {forces("2.5"), "epsilon", 1},
		"ase_femtoseconds.xyz.gz": {forces("7.5"), "sigma", 3.4},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := metricsOf(fitCase(t, name, c.set...))
			law := m.Formulas[0]
			if m.Verdict.Grade != fit.Explained || !law.Good {
				t.Fatalf("%s\n%s", m.Verdict.Text, law.Doubt)
			}
			atMost(t, "error in standard errors", math.Abs(law.Constants[c.constant]-c.want)/law.StandardErrors[c.constant], 3)
			atMost(t, "relative standard error", law.StandardErrors[c.constant]/c.want, cmp.Or(widest[name], 0.05))
		})
	}
}

func fitCase(t *testing.T, name string, set ...string) *Result {
	return fitFiles(t, []string{testkit.PublicFile(t, filepath.Join("..", "cases", name))}, set...)
}

// covered returns the share of the training distances at which the band holds a force.
func covered(m *model.Model, force func(r float64) float64) (share float64) {
	band := testkit.Must(m.Plots(nil, nil))[0].Curves[1]
	for _, bin := range m.Training.Distances[0].Histogram {
		i := floats.NearestIdx(band.X, bin[0])
		if want := force(band.X[i]); band.Low[i] <= want && want <= band.High[i] {
			share += bin[1]
		}
	}
	return share
}

func TestPublicCasesHaveTheirForcesWithinTheBands(t *testing.T) {
	testkit.Long(t)
	for name, c := range map[string]struct {
		set   []string
		force func(r float64) float64
	}{
		"chain_morse.csv":  {nil, func(r float64) float64 { return 6 * (math.Exp(6-6*r) - math.Exp(3-3*r)) }},
		"double_well.csv":  {nil, func(r float64) float64 { return (r - 1.5) * (1 - 8*(r-1.5)*(r-1.5)) }},
		"nbody_charge.csv": {[]string{"mclnn.coupling=charge"}, func(r float64) float64 { return math.Pow(r+0.01, -2) }},
		"nbody_r2.csv":     {[]string{"mclnn.coupling=mass"}, func(r float64) float64 { return -math.Pow(r+0.01, -2) }},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := fitCase(t, name, c.set...)
			if v := metricsOf(r).Verdict; v.Grade != fit.Explained {
				t.Fatal(v.Text)
			}
			atMost(t, "the share outside the band", 1-covered(r.Model, c.force), 0.1)
		})
	}
}

func TestAMoonIsWeighedAgainstItsPlanet(t *testing.T) {
	t.Parallel()
	var files []string
	for _, body := range []string{"sun", "earth", "luna"} {
		files = append(files, testkit.PublicFile(t, "horizons/"+body+".txt"))
	}
	r := fitFiles(t, files, "mclnn.coupling=mass", "mclnn.learn_masses=true")
	law, findings := metricsOf(r).Formulas[0], strings.Join(r.Model.Findings(), " ")
	if !law.Good || !regexp.MustCompile(`it is 0\.012[23]\d* ± \S+ of Earth`).MatchString(findings) {
		t.Fatalf("%s\n%s", law.Doubt, findings)
	}
	atMost(t, "error of G in standard errors", math.Abs(law.Constants["G"]-1.32712e11)/law.StandardErrors["G"], 3)
	if label := testkit.Must(r.Model.Plots(nil, nil))[0].Curves[0].XLabel; !strings.HasSuffix(label, "in km") {
		t.Errorf("the axis is %q", label)
	}
}

func TestOneBeadGivesTheStiffnessOfItsTrap(t *testing.T) {
	t.Parallel()
	m := fitCase(t, "one_bead_trap.csv", "data.motion=brownian", "mclnn.external=harmonic").Model
	for _, stiffness := range m.Fields()[0].Stiffness {
		atMost(t, "error in standard errors", math.Abs(*stiffness.Value-25)/stiffness.StandardError, 2)
	}
	if near(t, "D", m.Training.Thermal.Diffusion, 1, 0.03); m.Training.Failed() {
		t.Error("the verdict is none")
	}
}

func TestGrainsAreAdvisedPairFrictionAndGiveTheirLaws(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	file := []string{testkit.PublicFile(t, "md/grains.lammpstrj.gz")}
	if v := metricsOf(fitFiles(t, file, "mclnn.cutoff=1")).Verdict; !slices.Equal(v.Suggestions, []string{"--pair-friction"}) {
		t.Error(v.Text)
	}
	m := fitFiles(t, file, "mclnn.cutoff=1", "mclnn.pair_friction=true").Model
	histogram := m.Training.Distances[0].Histogram
	atMost(t, "error of the repulsion", testkit.ForceError(m, 0, histogram, func(r float64) float64 { return 1000 * math.Pow(1-r, 1.5) }), 0.01)
	atMost(t, "error of γ", testkit.ForceError(frictionOf{m}, 0, histogram, func(r float64) float64 { return 5 * math.Sqrt(1-r) }), 0.05)
}

// frictionOf has γ in place of the force.
type frictionOf struct{ m *model.Model }

func (f frictionOf) PairLaw(kind int, r []float64) (energy, force []float64, err error) {
	terms := f.m.Design.Terms()
	force, err = testkit.Must(graph.NewFunction(1, f.m.Weights, terms.Curves[len(terms.Potentials)+kind].At)).At(r)
	return nil, force, err
}

func TestAMoonOnACircleIsAdvisedGravityAndNoLink(t *testing.T) {
	t.Parallel()
	if v := metricsOf(fitCase(t, "double_planet.csv")).Verdict; !slices.Equal(v.Suggestions, []string{"--learn-masses", "--coupling mass"}) {
		t.Error(v.Text)
	}
}

func TestChargesAreAdvised(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	if v := metricsOf(fitCase(t, "nbody_charge.csv")).Verdict; !slices.Equal(v.Suggestions, []string{"--coupling charge"}) {
		t.Error(v.Text)
	}
}

func TestAPolymerGivesItsBondAndItsLennardJonesLaw(t *testing.T) {
	testkit.Long(t)
	for file, set := range map[string][]string{
		"polymer":        {"mclnn.topology=auto"},
		"polymer_forces": {"mclnn.topology=" + testkit.PublicFile(t, "md/polymer.data"), "data.forces=true"},
	} {
		t.Run(file, func(t *testing.T) {
			t.Parallel()
			m := fitFiles(t, []string{testkit.PublicFile(t, "md/"+file+".lammpstrj.gz")}, append(set, "mclnn.cutoff=2.5")...).Model
			laws := testkit.Must(m.Explain())
			atMost(t, "what is left", m.Training.Unexplained, 1e-3)
			near(t, "ε", laws[0].Constants["epsilon"], 1, 1e-3)
			if near(t, "k", laws[1].Constants["k"], 200, 1e-3); !laws[0].Good || !laws[1].Good {
				t.Error(laws)
			}
		})
	}
}
