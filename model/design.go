package model

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// A Kind is a form of the law of motion.
type Kind string

// The kinds of model. The three baselines take all coordinates at once, and so
// work only for the number of particles that they were trained on.
const (
	MCLNN       Kind = "mclnn"        // L = Σ ½mv² − Σ V(r), and optional terms
	Baseline    Kind = "baseline"     // L = Σ ½mv² − V(q)
	OriginalLNN Kind = "original_lnn" // L(q, v)
	NeuralODE   Kind = "neural_ode"   // a(q, v), with no Lagrangian
)

var kinds = []string{string(MCLNN), string(Baseline), string(OriginalLNN), string(NeuralODE)}

const (
	maxWeights   = 2_000_000
	maxTypes     = 20
	maxChannels  = 16
	maxParticles = 1000 // of a model that is tied to their number, or that lists all pairs
)

// A Design is everything about a model but its weights.
type Design struct {
	Kind Kind `json:"kind"`
	// Hidden gives the widths of the hidden layers of every network.
	Hidden []int `json:"hidden"`
	// Activation is "squareplus", "softplus" or "tanh".
	Activation string `json:"activation"`
	// Particles is the size of the system that the model is trained on.
	Particles int `json:"particles"`

	// Linkage, if set, holds particles by rigid links and pins. Two that share a link have no potential.
	Linkage data.Linkage `json:"linkage,omitzero"`

	// The rest applies to MCLNN, and the Scales to all kinds.

	Pairing data.Pairing `json:"pairing"`
	// ForceJumps lets a pair's force end at the cutoff with a jump, as under LAMMPS's lj/cut.
	// V then has the factor 1 − r/cutoff in place of its square.
	ForceJumps bool `json:"force_jumps,omitempty"`
	// Known, if set, is added to the learned V of every pair.
	Known Known `json:"known,omitzero"`
	// Embedding adds the energy Σᵢ U(nᵢ) of a density nᵢ = Σⱼ ρ(rᵢⱼ). Angular does so too, and adds
	// Σⱼ<ₖ f(rᵢⱼ) f(rᵢₖ) g(cos θⱼᵢₖ) to the density. f ends at any AngularCutoff, and else at the cutoff.
	Embedding     bool    `json:"embedding,omitempty"`
	Angular       bool    `json:"angular,omitempty"`
	AngularCutoff float64 `json:"angular_cutoff,omitempty"`
	// Channels, if above 1, is how many such energies are added, each with curves of its own.
	Channels int `json:"channels,omitempty"`
	// Topology, if set, adds a learned energy for each kind of bond and angle, beside V between the other pairs.
	Topology data.Topology `json:"topology,omitzero"`
	// Gated gives each pair a learned strength, from which bonds can be read.
	Gated bool `json:"gated,omitempty"`
	// ThreeBody adds a learned energy for each triple of particles.
	ThreeBody bool `json:"three_body,omitempty"`
	// Kinetic replaces ½mv² by a learned function of speed.
	Kinetic bool `json:"kinetic,omitempty"`
	// Friction adds a learned drag.
	Friction bool `json:"friction,omitempty"`
	// PairFriction adds a learned force −γ(r) ṙ along each pair.
	PairFriction bool `json:"pair_friction,omitempty"`
	// External, if set, adds a learned field from outside.
	External External `json:"external,omitzero"`
	// Masses, if set, are learned.
	Masses Masses `json:"masses,omitzero"`
	// Scales, if set, fits the networks to data in any units.
	Scales Scales `json:"scales,omitzero"`
	// Continuations has the ends of the curves, by their networks' names. [Model.Continued] chooses them.
	Continuations map[string]Ends `json:"continuations,omitempty"`

	// foldsKnown makes the Known a part of V, as a table of the whole pair potential needs.
	foldsKnown bool
	// trials make terms that have no switch yet, for a test to try.
	trials []func(*layout) term
}

// Scales are the typical sizes in a model's data. With them a pair network f
// gives V(r) = Energy × sinh f(ln(r/Length) / LogWidth), which can span decades
// in distance and in force. Without them V(r) = f(r), as in the paper. A baseline's
// network takes (q − Centre)/Length and v/Speed.
type Scales struct {
	Length   float64    `json:"length"`
	LogWidth float64    `json:"log_width"`
	Energy   float64    `json:"energy"` // per unit mᵢmⱼ under mass coupling
	Speed    float64    `json:"speed"`
	Mass     float64    `json:"mass"`
	Centre   [3]float64 `json:"centre,omitzero"`
}

