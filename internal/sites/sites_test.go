package sites

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/lanes"
	"github.com/mclnn-go/mclnn/internal/parallel"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/internal/spline"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

const zooWeights = 12

// zoo has every feature of a term, with a weight or two each.
func zoo(cutoff float64) *Law {
	fall := &Curve{First: 0, End: 1, Function: func(r graph.Expr, w *graph.Weights) graph.Expr {
		return r.Square().Mul(w.Scalar(0).Square()).Scale(-1).Exp()
	}}
	types := []string{"A", "B"}
	plain := func(s Site) graph.Expr {
		return s.Read(fall, s.Distance(1)).Mul(s.Weights.Scalar(1 + s.Group)).Mul(s.Mass(1)).Mul(s.Own().Shift(1))
	}
	triple := func(s Site) graph.Expr {
		both := s.Read(fall, s.Distance(1)).Mul(s.Read(fall, s.Distance(2)))
		return s.Arm(1).Mul(s.Arm(2)).Sum().Mul(both).Mul(s.Weights.Scalar(4))
	}
	rho := func(s Site) graph.Expr { return s.Read(fall, s.Distance(1)) }
	lopsided := func(s Site) graph.Expr {
		return rho(s).Mul(s.Mass(1)).Scale(float64(1 + 2*s.Class(0) - 3*s.Class(1))).Add(s.Arm(1).Row(0).Scale(0.1))
	}
	typed := func(s Site) graph.Expr { return triple(s).Scale(float64(1 + s.Class(0) - s.Class(1) - s.Class(2))) }
	embedding := func(s Site) graph.Expr {
		return s.Density().Mul(s.Weights.Scalar(5)).Sin().Add(s.Position().Row(s.Group).Mul(s.Mass(0)))
	}
	rub := func(s Site) graph.Expr { return s.Velocity(1).Sub(s.Velocity(0)).Mul(rho(s)).Mul(s.Weights.Scalar(6)) }
	kinetic := func(s Site) graph.Expr {
		v2 := s.Velocity(0).Square().Sum()
		return v2.Add(v2.Mul(s.Weights.Scalar(7)).Square()).Mul(s.Mass(0))
	}
	cycle := func(*data.System) func(i, j int) int { return func(i, _ int) int { return i%3 - 1 } }
	return &Law{
		Pairing: data.Pairing{Cutoff: cutoff}, TripleCutoff: 0.9 * cutoff, Curves: []*Curve{fall}, Kinetic: &Term{Kind: Particle, Energy: kinetic}, Weights: zooWeights,
		Masses: &Own{8, 2, cycle}, Guesses: func(s *data.System) []float64 { return s.Masses },
		Terms: []Term{
			{Kind: Pair, Energy: plain, Force: rub, Types: types, Own: &Own{10, 2, cycle}},
			{Kind: Pair, Energy: func(s Site) graph.Expr { return rho(s).Scale(0.3 * float64(s.Group-1)) }, Types: types}, // it joins the density's chain
			{Kind: Triple, Energy: triple},
			{
				Kind: Particle, Energy: embedding, Types: types,
				Density: []Term{
					{Kind: Pair, Energy: lopsided, Types: types},
					{Kind: Triple, Energy: typed, Types: types},
				},
			},
		},
	}
}

func normals(rng *rand.Rand, count int, mean, deviation float64) (x []float64) {
	for range count {
		x = append(x, mean+deviation*rng.NormFloat64())
	}
	return x
}

func box(x, y, z float64) data.Box {
	return data.Box{Vectors: [3][3]float64{{x, 0, 0}, {0.2, y, 0}, {0, -0.1, z}}, Periodic: [3]bool{true, true, true}}
}

var settings = map[string]struct {
	cutoff    float64
	box       data.Box
	particles int
}{
	"all pairs, in lockstep": {0, data.Box{}, 4},
	"over a batch of sites":  {0, data.Box{}, 13},
	"a cutoff":               {1.5, data.Box{}, 5},
	"a wide box":             {1.5, box(3.2, 3.3, 3.4), 5},
	"a narrow box":           {1.3, box(1.1, 2, 3), 2},
}

func scatter(n int, box data.Box, rng *rand.Rand) (*data.System, data.State) {
	system := &data.System{Masses: normals(rng, n, 1, 0.1), Types: slices.Repeat([]string{"A", "B"}, n)[:n], Box: box}
	return system, data.State{Q: normals(rng, 3*n, 0, 0.8), V: normals(rng, 3*n, 0, 0.3)}
}

func engineOf(law *Law, system *data.System, weights []float64) *Engine {
	e := law.Compile(Options{}).NewEngine()
	columns := make([]int, len(weights))
	for i := range columns {
		columns[i] = i
	}
	e.Load(Values{Weights: weights, Parameters: &Parameters{Columns: columns}})
	e.Use(system)
	return e
}

