package model

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

var testScales = Scales{Length: 1.3, LogWidth: 0.6, Energy: 3, Speed: 0.7, Mass: 2}

var (
	testCore = curve.Continuation{Edge: 1.3, Width: -0.3, Curvature: 2, Growth: -5, Scale: 1.3, Reach: 0.5, Wall: 0.6}
	testTail = curve.Continuation{Edge: 1.7, Width: 0.2, Curvature: -0.5, Growth: -3, Scale: 1.7, Reach: 2}
)

func bowl(low, high float64) Ends {
	return Ends{Below: curve.Continuation{Edge: low, Width: -0.3}, Above: curve.Continuation{Edge: high, Width: 0.3, Wall: 0.3}}
}

// designs has one for each feature, for four particles.
func designs() map[string]Design {
	all := map[string]Design{
		"plain":      {},
		"width one":  {Hidden: []int{1}},
		"deep tanh":  {Hidden: []int{3, 2, 3}, Activation: "tanh"},
		"softplus":   {Activation: "softplus"},
		"types":      {Pairing: data.Pairing{Types: []string{"A", "B"}, MassCoupled: true}, Scales: testScales},
		"cutoff":     {Pairing: data.Pairing{Cutoff: 1.6}, Scales: testScales},
		"core":       {Pairing: data.Pairing{Cutoff: 1.9}, Scales: testScales, Continuations: map[string]Ends{"pair": {Below: testCore}}},
		"both ends":  {Pairing: data.Pairing{Cutoff: 2.4}, Continuations: map[string]Ends{"pair": {Below: testCore, Above: testTail}}},
		"bonds":      {Pairing: data.Pairing{Bonds: [][2]int{{0, 1}, {2, 1}, {2, 3}}}},
		"gated":      {Gated: true},
		"three body": {ThreeBody: true},
		"embedding":  {Embedding: true},
		"alloy":      {Embedding: true, Channels: 2, Pairing: data.Pairing{Types: []string{"A", "B"}, Cutoff: 1.9}, Scales: testScales},
		"angles":     {Angular: true},
		"walled angles": {
			Angular: true, AngularCutoff: 1.7, Pairing: data.Pairing{Types: []string{"A", "B"}, Cutoff: 1.9}, Scales: testScales,
			Continuations: map[string]Ends{
				"pair_0_0": {Below: testCore}, "pair_0_1": {Below: testCore}, "density_0": {Below: testCore}, "radial_1": {Below: testCore},
				"embedding_0": bowl(-0.01, 0.01), "embedding_1": bowl(-0.02, 0.02),
			},
		},
		"pair friction": {PairFriction: true, Pairing: data.Pairing{Types: []string{"A", "B"}}},
		"charges":       {Pairing: data.Pairing{ChargeCoupled: true}},
		"known":         {Known: Known{Formula: "-1/(1 + r) + max(1.5 - r, 0)^2.5 + exp(-r)*(r - 1)^3"}, Pairing: data.Pairing{Cutoff: 2.6}},
		"topology": {Pairing: data.Pairing{Cutoff: 2.2}, Topology: data.Topology{
			Bonds:  []data.Bonded{{Kind: "a", Sites: [][]string{{"0", "1"}, {"2", "1"}}}, {Kind: "b", Sites: [][]string{{"3", "0"}}}},
			Angles: []data.Bonded{{Kind: "c", Sites: [][]string{{"3", "0", "1"}}}},
		}},
		"links": {Linkage: data.Linkage{Links: [][2]string{{"0", "1"}, {"2", "1"}}}},
		"pendulum": {
			Linkage: data.Linkage{Links: [][2]string{{"3", "0"}, {"1", "3"}}, Fixed: []string{"0"}}, Friction: true,
			External: External{Kind: "uniform", Axes: []int{0, 1, 2}, Length: 2, Acceleration: 3},
			Masses:   Masses{Names: []string{"1", "2", "3"}, Guesses: []float64{1, 2, 0.7}, Fixed: []bool{false, true, false}},
		},
		"crowding": {Pairing: data.Pairing{Cutoff: 2.6}, Written: Written{Formula: "particles(m*v2/2 - C(neighbours(3*(1 - r/2.6)^2))) - pairs(V(r))"}},
		"dipoles": {Pairing: data.Pairing{Types: []string{"A", "B"}}, Written: Written{
			Formula: "particles(m*v2/2 - k[type]*(x^2 + y^2)/2 - Z(z)) - pairs(V(r) + f(r)*(1 - 3*dx^2/r^2) + c*q1*dy/r)", Guesses: map[string]float64{"c": 0.3},
		}},
		"written molecules": {Written: Written{Formula: "particles(m*v2/2) - pairs(a*exp(-r/b)) - bonds(k[type]*(r - 1)^2) - angles(c*(theta - 2)^2)"},
			Topology: data.Topology{
				Bonds:  []data.Bonded{{Kind: "a", Sites: [][]string{{"0", "1"}}}, {Kind: "b", Sites: [][]string{{"3", "0"}}}},
				Angles: []data.Bonded{{Kind: "c", Sites: [][]string{{"3", "0", "1"}}}},
			}},
		"written networks": {Pairing: data.Pairing{Types: []string{"A", "B"}, Cutoff: 2.2}, Scales: testScales, Written: Written{
			Formula: "particles(m*v2/2 - U(neighbours(n(r)*m2) - 2*triples(a(r1)*b(r2, theta)))) - pairs(W(r, m1*m2))",
		}},
		"magnetic": {Written: Written{Formula: "particles(m*v2/2 + B*(x*vy - y*vx)/2) - pairs(V(r))", Dissipation: "pairs(g*rdot^2/r)"}},
		"arms": {Written: Written{
			Formula: "particles(m*v2/2 + 0.1*C(cos(x - y))*vx*vy + c*vz^4 + a*cos(x))", Guesses: map[string]float64{"c": 0.8},
		}},
		"driven": {Written: Written{Formula: "particles(m*v2/2 - U(x) + A*x*cos(w*t))", Dissipation: "particles(g*v2/2 + h*vx^4)"}},
		"grains": {Written: Written{
			Formula: "particles(m*v2/2) - pairs(sqrt(radius1*radius2)*W(r - radius1 - 2*radius2))", Columns: []string{"radius"},
		}},
		"torsions": {Pairing: data.Pairing{Cutoff: 2.2}, Topology: data.Topology{
			Bonds:     []data.Bonded{{Kind: "a", Sites: [][]string{{"2", "3"}, {"3", "0"}, {"0", "1"}}}},
			Dihedrals: []data.Bonded{{Kind: "d", Sites: [][]string{{"2", "3", "0", "1"}}}},
		}},
		"kinetic":    {Kinetic: true},
		"friction":   {Friction: true},
		"everything": {ThreeBody: true, Kinetic: true, Friction: true, Pairing: data.Pairing{Cutoff: 1.6}, Scales: testScales},
		"baseline":   {Kind: Baseline},
		"neural ODE": {Kind: NeuralODE, Scales: Scales{Length: 2, LogWidth: 1, Energy: 3, Speed: 0.5, Mass: 1.5, Centre: [3]float64{1, 0, -1}}},
		"HNN":        {Kind: HNN, Activation: "silu", Scales: testScales},
		"LGNN":       {Kind: LGNN, Messages: Messages{Features: 3, Rounds: 2}, Kinetic: true, Pairing: data.Pairing{Types: []string{"A", "B"}}},
		"LGNN on a chain": {
			Kind: LGNN, Messages: Messages{Features: 2, Rounds: 1, Field: true}, Friction: true, Scales: testScales,
			Pairing: data.Pairing{Bonds: [][2]int{{2, 3}}}, Linkage: data.Linkage{Links: [][2]string{{"0", "1"}, {"2", "1"}}},
		},
		"GNN":          {Kind: GNN, Activation: "relu", Messages: Messages{Features: 3, Rounds: 2}, Scales: testScales},
		"original LNN": {Kind: OriginalLNN, Hidden: []int{40}},
		"uniform":      {External: External{Kind: "uniform", Axes: []int{0, 2}, Length: 2, Acceleration: 3}},
		"any field":    {External: External{Kind: "network", Axes: []int{0, 1}, Length: 2, Acceleration: 3}},
		"traps and masses": {
			External: External{Kind: "harmonic", Types: []string{"A", "B"}, Axes: []int{0, 1, 2}, Centre: [3]float64{1, 2, 0}, Length: 2, Acceleration: 1},
			Masses:   Masses{Names: []string{"0", "2", "1"}, Guesses: []float64{1, 2, 0.7}, Fixed: []bool{false, true, false}},
			Pairing:  data.Pairing{MassCoupled: true}, Friction: true,
		},
	}
	for name, d := range all {
		if d.Particles = 4; d.Kind == "" {
			d.Kind = MCLNN
		}
		if d.Hidden == nil {
			d.Hidden = []int{4, 3}
		}
		if d.Activation == "" {
			d.Activation = "squareplus"
		}
		all[name] = d
	}
	return all
}

