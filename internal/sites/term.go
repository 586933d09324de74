package sites

import (
	"cmp"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
)

// A Kind is a kind of site.
type Kind int

// The kinds of site. Unless a term lists them, their pairs are those of the law's Pairing: the
// bonds, or else all within the cutoff.
const (
	Particle Kind = iota
	Pair
	Triple    // a particle, and two that are each a pair with it
	Quadruple // four that are listed
)

// mostMembers is the number of particles in the largest site.
const mostMembers = 4

// A Term is one part of a law. Its functions return a column for each site.
type Term struct {
	Kind Kind
	// Energy, if given, is a site's potential energy, in one row. It takes no velocity.
	Energy func(Site) graph.Expr
	// Force, if given, is a force that no energy yields. It acts on the first particle, and its
	// opposite on the second of a pair.
	Force func(Site) graph.Expr
	// Dissipation, if given, is Rayleigh's function R, whose Force is −∂R/∂v. A pair's may take only the difference of the velocities.
	Dissipation func(Site) graph.Expr
	// Density lists terms that add to the density of their first particle, each with its share in place
	// of an Energy. A pair counts from each of its ends. The Energy of a Particle can then read the density.
	Density []Term
	// Types, if several, are the classes that the particles fall into. A particle with no type goes by its
	// name, and one that is in none has the first.
	Types []string
	// Own, if given, are weights of which each site has one to itself.
	Own *Own
	// Listed, unless it is nil, names the members of each site, in place of the Pairing. Such sites take
	// the nearest image, at any distance.
	Listed [][]string
	// Excluded, if given, returns for each particle the others whose nearest image it makes no Pair with.
	Excluded func(system *data.System) [][]int32

	// ordered says that sites differ by the class of each member, as those of a Density do.
	ordered bool
}

func (t *Term) dissipates() bool { return t.Force != nil || t.Dissipation != nil }

// Parts returns the terms of its Density.
func (t *Term) Parts() (parts []*Term) {
	for _, part := range t.Density {
		part.ordered = true
		parts = append(parts, &part)
	}
	return parts
}

// Own is a range of the weights, each of which belongs to some sites, as a gate does to its pair.
type Own struct {
	First, Size int
	// In returns which of them the site that begins with particles i and j has, or −1 for a zero.
	In func(system *data.System) func(i, j int) int
}

// Groups returns the number of values that Site.Group takes.
func (t *Term) Groups() int {
	classes := max(len(t.Types), 1)
	switch {
	case t.ordered:
		return [...]int{Particle: classes, Pair: classes * classes, Triple: classes * classes * classes}[t.Kind]
	case t.Kind == Pair:
		return classes * (classes + 1) / 2
	}
	return classes
}

// groupOf returns the group of a site, given the class of each particle.
func (t *Term) groupOf(classes []int, members []int32) (group int) {
	switch {
	case len(t.Types) <= 1:
		return 0
	case t.ordered:
		for member := int(t.Kind); member >= 0; member-- {
			group = group*len(t.Types) + classes[members[member]]
		}
		return group
	case t.Kind == Pair:
		return data.Pairing{}.Kind(classes[members[0]], classes[members[1]])
	}
	return classes[members[0]]
}

// excludes reports whether the lists of Term.Excluded hold a pair, in any copy of the system.
func excludes(lists [][]int32, members []int32) bool {
	n := int32(len(lists))
	return n > 0 && slices.Contains(lists[members[0]%n], members[1]%n)
}

func (t *Term) appendClasses(classes []int, system *data.System) []int {
	for i := 0; len(t.Types) > 1 && i < system.Len(); i++ {
		label := system.Name(i)
		if system.Types != nil {
			label = system.Types[i]
		}
		classes = append(classes, max(slices.Index(t.Types, label), 0))
	}
	return classes
}

// Members returns the numbers of the particles in each listed site. It leaves out a site that has a name which numbers lacks.
func Members(listed [][]string, numbers map[string]int) (all [][mostMembers]int32) {
	for _, names := range listed {
		var members [mostMembers]int32
		whole := true
		for k, name := range names {
			number, present := numbers[name]
			members[k], whole = int32(number), whole && present
		}
		if whole {
			all = append(all, members)
		}
	}
	return all
}

// A Curve is a learned function of one number, which is positive unless the curve is Even.
// An engine computes it from the weights, or reads it from a table.
type Curve struct {
	Name     string
	Function func(x graph.Expr, w *graph.Weights) graph.Expr
	// Root, if given, is a function whose square is the curve.
	Root func(x graph.Expr, w *graph.Weights) graph.Expr
	// First and End bound the weights that it takes. Nothing else may take them.
	First, End int
	// Splined says that a fit can take a spline for it, which begins at the value Start.
	Splined bool
	Start   float64
	// IsEnergy says that the forces hold only its slope. The spline is then that of minus the
	// slope, and the curve is 0 at Zero.
	IsEnergy bool
	Zero     float64
	// Factor says that the forces are not linear in its spline, which multiplies another or lies inside one.
	Factor bool
	// Even says that its tables are evenly spaced in its number, and not in the logarithm. A
	// simulation has one only if a Domain holds all that the number can be.
	Even   bool
	Domain [2]float64
}

// A Law is the Lagrangian Σ Kinetic − Σ Energy, with the other forces of its terms.
type Law struct {
	// Pairing gives the cutoff and any bonds.
	Pairing data.Pairing
	// TripleCutoff, if positive, is a shorter one for the arms of triples.
	TripleCutoff float64
	// Kinetic, if given, stands in place of ½mv². Its Energy is the part of one particle's Lagrangian that takes the velocity.
	Kinetic *Term
	Terms   []Term
	Curves  []*Curve
	// Masses, if given, are learned. Each is its guess times the exponential of its own weight.
	Masses  *Own
	Guesses func(*data.System) []float64
	// Linkage holds the particles by rigid links and pins. It does not go with a Kinetic.
	Linkage data.Linkage
	// Columns names those of a system that its sites read, and IsTimed says that they read the time.
	Columns []string
	IsTimed bool
	// Weights is how many the law has.
	Weights int
}

// FeelsVelocities reports whether the accelerations may depend on the velocities.
func (l *Law) FeelsVelocities() bool {
	return l.Kinetic != nil || l.dissipates()
}

func (l *Law) dissipates() bool {
	return slices.ContainsFunc(l.Terms, func(t Term) bool { return t.dissipates() })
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
		t.Energy, t.Force, t.Dissipation = scale(t.Energy), scale(t.Force), scale(t.Dissipation)
		scaled.Terms = append(scaled.Terms, t)
	}
	return &scaled
}

func (l *Law) kineticTerm() *Term {
	plain := func(s Site) graph.Expr { return s.Velocity(0).Square().Sum().Mul(s.Mass(0)).Scale(0.5) }
	return cmp.Or(l.Kinetic, &Term{Energy: plain})
}

// massTerm has the learned mass in place of an energy.
func (l *Law) massTerm() *Term {
	mass := func(s Site) graph.Expr { return s.input(port{givenMass, 0, none}).Mul(s.Own().Exp()) }
	return &Term{Energy: mass, Own: l.Masses}
}

// givenMasses returns the system's masses, or their guesses if they are learned.
func (l *Law) givenMasses(system *data.System) []float64 {
	if l.Masses == nil {
		return system.Masses
	}
	return l.Guesses(system)
}
