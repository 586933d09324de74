package experiments

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model/fit"
)

func TestPublicFaultsGetATrueVerdictAndTrueAdvice(t *testing.T) {
	testkit.Long(t)
	for _, c := range []struct {
		file, keys   string
		grade        fit.Grade
		kind, advice string
	}{
		{"hooked_spring.csv", "mclnn.external=uniform", fit.None, "no_law", "--set mclnn.fixed=auto"},
		{"marker_beside_hook.csv", `mclnn.external=uniform mclnn.fixed=["hook"]`, fit.Partial, "unknown_beside_links", ""},
		{"pairs_only.npz", "data.forces=true mclnn.cutoff=1.9 mclnn.embedding=true", fit.Explained, "contained_model", ""},
		{"cg_chain.npz", "data.forces=true mclnn.topology=auto", fit.Explained, "noisy_forces", ""},
		{"no_box.xyz.gz", "data.interval=0.02 mclnn.cutoff=2.5", fit.Explained, "fits", ""},
		{"sheared.dump.gz", "data.interval=0.02 mclnn.cutoff=2.5 data.motion=thermostat", fit.None, "sheared_box", ""},
	} {
		t.Run(c.file, func(t *testing.T) {
			t.Parallel()
			v := metricsOf(fitFiles(t, faults(t, c.file), strings.Fields(c.keys)...)).Verdict
			isFound := slices.ContainsFunc(v.Findings, func(f fit.Finding) bool { return f.Kind == c.kind })
			if v.Grade != c.grade || !isFound || strings.Join(v.Suggestions, " ") != c.advice {
				t.Error(v.Grade, v.Text)
			}
		})
	}
}

func TestPublicGentleSwingGivesItsGravity(t *testing.T) {
	testkit.Long(t)
	g := faultModel(t, "gentle_swing.csv", "mclnn.links=auto mclnn.external=uniform").Fields()[0].G[1]
	atMost(t, "error in standard errors", math.Abs(*g.Value+9.81)/g.StandardError, 2)
	atMost(t, "standard error", g.StandardError, 0.15)
}

func TestPublicMixtureGivesItsMassesAndItsDrag(t *testing.T) {
	testkit.Long(t)
	m := faultModel(t, "mix.csv.gz", "mclnn.external=harmonic mclnn.learn_masses=true mclnn.friction=true")
	atMost(t, "error of the light mass", math.Abs(*m.Masses()["A"].Value-0.4), 1e-3)
	if said := strings.Join(m.Findings(), " "); !strings.Contains(said, "γ = 0.059") && !strings.Contains(said, "γ = 0.060") { // 0.15 over 2.5
		t.Error(said)
	}
}

func TestPublicRigidWaterHasLinksAndPairLaws(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	r := testkit.Must(fitFault(t, "rigid_water.dump.gz", "data.units=real mclnn.cutoff=6 data.interval=4 mclnn.topology=rigid_water.data mclnn.links=auto"))
	if v := metricsOf(r).Verdict; len(r.Model.Design.Linkage.Links) != 192 || !(v.Misfit < 0.15) {
		t.Error(v.Text)
	}
}