// randomModel has forces of order one, unlike a new model.
func randomModel(d Design, seed uint64) *Model {
	m, rng := testkit.Must(New(d, seed)), rand.New(rand.NewPCG(seed, 9))
	for i := 0; d.Kind != OriginalLNN && i < len(m.Weights); i++ {
		m.Weights[i] += 0.3 * rng.NormFloat64()
	}
	return m
}

// randomSystem puts unequal particles near the points of a cubic grid.
func randomSystem(n int, rng *rand.Rand) (*data.System, data.State) {
	system, state := &data.System{Columns: map[string][]float64{}}, data.State{T: 0.4}
	for i := range n {
		system.Columns["radius"] = append(system.Columns["radius"], 0.3+0.1*float64(i%3))
		system.Masses, system.Types = append(system.Masses, 0.5+rng.Float64()), append(system.Types, "AB"[i%2:][:1])
		system.Charges = append(system.Charges, []float64{1, -0.7, 0.4}[i%3])
		for _, place := range []int{i % 3, i / 3 % 3, i / 9} {
			state.Q, state.V = append(state.Q, 1.2*float64(place)+0.4*rng.Float64()), append(state.V, 0.4*rng.NormFloat64())
		}
	}
	return system, state
}

// randomWindows are straight lines, which no model matches.
func randomWindows(n, count int, box data.Box) []data.Trajectory {
	rng := rand.New(rand.NewPCG(5, 6))
	system, _ := randomSystem(n, rng)
	system.Box = box
	windows := make([]data.Trajectory, count)
	for i := range windows {
		_, state := randomSystem(n, rng)
		windows[i] = data.Trajectory{System: system, Interval: 0.15}
		for range 4 {
			windows[i].Frames = append(windows[i].Frames, state.Clone())
			floats.AddScaled(state.Q, 0.15, state.V)
			state.T += 0.15
		}
	}
	return windows
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	for name, d := range designs() {
		t.Run(name, func(t *testing.T) {
			if d.Kind == OriginalLNN {
				d.Particles = 2 // both the weights and the cost of a Hessian grow with these
				window := randomWindows(d.Particles, 1, data.Box{})[0]
				states, accelerations := window.Frames[:1], [][]float64{window.Frames[0].V}
				loss, err := graph.NewAccelerationLoss(d.Lagrangian(window.System), states, accelerations, graph.Options{})
				testkit.CheckGradient(t, testkit.Must(loss, err), randomModel(d, 1).Weights)
				return
			}
			m, windows := randomModel(d, 1), randomWindows(4, 2, data.Box{})
			testkit.CheckGradient(t, testkit.Must(m.TrajectoryLoss(windows, Graph, graph.Options{Steps: 2})), m.Weights)
		})
	}
}

