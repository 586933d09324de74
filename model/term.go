package model

import (
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// A term is one part of a model's dynamics, and a model is a list of terms. Each
// has a file of its own.
type term interface {
	traits() traits
	// addTo gives the law the energy or the force of one site. Training, fits and simulations need no more.
	addTo(law *sites.Law)
	// plot returns its curves for a report, which may be none.
	plot(p plotter) (Plot, error)
}

// traits are what the rest of the program may know of a term. Their zero values
// claim nothing, so a short cut or an export that is not told it can hold a term does not take it.
type traits struct {
	// name completes "this model also has …".
	name string
	// conserves is what the term's symmetries keep constant.
	conserves quantities
	// fused says that the kernels which are tuned for pairs compute the term.
	fused bool
	// inPairTable says that a table of V(r) for all pairs, with masses, holds it.
	inPairTable bool
	// embeds says that LAMMPS's files for an embedding energy hold it, beside such a table.
	embeds bool
	// bonded says that LAMMPS's tables of bonds and angles hold it.
	bonded bool
	// suitsBaselines says that a network of a whole system can have it too.
	suitsBaselines bool
	// numbered says that its weights belong to numbered particles.
	numbered bool
	// maxParticles, if positive, bounds a system with no cutoff and no bonds.
	maxParticles int
}

// quantities is a set of conserved quantities.
type quantities uint8

const (
	energy quantities = 1 << iota
	linearMomentum
	angularMomentum

	allQuantities = energy | linearMomentum | angularMomentum
)

// unplotted is embedded in a term that has no curve.
type unplotted struct{}

func (unplotted) plot(plotter) (Plot, error) { return Plot{}, nil }

// assemble turns the design into its terms, and lays out their weights. It is the
// only place that reads the design's switches.
func (d Design) assemble() ([]term, *layout) {
	l := &layout{hidden: d.Hidden, activation: d.Activation, continuations: d.Continuations}
	var terms []term
	switch d.Kind {
	case Baseline:
		terms = []term{newtonianTerm{}, newBaselineTerm(l, d)}
	case OriginalLNN:
		terms = []term{newOriginalTerm(l, d)}
	case NeuralODE:
		terms = []term{newtonianTerm{}, newNeuralODETerm(l, d)}
	default:
		terms = d.termsOfSites(l)
	}
	if !d.Linkage.IsZero() {
		terms = append(terms, linksTerm{Linkage: d.Linkage})
	}
	return terms, l
}

// termsOfSites assembles the terms of an MCLNN design.
func (d Design) termsOfSites(l *layout) []term {
	pairs := newPairTerm(l, d.Pairing, d.Scales)
	pairs.jumps, pairs.exclusions = d.ForceJumps, d.exclusions()
	if d.foldsKnown {
		pairs.folded = d.Known
	} else {
		pairs.known = d.Known
	}
	terms := []term{newtonianTerm{}, pairs}
	if d.Embedding || d.Angular {
		terms = append(terms, newManyBodyTerm(l, d, pairs))
	}
	if d.Topology.Bonds != nil {
		terms = append(terms, newBondedTerm(l, d, pairs))
	}
	if d.ThreeBody {
		terms = append(terms, newThreeBodyTerm(l, d.Pairing, d.units()))
	}
	if d.Kinetic {
		terms[0] = newKineticTerm(l, d.units())
	}
	if d.Friction {
		terms = append(terms, newFrictionTerm(l, d.units()))
	}
	if d.PairFriction {
		terms = append(terms, newPairFrictionTerm(l, pairs, d.units()))
	}
	for _, newTerm := range d.trials {
		terms = append(terms, newTerm(l))
	}
	if d.External.Kind != "" {
		terms = append(terms, newExternalTerm(l, d.External))
	}
	if d.Masses.Names != nil {
		terms = append(terms, newMassTerm(l, d.Masses))
	}
	if d.Gated { // gates come last among the weights
		pairs.addGates(l, d.Particles)
	}
	return terms
}

func (d Design) terms() []term {
	terms, _ := d.assemble()
	return terms
}

func (d Design) layout() *layout {
	_, l := d.assemble()
	return l
}

// find returns the design's term of type T, if it has one.
func find[T term](d Design) (found T, ok bool) {
	for _, t := range d.terms() {
		if match, isT := t.(T); isT {
			return match, true
		}
	}
	return found, false
}

// termsThat names the design's terms whose traits pass the test.
func (d Design) termsThat(test func(traits) bool) (names []string) {
	for _, t := range d.terms() {
		if test(t.traits()) {
			names = append(names, t.traits().name)
		}
	}
	return names
}

// A layout hands out places among a model's weights, in the order of asking.
type layout struct {
	hidden        []int
	activation    string
	continuations map[string]Ends

	networks []*network
	curves   []*learnedCurve // those networks that take one number
	vectors  []vector        // these follow the networks
	size     int
}

// A vector is weights that belong to no network.
type vector struct {
	name        string
	first, size int
	initial     float64
}

// addNetwork adds a network with a single output.
func (l *layout) addNetwork(name string, inputs int) *network {
	return l.addVectorNetwork(name, inputs, 1)
}

func (l *layout) addVectorNetwork(name string, inputs, outputs int) *network {
	sizes := slices.Concat([]int{inputs}, l.hidden, []int{outputs})
	n := &network{name: name, sizes: sizes, activation: l.activation, first: l.size}
	l.networks = append(l.networks, n)
	l.size += n.size()
	return n
}

func (l *layout) addVector(name string, size int, initial float64) vector {
	v := vector{name, l.size, size, initial}
	l.vectors = append(l.vectors, v)
	l.size += size
	return v
}

// own returns the vector as weights that belong to sites.
func (v vector) own(in func(*data.System) func(i, j int) int) *sites.Own {
	return &sites.Own{First: v.first, Size: v.size, In: in}
}

// of returns the vector's part of a model's weights.
func (v vector) of(weights []float64) []float64 { return weights[v.first : v.first+v.size] }
