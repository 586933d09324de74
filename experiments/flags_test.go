package experiments

import (
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

var flagDraws = flag.Int("flags.draws", 60, "how many pairs of flags to fit tiny inputs with")

var fitFlags = []string{
	"mclnn.cutoff=1.5", "mclnn.cutoff=0.01", "mclnn.coupling=mass", "mclnn.coupling=charge", `mclnn.known="1/r"`,
	"mclnn.topology=auto", "mclnn.links=auto", "mclnn.links=[[0,1]]", "mclnn.fixed=[0]", "mclnn.bonds=[[0,1]]",
	"mclnn.learn_bonds=true", "mclnn.pair_friction=true", "mclnn.friction=true", "mclnn.kinetic=true",
	"mclnn.three_body=true", "mclnn.external=uniform", "mclnn.external=harmonic", "mclnn.external=network",
	"mclnn.learn_masses=true", "mclnn.embedding=true", "mclnn.angular=true", "mclnn.types=false", "mclnn.engine=graph",
	"data.own_types=true", "data.forces=true", "data.motion=thermostat", "data.motion=langevin", "data.motion=brownian",
	"data.box=[3,3]", "data.units=metal", "data.points=3", "data.interval=2", "baseline.enabled=true",
}

// tinyInput is a short table of up to three particles, whose motion follows no law in particular.
func tinyInput(rng *rand.Rand) string {
	particles, axes, noise := 1+rng.IntN(3), 1+rng.IntN(3), []float64{0, 1e-3, 0.1}[rng.IntN(3)]
	typed, resting := rng.IntN(2) == 0, rng.IntN(4) == 0
	names := func(prefix string) string { return prefix + strings.Join([]string{"x", "y", "z"}[:axes], ","+prefix) }
	table := fmt.Sprintf("time,particle,%s,%s,charge,%s\n", names(""), names("f"), map[bool]string{true: "type", false: "remark"}[typed])
	for frame := range 13 + rng.IntN(20) {
		for i := range particles {
			positions, forces := "", ""
			for axis := range axes {
				swing := 0.3 * math.Sin(0.3*float64(frame*(1+i%2))+float64(2*i+axis))
				if resting && i == 0 {
					swing = 0
				}
				positions += fmt.Sprint(",", float64(i)+swing*(1+noise*rng.NormFloat64()))
				forces += fmt.Sprint(",", -swing)
			}
			table += fmt.Sprint(0.1*float64(frame), ",", i, positions, forces, ",", 1-2*(i%2), ",t", i%2, "\n")
		}
	}
	return table
}

// Whatever the flags, a fit ends with a verdict, or with an error that the user can act on.
func TestAnyTwoFlagsOnTinyInputsEndInAVerdictOrARefusal(t *testing.T) {
	t.Parallel()
	for seed := range uint64(*flagDraws) {
		rng := rand.New(rand.NewPCG(seed, 30))
		input, order := tinyInput(rng), rng.Perm(len(fitFlags))
		flags := []string{fitFlags[order[0]], fitFlags[order[1]]}
		if rng.IntN(3) == 0 { // one particle needs a field to get past the first check
			flags = append([]string{"mclnn.external=" + []string{"uniform", "harmonic"}[rng.IntN(2)]}, flags...)
		}
		t.Run(fmt.Sprint(seed, flags), func(t *testing.T) {
			if seed%6 != 0 {
				testkit.Long(t)
			}
			t.Parallel()
			set := slices.Concat(flags, []string{"mclnn.hidden=[3]", "mclnn.epochs=2", "baseline.epochs=2"})
			r, err := Fit(context.Background(), []string{testkit.WriteFile(t, "tiny.csv", input)}, Options{Out: t.TempDir(), Set: set})
			if err == nil && metricsOf(r).Verdict.Text == "" {
				t.Error("there is no verdict")
			} else if err != nil && !IsBadInput(err) && !train.IsNumerical(err) {
				t.Errorf("the error blames no input: %v", err)
			}
		})
	}
}
