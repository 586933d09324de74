package dataset

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
)

// Generated is data from a simulation of a known law.
type Generated struct {
	Train, Validation []data.Trajectory
	// Steps is the number of integrator steps between frames.
	Steps int
	// Finer says that the data were made with shorter steps than those, so that no model matches them exactly.
	Finer bool
	// Design is MCLNN's.
	Design model.Design
	// Samples has the states and accelerations for each baseline that is enabled.
	Samples map[model.Kind]Samples
	// Unseen are the starts for evaluation. The first is the state after the last validation frame.
	Unseen  []data.State
	Initial Initial
}

// Samples are states with their accelerations, for training and for validation.
type Samples struct {
	System            *data.System
	Train, Validation Labelled
}

// Labelled is states with their accelerations.
type Labelled struct {
	States        []data.State
	Accelerations [][]float64
}

// A generator simulates one window after another.
type generator struct {
	config.Data
	law         *data.Law
	full, fewer *data.System // fewer lacks the dropped particles
	start       data.State
	rng         *rand.Rand
	sim         data.Simulation
}

// A sampler takes wanted of total integrator steps, evenly spaced.
type sampler struct {
	Labelled
	wanted, total, step int
}

// Generate simulates the config's system.
func Generate(ctx context.Context, c *config.Config) (*Generated, error) {
	g := &generator{Data: c.Data, law: c.System.Law(c.System.Bonds), rng: rand.New(rand.NewPCG(uint64(c.Seed), 1))}
	g.full, g.start = c.System.Particles()
	g.fewer = g.full
	if g.DropParticles > 0 {
		g.fewer = &data.System{Masses: g.full.Masses[:g.full.Len()-g.DropParticles]}
	}
	d := &Generated{Steps: g.Stride, Finer: g.Substeps > 1, Samples: map[model.Kind]Samples{}}
	var err error
	if d.Design, d.Initial, err = DesignFor(c); err != nil {
		return nil, err
	}
	training, validation := g.newSamplers(c, g.Trajectories), g.newSamplers(c, g.Validation)
	d.Train, err = g.windows(ctx, g.Trajectories, training)
	if err == nil {
		d.Validation, err = g.windows(ctx, g.Validation, validation)
	}
	if err == nil {
		d.Unseen, err = g.unseen(ctx, c.Evaluation.Starts, c.Evaluation.Frames)
	}
	if errors.Is(err, data.ErrDiverged) {
		return nil, fault.Input("simulating the true system, %w: lower data.dt or data.jitter", err)
	} else if err != nil {
		return nil, err
	}
	if d.Design.Pairing.Cutoff > 0 && len(d.Design.Describe(d.Train, d.Steps).Distances[0].Ranges) == 0 {
		return nil, fault.Input("no two particles come within mclnn.cutoff = %g: raise it", d.Design.Pairing.Cutoff)
	}
	for kind := range training {
		d.Samples[kind] = Samples{g.full, training[kind].Labelled, validation[kind].Labelled}
	}
	return d, nil
}

// samplers has one for each baseline that is enabled.
type samplers map[model.Kind]*sampler

func (g *generator) newSamplers(c *config.Config, windows int) samplers {
	if g.DropParticles > 0 { // only every other window has all particles
		windows = (windows + 1) / 2
	}
	all, total := samplers{}, windows*g.Points*g.Stride
	for kind, b := range map[model.Kind]config.Baseline{model.Baseline: c.Baseline, model.OriginalLNN: c.OriginalLNN} {
		if b.Enabled {
			wanted := cmp.Or(b.Samples, min(max(total/2, 1), 1_000_000))
			all[kind] = &sampler{wanted: min(wanted, total), total: total}
		}
	}
	return all
}

// due moves on by a step, and reports whether that one is to be sampled.
func (s *sampler) due() bool {
	s.step++
	return len(s.States) < s.wanted && s.step-1 == len(s.States)*s.total/s.wanted
}

// restart begins a simulation if there is none, or if each window has its own.
func (g *generator) restart(system *data.System) (err error) {
	if g.sim != nil && g.Jitter == 0 {
		return nil
	}
	state := data.State{Q: g.start.Q[:3*system.Len()], V: g.start.V[:3*system.Len()]}.Clone()
	for i := range state.Q {
		state.Q[i] += g.Jitter * g.rng.NormFloat64()
		state.V[i] += g.Jitter * g.rng.NormFloat64()
	}
	g.sim, err = g.law.Start(system, state, g.Dt/float64(g.Substeps))
	return err
}

func (g *generator) windows(ctx context.Context, count int, samplers samplers) ([]data.Trajectory, error) {
	windows := make([]data.Trajectory, count)
	for i := range windows {
		w := &windows[i]
		w.System, w.Interval = [2]*data.System{g.full, g.fewer}[i%2], g.Dt*float64(g.Stride)
		if err := errors.Join(ctx.Err(), g.restart(w.System)); err != nil {
			return nil, err
		}
		for step := range g.Points * g.Stride {
			if err := errors.Join(g.record(w, step%g.Stride == 0, samplers), g.sim.Advance(g.Substeps)); err != nil {
				return nil, data.ErrDiverged
			}
		}
	}
	return windows, nil
}

// record adds the present state to the window if it is a frame, and to the
// samplers that are due.
func (g *generator) record(w *data.Trajectory, isFrame bool, samplers samplers) error {
	var due []*sampler
	for _, s := range samplers {
		if w.System == g.full && s.due() {
			due = append(due, s)
		}
	}
	if !isFrame && due == nil {
		return nil
	}
	state, _, err := g.sim.Observe()
	if err != nil {
		return err
	}
	if isFrame {
		w.Frames = append(w.Frames, state)
	}
	for _, s := range due {
		s.States, s.Accelerations = append(s.States, state), append(s.Accelerations, g.law.Accelerations(g.full, state))
	}
	return nil
}

// unseen returns starts so many frames apart, which keeps the runs from them from overlapping. There
// are fewer if the simulation diverges.
func (g *generator) unseen(ctx context.Context, count, frames int) (starts []data.State, err error) {
	for len(starts) < count && err == nil && ctx.Err() == nil {
		if len(starts) > 0 && g.Jitter == 0 {
			err = g.sim.Advance(frames * g.Stride * g.Substeps)
		}
		var state data.State
		if err = cmp.Or(err, g.restart(g.full)); err == nil {
			state, _, err = g.sim.Observe()
		}
		if err == nil {
			starts = append(starts, state)
		}
	}
	if starts == nil {
		return nil, cmp.Or(err, ctx.Err())
	}
	return starts, ctx.Err()
}