var tilted = data.Box{Vectors: [3][3]float64{{4, 0, 0}, {0.5, 4, 0}, {-0.4, 0.3, 4}}, Periodic: [3]bool{true, true, true}}

func TestEnginesAgree(t *testing.T) {
	all := designs()
	liquid := all["types"]
	liquid.Pairing.Cutoff = 1.5
	type trial struct {
		design  Design
		windows []data.Trajectory
	}
	trials := map[string]trial{
		"two particles, one window": {all["plain"], randomWindows(2, 1, data.Box{})},
		"mixed sizes":               {all["plain"], append(randomWindows(3, 19, data.Box{}), randomWindows(5, 2, data.Box{})...)},
		"periodic":                  {liquid, randomWindows(27, 5, tilted)},
		"open, with lists":          {liquid, randomWindows(27, 2, data.Box{})},
	}
	for name, d := range all {
		if d.PairsOnly() {
			trials[name] = trial{d, randomWindows(4, 5, data.Box{})}
		}
	}
	for name, c := range trials {
		t.Run(name, func(t *testing.T) {
			m, options := randomModel(c.design, 2), graph.Options{Steps: 13}
			x := m.Weights
			fused, general := testkit.Evaluate(t, testkit.Must(m.TrajectoryLoss(c.windows, Fused, options)), x), testkit.Evaluate(t, testkit.Must(m.TrajectoryLoss(c.windows, Graph, options)), x)
			testkit.Close(t, "loss", fused[:1], general[:1], 1e-8)
			testkit.Close(t, "gradient", fused[1:], general[1:], 1e-8)

			w := c.windows[0]
			tabulated, _, _ := data.Record(testkit.Must(m.Start(w.System, w.Frames[0], 0.01)), 2, 100)
			direct, _, _ := data.Record(testkit.Must(m.Design.Lagrangian(w.System).Start(m.Weights, w.Frames[0], 0.01)), 2, 100)
			tolerance := 1e-9
			if m.Design.Continuations != nil { // the force has a kink there, which polynomials only approach
				tolerance = 1e-7
			}
			testkit.Close(t, "simulated positions", tabulated[1].Q, direct[1].Q, tolerance)
		})
	}
}

