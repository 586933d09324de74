package lagrangian

import (
	"slices"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// A Site is a kind of site, by the name of the sum over it.
type Site string

// The kinds of site. The last two are summed inside the first.
const (
	Particles  Site = "particles"
	Pairs      Site = "pairs"
	Bonds      Site = "bonds"
	Angles     Site = "angles"
	Dihedrals  Site = "dihedrals"
	Neighbours Site = "neighbours"
	Triples    Site = "triples"
)

// outerSites are those that a Lagrangian sums over, in the order in which it is printed.
var outerSites = []Site{Particles, Pairs, Bonds, Angles, Dihedrals}

// A siteKind is all that the language knows of a Site.
type siteKind struct {
	// members is the engine's kind.
	members sites.Kind
	// isInner says that the sum stands inside that over particles.
	isInner   bool
	variables map[string]variable
	// reversal renames the variables for the site's other order. A minus sign negates one.
	reversal map[string]string
}

// A variable reads a number off a site.
type variable func(sites.Site) graph.Expr

var siteKinds = map[Site]siteKind{
	Particles:  {members: sites.Particle, variables: ofParticle},
	Pairs:      {members: sites.Pair, variables: ofPair, reversal: reversedPair},
	Bonds:      {members: sites.Pair, variables: ofPair, reversal: reversedPair},
	Angles:     {members: sites.Triple, variables: ofTriple, reversal: reversedTriple},
	Dihedrals:  {members: sites.Quadruple, variables: ofQuadruple},
	Neighbours: {members: sites.Pair, variables: ofPair, isInner: true},
	Triples:    {members: sites.Triple, variables: ofTriple, reversal: reversedTriple, isInner: true},
}

const (
	// theta is the angle of a triple. Its variable gives the cosine, which is what the engine has.
	theta = "theta"
	// phi is that of a dihedral, from −π to π.
	phi = "phi"
	// radialVelocity is the rate of a pair's distance, and clock the time.
	radialVelocity, clock = "rdot", "t"
)

var (
	ofParticle = map[string]variable{
		"m": massOf(0), "q": chargeOf(0), "x": coordinate(0), "y": coordinate(1), "z": coordinate(2),
		"vx": velocity(0), "vy": velocity(1), "vz": velocity(2), "v2": squaredSpeed, clock: sites.Site.Time,
	}
	ofPair = map[string]variable{
		"r": distanceTo(1), "dx": offset(0), "dy": offset(1), "dz": offset(2), radialVelocity: radialVelocityOf,
		"m1": massOf(0), "m2": massOf(1), "q1": chargeOf(0), "q2": chargeOf(1), clock: sites.Site.Time,
	}
	ofTriple    = map[string]variable{"r1": distanceTo(1), "r2": distanceTo(2), theta: sites.Site.Cosine, clock: sites.Site.Time}
	ofQuadruple = map[string]variable{phi: func(s sites.Site) graph.Expr { return angleOf(s.Dihedral()) }, clock: sites.Site.Time}

	reversedPair   = map[string]string{"dx": "-dx", "dy": "-dy", "dz": "-dz", "m1": "m2", "m2": "m1", "q1": "q2", "q2": "q1"}
	reversedTriple = map[string]string{"r1": "r2", "r2": "r1"}
)

// The variables, by what they tell.
var (
	positions  = []string{"x", "y", "z"}
	directions = []string{"dx", "dy", "dz"}
	distances  = []string{"r", "r1", "r2"}
	charges    = []string{"q", "q1", "q2"}
	masses     = []string{"m", "m1", "m2"}
	velocities = []string{"vx", "vy", "vz", "v2"}
	// geometric has all that change as the particles move, and rates all that tell how fast they do.
	geometric = slices.Concat(positions, directions, distances, []string{theta, phi})
	rates     = slices.Concat(velocities, []string{radialVelocity})
)

func massOf(member int) variable { return func(s sites.Site) graph.Expr { return s.Mass(member) } }

func chargeOf(member int) variable { return func(s sites.Site) graph.Expr { return s.Charge(member) } }

func distanceTo(member int) variable {
	return func(s sites.Site) graph.Expr { return s.Distance(member) }
}

func coordinate(axis int) variable {
	return func(s sites.Site) graph.Expr { return s.Position().Row(axis) }
}

func offset(axis int) variable { return func(s sites.Site) graph.Expr { return s.Arm(1).Row(axis) } }

func velocity(axis int) variable {
	return func(s sites.Site) graph.Expr { return s.Velocity(0).Row(axis) }
}

func squaredSpeed(s sites.Site) graph.Expr { return s.Velocity(0).Square().Sum() }

func radialVelocityOf(s sites.Site) graph.Expr {
	return s.Velocity(0).Sub(s.Velocity(1)).Mul(s.Arm(1)).Sum().Div(s.Distance(1))
}
