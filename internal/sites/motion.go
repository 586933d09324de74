package sites

import "github.com/mclnn-go/mclnn/internal/kernel"

// A Motion is a state with its acceleration, and their tangents. Those are matrices with a row for
// each coordinate, and a column for each unknown.
type Motion struct {
	Q, V, A []float64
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
}

// An Accelerator sets a motion's A and DA from the rest.
type Accelerator interface {
	Accelerate(m *Motion) error
	FeelsVelocities() bool
}

// Kick advances the velocities.
func (m *Motion) Kick(dt float64) {
	kernel.Add(m.V, 1, m.V, dt, m.A)
	kernel.Add(m.DV, 1, m.DV, dt, m.DA)
}

// Drift advances the positions.
func (m *Motion) Drift(dt float64) {
	kernel.Add(m.Q, 1, m.Q, dt, m.V)
	kernel.Add(m.DQ, 1, m.DQ, dt, m.DV)
}

// VelocityVerlet is kick, drift, force, kick.
func (m *Motion) VelocityVerlet(a Accelerator, dt float64) error {
	m.Kick(dt / 2)
	m.Drift(dt)
	err := m.accelerateAhead(a, dt/2)
	m.Kick(dt / 2)
	return err
}

// accelerateAhead gives a force that depends on the velocities those that the old acceleration
// predicts, as Groot and Warren do. That keeps the scheme second order.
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
