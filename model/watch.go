package model

import (
	"fmt"
	"math"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// A Watch follows a simulation frame by frame, for the signs that it cannot be trusted.
type Watch struct {
	// Untrained is the share of all distances so far that lay outside the model's training ranges.
	Untrained float64
	// Jumps lists the frames, from 0, in which the energy had jumped.
	Jumps []int

	model     *Model
	particles int
	tally     func(q []float64) float64
	// dissipates says that the model has friction, and hasAnyEnergy that it depends on the time, or has no energy to keep.
	dissipates, hasAnyEnergy bool
	frames                   int
	// first and last are the energies of those frames. scale is the most kinetic energy that the motion should have had.
	first, last, scale float64
}

// An energy jumps if it changes by mostJump of the scale from one frame to the next.
const mostJump = 0.01

// newWatch returns a watch on a simulation of the system, which has seen no frame yet.
func (m *Model) newWatch(system *data.System) *Watch {
	w := &Watch{model: m, particles: system.Len(), tally: m.trained().UntrainedTally(m.Weigh(system))}
	w.dissipates = m.newDrift(system).Unconserved.Energy != ""
	w.hasAnyEnergy = m.Design.Terms().Has(lagrangian.Timed | lagrangian.Energyless)
	return w
}

// see takes the next frame.
func (w *Watch) see(state data.State, now data.Observables) {
	if w.frames == 0 {
		w.first = now.Hamiltonian
	} else if w.wouldJump(now) {
		w.Jumps = append(w.Jumps, w.frames)
	}
	w.last, w.scale = now.Hamiltonian, w.scaleWith(now)
	w.Untrained = w.tally(state.Q)
	w.frames++
}

func (w *Watch) wouldJump(next data.Observables) bool {
	return w.gain(next.Hamiltonian-w.last) > mostJump*w.scaleWith(next)
}

// checkBlowUp fails if the energy has gone astray by as much as the motion holds.
func (w *Watch) checkBlowUp() error {
	if w.gain(w.last-w.first) > w.scale {
		return fmt.Errorf("%w, since its energy went from %.3g to %.3g", data.ErrDiverged, w.first, w.last)
	}
	return nil
}

// scaleWith returns the scale, once a frame is counted. The kinetic energy that it should have is
// what its potential energy leaves of the start's. That of a motion that blows up is no guide.
func (w *Watch) scaleWith(now data.Observables) float64 {
	const rounding = 1e-7
	potential := (now.Hamiltonian - now.Lagrangian) / 2
	return max(w.scale, w.first-potential, rounding*math.Abs(potential))
}

// gain returns how much of a change of energy the model cannot account for. Friction accounts for
// any loss, and a heat bath for a gain of several kT for each particle.
func (w *Watch) gain(change float64) float64 {
	const thermalEnergies, spareParticles = 10, 5
	t, bath := w.model.Training, thermalEnergies*float64(w.particles+spareParticles)
	switch {
	case w.hasAnyEnergy:
		return 0
	case t.Motion() == Brownian:
		return change - bath
	case t.Motion() == Langevin:
		return change - bath*t.Thermal.Temperature
	case w.dissipates:
		return change
	}
	return math.Abs(change)
}
