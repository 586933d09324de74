package dataset

import (
	"cmp"
	"context"
	"errors"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
)

// A generator simulates one window after another.
type generator struct {
	config.Data
	*starts
	fewer *data.System // the system without the dropped particles
	sim   data.Simulation
	// frame counts the frames so far.
	frame int
	// tellFrame is called for each frame that is kept.
	tellFrame func()
}

func newGenerator(c *config.Config, seed, stream uint64) *generator {
	g := &generator{Data: c.Data, starts: newStarts(c, c.System.Start, seed, stream), tellFrame: func() {}}
	kept := make([]int32, g.full.Len()-g.DropParticles)
	for i := range kept {
		kept[i] = int32(i)
	}
	g.fewer = g.full.Subsystem(kept)
	return g
}

// A sampler keeps the states of wanted evenly spaced integrator steps, out of total.
type sampler struct {
	Samples
	wanted, total, step int
}

// newSamplers returns a sampler for each task with the loss on accelerations, and nil for the others.
func (g *generator) newSamplers(tasks []Task, windows int) []*sampler {
	if g.DropParticles > 0 { // only every other window has all particles
		windows = (windows + 1) / 2
	}
	all := make([]*sampler, len(tasks))
	total := windows * g.Points * g.Stride
	for i, l := range tasks {
		if l.Learner.Loss == config.AccelerationLoss {
			wanted := cmp.Or(l.Learner.Samples, min(max(total/2, 1), 1_000_000))
			all[i] = &sampler{Samples: Samples{System: g.full}, wanted: min(wanted, total), total: total}
		}
	}
	return all
}

// due moves on by a step, and reports whether that one is to be sampled.
func (s *sampler) due() bool {
	s.step++
	return len(s.States) < s.wanted && s.step-1 == len(s.States)*s.total/s.wanted
}

// restart begins a simulation for windows of so many frames, if there is none or the last has given all its pieces.
func (g *generator) restart(ctx context.Context, system *data.System, frames int) error {
	pieces := max(g.Pieces, 1)
	if g.sim != nil && (!g.vary() || g.frame/frames%pieces > 0) {
		return ctx.Err()
	}
	state, err := g.next(ctx, system, pieces*frames*g.Stride)
	if err == nil {
		g.sim, err = g.law.Start(system, state, g.Dt/float64(g.Substeps))
	}
	return err
}

// extend adds so many windows to a part.
func (g *generator) extend(ctx context.Context, p *part, count int) error {
	for range count {
		system := g.full
		if len(p.windows)%2 == 1 && g.DropParticles > 0 {
			system = g.fewer
		}
		w, err := g.window(ctx, system, g.Points, p.samplers)
		if err != nil {
			return err
		}
		p.windows = append(p.windows, w)
	}
	return nil
}

// window simulates the next frames. Beside an error it returns those so far.
func (g *generator) window(ctx context.Context, system *data.System, frames int, samplers []*sampler) (data.Trajectory, error) {
	w := data.Trajectory{System: system, Interval: g.Dt * float64(g.Stride)}
	if err := g.restart(ctx, system, frames); err != nil {
		return w, err
	}
	g.frame += frames
	for step := range frames * g.Stride {
		if ctx.Err() != nil {
			return w, ctx.Err()
		}
		if err := errors.Join(g.record(&w, step%g.Stride == 0, samplers), g.sim.Advance(g.Substeps)); err != nil {
			return w, data.ErrDiverged
		}
		w.Time = w.Frames[0].T
	}
	return w, nil
}

// skipTo simulates up to a frame, and keeps nothing.
func (g *generator) skipTo(ctx context.Context, frame int) (err error) {
	for ; g.sim != nil && g.frame < frame && err == nil; g.frame++ {
		err = cmp.Or(ctx.Err(), g.sim.Advance(g.Stride*g.Substeps))
	}
	return err
}

// record adds the present state to the window if it is a frame, and to the
// samplers that are due.
func (g *generator) record(w *data.Trajectory, isFrame bool, samplers []*sampler) error {
	var due []*sampler
	for _, s := range samplers {
		if s != nil && w.System == g.full && s.due() {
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
		g.tellFrame()
	}
	for _, s := range due {
		s.States = append(s.States, state)
		s.Accelerations = append(s.Accelerations, g.law.Accelerations(g.full, state))
	}
	return nil
}
