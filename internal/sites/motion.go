package sites

import (
	"math"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/numeric"
)

// A Motion is a state with its acceleration, and their tangents. Those are matrices with a row for
// each coordinate, and a column for each unknown.
type Motion struct {
	Q, V, A []float64
	Time    float64
	// Expected, if set, is the acceleration that data show. A is then exact only if the two agree, but is linear in any kinetic energy.
	Expected []float64
	// DQ and DV are nil for a state that depends on no unknown.
	DQ, DV, DA []float64
	// Columns is a multiple of kernel.Lanes, or 0 for no tangents at all.
	Columns int
	// Parameters is how many of the first columns are the law's: all of them, or 0.
	Parameters int
	// WantsEnergy asks for the potential Energy too, with its row of tangents.
	WantsEnergy bool
	Energy      float64
	DEnergy     []float64

	halfway, dHalfway []float64
	// kept has the value that each link's constraint had at the start.
	kept []float64
}

// An Accelerator sets a motion's A and DA from the rest. It leaves the forces of any links and
// pins to its Linkage, which is nil if there are none.
type Accelerator interface {
	Accelerate(m *Motion) error
	FeelsVelocities() bool
	Linkage() *Linkage
}

// Accelerate sets the whole acceleration, with the forces of any links. The state must have no tangents.
func (m *Motion) Accelerate(a Accelerator) error {
	if err := a.Accelerate(m); err != nil || a.Linkage() == nil {
		return err
	}
	return a.Linkage().holdAccelerations(m)
}

// Begin readies a state for its first Step. It drops any part of the velocities that a linkage forbids.
func (m *Motion) Begin(a Accelerator) error {
	if err := a.Accelerate(m); err != nil || a.Linkage() == nil { // the linkage needs the masses from this call
		return err
	}
	if err := a.Linkage().begin(m); err != nil || !a.FeelsVelocities() {
		return err
	}
	return a.Accelerate(m)
}

// Step is velocity Verlet, or under a linkage RATTLE. The links' forces first aim the step, so that
// it keeps their lengths, and at its end take away the velocities that would stretch them.
func (m *Motion) Step(a Accelerator, dt float64) error {
	linkage := a.Linkage()
	if linkage == nil {
		return m.velocityVerlet(a, dt)
	}
	if err := linkage.shake(m, dt); err != nil {
		return err
	}
	if err := m.velocityVerlet(a, dt); err != nil {
		return err
	}
	return linkage.holdVelocities(m)
}

// LastStep is Step for the positions alone, which need no force at their new place.
func (m *Motion) LastStep(a Accelerator, dt float64) error {
	if linkage := a.Linkage(); linkage != nil {
		if err := linkage.shake(m, dt); err != nil {
			return err
		}
	}
	m.Kick(dt / 2)
	m.Drift(dt)
	if !numeric.Finite(kernel.Sum(m.Q)) {
		return data.ErrDiverged
	}
	return nil
}

// CopyState makes the state, the acceleration and their tangents those of another motion.
func (m *Motion) CopyState(from *Motion) {
	m.Q, m.V, m.A = append(m.Q[:0], from.Q...), append(m.V[:0], from.V...), append(m.A[:0], from.A...)
	m.DQ, m.DV, m.DA = append(m.DQ[:0], from.DQ...), append(m.DV[:0], from.DV...), append(m.DA[:0], from.DA...)
	m.Time = from.Time
}

// Displace adds to the positions. Any links first correct the displacement, as in SHAKE.
func (m *Motion) Displace(a Accelerator, displacement []float64) error {
	if linkage := a.Linkage(); linkage != nil {
		// From rest, an acceleration moves a particle by itself in the time √2.
		fromRest := Motion{Q: m.Q, V: make([]float64, len(m.Q)), A: displacement, kept: m.kept}
		if err := linkage.shake(&fromRest, math.Sqrt2); err != nil {
			return err
		}
	}
	kernel.Add(m.Q, 1, m.Q, 1, displacement)
	return nil
}

// Kick advances the velocities.
func (m *Motion) Kick(dt float64) {
	kernel.Add(m.V, 1, m.V, dt, m.A)
	kernel.Add(m.DV, 1, m.DV, dt, m.DA)
}

// Drift advances the positions and the time.
func (m *Motion) Drift(dt float64) {
	m.Time += dt
	kernel.Add(m.Q, 1, m.Q, dt, m.V)
	kernel.Add(m.DQ, 1, m.DQ, dt, m.DV)
}

// velocityVerlet is kick, drift, force, kick.
func (m *Motion) velocityVerlet(a Accelerator, dt float64) error {
	m.Kick(dt / 2)
	m.Drift(dt)
	err := m.accelerateAhead(a, dt/2)
	m.Kick(dt / 2)
	return err
}

// accelerateAhead finds the acceleration at the velocities that the old one predicts dt ahead, as
// Groot and Warren do. That keeps the scheme second order under forces that depend on the velocities.
func (m *Motion) accelerateAhead(a Accelerator, dt float64) error {
	if !a.FeelsVelocities() {
		return a.Accelerate(m)
	}
	m.halfway, m.dHalfway = append(m.halfway[:0], m.V...), append(m.dHalfway[:0], m.DV...)
	m.Kick(dt)
	err := a.Accelerate(m)
	copy(m.V, m.halfway)
	copy(m.DV, m.dHalfway)
	return err
}
