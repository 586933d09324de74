package lagrangian

import "github.com/mclnn-go/mclnn/internal/sites"

// A Term is one part of a model's dynamics.
type Term interface {
	Traits() Traits
	// AddTo gives the law the energy or the force of one site. Training, fits and simulations need no more.
	AddTo(law *sites.Law)
}

// Traits are what the rest of the program may know of a term. Their zero values claim
// nothing, so a short cut or an export that is not told it can hold a term does not take it.
type Traits struct {
	// Name completes "this model also has …", and Key is what asks for it in a config.
	Name, Key string
	Conserves Quantities
	Fits      Holders
	Features  Features
	// MaxParticles, if positive, bounds a system with no cutoff and no bonds.
	MaxParticles int
	// Energies and Dissipation are the term in the language, for printing.
	Energies, Dissipation []Addend
}

// Quantities is a set of conserved quantities.
type Quantities uint8

// The quantities.
const (
	Energy Quantities = 1 << iota
	LinearMomentum
	AngularMomentum

	allQuantities = Energy | LinearMomentum | AngularMomentum
)

// Holders is a set of short cuts and formats that can hold a term.
type Holders uint8

// The holders.
const (
	FusedKernels  Holders = 1 << iota // those that are tuned for pairs
	PairTable                         // a table of V(r) for all pairs, with masses
	EmbeddingFile                     // LAMMPS's files for an embedding energy
	BondedTables                      // LAMMPS's tables of bonds and angles
	Baselines                         // a network of a whole system can have the term too
)

// Features is a set of things that a term can be or have.
type Features uint32

// The features.
const (
	Numbered        Features = 1 << iota // its weights belong to numbered particles
	Networks                             // it has weights that are no constants, and that no spline can stand for
	ManyBody                             // it sums over the neighbours of a particle
	Embeds                               // it does so in the form of an embedding energy
	SumsTriples                          // it visits each two neighbours of a particle
	Given                                // a part of it is written out, and so has a force before any training
	Constants                            // it has learned constants in a formula
	Nonlinear                            // its accelerations are not linear in some of those, or in a curve of its mass matrix
	FromOutside                          // it depends on where the particles are
	Confines                             // it does so by more than a uniform field
	HasDrag                              // it slows each particle
	HasPairFriction                      // it resists any change of a pair's distance
	LearnsInertia                        // it replaces ½mv²
	NeedsCharges                         // it reads the particles' charges
	Timed                                // it reads the time
	Energyless                           // it is a force with no energy

	// FeelsVelocities has the features that make the accelerations depend on the velocities.
	FeelsVelocities = HasDrag | HasPairFriction | LearnsInertia
)

// MaxParticles bounds a model that is tied to the number of its particles, or that lists all their pairs.
const MaxParticles = 1000

// MaxWeights bounds a model's weights.
const MaxWeights = 2_000_000

// MaxTypes bounds the types of particle that a model tells apart.
const MaxTypes = 20

// maxTripleParticles bounds a sum over all triples, where there is no cutoff.
const maxTripleParticles = 64

// siteless is embedded in a term that adds nothing to the law of sites.
type siteless struct{}

// AddTo implements Term.
func (siteless) AddTo(*sites.Law) {}
