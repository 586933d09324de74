package dataset

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// The seed has a stream of random numbers for each purpose, so that noise leaves the motion as it is.
const (
	startStream = iota + 1
	trajectoryNoise
	sampleNoise
	validationStream
	validationNoise
	validationSampleNoise
	testStream
	unseenStream
	largerStream
	sizesStream // the number of particles is added to this one
)

// heldOutSeed draws all that training does not learn from.
const heldOutSeed = 0

const (
	// A step can follow motion of up to fastestPhase radians, which is a twelfth of a period.
	fastestPhase = 0.5
	// A start may have redraws particles drawn again, and ten more for each particle that it has.
	redraws = 200
)

// starts yields the states that simulations begin from: a given one, with any jitter, or random ones.
type starts struct {
	start      config.Start
	full       *data.System
	law        *data.Law
	dt, jitter float64
	rng        *rand.Rand
	// drawn counts the random starts, and mended those that had particles drawn again.
	drawn, mended int
}

func newStarts(c *config.Config, start config.Start, seed, stream uint64) *starts {
	rng := rand.New(rand.NewPCG(seed, stream))
	return &starts{start: start, full: start.Bodies(), law: c.System.Law(start), dt: c.Data.Dt, jitter: c.Data.Jitter, rng: rng}
}

// vary reports whether one start differs from the next.
func (s *starts) vary() bool { return s.jitter > 0 || s.start.IsRandom() }

// next returns a start from which the given number of steps can be simulated. system is the leading
// particles to start, or nil for all.
func (s *starts) next(ctx context.Context, system *data.System, steps int) (data.State, error) {
	system = cmp.Or(system, s.full)
	state := s.start.State()
	state.Q, state.V = state.Q[:3*system.Len()], state.V[:3*system.Len()]
	if s.start.IsRandom() {
		return s.draw(ctx, system, state, steps)
	}
	for i := range state.Q {
		state.Q[i] += s.jitter * s.rng.NormFloat64()
		state.V[i] += s.jitter * s.rng.NormFloat64()
	}
	var err error
	if s.jitter > 0 && !s.law.Linkage.IsZero() {
		state.Q, err = s.alongLinks(state.Q)
	}
	return state, cmp.Or(err, ctx.Err())
}

// unseen returns up to so many starts. It fails if it cannot find the first.
func (s *starts) unseen(ctx context.Context, count, steps int) (states []data.State, err error) {
	for range count {
		state, err := s.next(ctx, nil, steps)
		if err != nil && states == nil {
			return nil, err
		} else if err == nil {
			states = append(states, state)
		}
	}
	return states, ctx.Err()
}

// draw fills a state at random. Normal positions now and then overlap a hard core, or head for a
// singular pass, which no fixed step can integrate. Such a particle is drawn again.
func (s *starts) draw(ctx context.Context, system *data.System, state data.State, steps int) (data.State, error) {
	s.drawAll(system, state)
	s.drawn++
	for attempt := 0; attempt < redraws+10*system.Len() && ctx.Err() == nil; attempt++ {
		culprit, found := s.tooFast(system, state, steps)
		if !found {
			s.mended += min(attempt, 1)
			return state, nil
		}
		if s.start.Links == nil && cmp.Or(s.start.Layout, config.Normal) == config.Normal {
			s.drawParticle(state, culprit)
		} else {
			s.drawAll(system, state)
		}
	}
	return data.State{}, cmp.Or(ctx.Err(), fault.Input("no random start can be simulated, since %s", s.obstacle()))
}

// obstacle says why particles are drawn again.
func (s *starts) obstacle() string {
	for _, r := range floats.LogSpan(make([]float64, 100), s.start.Spread/100, 10*s.start.Spread) {
		for _, potential := range s.law.Potentials {
			if math.IsNaN(potential.Energy(r)) {
				return fmt.Sprintf("the formula is not a number at r = %.3g: write cases as in r < 1 ? (1 - r)^2.5 : 0", r)
			}
		}
	}
	return fmt.Sprintf("particles come closer than steps of data.dt = %g can follow: "+
		"to avoid that, lower it or raise system.spread", s.dt)
}

func (s *starts) drawParticle(state data.State, i int) {
	for axis := range s.start.Dimensions {
		state.Q[3*i+axis] = s.start.Spread * s.rng.NormFloat64()
		state.V[3*i+axis] = s.start.Speed * s.rng.NormFloat64()
	}
}

// tooFast looks for a particle whose motion the step cannot follow. In an oscillation of φ radians a
// step, the second difference of the velocity is φ² times the greatest speed.
func (s *starts) tooFast(system *data.System, state data.State, steps int) (particle int, found bool) {
	sim, err := s.law.Start(system, state, s.dt)
	earlier, before := state, state
	fastest := 0.0
	jerks := make([]float64, system.Len())
	for step := 0; err == nil && step <= max(steps, 2); step++ {
		if state, _, err = sim.Observe(); err != nil {
			break
		}
		for i := range jerks {
			v := geometry.At(state.V, i)
			change := r3.Sub(v, geometry.At(before.V, i))
			lastChange := r3.Sub(geometry.At(before.V, i), geometry.At(earlier.V, i))
			fastest = max(fastest, r3.Norm(v))
			jerks[i] = r3.Norm(r3.Sub(change, lastChange))
		}
		if step >= 2 && floats.Max(jerks) > fastestPhase*fastestPhase*fastest {
			return floats.MaxIdx(jerks), true
		}
		earlier, before = before, state
		err = sim.Advance(1)
	}
	if err != nil { // the motion is not even finite, and any particle may be the cause
		return s.rng.IntN(system.Len()), true
	}
	return 0, false
}

func (s *starts) notes() []string {
	if s.mended == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Note: %d of %d random starts had a particle drawn again, since %s.",
		s.mended, s.drawn, s.obstacle())}
}
