package data

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/fault"
)

// A Pairing says which pairs of particles interact, and through which of
// several potentials. In the zero Pairing all pairs share one potential.
type Pairing struct {
	// Types, if given, assigns one potential to each unordered pair of types.
	// These kinds of pair are numbered (0,0), (0,1), (1,1), (0,2), (1,2), ...
	Types []string `json:"types,omitempty"`
	// Bonds, if given, lists the only pairs that interact.
	Bonds [][2]int `json:"bonds,omitempty"`
	// Cutoff, if positive, is the distance from which pairs do not interact.
	Cutoff float64 `json:"cutoff,omitempty"`
	// MassCoupled multiplies each pair's potential by mᵢmⱼ.
	MassCoupled bool `json:"mass_coupled,omitempty"`
	// ChargeCoupled multiplies each pair's potential by the product of the charges.
	ChargeCoupled bool `json:"charge_coupled,omitempty"`
}

// Coupling returns "mass", "charge" or "none".
func (p Pairing) Coupling() string {
	switch {
	case p.MassCoupled:
		return "mass"
	case p.ChargeCoupled:
		return "charge"
	}
	return "none"
}

// A Pair is two particles whose energy is Coupling times the potential of their Kind.
type Pair struct {
	I, J, Kind int
	Coupling   float64
}

// Kinds returns the number of potentials.
func (p Pairing) Kinds() int { return max(1, len(p.Types)*(len(p.Types)+1)/2) }

// Kind returns the kind of a pair of the types with indices a and b.
func (p Pairing) Kind(a, b int) int { return max(a, b)*(max(a, b)+1)/2 + min(a, b) }

// Reach returns the cutoff, or +Inf without one.
func (p Pairing) Reach() float64 {
	if p.Cutoff > 0 {
		return p.Cutoff
	}
	return math.Inf(1)
}

// Name names a kind of pair by its types, as in "Na:Cl". It is empty if all pairs are alike.
func (p Pairing) Name(kind int) string {
	for b, second := range p.Types {
		for a, first := range p.Types[:b+1] {
			if p.Kind(a, b) == kind {
				return first + ":" + second
			}
		}
	}
	return ""
}

// Check reports whether the pairing applies to the system.
func (p Pairing) Check(s *System) error {
	if p.Types != nil && s.Types == nil {
		return fault.Input("the particles have no types, but the law is for types %s: give each particle one",
			strings.Join(p.Types, ", "))
	}
	if p.ChargeCoupled && len(s.Charges) != s.Len() {
		return fault.Input("the law is in proportion to the charges, but the particles have none: " +
			"give a column named charge, with one that never changes for each")
	}
	for _, name := range s.Types {
		if p.Types != nil && !slices.Contains(p.Types, name) {
			return fault.Input("there is no law for type %q: use one of %s", name, strings.Join(p.Types, ", "))
		}
	}
	seen := map[[2]int]bool{}
	for _, bond := range p.Bonds {
		i, j := min(bond[0], bond[1]), max(bond[0], bond[1])
		if i < 0 || j >= s.Len() || i == j || seen[[2]int{i, j}] {
			return fault.Input("bond %d-%d: list each bond once, between two different particles from 0 to %d",
				bond[0], bond[1], s.Len()-1)
		}
		seen[[2]int{i, j}] = true
	}
	space := s.Box.space()
	switch width := space.Width(); {
	case !(width > 0):
		return fault.Input("the periodic box has no volume: give edges that are not parallel or zero")
	case p.Cutoff > mostWidths*width:
		return fault.Input("the cutoff %g is over %d times the periodic box's width of %.6g: "+
			"check that the two are in one unit", p.Cutoff, mostWidths, width)
	case space.IsPeriodic() && p.Cutoff == 0 && p.Bonds == nil:
		return fault.Input("a periodic box needs a law with a cutoff")
	}
	return nil
}

// mostWidths bounds the cutoff by the box, and so the images that a particle feels.
const mostWidths = 10

// Each calls visit for the interacting pairs closer than reach at positions q, with their
// distance. In a periodic box each image in reach counts, so a particle may pair with itself. A
// bond, or an infinite reach, takes only the nearest. The pairing must have passed Check.
func (p Pairing) Each(s *System, q []float64, reach float64, visit func(pair Pair, r float64)) {
	pairOf, space := p.pairsOf(s), s.Box.space()
	found := func(i, j int, r2 float64) { visit(pairOf(i, j), math.Sqrt(r2)) }
	if p.Bonds == nil {
		space.Neighbours(q, reach, found)
	}
	for _, bond := range p.Bonds {
		if r2 := r3.Norm2(space.Between(q, bond[0], bond[1])); r2 < reach*reach {
			found(bond[0], bond[1], r2)
		}
	}
}

// pairsOf returns the function that gives two particles of a system their kind and coupling.
func (p Pairing) pairsOf(s *System) func(i, j int) Pair {
	types := make([]int, s.Len())
	for i := range types {
		if p.Types != nil {
			types[i] = slices.Index(p.Types, s.Types[i])
		}
	}
	return func(i, j int) Pair {
		pair := Pair{i, j, p.Kind(types[i], types[j]), 1}
		if p.MassCoupled {
			pair.Coupling = s.Masses[i] * s.Masses[j]
		}
		if p.ChargeCoupled {
			pair.Coupling *= s.Charges[i] * s.Charges[j]
		}
		return pair
	}
}

// All returns every pair of s that can interact, at any distance.
func (p Pairing) All(s *System) []Pair {
	var pairs []Pair
	p.Each(s, make([]float64, 3*s.Len()), math.Inf(1), func(pair Pair, _ float64) { pairs = append(pairs, pair) })
	return pairs
}
