package sites

import (
	"slices"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// A quantity has a vector or a number for each particle.
type quantity int

const (
	position quantity = iota
	velocity
	force
	acceleration

	ownWeight // of a site, not of a particle
	givenMass
	mass
	energy
	// Each term with a Density has two more: its sum, and the derivative of its energy by that.
	firstDensity
)

func (q quantity) rows() int {
	if q <= acceleration {
		return 3
	}
	return 1
}

func (q quantity) isDensity() bool { return q >= firstDensity && (q-firstDensity)%2 == 0 }

// slope returns the quantity that holds the derivative of the energy by a density.
func (q quantity) slope() quantity { return q + 1 }

// A port is a quantity of one member of a site, less that of another or of none. An output
// is added to the one, and taken from the other.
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
}

// passes are those of a law. The rows of them that the engine runs share their first ones.
type passes struct {
	all                                         []*pass
	energies, conservative, dissipative, motion []*pass
	quantities                                  int
}

func (p *passes) add(next pass) []*pass {
	next.number = len(p.all)
	p.all = append(p.all, &next)
	return []*pass{&next}
}

func passesOf(law *Law) *passes {
	p := &passes{quantities: int(firstDensity)}
	var weigh, sums, energies, forces, others []*pass
	if law.Masses != nil {
		weigh = p.add(sumInto(mass, law.massTerm()))
	}
	for i := range law.Terms {
		t, density := &law.Terms[i], quantity(0)
		if t.Density != nil {
			density, p.quantities = quantity(p.quantities), p.quantities+2
		}
		if t.Energy != nil {
			energies = append(energies, p.add(energyPass(t, density))...)
			forces = append(forces, p.add(forcePass(t, density))...)
		}
		for k := range t.Density {
			sums = append(sums, p.add(sumInto(density, &t.Density[k]))...)
			forces = append(forces, p.add(chainPass(&t.Density[k], density))...)
		}
		if t.Force != nil {
			others = append(others, p.add(pass{Term: t, outputs: func(s *sketch) []output {
				return []output{s.forceOf(t)}
			}})...)
		}
	}
	p.energies = slices.Concat(weigh, sums, energies)
	p.conservative = slices.Concat(weigh, sums, forces)
	p.dissipative = slices.Concat(weigh, others)
	p.motion = slices.Concat(p.conservative, others, p.add(accelerationPass(law)))
	return p
}

// sharers lists the members that a term's values are summed for.
func (t *Term) sharers() []int {
	if t.Kind == Pair {
		return []int{0, 1}
	}
	return []int{0}
}

// sumInto adds up a term's values for each particle.
func sumInto(sum quantity, t *Term) pass {
	return pass{Term: t, feeds: true, outputs: func(s *sketch) (outputs []output) {
		value := s.energyOf(t)
		for _, member := range t.sharers() {
			outputs = append(outputs, output{port{sum, member, none}, value})
		}
		return outputs
	}}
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

// chainPass gives the forces that act through a density n: −(∂E/∂n) ∂n/∂q.
func chainPass(t *Term, density quantity) pass {
	return pass{Term: t, outputs: func(s *sketch) []output {
		value := s.energyOf(t)
		slopes := value.Fill(0)
		for _, member := range t.sharers() {
			slopes = slopes.Add(s.input(port{density.slope(), member, none}))
		}
		return s.forcesOf(value.Mul(slopes))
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

// accelerationPass is the Euler-Lagrange equation of one particle, a = (∇ᵥᵥK)⁻¹ F.
func accelerationPass(law *Law) pass {
	return pass{Term: &Term{}, outputs: func(s *sketch) []output {
		inverseMass := func(f graph.Expr) graph.Expr { return f.Div(s.Mass(0)) }
		if law.Kinetic != nil {
			inverseMass = func(f graph.Expr) graph.Expr {
				return graph.Expr(symbolic.Solve(s.hessian(law.Kinetic), symbolic.Node(f)))
			}
		}
		return []output{{port{acceleration, 0, none}, inverseMass(s.input(port{force, 0, none}))}}
	}}
}

// hessian returns ∇ᵥᵥK in nine rows.
func (s *sketch) hessian(kinetic func(Site) graph.Expr) symbolic.Node {
	value, v := kinetic(s.Site), symbolic.Node(s.Velocity(0))
	if slices.Contains(s.ports, port{position, 0, none}) {
		symbolic.Fail("a kinetic energy takes no position")
	}
	momentum := graph.Expr(pullback(value, value.Fill(1), v)[0])
	var rows [3]graph.Expr
	for axis := range rows {
		rows[axis] = graph.Expr(pullback(momentum.Row(axis), value.Fill(1), v)[0])
	}
	return symbolic.Node(rows[0].Stack(rows[1:]...))
}

func pullback(x, adjoint graph.Expr, wrt ...symbolic.Node) []symbolic.Node {
	return symbolic.Pullback([]symbolic.Node{symbolic.Node(x)}, []symbolic.Node{symbolic.Node(adjoint)}, wrt)
}
