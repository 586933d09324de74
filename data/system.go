package data

import (
	"maps"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data/internal/parse"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/numeric"
)

// A System is what stays the same while particles move.
type System struct {
	Masses  []float64
	Types   []string // one a particle, or nil if all are alike
	Names   []string // one a particle, or nil to number them from 0
	Box     Box
	Charges []float64 // one a particle, or nil
	// Columns has any other numbers of each particle, such as a radius, by their names.
	Columns map[string][]float64
}

// A Box is a simulation cell. The zero Box is open space.
type Box struct {
	Vectors  [3][3]float64 // the three edges
	Periodic [3]bool       // whether space repeats along each edge
}

// IsPeriodic reports whether the box repeats along any axis.
func (b Box) IsPeriodic() bool { return b.Periodic != [3]bool{} }

// A State is the positions Q and velocities V of a system at one time.
type State struct {
	Q, V []float64
	// T is that time. Only a law that changes with time reads it.
	T float64
}

// A Trajectory is a system's states at evenly spaced times.
type Trajectory struct {
	System   *System
	Time     float64 // of the first frame
	Interval float64 // between frames
	Frames   []State
	// Forces has those in each frame, or is nil.
	Forces [][]float64
}

// Observables are the quantities by which the paper judges a simulation.
type Observables struct {
	Lagrangian, Hamiltonian float64
	// The momenta sum p = ∂L/∂v and q × p over the particles.
	LinearMomentum, AngularMomentum [3]float64
}

// A Simulation moves a system forward in time.
type Simulation interface {
	// Advance takes integrator steps. It fails if the motion stops being finite.
	Advance(steps int) error
	// Observe returns a copy of the present state, and its observables.
	Observe() (State, Observables, error)
}

// OrAtRest returns the state, with velocities of zero if it has none.
func (s State) OrAtRest() State {
	if s.V == nil {
		s.V = make([]float64, len(s.Q))
	}
	return s
}

// Len returns the number of particles.
func (s *System) Len() int { return len(s.Masses) }

// Name returns a particle's name, which is its number if the system has no Names.
func (s *System) Name(particle int) string {
	if s.Names == nil {
		return strconv.Itoa(particle)
	}
	return s.Names[particle]
}

// CompareNames gives the order of a file's particles: whole numbers first, by value, and then other names.
func CompareNames(a, b string) int { return parse.CompareNames(a, b) }

// Numbers maps each particle's name to its index.
func (s *System) Numbers() map[string]int {
	numbers := make(map[string]int, s.Len())
	for i := range s.Len() {
		numbers[s.Name(i)] = i
	}
	return numbers
}

func (b Box) space() geometry.Space { return geometry.NewSpace(b.Vectors, b.Periodic) }

// repeatsLike reports whether two boxes have the same periodic edges.
func (b Box) repeatsLike(other Box) bool {
	for a, periodic := range b.Periodic {
		if periodic != other.Periodic[a] || (periodic && b.Vectors[a] != other.Vectors[a]) {
			return false
		}
	}
	return true
}

// Check reports whether state is a finite state of s, with positive masses.
func (s *System) Check(state State) error {
	n := s.Len()
	switch {
	case n == 0:
		return fault.Input("the system has no particles: give one mass for each")
	case len(state.Q) != 3*n || len(state.V) != 3*n:
		return fault.Input("%d particles need %d positions and velocities each, not %d and %d",
			n, 3*n, len(state.Q), len(state.V))
	case s.Types != nil && len(s.Types) != n, s.Names != nil && len(s.Names) != n:
		return fault.Input("%d particles have %d types and %d names: give one each, or none",
			n, len(s.Types), len(s.Names))
	case s.Charges != nil && (len(s.Charges) != n || !numeric.Finite(s.Charges...)):
		return fault.Input("%d particles need a finite charge each, or none", n)
	case !numeric.Finite(s.Masses...) || slices.Min(s.Masses) <= 0:
		return fault.Input("every mass must be positive and finite")
	case !numeric.Finite(state.Q...) || !numeric.Finite(state.V...):
		return fault.Input("every position and velocity must be finite")
	}
	return nil
}

// Clone returns a copy that shares no memory with s.
func (s State) Clone() State { return State{Q: slices.Clone(s.Q), V: slices.Clone(s.V), T: s.T} }

// Slice returns the frames from up to but not including to. They are shared.
func (t Trajectory) Slice(from, to int) Trajectory {
	t.Time += float64(from) * t.Interval
	t.Frames = t.Frames[from:to]
	if t.Forces != nil {
		t.Forces = t.Forces[from:to]
	}
	return t
}

// NewObservables derives the observables from the Lagrangian's value and the
// particles' momenta p = ∂L/∂v. The Hamiltonian is p·v − L.
func NewObservables(state State, p []float64, lagrangian float64) Observables {
	var linear, angular r3.Vec
	hamiltonian := -lagrangian
	for i := range len(p) / 3 {
		momentum := geometry.At(p, i)
		hamiltonian += r3.Dot(momentum, geometry.At(state.V, i))
		linear = r3.Add(linear, momentum)
		angular = r3.Add(angular, r3.Cross(geometry.At(state.Q, i), momentum))
	}
	return Observables{
		Lagrangian:      lagrangian,
		Hamiltonian:     hamiltonian,
		LinearMomentum:  [3]float64{linear.X, linear.Y, linear.Z},
		AngularMomentum: [3]float64{angular.X, angular.Y, angular.Z},
	}
}

// Record observes the given number of frames of sim, stride steps apart, starting with the
// present state. On failure it returns the frames so far.
func Record(sim Simulation, frames, stride int) ([]State, []Observables, error) {
	states, observed := make([]State, 0, frames), make([]Observables, 0, frames)
	for frame := range frames {
		if frame > 0 {
			if err := sim.Advance(stride); err != nil {
				return states, observed, err
			}
		}
		state, observables, err := sim.Observe()
		if err != nil {
			return states, observed, err
		}
		states, observed = append(states, state), append(observed, observables)
	}
	return states, observed, nil
}

// Subsystem returns the system of the given particles.
func (s *System) Subsystem(particles []int32) *System {
	if len(particles) == s.Len() {
		return s
	}
	return &System{
		Masses:  pick(s.Masses, particles),
		Types:   pick(s.Types, particles),
		Names:   pick(s.Names, particles),
		Box:     s.Box,
		Charges: pick(s.Charges, particles),
		Columns: s.ColumnsOf(particles),
	}
}

// ColumnsOf returns the Columns of some particles.
func (s *System) ColumnsOf(particles []int32) map[string][]float64 {
	columns := maps.Clone(s.Columns)
	for name, values := range columns {
		columns[name] = pick(values, particles)
	}
	return columns
}

// ColumnNames lists those of the Columns, by the alphabet.
func (s *System) ColumnNames() []string { return slices.Sorted(maps.Keys(s.Columns)) }

// pick returns the values at the indices, or nil if values is nil.
func pick[T any](values []T, indices []int32) (picked []T) {
	if values == nil {
		return nil
	}
	for _, i := range indices {
		picked = append(picked, values[i])
	}
	return picked
}

// DistinctTypes returns the types that occur in the systems, numbers first.
func DistinctTypes(systems ...*System) []string {
	seen := map[string]bool{}
	for _, s := range systems {
		for _, name := range s.Types {
			seen[name] = true
		}
	}
	return slices.SortedFunc(maps.Keys(seen), parse.CompareNames)
}

func (s *System) typeOf(i int) string {
	if s.Types == nil {
		return ""
	}
	return s.Types[i]
}
