package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// External is the form of a learned field from outside. A particle of mass m has the energy
// m × Acceleration × Length × u(x), where x is (q − Centre)/Length along the Axes.
type External struct {
	// Kind says what u is: "uniform" is linear, "harmonic" quadratic, and "network" any
	// smooth function. It is empty for no field.
	Kind string `json:"kind"`
	// Types, if given, each feel a field of their own.
	Types        []string   `json:"types,omitempty"`
	Axes         []int      `json:"axes"`
	Centre       [3]float64 `json:"centre"`
	Length       float64    `json:"length"`
	Acceleration float64    `json:"acceleration"`
}

// Fields returns the number of separate fields.
func (e External) Fields() int { return max(len(e.Types), 1) }

// FieldOf returns which field a particle feels, or −1 if its type has none.
func (e External) FieldOf(system *data.System, particle int) int {
	switch {
	case len(e.Types) == 0:
		return 0
	case system.Types == nil:
		return slices.Index(e.Types, system.Name(particle))
	}
	return slices.Index(e.Types, system.Types[particle])
}

// Monomials lists the terms of a uniform or harmonic u, each of which has a weight. A pair
// of axes stands for the product of those coordinates, and a second axis of −1 for none.
func (e External) Monomials() (monomials [][2]int) {
	if e.Kind != "uniform" && e.Kind != "harmonic" {
		return nil
	}
	for _, axis := range e.Axes {
		monomials = append(monomials, [2]int{axis, -1})
	}
	if e.Kind == "uniform" {
		return monomials
	}
	for i, axis := range e.Axes {
		for _, other := range e.Axes[i:] {
			monomials = append(monomials, [2]int{axis, other})
		}
	}
	return monomials
}

// areAxes reports whether axes holds some of 0, 1 and 2, in that order.
func areAxes(axes []int) bool {
	inOrder := slices.DeleteFunc([]int{0, 1, 2}, func(axis int) bool { return !slices.Contains(axes, axis) })
	return len(axes) > 0 && slices.Equal(axes, inOrder)
}

func (e External) check() error {
	kinds := []string{"uniform", "harmonic", "network"}
	finite := geometry.Finite(e.Centre[:]...) && geometry.Finite(e.Length, e.Acceleration)
	switch {
	case e.Kind == "":
	case !slices.Contains(kinds, e.Kind):
		return fault.Input("external: %q is unknown: %s", e.Kind, fault.Choose(e.Kind, kinds))
	case len(e.Types) > maxTypes:
		return fault.Input("external: %d types are over the limit of %d: merge some", len(e.Types), maxTypes)
	case !areAxes(e.Axes):
		return fault.Input("external: the axes must be some of 0, 1 and 2, in that order")
	case !(e.Length > 0 && e.Acceleration > 0) || !finite:
		return fault.Input("external: the length and the acceleration must be positive, and all finite")
	}
	return nil
}

// accepts asks no field of the pinned particles, which cannot feel one.
func (e External) accepts(system *data.System, pinned []string) error {
	if e.Kind == "" {
		return nil
	}
	if e.Kind != "uniform" && system.Box.Periodic != [3]bool{} {
		return fault.Input("a %s field does not repeat with a periodic box: use a uniform one, or open space", e.Kind)
	}
	for i := range system.Len() {
		if e.FieldOf(system, i) < 0 && !slices.Contains(pinned, system.Name(i)) {
			return fault.Input("the model has a field for each of the types %s, but particle %s is of none: "+
				"add a type column", strings.Join(e.Types, ", "), system.Name(i))
		}
	}
	return nil
}

// externalTerm is the potential energy Σᵢ mᵢφ(qᵢ).
type externalTerm struct {
	External
	networks []*network // one for each field, or else
	weights  vector     // those of the monomials, field by field
}

// newExternalTerm must be called after all other networks are laid out, since it may add a vector.
func newExternalTerm(l *layout, e External) externalTerm {
	t := externalTerm{External: e}
	if e.Kind != "network" {
		t.weights = l.addVector("external", e.Fields()*len(e.Monomials()), 0)
		return t
	}
	for field := range e.Fields() {
		t.networks = append(t.networks, l.addNetwork(fmt.Sprint("external_", field), len(e.Axes)))
	}
	return t
}

func (externalTerm) traits() traits { return traits{name: "a field from outside", conserves: energy} }

// perMass returns φ, for a row of positions along each of the Axes.
func (t externalTerm) perMass(field int, along []graph.Expr, w *graph.Weights) graph.Expr {
	var x [3]graph.Expr
	var inputs []graph.Expr
	for i, axis := range t.Axes {
		x[axis] = along[i].Shift(-t.Centre[axis]).Scale(1 / t.Length)
		inputs = append(inputs, x[axis])
	}
	u, monomials := inputs[0].Fill(0), t.Monomials()
	if t.networks != nil {
		u = t.networks[field].apply(inputs[0].Stack(inputs[1:]...), w)
	}
	weights := func() graph.Expr { return w.Matrix(t.weights.first, t.weights.size, 1) }
	for k, axes := range monomials {
		product := x[axes[0]].Mul(weights().Row(field*len(monomials) + k))
		if axes[1] >= 0 {
			product = product.Mul(x[axes[1]])
		}
		u = u.Add(product)
	}
	return u.Scale(t.Acceleration * t.Length)
}

func (t externalTerm) addTo(law *sites.Law) {
	energy := func(s sites.Site) graph.Expr {
		var along []graph.Expr
		for _, axis := range t.Axes {
			along = append(along, s.Position().Row(axis))
		}
		return t.perMass(s.Group, along, s.Weights).Mul(s.Mass(0))
	}
	fieldOf := func(system *data.System, i int) int { return max(t.FieldOf(system, i), 0) } // any will do for a pin
	field := sites.Term{Kind: sites.Particle, Energy: energy, Classes: t.Fields(), ClassOf: fieldOf}
	law.Terms = append(law.Terms, field)
}