func TestTheEngineAgreesWithTheWholeGraph(t *testing.T) {
	for name, c := range settings {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rng, law := rand.New(rand.NewPCG(1, 2)), zoo(c.cutoff)
			system, state := scatter(c.particles, c.box, rng)
			weights := normals(rng, zooWeights, 0.6, 0.1)
			m := &Motion{Q: state.Q, V: state.V, A: make([]float64, len(state.Q))}
			testkit.Must(0, engineOf(law, system, weights).Accelerate(m))
			want := testkit.Must(law.Lagrangian(system).Accelerations(weights, state))
			testkit.Close(t, "accelerations", m.A, want[0], 1e-12)

			var windows []data.Trajectory
			for range 5 {
				_, start := scatter(c.particles, c.box, rng)
				windows = append(windows, data.Trajectory{System: system, Interval: 0.1, Frames: []data.State{start, state}})
			}
			var results [][]float64
			for _, lagrangian := range []func(*data.System) graph.Lagrangian{law.Compile(Options{}).Lagrangian, law.Lagrangian} {
				loss := testkit.Must(graph.NewRolloutLoss(lagrangian, windows, graph.Options{Steps: 2}))
				_, observed, err := testkit.Must(lagrangian(system).Start(weights, state, 0.1)).Observe()
				results = append(results, append(testkit.Evaluate(t, loss, weights), testkit.Must(observed, err).Lagrangian))
			}
			testkit.Close(t, "loss, gradient and Lagrangian", results[0], results[1], 1e-11)
		})
	}
}

func TestATeamGivesWhatOneEngineDoesAndTheSameBitsAtAnySize(t *testing.T) {
	rng, law := rand.New(rand.NewPCG(3, 4)), zoo(0.3)
	system, state := scatter(3*fewestInPart+5, box(3.2, 3.3, 3.4), rng)
	law.Terms = append(law.Terms, Term{Kind: Pair, Listed: [][]string{{"0", "1"}, {"7", "300"}}, Energy: func(s Site) graph.Expr { return s.Distance(1) }})
	weights := normals(rng, zooWeights, 0.6, 0.1)
	results := sample.Each([]*parallel.Team{nil, parallel.NewTeam(1), parallel.NewTeam(3)}, func(team *parallel.Team) []float64 {
		e := law.Compile(Options{Team: team}).NewEngine()
		e.Load(Values{Weights: weights})
		e.Use(system)
		m := &Motion{Q: state.Q, V: state.V, A: make([]float64, len(state.Q)), WantsEnergy: true}
		testkit.Must(0, cmp.Or(e.Accelerate(m), e.Accelerate(m)))
		return append(m.A, m.Energy)
	})
	testkit.Close(t, "accelerations and energy in parts", results[1], results[0], 1e-13)
	if !slices.Equal(results[1], results[2]) || slices.Equal(results[0], results[1]) {
		t.Error("the bits must depend on the parts alone")
	}
}

// checkTangents compares them with central differences of the accelerations. Those are a function of
// the parameters, followed by the state.
func checkTangents(t *testing.T, x []float64, parameters int, engineAt func(parameters []float64) *Engine) {
	t.Helper()
	n, columns := (len(x)-parameters)/2, (len(x)+3)/4*4
	at := func(x []float64, columns int) *Motion {
		m := &Motion{Q: x[parameters:][:n], V: x[parameters+n:], A: make([]float64, n), Columns: columns}
		m.Parameters, m.DQ, m.DV, m.DA = parameters, kernel.Zeros(nil, n*columns), kernel.Zeros(nil, n*columns), kernel.Zeros(nil, n*columns)
		for i := 0; columns > 0 && i < n; i++ {
			m.DQ[i*columns+parameters+i], m.DV[i*columns+parameters+n+i] = 1, 1
		}
		testkit.Must(0, engineAt(x[:parameters]).Accelerate(m))
		return m
	}
	const h = 1e-6
	want := make([]float64, n*columns)
	for k := range x {
		ahead, behind := slices.Clone(x), slices.Clone(x)
		ahead[k], behind[k] = x[k]+h, x[k]-h
		for i, change := range floats.SubTo(make([]float64, n), at(ahead, 0).A, at(behind, 0).A) {
			want[i*columns+k] = change / (2 * h)
		}
	}
	testkit.Close(t, "tangents", at(x, columns).DA, want, 1e-7)
}

func TestTangentsMatchFiniteDifferences(t *testing.T) {
	for name, c := range settings {
		t.Run(name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(3, 4))
			system, state := scatter(c.particles, c.box, rng)
			weights := normals(rng, zooWeights, 0.6, 0.1)
			e := engineOf(zoo(c.cutoff), system, weights)
			checkTangents(t, slices.Concat(weights, state.Q, state.V), zooWeights, func(weights []float64) *Engine {
				e.Load(Values{Weights: weights, Parameters: e.values.Parameters})
				return e
			})
		})
	}
}