// Check reports what is wrong with the design, if anything.
func (d Design) Check() error {
	s := d.Scales
	scales := []float64{s.Length, s.LogWidth, s.Energy, s.Speed, s.Mass}
	err := cmp.Or(d.External.check(), d.Masses.check(), d.Topology.Check(), d.Linkage.Check(),
		d.checkManyBody(), d.Known.check(d.Pairing.Cutoff))
	if err != nil {
		return err
	}
	switch {
	case !slices.Contains(kinds, string(d.Kind)):
		return fault.Input("kind: %q is unknown: %s", d.Kind, fault.Choose(string(d.Kind), kinds))
	case activations[d.Activation] == nil:
		return fault.Input("activation: %q is unknown: %s", d.Activation, fault.Choose(d.Activation, activationNames()))
	case len(d.Hidden) == 0 || len(d.Hidden) > 32 || slices.Min(d.Hidden) < 1 || slices.Max(d.Hidden) > 4096:
		return fault.Input("hidden: give 1 to 32 widths, each from 1 to 4096, such as [10, 10]")
	case len(d.Pairing.Types) > maxTypes:
		return fault.Input("types: %d are over the limit of %d: merge some", len(d.Pairing.Types), maxTypes)
	case d.tied() && (d.Particles < 1 || d.Particles > maxParticles):
		return fault.Input("particles: this model is tied to its %d particles, and the limit for that is 1 to %d",
			d.Particles, maxParticles)
	case d.Pairing.Cutoff < 0 || !geometry.Finite(d.Pairing.Cutoff):
		return fault.Input("cutoff: it must be positive, or 0 for none")
	case d.Pairing.MassCoupled && d.Pairing.ChargeCoupled:
		return fault.Input("coupling: choose one of mass and charge")
	case d.Kind != MCLNN && d.Pairing.ChargeCoupled:
		return fault.Input("coupling: a model of kind %s has no pairs to couple", d.Kind)
	case d.ForceJumps && d.Pairing.Cutoff == 0:
		return fault.Input("force_jumps: there is no cutoff for the force to jump at")
	case s != Scales{} && (slices.Min(scales) <= 0 || !geometry.Finite(append(scales, s.Centre[:]...)...)):
		return fault.Input("scales: each must be positive and finite")
	case d.Kind != MCLNN && d.beyondBaselines() != nil:
		return fault.Input("kind: a model of kind %s cannot have %s", d.Kind, strings.Join(d.beyondBaselines(), " or "))
	case !d.Linkage.IsZero() && (d.Kinetic || d.Gated || d.Topology.Bonds != nil):
		return fault.Input("links: they go with neither a learned kinetic energy, learned bonds nor a topology: leave one out")
	case d.Gated && d.Pairing.Bonds != nil:
		return fault.Input("gated: a model cannot have both gates and bonds")
	case d.Topology.Bonds != nil && (d.Gated || d.Pairing.Bonds != nil || d.Pairing.MassCoupled):
		return fault.Input("topology: it goes with neither listed or learned bonds nor mass coupling: leave one out")
	case d.layout().size > maxWeights:
		return fault.Input("hidden: %d weights are over the limit of %d: use narrower layers",
			d.layout().size, maxWeights)
	}
	return d.checkContinuations()
}

func (d Design) checkManyBody() error {
	present := d.Embedding || d.Angular
	switch {
	case d.Channels < 0 || d.Channels > maxChannels:
		return fault.Input("channels: give from 1 to %d", maxChannels)
	case d.Channels > 1 && !present:
		return fault.Input("channels: they are copies of the embedding energy, so add embedding or angular")
	case d.AngularCutoff != 0 && !d.Angular:
		return fault.Input("angular_cutoff: the model has no angles: add angular")
	case d.AngularCutoff != 0 && !(0 < d.AngularCutoff && d.AngularCutoff <= d.Pairing.Cutoff):
		return fault.Input("angular_cutoff: it must be positive, and needs a cutoff that is no shorter")
	case d.Angular && d.ThreeBody:
		return fault.Input("angular: three_body is another energy of the same triples: choose one")
	case present && (d.Pairing.Coupling() != "none" || d.Gated):
		return fault.Input("embedding: it goes with neither charge or mass coupling nor learned bonds: leave one out")
	}
	return nil
}

// tied reports whether the weights depend on the number of particles.
func (d Design) tied() bool { return d.termsThat(func(t traits) bool { return t.numbered }) != nil }

func (d Design) allPairsInteract() bool { return d.Pairing.Cutoff == 0 && d.Pairing.Bonds == nil }

// velocityTerms names the terms that make the accelerations depend on the velocities.
func (d Design) velocityTerms() (names []string) {
	for _, t := range d.terms() {
		if d.lawOf(t).FeelsVelocities() {
			names = append(names, t.traits().name)
		}
	}
	return names
}

// PairsOnly reports whether the model is Σ ½mv² less pair potentials, which is
// what the fused engine runs.
func (d Design) PairsOnly() bool { return d.termsThat(func(t traits) bool { return !t.fused }) == nil }

// extras names the optional terms, which a table of V(r) for all pairs cannot hold.
func (d Design) extras() []string {
	d.Kind = MCLNN
	return d.termsThat(func(t traits) bool { return !t.inPairTable })
}

// beyondBaselines names the optional terms that only MCLNN can have.
func (d Design) beyondBaselines() []string {
	d.Kind = MCLNN
	return d.termsThat(func(t traits) bool { return !t.suitsBaselines })
}

// units returns the scales, with ones where the design has none.
func (d Design) units() Scales {
	if d.Scales == (Scales{}) {
		return Scales{Length: 1, Energy: 1, Speed: 1, Mass: 1}
	}
	return d.Scales
}

// PairName names a kind of pair by its types, as in "Na:Cl". It is empty for a
// model with a single potential.
func (d Design) PairName(kind int) string {
	for b, second := range d.Pairing.Types {
		for a, first := range d.Pairing.Types[:b+1] {
			if d.Pairing.Kind(a, b) == kind {
				return first + ":" + second
			}
		}
	}
	return ""
}