func TestLossDependsOnTheWeightsAlone(t *testing.T) {
	liquid := designs()["cutoff"]
	for _, engine := range []Engine{Fused, Graph} {
		for i, windows := range [][]data.Trajectory{windowsOf(tasks["gravity"].trajectory(800), 20), randomWindows(27, 9, tilted)} {
			t.Run(fmt.Sprint(engine, " case ", i), func(t *testing.T) {
				d := []Design{designs()["plain"], liquid}[i]
				m := randomModel(d, 3)
				newLoss := func(workers int) graph.Loss {
					return testkit.Must(m.TrajectoryLoss(windows, engine, graph.Options{Steps: 5, Workers: workers}))
				}
				want, used := testkit.Evaluate(t, newLoss(1), m.Weights), newLoss(3)
				for seed := range uint64(4) { // wild weights stretch the table and the lists
					wild := randomModel(d, seed).Weights
					floats.Scale(2.5, wild)
					_, _ = used.Evaluate(wild, make([]float64, len(wild)))
					if got := testkit.Evaluate(t, used, m.Weights); !slices.Equal(got, want) {
						t.Fatalf("other cores and earlier evaluations change the result by %g", floats.Distance(got, want, 2))
					}
				}
			})
		}
	}
}

func TestAnEpochAllocatesNothing(t *testing.T) {
	m, windows := randomModel(designs()["plain"], 1), windowsOf(tasks["linear_spring"].trajectory(400), 20)
	baseline, frames := randomModel(designs()["baseline"], 1), tasks["gravity"].trajectory(1).Frames
	for name, loss := range map[string]graph.Loss{
		"fused":    testkit.Must(m.TrajectoryLoss(windows, Fused, graph.Options{Steps: 10})),
		"graph":    testkit.Must(m.TrajectoryLoss(windows, Graph, graph.Options{Steps: 10})),
		"baseline": testkit.Must(graph.NewAccelerationLoss(baseline.Design.Lagrangian(unitMasses(4)), frames, [][]float64{frames[0].V}, graph.Options{})),
	} {
		x := m.Weights
		if name == "baseline" {
			x = baseline.Weights
		}
		gradient := make([]float64, len(x))
		if allocations := testing.AllocsPerRun(20, func() { testkit.Must(loss.Evaluate(x, gradient)) }); allocations > 0 {
			t.Errorf("%s: %v allocations an epoch", name, allocations)
		}
	}
}

func windowsOf(t data.Trajectory, frames int) []data.Trajectory {
	return data.InPieces([]data.Trajectory{t}, frames)
}

// A simulation reads its curves from tables, which no other use of a model does.
func TestASimulationFollowsTheWholeGraph(t *testing.T) {
	forRandomModels(t, func(t *testing.T, m *Model, system *data.System, state data.State, _ *rand.Rand) {
		tabulated, seen, err := data.Record(testkit.Must(m.Start(system, state, 0.002)), 2, 20)
		testkit.Must(0, err)
		direct, want, err := data.Record(testkit.Must(m.Design.Lagrangian(system).Start(m.Weights, state, 0.002)), 2, 20)
		testkit.Close(t, "velocities", tabulated[1].V, testkit.Must(direct, err)[1].V, 1e-6)
		testkit.Close(t, "L", []float64{seen[0].Lagrangian}, []float64{want[0].Lagrangian}, 1e-6)
	})
}
