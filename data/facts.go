package data

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
)

// An Origin says how a fact is known.
type Origin string

// The origins.
const (
	Unknown  Origin = ""
	Given    Origin = "given"    // by the file or the user
	Measured Origin = "measured" // from the motion
	Borrowed Origin = "borrowed" // from a model, or another file
)

// A Fact is a value, and how it is known.
type Fact[T any] struct {
	Value  T
	Origin Origin
}

// A Species is a type of particle with its mass.
type Species struct {
	Type string  `json:"type,omitempty"`
	Mass float64 `json:"mass"`
}

// Facts are what is known about a recording or a model, beside its positions or its law.
// [Join] brings the two together. The zero value knows nothing.
type Facts struct {
	// Of names the file or the model in messages.
	Of    string
	Units Fact[Units]
	// Masses lists the distinct particles. If Relative is set, only the ratios of their masses are known.
	Masses   Fact[[]Species]
	Relative bool
	// Interval is the time between frames.
	Interval Fact[float64]
	Box      Fact[Box]
	Types    Fact[[]string]
	// Distances are some of those between a model's particles. They can belie the unit of a file that names none.
	Distances []float64
	// Pivot is that of a model's [Linkage].
	Pivot *[3]float64
}

// Known returns a fact that is given if isKnown, and else unknown.
func Known[T any](value T, isKnown bool) Fact[T] {
	if isKnown {
		return Fact[T]{value, Given}
	}
	return Fact[T]{Value: value}
}

// origins are those of a recording's facts that were not simply given.
type origins struct{ units, masses, interval, box Origin }

// Facts returns what is known about the recording.
func (r *Recording) Facts() Facts {
	f := Facts{
		Of:       cmp.Or(r.Path, "the recording"),
		Units:    Known(r.Units, r.Units != ""),
		Masses:   Known(r.System.species(), r.HasMasses),
		Interval: Known(r.Interval, r.Interval > 0),
		Box:      Known(r.System.Box, r.System.Box.IsPeriodic()),
		Types:    Known(DistinctTypes(r.System), r.System.Types != nil),
	}
	f.Units.Origin = cmp.Or(r.origins.units, f.Units.Origin)
	f.Masses.Origin = cmp.Or(r.origins.masses, f.Masses.Origin)
	f.Interval.Origin = cmp.Or(r.origins.interval, f.Interval.Origin)
	f.Box.Origin = cmp.Or(r.origins.box, f.Box.Origin)
	f.Relative = !r.HasMasses && f.Masses.Origin != Unknown
	return f
}

// species lists the distinct particles, in the order in which they first occur.
func (s *System) species() (all []Species) {
	seen := map[Species]bool{}
	for i, mass := range s.Masses {
		if one := (Species{s.typeOf(i), mass}); !seen[one] {
			seen[one] = true
			all = append(all, one)
		}
	}
	return all
}

// massesFor returns the mass that each particle of a system has by its type. It fails unless the facts tell them all.
func (f Facts) massesFor(s *System) (masses []float64, ok bool) {
	all := f.Masses.Value
	isTyped := slices.ContainsFunc(all, func(one Species) bool { return one.Type != all[0].Type })
	byType := map[string]float64{} // 0 for a type with several masses
	for _, one := range all {
		if !isTyped {
			one.Type = ""
		}
		if mass, seen := byType[one.Type]; seen && mass != one.Mass {
			one.Mass = 0
		}
		byType[one.Type] = one.Mass
	}
	allAlike := !slices.ContainsFunc(all, func(one Species) bool { return one.Mass != all[0].Mass })
	for i := range s.Len() {
		mass := byType[""]
		switch {
		case !isTyped:
		case s.Types != nil:
			mass = byType[s.Types[i]]
		case allAlike:
			mass = all[0].Mass
		default: // each particle may have been a type of its own
			mass = byType[s.Name(i)]
		}
		if mass == 0 || f.Masses.Origin == Unknown {
			return nil, false
		}
		masses = append(masses, mass)
	}
	return masses, true
}

// neighbourDistances returns those from a particle to its nearest neighbour, in a sample of both particles and frames.
func (r *Recording) neighbourDistances() (distances []float64) {
	const sampled = 10
	for _, f := range sample.Spread(r.Frames, sampled) {
		space, n := f.Box.space(), len(f.Present)
		for i := 0; n > 1 && i < n; i += 1 + n/sampled {
			nearest := math.Inf(1)
			for j := range n {
				if j != i {
					nearest = min(nearest, r3.Norm(space.Shortest(r3.Sub(geometry.At(f.Q, j), geometry.At(f.Q, i)))))
				}
			}
			distances = append(distances, nearest)
		}
	}
	return distances
}
