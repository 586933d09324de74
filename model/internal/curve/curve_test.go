package curve

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

func valuesOf(f Function, x ...float64) []float64 {
	compiled := testkit.Must(graph.NewFunction(1, nil, func(x graph.Expr, _ *graph.Weights) graph.Expr { return f(x) }))
	return testkit.Must(compiled.At(x))
}

func slopeOf(f Function) Function { return func(x graph.Expr) graph.Expr { return x.Derivative(f) } }

func dataOf(f Function, low, high float64) Data {
	compiled := testkit.Must(graph.NewFunction(1, nil, func(x graph.Expr, _ *graph.Weights) graph.Expr { return slopeOf(f)(x) }))
	return Data{compiled.At, low, high}
}

func parabola(x graph.Expr) graph.Expr { return x.Square().Scale(-1) }
func gravity(r graph.Expr) graph.Expr  { return r.Fill(-1).Div(r) }

func lennardJones(r graph.Expr) graph.Expr { return r.Pow(r.Fill(-12)).Sub(r.Pow(r.Fill(-6))) }

// wiggly is f with what a fit to noisy data adds.
func wiggly(f Function, size float64) Function {
	return func(r graph.Expr) graph.Expr { return f(r).Add(r.Scale(150).Sin().Scale(size / 150)) }
}

func TestAContinuationIsItsFormula(t *testing.T) {
	for name, c := range map[string]struct {
		ends    Ends
		x, want []float64
	}{
		"none":    {Ends{}, []float64{-3, 2}, []float64{-9, -4}},
		"a wall":  {Ends{Below: Continuation{Edge: 1, Width: -0.5, Wall: 2}}, []float64{2, 1, 0}, []float64{-4, -1, -1 + 2 + 2*8}},
		"a trend": {Ends{Above: Continuation{Edge: 1, Width: 0.5, Curvature: -2, Scale: 1, Reach: 4}}, []float64{0.5, 3}, []float64{-0.25, -9}},
		"both": {
			Ends{Above: Continuation{Edge: 1, Width: 0.5, Curvature: 6, Growth: 1, Scale: 1, Reach: 2, Wall: 1}},
			[]float64{2, 3}, []float64{8 - 5*2 + 3, 1 + 7 + 8}, // x³ − 5x + 3 up to 2
		},
	} {
		testkit.Must(0, c.ends.Check(true))
		testkit.Close(t, name, valuesOf(c.ends.Extend(parabola), c.x...), c.want, 1e-10)
	}
}

func TestAContinuedCurveHasNoJumpInItsValueOrSlope(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 20 {
		random := func(edge, width float64) Continuation {
			return Continuation{edge, width, 5 * rng.NormFloat64(), 6 * rng.NormFloat64(), 1 + rng.Float64(), 2 * rng.Float64(), rng.Float64()}
		}
		e := Ends{random(1, -0.2), random(2, 0.2)}
		f := e.Extend(lennardJones)
		for _, c := range []Continuation{e.Below, e.Above} {
			for _, x := range []float64{c.Edge, c.Edge + c.Reach*c.Width} {
				slopes := valuesOf(slopeOf(f), x-1e-10, x, x+1e-10)
				difference := fd.Derivative(func(x float64) float64 { return valuesOf(f, x)[0] }, x, &fd.Settings{Formula: fd.Central, Step: 1e-7})
				testkit.Close(t, "slopes", slopes, []float64{difference, difference, difference}, 1e-4)
			}
		}
	}
}

func TestExactLawsGoOnAsThemselves(t *testing.T) {
	for name, c := range map[string]struct {
		law       Function
		at        []float64
		tolerance float64
	}{
		"gravity":        {gravity, []float64{0.6, 4, 1000}, 1e-4},
		"logarithm":      {graph.Expr.Log, []float64{0.6, 4, 1000}, 1e-3},
		"spring":         {func(r graph.Expr) graph.Expr { return r.Shift(-1.3).Square() }, []float64{0.01, 100}, 1e-6},
		"exponential":    {func(r graph.Expr) graph.Expr { return r.Scale(-3).Exp() }, []float64{0.6, 2.2}, 0.05},
		"stiffening one": {func(r graph.Expr) graph.Expr { return r.Pow(r.Fill(12)) }, []float64{2.5}, 1e-3},
	} {
		d := dataOf(c.law, 1, 1.8)
		continued := slopeOf(Ends{testkit.Must(d.Below()), testkit.Must(d.Above())}.Extend(c.law))
		for _, x := range c.at {
			testkit.Close(t, name, valuesOf(continued, x), valuesOf(slopeOf(c.law), x), c.tolerance)
		}
	}
}

