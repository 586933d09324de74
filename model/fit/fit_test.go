package fit

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

var springs = data.Law{Potentials: []data.Potential{data.Spring{K: 1, Rest: 1, Power: 2}}}

func triangle() (*data.System, data.State) {
	q, v := []float64{0, 0, 0, 1.4, 0.1, 0, 0.5, 0.9, 0.2}, []float64{0.1, -0.3, 0.2, 0, 0.3, -0.1, -0.1, 0, -0.1}
	return &data.System{Masses: []float64{1, 1, 1}}, data.State{Q: q, V: v}
}

// film returns the positions of a triangle under a law, with noise.
func film(law data.Law, frames int, noise float64) *data.Recording {
	system, start := triangle()
	states, _, err := data.Record(testkit.Must(law.Start(system, start, 0.005)), frames, 20)
	rng := rand.New(rand.NewPCG(1, 1))
	for k := range testkit.Must(states, err) {
		states[k].V = nil
		for i := range states[k].Q {
			states[k].Q[i] += noise * rng.NormFloat64()
		}
	}
	return data.Trajectory{System: system, Interval: 0.1, Frames: states}.Recording()
}

func solve(d model.Design, o Options, recordings ...*data.Recording) *Result {
	return testkit.Must(Recordings(context.Background(), recordings, d, o))
}

// forceError compares the accelerations of a model and of a law in a recording's frames, at rest.
func forceError(m *model.Model, law data.Law, r *data.Recording) float64 {
	var states []data.State
	var want []float64
	for _, f := range r.Frames {
		states = append(states, data.State{Q: f.Q, V: make([]float64, len(f.Q))})
		want = append(want, law.Accelerations(r.System, states[len(states)-1])...)
	}
	got := slices.Concat(testkit.Must(m.Accelerations(r.System, states...))...)
	return floats.Distance(got, want, 2) / floats.Norm(want, 2)
}

func TestHeldOutDataHaveNoSayInTheLaw(t *testing.T) {
	t.Parallel()
	p := testkit.Must(Prepare([]*data.Recording{film(springs, 300, 1e-3)}, model.Design{}, Options{}))
	honest := testkit.Must(p.Solve(context.Background(), nil))
	for _, w := range p.data.Validation {
		for k, f := range w.Frames {
			f.Observed[0] += 0.002 * float64(k*k)
		}
	}
	spoiled := testkit.Must(p.Solve(context.Background(), nil))
	if !slices.Equal(honest.Model.Weights, spoiled.Model.Weights) {
		t.Error("the held-out positions change the weights")
	}
	if honest.Verdict.Grade != Explained || spoiled.Verdict.Grade == Explained {
		t.Errorf("the verdicts are %s and %s", honest.Verdict.Grade, spoiled.Verdict.Grade)
	}
}

// A wild point makes each kind of motion mend its tracks or distrust them.
func TestAFitChangesNothingThatItIsGivenAndHasTheSameBitsOnAnyCores(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		design  model.Design
		options Options
	}{
		"masses and a trap": {model.Design{External: model.External{Kind: "harmonic"}}, Options{LearnMasses: true}},
		"three bodies":      {model.Design{ThreeBody: true, Friction: true, Hidden: []int{3}}, Options{}},
		"a thermostat":      {model.Design{}, Options{Motion: model.Thermostat}},
	} {
		prepare := func(workers int) (*Problem, *data.Recording) {
			r := film(springs, 100, 1e-4)
			r.Frames[50].Q[0] += 0.3
			c.options.Workers, c.options.Epochs = workers, 3
			return testkit.Must(Prepare([]*data.Recording{r}, c.design, c.options)), r
		}
		used, recording := prepare(3)
		first := testkit.Must(used.Solve(context.Background(), nil))
		fresh, _ := prepare(1)
		if !reflect.DeepEqual(used.data, fresh.data) {
			t.Errorf("%s: the fit has changed its design or its windows", name)
		}
		if recording.Frames[50].Q[0] != film(springs, 100, 1e-4).Frames[50].Q[0]+0.3 || recording.System.Names != nil {
			t.Errorf("%s: the fit has changed the recording", name)
		}
		if !reflect.DeepEqual(first.Model, testkit.Must(fresh.Solve(context.Background(), nil)).Model) {
			t.Errorf("%s: the model depends on the cores", name)
		}
	}
}

// inBath moves a triangle by small steps of Euler's method, which owes nothing to the fit's own rules.
func inBath(law data.Law, motion model.Motion, frames int) *data.Recording {
	const dt, steps, temperature, friction = 0.002, 25, 0.05, 0.5
	system, state := triangle()
	rng, seen := rand.New(rand.NewPCG(2, 2)), data.Trajectory{System: system, Interval: steps * dt}
	for step := range frames * steps {
		if step%steps == 0 {
			seen.Frames = append(seen.Frames, data.State{Q: slices.Clone(state.Q)})
		}
		for i, a := range law.Accelerations(system, state) {
			switch kick := math.Sqrt(2*temperature*dt) * rng.NormFloat64(); motion {
			case model.Thermostat:
				state.V[i] += dt * (a - 0.3*math.Sin(float64(step)*dt)*state.V[i])
			case model.Langevin:
				state.V[i] += dt*(a-friction*state.V[i]) + math.Sqrt(friction)*kick
			case model.Brownian:
				state.V[i] = a + kick/dt
			}
		}
		floats.AddScaled(state.Q, dt, state.V)
	}
	return seen.Recording()
}