// The zoo reads its curve in products and in a density, and so needs values, slopes and bends of the splines.
func TestTangentsBySplinesMatchFiniteDifferences(t *testing.T) {
	rng, law, basis := rand.New(rand.NewPCG(5, 6)), zoo(0), spline.NewBasis(0.9, 2.2, 8)
	system, state := scatter(5, data.Box{}, rng)
	parameters := &Parameters{Splines: []*Splines{law.Curves[0].Splines(&basis, zooWeights)}, Columns: []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}}
	e := law.Compile(Options{Tabulated: func(*Curve) bool { return true }}).NewEngine()
	e.Use(system)
	x := slices.Concat(normals(rng, zooWeights+8, 0.4, 0.1), state.Q, state.V)
	checkTangents(t, x, zooWeights+8, func(x []float64) *Engine {
		e.Load(Values{x[:zooWeights], []lanes.Curve{law.Curves[0].From(basis.Curve(x[zooWeights:]))}, parameters})
		return e
	})
}

func TestOneParticleInABoxHasTheEnergyOfALattice(t *testing.T) {
	law := &Law{Pairing: data.Pairing{Cutoff: 1.5}, Terms: []Term{
		{Kind: Pair, Energy: func(s Site) graph.Expr { return s.Distance(1) }},
		{Kind: Triple, Energy: func(s Site) graph.Expr { return s.Distance(1).Fill(100) }},
	}}
	cubic := data.Box{Vectors: [3][3]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, Periodic: [3]bool{true, true, true}}
	energy := testkit.Must(engineOf(law, &data.System{Masses: []float64{1}, Box: cubic}, nil).Energy([]float64{7, 0.2, -3}))
	// It has 6 nearest and 12 next neighbours, shares each pair, and is the centre of every two.
	testkit.Close(t, "energy", []float64{energy}, []float64{(6+12*math.Sqrt2)/2 + 100*18*17/2}, 1e-14)
}

func TestMistakesInATermAreErrors(t *testing.T) {
	for want, term := range map[string]Term{
		"takes no velocity": {Energy: func(s Site) graph.Expr { return s.Velocity(0).Sum() }},
		"must have one":     {Energy: func(s Site) graph.Expr { return s.Position() }},
		"has no position":   {Kind: Pair, Energy: func(s Site) graph.Expr { return s.Position().Sum() }},
		"has no member 2":   {Kind: Pair, Energy: func(s Site) graph.Expr { return s.Distance(2) }},
		"must list one":     {Energy: func(s Site) graph.Expr { return s.Density() }},
		"has three rows":    {Force: func(s Site) graph.Expr { return s.Mass(0) }},
	} {
		law := &Law{Terms: []Term{term}}
		system, state := scatter(2, data.Box{}, rand.New(rand.NewPCG(1, 1)))
		_, ofWhole := law.Lagrangian(system).Accelerations(nil, state)
		ofEngine := engineOf(law, system, nil).Accelerate(&Motion{Q: state.Q, V: state.V, A: make([]float64, 6)})
		for _, err := range []error{ofWhole, ofEngine} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want an error with %q", err, want)
			}
		}
	}
}

// The splines are those of minus the slopes, so the energy holds their integrals.
func TestTheEnergyHasTheTangentsAndTheForcesOfItsSplines(t *testing.T) {
	const columns = 16
	rng, curves := rand.New(rand.NewPCG(7, 8)), []*Curve{{IsEnergy: true, Zero: 2}, {IsEnergy: true, Even: true}}
	bases := []spline.Basis{spline.NewBasis(0.5, 2, 8), spline.NewEvenBasis(-1, 3, 8)}
	law := &Law{Pairing: data.Pairing{Cutoff: 2}, Curves: curves, Terms: []Term{
		{Kind: Pair, Energy: func(s Site) graph.Expr { return s.Read(curves[0], s.Distance(1)) }},
		{Energy: func(s Site) graph.Expr { return s.Read(curves[1], s.Density()) }, Density: []Term{{Kind: Triple, Energy: Site.Cosine}}},
	}}
	system, state := scatter(5, data.Box{}, rng)
	e := law.Compile(Options{Tabulated: func(*Curve) bool { return true }}).NewEngine()
	e.Use(system)
	at := func(x []float64) *Motion {
		values := Values{Parameters: new(Parameters)}
		for i, c := range curves {
			values.Curves = append(values.Curves, c.From(bases[i].Curve(x[8*i:])))
			values.Parameters.Splines = append(values.Parameters.Splines, c.Splines(&bases[i], 8*i))
		}
		e.Load(values)
		m := &Motion{Q: x[columns:], A: make([]float64, 15), DA: make([]float64, 15*columns), WantsEnergy: true}
		m.Columns, m.Parameters = columns, columns
		testkit.Must(0, e.Accelerate(m))
		return m
	}
	x := slices.Concat(normals(rng, columns, 0.4, 0.3), state.Q)
	m := at(x)
	for i := range m.A {
		m.A[i] *= -system.Masses[i/3]
	}
	want := fd.Gradient(nil, func(x []float64) float64 { return at(x).Energy }, x, &fd.Settings{Formula: fd.Central})
	testkit.Close(t, "slopes of the energy", slices.Concat(m.DEnergy, m.A), want, 1e-5)
}
