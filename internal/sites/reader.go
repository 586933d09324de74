package sites

import (
	"fmt"

	"github.com/mclnn-go/mclnn/graph"
)

// A Reader stands in for the engine, so that the graph of a site can be translated for another program.
type Reader struct {
	// Input returns a quantity of the site, by a name such as "position", "density", "arm(1)" or "mass(0)".
	Input   func(name string, rows int) graph.Expr
	Read    func(c *Curve, x graph.Expr) graph.Expr
	Weights *graph.Weights
}

// SiteFor returns one of the term's sites in a group, which takes all that it has from a reader.
func (t *Term) SiteFor(group int, r Reader) Site {
	s := Site{Group: group, Weights: r.Weights, term: t, read: r.Read, density: firstDensity}
	s.input = func(p port) graph.Expr { return r.Input(p.name(), p.quantity.rows()) }
	return s
}

// IsOfPairKinds reports whether the term's groups are the kinds of pair.
func (t *Term) IsOfPairKinds() bool { return t.Kind == Pair && t.Listed == nil && !t.ordered }

func (p port) name() string {
	switch {
	case p.quantity == position && p.less == none:
		return "position"
	case p.quantity == position:
		return fmt.Sprintf("arm(%d)", p.less)
	case p.quantity == clock:
		return "time"
	case firstColumn <= p.quantity && p.quantity < givenMass:
		return fmt.Sprintf("column(%d, %d)", p.quantity-firstColumn, p.member)
	case p.quantity.isDensity():
		return "density"
	}
	names := map[quantity]string{velocity: "velocity", mass: "mass", charge: "charge", ownWeight: "own"}
	return fmt.Sprintf("%s(%d)", names[p.quantity], p.member)
}
