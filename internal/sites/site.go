package sites

import (
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// A Site is a few particles, as a term sees them. Its members are numbered from 0, and its vectors have three rows.
type Site struct {
	// Group is the class of its first particle, or for a pair the kind that Pairing gives its two
	// classes. A term of a Density has Class in place of it.
	Group   int
	Weights *graph.Weights

	term *Term
	// reversed says that the members of a pair have changed places.
	reversed bool
	density  quantity // the sum that a term with a Density reads
	input    func(port) graph.Expr
	read     func(c *Curve, x graph.Expr) graph.Expr
}

// Class returns a member's class, for a term of a Density.
func (s Site) Class(member int) int {
	if !s.term.ordered {
		symbolic.Fail("only the term of a density knows the class of each member: use Group")
	}
	group, classes := s.Group, max(len(s.term.Types), 1)
	for range s.member(member) {
		group /= classes
	}
	return group % classes
}

// Position returns where the site is. Its kind must be Particle.
func (s Site) Position() graph.Expr {
	if s.term.Kind != Particle {
		symbolic.Fail("a site of several particles has no position: use Arm")
	}
	return s.input(port{position, 0, none})
}

// Arm returns the vector to the first member from another.
func (s Site) Arm(member int) graph.Expr {
	if member == 0 {
		symbolic.Fail("an arm comes from another member than 0")
	}
	s.checkMember(member)
	if s.reversed {
		return s.input(port{position, 0, 1}).Scale(-1)
	}
	return s.input(port{position, 0, member})
}

// Distance returns the length of an Arm.
func (s Site) Distance(member int) graph.Expr {
	s.reversed = false // so that the two ends of a pair share what they read
	return s.Arm(member).Square().Sum().Sqrt()
}

// Cosine returns cos θ, for the angle θ between the arms of a Triple.
func (s Site) Cosine() graph.Expr {
	return s.Arm(1).Mul(s.Arm(2)).Sum().Div(s.Distance(1)).Div(s.Distance(2))
}

// Dihedral returns cos φ and sin φ, for the dihedral angle φ of a Quadruple. Its members are in the order 1, 0, 2, 3
// along their bonds, and φ is positive for a clockwise turn along those, as in LAMMPS.
func (s Site) Dihedral() (cosine, sine graph.Expr) {
	first, axis, last := s.Arm(1), s.Arm(2).Scale(-1), s.Arm(2).Sub(s.Arm(3))
	near, far := cross(first, axis), cross(axis, last)
	size := near.Square().Sum().Mul(far.Square().Sum()).Sqrt()
	return near.Mul(far).Sum().Div(size), first.Mul(far).Sum().Mul(s.Distance(2)).Div(size)
}

func cross(a, b graph.Expr) graph.Expr {
	turned := func(x graph.Expr, by int) graph.Expr {
		return x.Mix(3, func(add entries) {
			for axis := range 3 {
				add(axis, (axis+by)%3, 1)
			}
		})
	}
	return turned(a, 1).Mul(turned(b, 2)).Sub(turned(a, 2).Mul(turned(b, 1)))
}

// Time returns the time t. The law must set IsTimed.
func (s Site) Time() graph.Expr { return s.input(port{clock, 0, none}) }

// Column returns a member's number in one of the law's Columns.
func (s Site) Column(column, member int) graph.Expr {
	return s.input(port{firstColumn + quantity(column), s.member(member), none})
}

// Velocity returns a member's velocity.
func (s Site) Velocity(member int) graph.Expr { return s.input(port{velocity, s.member(member), none}) }

// Mass returns a member's mass, which may be learned.
func (s Site) Mass(member int) graph.Expr { return s.input(port{mass, s.member(member), none}) }

// Charge returns a member's charge. The system must have charges.
func (s Site) Charge(member int) graph.Expr { return s.input(port{charge, s.member(member), none}) }

// Own returns the site's own weight.
func (s Site) Own() graph.Expr { return s.input(port{ownWeight, 0, none}) }

// Density returns the sum over the term's Density.
func (s Site) Density() graph.Expr {
	if s.density == 0 || s.term.Kind != Particle {
		symbolic.Fail("only the energy of a particle can read a density, and its term must list one")
	}
	return s.input(port{s.density, 0, none})
}

// Read returns one of the law's curves at x.
func (s Site) Read(c *Curve, x graph.Expr) graph.Expr { return s.read(c, x) }

func (s Site) checkMember(member int) {
	if member < 0 || member > int(s.term.Kind) {
		symbolic.Fail("a site of %d particles has no member %d", s.term.Kind+1, member)
	}
}

// member returns a member's number as the engine has it, which differs in a reversed pair.
func (s Site) member(member int) int {
	s.checkMember(member)
	if s.reversed {
		return 1 - member
	}
	return member
}

// sharesOf returns what a term adds to a sum of each particle that has a share in the site.
func (s Site) sharesOf(t *Term, sum quantity) []output {
	shares := []output{{port{sum, 0, none}, s.energyOf(t)}}
	if t.Kind == Pair {
		s.reversed = true
		shares = append(shares, output{port{sum, 1, none}, s.energyOf(t)})
	}
	return shares
}

// energyOf returns a term's energy at the site, and refuses one that the engine would get wrong.
func (s Site) energyOf(t *Term) graph.Expr {
	input := s.input
	s.input = func(p port) graph.Expr {
		if p.quantity == velocity {
			symbolic.Fail("a potential energy takes no velocity: give a Force, or a kinetic energy")
		}
		return input(p)
	}
	energy := t.Energy(s)
	if energy.Rows() != 1 {
		symbolic.Fail("the energy of a site has %d rows, but must have one: use Sum", energy.Rows())
	}
	return energy
}

// forceOf returns a term's force, with the port that it acts through.
func (s Site) forceOf(t *Term) output {
	value := s.friction(t)
	if t.Kind >= Triple || value.Rows() != 3 {
		symbolic.Fail("a force has three rows, and acts on a particle or a pair")
	}
	return output{port{force, 0, [...]int{Particle: none, Pair: 1}[t.Kind]}, value}
}

func (s Site) friction(t *Term) graph.Expr {
	if t.Dissipation == nil {
		return t.Force(s)
	}
	input, own := s.input, port{velocity, 0, none}
	return input(own).Derivative(func(v graph.Expr) graph.Expr {
		s.input = func(p port) graph.Expr {
			if p == own {
				return v
			}
			return input(p)
		}
		return t.Dissipation(s)
	}).Scale(-1)
}
