package lagrangian

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model/internal/curve"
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

// monomials lists the terms of a uniform or harmonic u, each of which has a weight. A pair
// of axes stands for the product of those coordinates, and a second axis of −1 for none.
func (e External) monomials() (monomials [][2]int) {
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

// AreAxes reports whether axes holds some of 0, 1 and 2, in that order.
func AreAxes(axes []int) bool {
	inOrder := slices.DeleteFunc([]int{0, 1, 2}, func(axis int) bool { return !slices.Contains(axes, axis) })
	return len(axes) > 0 && slices.Equal(axes, inOrder)
}

// Check reports what is wrong with the field, if anything.
func (e External) Check() error {
	kinds := []string{"uniform", "harmonic", "network"}
	finite := numeric.Finite(e.Centre[:]...) && numeric.Finite(e.Length, e.Acceleration)
	switch {
	case e.Kind == "":
	case !slices.Contains(kinds, e.Kind):
		return fault.Input("external: %q is unknown: %s", e.Kind, fault.Choose(e.Kind, kinds))
	case len(e.Types) > MaxTypes:
		return fault.Input("external: %d types are over the limit of %d: merge some", len(e.Types), MaxTypes)
	case !AreAxes(e.Axes):
		return fault.Input("external: the axes must be some of 0, 1 and 2, in that order")
	case !(e.Length > 0 && e.Acceleration > 0) || !finite:
		return fault.Input("external: the length and the acceleration must be positive, and all finite")
	}
	return nil
}

// lacksTypeIn names a particle that has no field, if there is one. Pinned ones cannot feel a field, and need none.
func (e External) lacksTypeIn(system *data.System, pinned []string) string {
	for i := range system.Len() {
		if e.FieldOf(system, i) < 0 && !slices.Contains(pinned, system.Name(i)) {
			return system.Name(i)
		}
	}
	return ""
}

// Field is the potential energy Σᵢ mᵢφ(qᵢ).
type Field struct {
	External
	networks []*curve.Network // one for each field, or else
	weights  curve.Vector     // those of the monomials, field by field
	printed  []Addend
}

// AddField must follow all other networks, since it may add a vector.
func (l *List) AddField(e External) {
	l.Field = &Field{External: e}
	l.Terms = append(l.Terms, l.Field)
	if e.Kind != "network" {
		l.Field.weights = l.AddVector("external", e.Fields()*len(e.monomials()), 0)
	}
	for field := 0; e.Kind == "network" && field < e.Fields(); field++ {
		l.Field.networks = append(l.Field.networks, l.AddNetwork(fmt.Sprint("external_", field), len(e.Axes), 1))
	}
	if AreAxes(e.Axes) {
		l.Field.printed = l.printed(Particles, "m*("+e.written()+")")
	}
}

// written returns φ in the language.
func (e External) written() string {
	var parts []string
	if e.Kind == "network" {
		for _, axis := range e.Axes {
			parts = append(parts, positions[axis])
		}
		return "W(" + strings.Join(parts, ", ") + ")"
	}
	index := ""
	if len(e.Types) > 1 {
		index = "[" + byType + "]"
	}
	for _, axes := range e.monomials() {
		if first := positions[axes[0]]; axes[1] < 0 {
			parts = append(parts, "a"+first+index+"*"+first)
		} else {
			parts = append(parts, "k"+first+positions[axes[1]]+index+"*"+first+"*"+positions[axes[1]])
		}
	}
	return cmp.Or(strings.Join(parts, " + "), "0")
}

// Traits implements Term.
func (t *Field) Traits() Traits {
	own := Traits{Name: "a field from outside", Conserves: Energy, Features: FromOutside, Energies: t.printed}
	if t.Kind != "uniform" {
		own.Features |= Confines
	}
	if t.networks != nil {
		own.Features |= Networks
	}
	return own
}

// Polynomial returns the slope and the curvature at the Centre of one uniform or harmonic φ, along the Axes.
func (t *Field) Polynomial(field int, weights []float64) (slope []float64, curvature *mat.SymDense) {
	monomials := t.monomials()
	curvature = mat.NewSymDense(len(t.Axes), nil)
	for k, axes := range monomials {
		w := t.weights.Of(weights)[field*len(monomials)+k] * t.Acceleration
		switch i, j := slices.Index(t.Axes, axes[0]), slices.Index(t.Axes, axes[1]); {
		case j < 0:
			slope = append(slope, w)
		case i == j:
			curvature.SetSym(i, i, 2*w/t.Length)
		default:
			curvature.SetSym(i, j, w/t.Length)
		}
	}
	return slope, curvature
}

// PerMass returns φ, for a row of positions along each of the Axes.
func (t *Field) PerMass(field int, along []graph.Expr, w *graph.Weights) graph.Expr {
	var x [3]graph.Expr
	var inputs []graph.Expr
	for i, axis := range t.Axes {
		x[axis] = along[i].Shift(-t.Centre[axis]).Scale(1 / t.Length)
		inputs = append(inputs, x[axis])
	}
	u, monomials := inputs[0].Fill(0), t.monomials()
	if t.networks != nil {
		u = t.networks[field].Apply(inputs[0].Stack(inputs[1:]...), w)
	}
	weights := func() graph.Expr { return w.Matrix(t.weights.First, t.weights.Size, 1) }
	for k, axes := range monomials {
		product := x[axes[0]].Mul(weights().Row(field*len(monomials) + k))
		if axes[1] >= 0 {
			product = product.Mul(x[axes[1]])
		}
		u = u.Add(product)
	}
	return u.Scale(t.Acceleration * t.Length)
}

// AddTo implements Term.
func (t *Field) AddTo(law *sites.Law) {
	energy := func(s sites.Site) graph.Expr {
		var along []graph.Expr
		for _, axis := range t.Axes {
			along = append(along, s.Position().Row(axis))
		}
		return t.PerMass(s.Group, along, s.Weights).Mul(s.Mass(0))
	}
	field := sites.Term{Kind: sites.Particle, Energy: energy, Types: t.Types}
	law.Terms = append(law.Terms, field)
}
