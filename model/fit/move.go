package fit

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
)

// A Move is one change to a fit, such as a term more or another kind of motion.
type Move struct {
	Kind  string `json:"kind"`
	Value string `json:"value,omitempty"`
}

// String names the move, as in "field uniform".
func (m Move) String() string { return strings.TrimSpace(m.Kind + " " + m.Value) }

var (
	findLinks, findPins        = Move{Kind: "links"}, Move{Kind: "pins"}
	findBonds, findTopology    = Move{Kind: "bonds"}, Move{Kind: "topology"}
	learnMasses, ownTypes      = Move{Kind: "masses"}, Move{Kind: "own_types"}
	coupleMass, coupleCharge   = Move{"coupling", "mass"}, Move{"coupling", "charge"}
	addDrag, addPairFriction   = Move{Kind: "friction"}, Move{Kind: "pair_friction"}
	addEmbedding, addAngles    = Move{Kind: "embedding"}, Move{Kind: "angular"}
	addThreeBody, learnKinetic = Move{Kind: "three_body"}, Move{Kind: "kinetic"}
	useForces                  = Move{Kind: "forces"}
)

func addField(kind string) Move        { return Move{"field", kind} }
func assumeMotion(m model.Motion) Move { return Move{"motion", string(m)} }
func usePoints(points int) Move        { return Move{"points", strconv.Itoa(points)} }

// A candidate is all that a fit is told, beside its data.
type candidate struct {
	design  model.Design
	options Options
}

// effects has what each kind of move does.
var effects = map[string]func(c *candidate, value string){
	"links": func(c *candidate, _ string) {
		c.design.Linkage.Links, c.options.FindLinks = nil, true
		c.options.FindFixed = c.design.Linkage.Fixed == nil
	},
	"pins":          func(c *candidate, _ string) { c.design.Linkage.Fixed, c.options.FindFixed = nil, true },
	"bonds":         func(c *candidate, _ string) { c.design.Gated = true },
	"topology":      func(c *candidate, _ string) { c.design.Topology, c.options.FindTopology = data.Topology{}, true },
	"masses":        func(c *candidate, _ string) { c.options.LearnMasses = true },
	"own_types":     func(c *candidate, _ string) { c.options.OwnTypes = true },
	"friction":      func(c *candidate, _ string) { c.design.Friction = true },
	"pair_friction": func(c *candidate, _ string) { c.design.PairFriction = true },
	"embedding":     func(c *candidate, _ string) { c.design.Embedding = true },
	"angular":       func(c *candidate, _ string) { c.design.Embedding, c.design.Angular = true, true },
	"three_body":    func(c *candidate, _ string) { c.design.ThreeBody = true },
	"kinetic":       func(c *candidate, _ string) { c.design.Kinetic = true },
	"forces":        func(c *candidate, _ string) { c.options.Forces = true },
	"field":         func(c *candidate, kind string) { c.design.External = model.External{Kind: kind} },
	"motion":        func(c *candidate, name string) { c.options.Motion = model.Motion(name) },
	"points":        func(c *candidate, count string) { c.options.Points, _ = strconv.Atoi(count) },
	"coupling": func(c *candidate, by string) {
		c.design.Pairing.MassCoupled, c.design.Pairing.ChargeCoupled = by == "mass", by == "charge"
	},
}

func (c candidate) with(moves ...Move) candidate {
	for _, m := range moves {
		effects[m.Kind](&c, m.Value)
	}
	return c
}

func hasKind(moves []Move, kinds ...string) bool {
	return slices.ContainsFunc(moves, func(m Move) bool { return slices.Contains(kinds, m.Kind) })
}
