// Package manybody lists the curves of the energy Σᵢ U(nᵢ), whose densities are
//
//	nᵢ = Σⱼ ρ(rᵢⱼ) + Σⱼ<ₖ f(rᵢⱼ) f(rᵢₖ) g(cos θⱼᵢₖ).
//
// A model and its fit share that list.
package manybody

import (
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/data"
)

// A Role is one of the four functions.
type Role string

// The roles are U, ρ, f and g.
const (
	Embedding Role = "embedding"
	Density   Role = "density"
	Radial    Role = "radial"
	Angular   Role = "angular"
)

// DensityMargin is how far a fit's U reaches beyond zero and the densities of its data, of which the largest is ±1.
const DensityMargin = 0.1

// A Form says how many curves there are. With no channels there are none.
type Form struct {
	Types, Channels int
	Angular         bool
}

// A Curve is one function of a channel. It belongs to the types A and B, which are Any where they play no part.
type Curve struct {
	Role    Role
	Channel int
	A, B    int
}

// Any stands for all types.
const Any = -1

// Embedding returns the U of a type.
func (Form) Embedding(channel, centre int) Curve { return Curve{Embedding, channel, centre, Any} }

// Density returns the ρ that a neighbour adds. It depends on both types, as in LAMMPS's eam/fs,
// but beside angles only on the neighbour's, as in meam/spline.
func (f Form) Density(channel, centre, neighbour int) Curve {
	if f.Angular {
		centre = Any
	}
	return Curve{Density, channel, centre, neighbour}
}

// Radial returns the f of a neighbour's type.
func (Form) Radial(channel, neighbour int) Curve { return Curve{Radial, channel, Any, neighbour} }

// Angle returns the g between two neighbours.
func (Form) Angle(channel, first, second int) Curve {
	return Curve{Angular, channel, min(first, second), max(first, second)}
}

// Curves lists them all, channel after channel.
func (f Form) Curves() (curves []Curve) {
	for channel := range f.Channels {
		for a := range f.Types {
			curves = append(curves, f.Embedding(channel, a))
		}
		for a := range f.Types {
			for b := range f.Types {
				if density := f.Density(channel, a, b); !slices.Contains(curves, density) {
					curves = append(curves, density)
				}
			}
		}
		for b := 0; f.Angular && b < f.Types; b++ {
			curves = append(curves, f.Radial(channel, b))
			for a := range b + 1 {
				curves = append(curves, f.Angle(channel, a, b))
			}
		}
	}
	return curves
}

// Kinds returns the kinds of pair whose distances a ρ or an f takes.
func (f Form) Kinds(c Curve) (kinds []int) {
	for centre := range f.Types {
		if c.A == Any || c.A == centre {
			kinds = append(kinds, data.Pairing{}.Kind(centre, c.B))
		}
	}
	return kinds
}

// Name names a curve's network. The name has the numbers of its types and its channel, if there are several.
func (f Form) Name(c Curve) string {
	name := string(c.Role)
	if f.Channels > 1 {
		name += fmt.Sprint(c.Channel)
	}
	for _, number := range []int{c.A, c.B} {
		if f.Types > 1 && number != Any {
			name += fmt.Sprint("_", number)
		}
	}
	return name
}
