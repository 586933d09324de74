package config

import (
	"math"
	"slices"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

const own = `[system]
potential = "A*exp(-r/b) + a"
particles = 4
types = ["x", "Y"]
[system.constants]
A = 2
a = 3
b = 0.5
[system.potentials]
"x:Y" = "-a/r"
`

func TestEachPairOfTypesGetsItsFormulaOrTheCommonOne(t *testing.T) {
	s := testkit.Must(resolve(t, own, "system.constants.A=4")).System
	law, r := s.Law(Start{}), 1.5
	if types := s.Bodies().Types; !slices.Equal(types, []string{"x", "Y", "x", "Y"}) {
		t.Errorf("the types are %v", types)
	}
	common := []float64{4*math.Exp(-2*r) + 3, 8 * math.Exp(-2*r) / r}
	for pair, want := range map[[2]int][]float64{{0, 0}: common, {1, 1}: common, {1, 0}: {-3 / r, -3 / (r * r * r)}} {
		p := law.Potentials[law.Pairing.Kind(pair[0], pair[1])]
		testkit.Close(t, "energy and force", []float64{p.Energy(r), p.ForceOverR(r * r)}, want, 1e-15)
	}
}

func TestAFormulaTakesTheConstantsOfTheNamedLawsOnlyIfTheyAreGiven(t *testing.T) {
	c := testkit.Must(resolve(t, minimal, "system.potential=k*r", "system.k=3"))
	if energy := c.System.Law(Start{}).Potentials[0].Energy(2); energy != 6 {
		t.Errorf("V(2) = %g", energy)
	}
	_, err := resolve(t, minimal, "system.potential=k*r")
	testkit.BadInput(t, err, "system.potential", "[system.constants]")
}

func TestConstantsCanBeSwept(t *testing.T) {
	cells := testkit.Must(testkit.Must(Parse("my.toml", []byte(own+"[sweep]\nsystem.constants.A = [5, 6]\n"))).Configs())
	if got := cells[1].System.Constants; len(cells) != 2 || got["A"] != 6 || got["a"] != 3 {
		t.Errorf("the last of %d cells has %v", len(cells), got)
	}
}

func TestBadLawsAndStartsNameTheirKey(t *testing.T) {
	for set, want := range map[string]string{
		"system.potential=A*exp(-r/c)":        "[system.constants]",
		"system.potential=A*exp(-r":           "system.potential",
		"system.potential=lennard_jones":      "or a formula of r",
		"system.constants.B=1":                "system.constants.B is in no formula",
		"system.constants.r=1":                "a meaning of its own",
		"system.constants.b=soft":             "system.constants",
		`system.potentials={"x:z" = "r"}`:     "join two of system.types",
		`system.potentials={"x:x"="gravity"}`: "one law for all pairs",
		`system.potentials."Y:x"="r"`:         "in both orders",
		`system.potential=""`:                 `system.potentials lacks "Y:Y"`,
		`system.types=["a:b"]`:                "no colon",
		"system.types=[1, 2, 3, 4, 5]":        "5 entries for 4 particles",
		"system.particles=0":                  "system.particles",
		"system.dimensions=4":                 "system.dimensions",
		"system.spread=0":                     "system.spread",
		"system.speed=-1":                     "system.speed",
		"system.positions=[[0, 0], [1, 0]]":   "draw random starts",
		"data.noise=-1":                       "data.noise",
		"neural_ode.loss=force":               "neural_ode.loss",
	} {
		_, err := resolve(t, own, set)
		testkit.BadInput(t, err, want)
	}
	_, err := resolve(t, own, "mclnn.enabled=false", "baseline.enabled=false")
	testkit.BadInput(t, err, "enabled")
}

func TestNoiseIsFittedByLeastSquaresUpToThirtyParticles(t *testing.T) {
	for want, set := range map[string]string{GaussNewton: "system.particles=30", "bfgs": "system.particles=31"} {
		if c := testkit.Must(resolve(t, own, "data.noise=1e-3", set)); c.MCLNN.Optimizer != want || c.Baseline.Optimizer != "bfgs" {
			t.Errorf("%s: the optimisers are %s and %s", set, c.MCLNN.Optimizer, c.Baseline.Optimizer)
		}
	}
}

func TestTheLargerSystemOfRandomStartsIsAsDense(t *testing.T) {
	larger := testkit.Must(resolve(t, own, "system.dimensions=2", "system.spread=3", "larger_system.particles=16")).LargerStart()
	if larger.Random != (Random{Particles: 16, Dimensions: 2, Spread: 6, Speed: 0.5}) || len(larger.Bodies().Types) != 16 {
		t.Errorf("it is %+v", larger)
	}
}

func TestARecipeChangesWithAllThatABaselineSees(t *testing.T) {
	recipe := func(set ...string) string { return testkit.Must(resolve(t, own, set...)).Recipe(model.Baseline) }
	for set, same := range map[string]bool{
		"mclnn.hidden=[3]": true, "mclnn.loss=acceleration": true, "evaluation.starts=3": true, "neural_ode.enabled=true": true,
		"seed=1": false, "system.constants.b=1": false, "data.noise=0.1": false, "baseline.epochs=3": false, "mclnn.activation=tanh": false,
	} {
		if (recipe(set) == recipe()) != same {
			t.Errorf("%s: the recipe stays the same: %v", set, !same)
		}
	}
}
