package experiments

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model/fit"
)

func TestPublicCasesGiveTheirConstantsWithinTheErrors(t *testing.T) {
	forces := func(cutoff string) []string { return []string{"data.forces=true", "mclnn.cutoff=" + cutoff} }
	for name, c := range map[string]struct {
		set      []string
		constant string
		want     float64
	}{
		"blur.csv":                {nil, "D", 1},
		"smoothed.csv":            {nil, "r0", 1},
		"correlated_noise.csv":    {nil, "r0", 1},
		"two_body.npz":            {nil, "G", 1},
		"move_mask.xyz.gz":        {forces("5"), "D", 0.34},
		"cold_crystal.dump.gz":    {forces("2.5"), "epsilon", 1},
		"ase_femtoseconds.xyz.gz": {forces("7.5"), "sigma", 3.4},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := metricsOf(fitFiles(t, []string{testkit.PublicFile(t, filepath.Join("..", "cases", name))}, c.set...))
			law := m.Formulas[0]
			if m.Verdict.Grade != fit.Explained || !law.Good {
				t.Fatalf("%s\n%s", m.Verdict.Text, law.Doubt)
			}
			atMost(t, "error in standard errors", math.Abs(law.Constants[c.constant]-c.want)/law.StandardErrors[c.constant], 3)
			atMost(t, "relative standard error", law.StandardErrors[c.constant]/c.want, 0.05)
		})
	}
}
