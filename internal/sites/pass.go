package sites

import (
	"slices"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// A quantity has a vector or a number for each particle, but a gradient has one for each arm of the triples.
type quantity int

const (
	position quantity = iota
	velocity
	force
	acceleration
	expected // the acceleration, as the data have it

	ownWeight // of a site, not of a particle
	charge
	clock // the time, which is the same for all particles of one copy
	firstColumn
	givenMass = firstColumn + MostColumns
	mass      = givenMass + 1
	energy    = mass + 1
	// Each term with a Density has three more: its sum, its slope and its gradient.
	firstDensity = energy + 1
)

// MostColumns bounds those of a law.
const MostColumns = 8

const perDensity = 3

func (q quantity) rows() int {
	if q <= expected || q.isGradient() {
		return 3
	}
	return 1
}

func (q quantity) isDensity() bool  { return q >= firstDensity && (q-firstDensity)%perDensity == 0 }
func (q quantity) isGradient() bool { return (q - 2).isDensity() }

// slope returns the quantity that holds the derivative of the energy by a density.
func (q quantity) slope() quantity { return q + 1 }

// gradient returns the quantity that holds the derivative, by each arm, of what triples add to a density.
func (q quantity) gradient() quantity { return q + 2 }

// A port is a quantity of one member of a site, less the same quantity of another member or of
// none. An output is added to the first, and taken from the second.
type port struct {
	quantity     quantity
	member, less int
}

const none = -1

type output struct {
	port
	value graph.Expr
}

// A pass maps the inputs of each site of a term to outputs.
type pass struct {
	*Term
	// number is its place among all passes of the law.
	number  int
	density quantity
	// outputs builds the graph.
	outputs func(*sketch) []output
	// feeds says that a later pass reads an output.
	feeds bool
	// local says that it needs only the neighbourhood of each centre. Such passes can take a few
	// centres at a time. The sites of a local pass over pairs are the arms of the centres.
	local bool
}

// passes holds all passes of a law, and the rows of them that the engine runs. A pass can be in several rows.
type passes struct {
	all                                         []*pass
	energies, conservative, dissipative, motion []*pass
	// thenEnergies can follow the conservative ones, which have left the masses and the densities.
	thenEnergies []*pass
	// expectation is the motion for an expected acceleration.
	expectation []*pass
	quantities  int
	// hasPairs says that some pass needs the neighbour list, and hasTriples that one needs the arms of each centre.
	hasPairs, hasTriples bool
}

// add numbers a pass, and returns it as a row of one.
func (p *passes) add(next pass) []*pass {
	next.number = len(p.all)
	p.hasPairs = p.hasPairs || (next.Kind != Particle && next.Listed == nil)
	p.hasTriples = p.hasTriples || (next.Kind == Triple && next.Listed == nil)
	p.all = append(p.all, &next)
	return []*pass{&next}
}

func passesOf(law *Law) *passes {
	p := &passes{quantities: int(firstDensity)}
	var weigh, forces, chains, others []*pass
	var through densityPasses
	if law.Masses != nil {
		weigh = p.add(sumInto(mass, law.massTerm()))
	}
	for i := range law.Terms {
		if t := &law.Terms[i]; t.Density != nil {
			through.add(p, t)
		}
	}
	for i := range law.Terms {
		t := &law.Terms[i]
		if t.Density == nil && t.Energy != nil {
			p.thenEnergies = append(p.thenEnergies, p.add(energyPass(t, 0))...)
			if c := through.chainOver(t); c != nil {
				c.add(t, func(s Site) graph.Expr { return s.energyOf(t) })
			} else {
				forces = append(forces, p.add(forcePass(t, 0))...)
			}
		}
		if t.dissipates() {
			others = append(others, p.add(pass{Term: t, outputs: func(s *sketch) []output {
				return []output{s.forceOf(t)}
			}})...)
		}
	}
	for _, c := range through.chains {
		chains = append(chains, p.add(c.pass())...)
	}
	p.energies = slices.Concat(weigh, through.sums, through.tripleSums, p.thenEnergies)
	p.conservative = slices.Concat(weigh, forces, through.sums, through.slopes, chains)
	p.dissipative = slices.Concat(weigh, others)
	p.motion = slices.Concat(p.conservative, others, p.add(accelerationPass(law)))
	p.expectation = p.motion
	if law.Kinetic != nil {
		p.expectation = slices.Concat(p.conservative, others, p.add(expectationPass(law)))
	}
	return p
}

// sumInto adds up a term's values for each particle.
func sumInto(sum quantity, t *Term) pass {
	return pass{Term: t, feeds: true, outputs: func(s *sketch) []output { return s.sharesOf(t, sum) }}
}

func energyPass(t *Term, density quantity) pass {
	return pass{Term: t, density: density, outputs: func(s *sketch) []output {
		return []output{{port{energy, 0, none}, s.energyOf(t)}}
	}}
}

// forcePass gives F = −∂E/∂q, and the derivative of E by any density.
func forcePass(t *Term, density quantity) pass {
	return pass{Term: t, density: density, feeds: density != 0, outputs: func(s *sketch) []output {
		return s.forcesOf(s.energyOf(t))
	}}
}

func (s *sketch) forcesOf(energy graph.Expr) (outputs []output) {
	for i, slope := range pullback(energy, energy.Fill(1), s.inputs...) {
		switch p := s.ports[i]; {
		case p.quantity == position:
			outputs = append(outputs, output{port{force, p.member, p.less}, graph.Expr(slope).Scale(-1)})
		case p.quantity.isDensity():
			outputs = append(outputs, output{port{p.quantity.slope(), p.member, none}, graph.Expr(slope)})
		}
	}
	return outputs
}

func pullback(x, adjoint graph.Expr, wrt ...symbolic.Node) []symbolic.Node {
	return symbolic.Pullback([]symbolic.Node{symbolic.Node(x)}, []symbolic.Node{symbolic.Node(adjoint)}, wrt)
}