// A sum of two powers is none of the forms. Keeping the curvature is what a trend must beat.
func TestLennardJonesGoesOnCloserThanItsParabola(t *testing.T) {
	d := dataOf(lennardJones, 1, 1.8)
	continued := slopeOf(Ends{testkit.Must(d.Below()), testkit.Must(d.Above())}.Extend(lennardJones))
	slope, curvature := slopeOf(lennardJones), slopeOf(slopeOf(lennardJones))
	for edge, x := range map[float64]float64{1: 0.85, 1.8: 2.5} {
		want := valuesOf(slope, x)[0]
		straight := valuesOf(slope, edge)[0] + (x-edge)*valuesOf(curvature, edge)[0]
		if got := valuesOf(continued, x)[0]; !(math.Abs(got-want) < math.Abs(straight-want)/2) {
			t.Errorf("at %g the slope is %g, the true one %g and the parabola's %g", x, got, want, straight)
		}
	}
}

func TestTheUsualTrendStandsUnlessTheExtremesRejectIt(t *testing.T) {
	for noise, isUsual := range map[float64]bool{1e-4: false, 0.3: true} {
		c := testkit.Must(dataOf(wiggly(lennardJones, noise), 0.9, 2.5).Core(0))
		if got := c.Growth == repulsion.Usual*exponential; got != isUsual {
			t.Errorf("with wiggles of %g the trend is %+v", noise, c)
		}
	}
}

func TestACurveGoesStraightIfItsExtremesAreOnlyWiggles(t *testing.T) {
	for noise, isStraight := range map[float64]bool{1e-4: false, 0.3: true} {
		if c := testkit.Must(dataOf(wiggly(gravity, noise), 1, 2).Below()); (c.Curvature == 0) != isStraight {
			t.Errorf("with wiggles of %g the trend is %+v", noise, c)
		}
	}
}

func TestAForceThatWasFallingGoesOnFalling(t *testing.T) {
	for high := 1.7; high < 1.8; high += 0.005 { // the wiggles end in every phase
		law := wiggly(gravity, 0.03)
		slopes := valuesOf(slopeOf(Ends{Above: testkit.Must(dataOf(law, 1, high).Above())}.Extend(law)), high, 4, 10, 1e4)
		if !(slopes[0] > slopes[1] && slopes[1] > slopes[2] && slopes[2] > slopes[3] && slopes[3] > -1e-6) {
			t.Errorf("from %g on, the slopes are %g", high, slopes)
		}
	}
}

func TestNoLawCollapses(t *testing.T) {
	d := dataOf(gravity, 1, 2)
	pull := valuesOf(slopeOf(Ends{Below: testkit.Must(d.Below())}.Extend(gravity)), 0.51, 0.49, 1e-9)
	testkit.Close(t, "an attraction, which stops growing", pull, []float64{1 / (0.51 * 0.51), 4, 4}, 1e-4)

	core := Ends{Below: testkit.Must(d.Core(1))}.Extend(gravity)
	if slopes := valuesOf(slopeOf(core), 0.76, 0.69); !(math.Abs(slopes[0]-1) < 1e-6 && slopes[1] < 0) {
		t.Errorf("before and inside the wall of a core, the slopes are %g", slopes)
	}
	bowl := valuesOf(testkit.Must(dataOf(parabola, -1, 1).Bowl()).Extend(parabola), -2, 0, 2)
	if !(bowl[0] > bowl[1] && bowl[2] > bowl[1]) {
		t.Errorf("a hill goes on as %g", bowl)
	}
}

func TestAnEnergyWhoseDataEndBeforeTheCutoffHasNoForceThere(t *testing.T) {
	for _, law := range []Function{gravity, parabola} {
		slopes := valuesOf(slopeOf(Ends{Above: testkit.Must(dataOf(law, 1, 2).AboveUntil(3))}.Extend(law)), 2.4, 3)
		testkit.Close(t, "slopes", slopes, append(valuesOf(slopeOf(law), 2.4), 0), 1e-6)
	}
}

func TestEndsThatCannotBeComputedAreRefused(t *testing.T) {
	for name, spoil := range map[string]func(*Continuation){
		"":                     func(*Continuation) {},
		"a NaN":                func(c *Continuation) { c.Wall = math.NaN() },
		"the wrong side":       func(c *Continuation) { c.Width = 0.1 },
		"no distance":          func(c *Continuation) { c.Edge = -1 },
		"a reach through zero": func(c *Continuation) { c.Reach = 10 },
		"a logarithm":          func(c *Continuation) { c.Growth = -2 },
		"edges that cross":     func(c *Continuation) { c.Edge = 3 },
	} {
		e := Ends{Continuation{Edge: 1, Width: -0.1, Curvature: 1, Scale: 1, Reach: 9.9}, Continuation{Edge: 2, Width: 1}}
		if spoil(&e.Below); (e.Check(true) == nil) != (name == "") {
			t.Errorf("%q gives %v", name, e.Check(true))
		}
	}
}