// Pairs alone are 30% off or more.
func TestAThreeBodyTermIsFittedUnderEveryKindOfMotion(t *testing.T) {
	testkit.Long(t)
	law := springs
	law.ThreeBody = 3
	for motion, c := range map[model.Motion]struct {
		frames int
		limit  float64
	}{
		model.Newtonian: {200, 0.002}, model.Thermostat: {400, 0.01}, model.Langevin: {4000, 0.1}, model.Brownian: {4000, 0.2},
	} {
		t.Run(string(motion), func(t *testing.T) {
			t.Parallel()
			r := film(law, c.frames, 0)
			if motion != model.Newtonian {
				r = inBath(law, motion, c.frames)
			}
			options := Options{Motion: motion, Settings: train.Settings{Epochs: 5}}
			result := solve(model.Design{ThreeBody: true, Hidden: []int{4, 4}}, options, r)
			if len(result.Verdict.Suggestions) > 0 {
				t.Error(result.Verdict.Text)
			}
			m := result.Model
			if motion == model.Brownian { // its energies are in kT
				m.Training.ForceUnit = 0.05
			}
			if got := forceError(m, law, r); !(got < c.limit) {
				t.Errorf("the force error is %.2g, want under %g", got, c.limit)
			}
		})
	}
}

// withForces returns unrelated frames of a system, with a law's forces in a unit.
func withForces(law data.Law, system *data.System, lattice []float64, unit float64) *data.Recording {
	rng, seen := rand.New(rand.NewPCG(3, 3)), data.Trajectory{System: system, Interval: 1}
	for range 30 {
		q := slices.Clone(lattice)
		for i := range q {
			q[i] += 0.1 * rng.NormFloat64()
		}
		seen.Frames = append(seen.Frames, data.State{Q: q, V: make([]float64, len(q))})
	}
	r := seen.Recording()
	r.Interval = 0
	for k := range r.Frames {
		f := &r.Frames[k]
		f.Forces = law.Accelerations(system, f.State)
		floats.Scale(system.Masses[0]/unit, f.Forces)
	}
	return r
}

func TestForcesInMetalUnitsGiveAccelerationsInThose(t *testing.T) {
	// One eV/Å gives a dalton this many Å/ps²: the elementary charge times Avogadro's number, over ten.
	const unit = 1.602176634e-19 * 6.02214076e23 / 10
	law, system := springs, &data.System{Masses: []float64{40, 40, 40}}
	law.Field = [3]float64{0.01, 0, -0.02}
	_, start := triangle()
	r := withForces(law, system, start.Q, unit)
	r.Units = "metal"
	m := solve(model.Design{External: model.External{Kind: "uniform"}}, Options{Forces: true}, r).Model
	if got := forceError(m, law, r); !(got < 1e-4) {
		t.Errorf("the accelerations are off by %.2g", got)
	}
	e := testkit.Must(m.Explain())[0]
	testkit.Close(t, "k in eV/Å²", []float64{e.InUnits.Constants["k"]}, []float64{1 / unit}, 1e-3)
}

func TestCellsNarrowerThanTheCutoffFitBesideWideOnes(t *testing.T) {
	const cutoff = 2.5
	law := data.Law{Pairing: data.Pairing{Cutoff: cutoff}, Potentials: []data.Potential{data.Spring{K: 1, Rest: cutoff, Power: 4}}}
	cell := func(edge float64, lattice ...float64) *data.Recording {
		box := data.Box{Vectors: [3][3]float64{{edge, 0, 0}, {0, edge, 0}, {0, 0, edge}}, Periodic: [3]bool{true, true, true}}
		return withForces(law, &data.System{Masses: slices.Repeat([]float64{1}, len(lattice)/3), Box: box}, lattice, 1)
	}
	narrow, wide := cell(1.6, 0, 0, 0, 0.8, 0.8, 0.7), cell(6, 0, 0, 0, 1.3, 0, 0, 0, 1.8, 0)
	result := solve(model.Design{Pairing: law.Pairing}, Options{Forces: true}, narrow, wide)
	for _, r := range []*data.Recording{narrow, wide} {
		if got := forceError(result.Model, law, r); !(got < 1e-3) {
			t.Errorf("in a cell of %g the force error is %.2g: %s", r.System.Box.Vectors[0][0], got, result.Verdict.Text)
		}
	}
}

