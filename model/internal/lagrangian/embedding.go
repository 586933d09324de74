package lagrangian

import (
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// An Embedding lists the curves of the energy Σᵢ U(nᵢ), once for each channel. Its densities are
//
//	nᵢ = Σⱼ ρ(rᵢⱼ) + Σⱼ<ₖ f(rᵢⱼ) f(rᵢₖ) g(cos θⱼᵢₖ).
//
// With no channels it has none.
type Embedding struct {
	Types, Channels int
	Angular         bool
	// First is the place of the first among the list's Curves.
	First int

	curves []*curve.Learned
}

// DensityMargin is how far a fit's U reaches beyond zero and the densities of its data, of which the largest is ±1.
const DensityMargin = 0.1

// A Part is one curve of a channel. It belongs to the types A and B, which are anyType where they play no part.
type Part struct {
	Role    curve.Role
	Channel int
	A, B    int
}

const anyType = -1

// Energy returns the U of a type.
func (Embedding) Energy(channel, centre int) Part {
	return Part{curve.Embedding, channel, centre, anyType}
}

// Density returns the ρ that a neighbour adds. It depends on both types, as in LAMMPS's eam/fs,
// but beside angles only on the neighbour's, as in meam/spline.
func (e Embedding) Density(channel, centre, neighbour int) Part {
	if e.Angular {
		centre = anyType
	}
	return Part{curve.Density, channel, centre, neighbour}
}

// Arm returns the f of a neighbour's type.
func (Embedding) Arm(channel, neighbour int) Part {
	return Part{curve.Arm, channel, anyType, neighbour}
}

// Angle returns the g between two neighbours.
func (Embedding) Angle(channel, first, second int) Part {
	return Part{curve.Angular, channel, min(first, second), max(first, second)}
}

// Parts lists them all, in the order of their curves.
func (e Embedding) Parts() (parts []Part) {
	for channel := range e.Channels {
		for a := range e.Types {
			parts = append(parts, e.Energy(channel, a))
		}
		for a := 0; a < e.Types && (a == 0 || !e.Angular); a++ {
			for b := range e.Types {
				parts = append(parts, e.Density(channel, a, b))
			}
		}
		for b := 0; e.Angular && b < e.Types; b++ {
			parts = append(parts, e.Arm(channel, b))
			for a := range b + 1 {
				parts = append(parts, e.Angle(channel, a, b))
			}
		}
	}
	return parts
}

// Curves returns that of each of the Parts.
func (e Embedding) Curves() []*curve.Learned { return e.curves }

// Curve returns that of one part, or nil if the energy lacks it.
func (e Embedding) Curve(p Part) *curve.Learned {
	if i := slices.Index(e.Parts(), p); i >= 0 {
		return e.curves[i]
	}
	return nil
}

// Kinds returns the kinds of pair whose distances a ρ or an f takes.
func (e Embedding) Kinds(p Part) (kinds []int) {
	for centre := 0; centre < e.Types && (p.Role == curve.Density || p.Role == curve.Arm); centre++ {
		if p.A == anyType || p.A == centre {
			kinds = append(kinds, data.Pairing{}.Kind(centre, p.B))
		}
	}
	return kinds
}

// name names a part's network. The name has the numbers of its types and its channel, if there are several.
func (e Embedding) name(p Part) string {
	name := string(p.Role)
	if e.Channels > 1 {
		name += fmt.Sprint(p.Channel)
	}
	for _, number := range []int{p.A, p.B} {
		if e.Types > 1 && number != anyType {
			name += fmt.Sprint("_", number)
		}
	}
	return name
}
