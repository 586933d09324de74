package sites

import (
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// A Kind is a kind of site.
type Kind int

// The kinds of site. Their pairs are those of the law's Pairing: the bonds, or else all within the cutoff.
const (
	Particle Kind = iota
	Pair
	Triple // a particle, and two that are each a pair with it
)

// A Term is one part of a law. Its functions return a column for each site.
type Term struct {
	Kind Kind
	// Energy, if given, is a site's potential energy, in one row. It takes no velocity.
	Energy func(Site) graph.Expr
	// Force, if given, is one that no energy yields. It acts on the first particle, and its
	// opposite on the second of a pair.
	Force func(Site) graph.Expr
	// Density lists terms whose Energy is not one, but adds to a sum: that of a particle, of both
	// of a pair, or of the first of a triple. The Energy of a Particle can then read that sum.
	Density []Term
	// Classes, if above 1, is how many the particles fall into. ClassOf gives that of one.
	Classes int
	ClassOf func(system *data.System, particle int) int
	// Own, if given, are weights of which each site has one to itself.
	Own *Own
}

// Own is a range of the weights, each of which belongs to some sites, as a gate does to its pair.
type Own struct {
	First, Size int
	// In returns which of them the site that begins with particles i and j has, or −1 for a zero.
	In func(system *data.System) func(i, j int) int
}

// groups returns the number of values that Site.Group takes.
func (t *Term) groups() int {
	classes := max(t.Classes, 1)
	if t.Kind == Pair {
		return classes * (classes + 1) / 2
	}
	return classes
}

// groupOf returns the group of a site, given the class of each particle.
func (t *Term) groupOf(classes []int, members [3]int32) int {
	switch {
	case t.Classes <= 1:
		return 0
	case t.Kind == Pair:
		return data.Pairing{}.Kind(classes[members[0]], classes[members[1]])
	}
	return classes[members[0]]
}

func (t *Term) appendClasses(classes []int, system *data.System) []int {
	for i := 0; t.Classes > 1 && i < system.Len(); i++ {
		classes = append(classes, t.ClassOf(system, i))
	}
	return classes
}

// A Curve is a learned function of one positive number. An engine computes it from the weights,
// or reads it from a table.
type Curve struct {
	Function func(x graph.Expr, w *graph.Weights) graph.Expr
	// First and End bound the weights that it takes. Nothing else may take them.
	First, End int
	// Linear says that the forces are linear in it, so that a fit can take a spline for it.
	Linear bool
	// IsEnergy says that the forces hold only its slope. The spline is then that of minus the slope.
	IsEnergy bool
}

// A Law is the Lagrangian Σ Kinetic − Σ Energy, with the other forces of its terms.
type Law struct {
	// Pairing gives the cutoff and any bonds.
	Pairing data.Pairing
	// Kinetic is that of one particle, from its velocity and its mass. Nil stands for ½mv².
	Kinetic func(Site) graph.Expr
	Terms   []Term
	Curves  []*Curve
	// Masses, if given, are learned. Each is its guess times the exponential of its own weight.
	Masses  *Own
	Guesses func(*data.System) []float64
	// Weights is how many the law has.
	Weights int
}

// FeelsVelocities reports whether the accelerations may depend on them.
func (l *Law) FeelsVelocities() bool {
	return l.Kinetic != nil || slices.ContainsFunc(l.Terms, func(t Term) bool { return t.Force != nil })
}

// Scaled returns the law with its potential energies and its forces times a factor.
func (l *Law) Scaled(factor float64) *Law {
	scale := func(f func(Site) graph.Expr) func(Site) graph.Expr {
		if f == nil {
			return nil
		}
		return func(s Site) graph.Expr { return f(s).Scale(factor) }
	}
	scaled := *l
	scaled.Terms = nil
	for _, t := range l.Terms {
		t.Energy, t.Force = scale(t.Energy), scale(t.Force)
		scaled.Terms = append(scaled.Terms, t)
	}
	return &scaled
}

func (l *Law) kinetic(s Site) graph.Expr {
	if l.Kinetic != nil {
		return l.Kinetic(s)
	}
	return s.Velocity(0).Square().Sum().Mul(s.Mass(0)).Scale(0.5)
}

// massTerm has the learned mass in place of an energy.
func (l *Law) massTerm() *Term {
	mass := func(s Site) graph.Expr { return s.input(port{givenMass, 0, none}).Mul(s.Own().Exp()) }
	return &Term{Energy: mass, Own: l.Masses}
}

// givenMasses returns those of the system, or the guesses of learned ones.
func (l *Law) givenMasses(system *data.System) []float64 {
	if l.Masses == nil {
		return system.Masses
	}
	return l.Guesses(system)
}

// A Site is what a term sees of one. Its members are numbered from 0, and its vectors have three rows.
type Site struct {
	// Group is the class of its first particle, or for a pair the kind that Pairing gives its two classes.
	Group   int
	Weights *graph.Weights

	kind    Kind
	density quantity // the sum that a term with a Density reads
	input   func(port) graph.Expr
	read    func(c *Curve, x graph.Expr) graph.Expr
}

// Position returns that of a Particle.
func (s Site) Position() graph.Expr {
	if s.kind != Particle {
		symbolic.Fail("a site of several particles has no position: use Arm")
	}
	return s.input(port{position, 0, none})
}

// Arm returns the vector to the first member from another.
func (s Site) Arm(member int) graph.Expr {
	if member == 0 {
		symbolic.Fail("an arm comes from member 1 or 2")
	}
	return s.input(port{position, 0, s.member(member)})
}

// Distance returns the length of an Arm.
func (s Site) Distance(member int) graph.Expr { return s.Arm(member).Square().Sum().Sqrt() }

// Velocity returns that of a member.
func (s Site) Velocity(member int) graph.Expr { return s.input(port{velocity, s.member(member), none}) }

// Mass returns that of a member.
func (s Site) Mass(member int) graph.Expr { return s.input(port{mass, s.member(member), none}) }

// Own returns the site's own weight.
func (s Site) Own() graph.Expr { return s.input(port{ownWeight, 0, none}) }

// Density returns the sum over the term's Density.
func (s Site) Density() graph.Expr {
	if s.density == 0 || s.kind != Particle {
		symbolic.Fail("only the energy of a particle can read a density, and its term must list one")
	}
	return s.input(port{s.density, 0, none})
}

// Read returns one of the law's curves at x.
func (s Site) Read(c *Curve, x graph.Expr) graph.Expr { return s.read(c, x) }

func (s Site) member(member int) int {
	if member < 0 || member > int(s.kind) {
		symbolic.Fail("a site of %d particles has no member %d", s.kind+1, member)
	}
	return member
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
	value := t.Force(s)
	if t.Kind == Triple || value.Rows() != 3 {
		symbolic.Fail("a force has three rows, and acts on a particle or a pair")
	}
	return output{port{force, 0, [...]int{Particle: none, Pair: 1}[t.Kind]}, value}
}