func TestWhatCannotBeFittedIsRefusedWithTheCause(t *testing.T) {
	type call struct {
		r *data.Recording
		model.Design
		Options
	}
	for want, spoil := range map[string]func(c *call){
		"needs a System":              func(c *call) { c.r = &data.Recording{} },
		"frame 3: Present":            func(c *call) { c.r.Frames[3].Present = []int32{0, 2, 1} },
		"frame 4: Present":            func(c *call) { c.r.Frames[4].Present = []int32{0, 1, 3} },
		"frame 5: Q":                  func(c *call) { c.r.Frames[5].Q[1] = math.NaN() },
		"frame 6: Q":                  func(c *call) { c.r.Frames[6].Forces = []float64{1} },
		"frame 7: the times":          func(c *call) { c.r.Frames[7].Time = 0 },
		"frame 8: its Box":            func(c *call) { c.r.Frames[8].Box.Periodic[0] = true },
		"every mass must be positive": func(c *call) { c.r.System.Masses[0] = 0 },
		`"quantum" is not`:            func(c *call) { c.Motion = "quantum" },
		"not baseline":                func(c *call) { c.Kind = model.Baseline },
		"may be negative":             func(c *call) { c.Windows = -1 },
		"remove it, or data.motion":   func(c *call) { c.Forces, c.Motion = true, model.Langevin },
		"masses play no part":         func(c *call) { c.LearnMasses, c.Motion = true, model.Brownian },
		"change mclnn.kinetic":        func(c *call) { c.Kinetic, c.Forces = true, true },
		"told from the heat bath":     func(c *call) { c.Friction, c.Motion = true, model.Thermostat },
		`"grpah" is not`:              func(c *call) { c.Engine = "grpah" },
		"Masses gives it 5": func(c *call) {
			c.r.System.Types, c.Options.Masses = []string{"A", "A", "B"}, map[string]float64{"A": 1, "B": 5}
		},
		"only beside velocities": func(c *call) {
			c.Friction, c.Forces, c.r.Frames[0].Forces = true, true, make([]float64, 9)
		},
	} {
		c := &call{r: film(springs, 20, 0)}
		spoil(c)
		_, err := Prepare([]*data.Recording{c.r}, c.Design, c.Options)
		testkit.BadInput(t, err, want)
	}
}

func TestTrajectoriesMustBeNewtonianAndHavePairs(t *testing.T) {
	m, state := testkit.Must(model.New(model.Design{}, 1)), data.State{Q: []float64{1, 2, 3}, V: []float64{0, 0, 0}}
	lone := []data.Trajectory{{System: &data.System{Masses: []float64{1}}, Interval: 1, Frames: []data.State{state, state}}}
	for want, o := range map[string]Options{"one particle": {}, "as Newtonian motion": {Motion: model.Langevin}} {
		_, err := Trajectories(context.Background(), m, lone, o, nil)
		testkit.BadInput(t, err, want)
	}
}

func TestAGuessFindsNothingOnlyInMeasuredMotionWithoutKicks(t *testing.T) {
	for _, c := range []struct {
		explained float64
		motion    model.Motion
		measured  bool
		want      bool
	}{
		{0.019, model.Newtonian, true, true},
		{0.021, model.Newtonian, true, false},
		{0.019, model.Newtonian, false, false},
		{0.019, model.Brownian, true, false},
	} {
		if findsNothing(c.explained, residuals{motion: motions[c.motion], measured: c.measured}) != c.want {
			t.Error(fmt.Sprint(c))
		}
	}
}

// Pairs along a chain lie further apart than its bonds, where the law is free to follow the kicks.
func TestKicksMakeNoBonds(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	const n, dt, steps = 6, 0.004, 5
	chain := [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}}
	law := data.Law{Pairing: data.Pairing{Bonds: chain}, Potentials: []data.Potential{data.Spring{K: 40, Rest: 1, Power: 2}}}
	system := &data.System{Masses: slices.Repeat([]float64{1}, n)}
	for seed := range uint64(3) {
		rng, seen := rand.New(rand.NewPCG(seed, 3)), data.Trajectory{System: system, Interval: steps * dt}
		state := data.State{Q: make([]float64, 3*n), V: make([]float64, 3*n)}
		for i := range n {
			state.Q[3*i] = float64(i)
		}
		for step := range 1000 * steps {
			if step%steps == 0 {
				seen.Frames = append(seen.Frames, data.State{Q: slices.Clone(state.Q)})
			}
			for i, a := range law.Accelerations(system, state) {
				state.V[i] += dt*(a-state.V[i]) + math.Sqrt(dt)*rng.NormFloat64()
			}
			floats.AddScaled(state.Q, dt, state.V)
		}
		if got := solve(model.Design{Gated: true}, Options{Motion: model.Langevin}, seen.Recording()).Model.Design.Pairing.Bonds; !slices.Equal(got, chain) {
			t.Errorf("seed %d gives the bonds %v", seed, got)
		}
	}
}
