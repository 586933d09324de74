package model

import (
	"cmp"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
	"github.com/mclnn-go/mclnn/model/internal/trained"
)

// A Kind is a form of the law of motion.
type Kind string

// The kinds of model. All but the first are baselines. Those that are no graph networks take
// all coordinates at once, and so work only for the number of particles that they were trained on.
const (
	MCLNN       Kind = "mclnn"        // L = Σ ½mv² − Σ V(r), and optional terms
	Baseline    Kind = "baseline"     // L = Σ ½mv² − V(q)
	OriginalLNN Kind = "original_lnn" // L(q, v)
	NeuralODE   Kind = "neural_ode"   // a(q, v), with no Lagrangian
	HNN         Kind = "hnn"          // H(q, p)
	LGNN        Kind = "lgnn"         // L = T − V, where V is a graph network
	GNN         Kind = "gnn"          // a graph network of accelerations, with no Lagrangian
)

var kinds = []string{string(MCLNN), string(Baseline), string(OriginalLNN), string(NeuralODE), string(HNN), string(LGNN), string(GNN)}

// IsGraphNetwork reports whether models of the kind pass messages along edges.
func (k Kind) IsGraphNetwork() bool { return k == LGNN || k == GNN }

// RunsAnySize reports whether they run on other numbers of particles than they were trained on.
func (k Kind) RunsAnySize() bool { return k == MCLNN || k.IsGraphNetwork() }

// A Design is everything about a model but its weights.
type Design struct {
	Kind Kind `json:"kind"`
	// Hidden gives the widths of the hidden layers of every network.
	Hidden []int `json:"hidden"`
	// Activation is "squareplus", "softplus", "tanh", "silu" or "relu".
	Activation string `json:"activation"`
	// Particles is the size of the system that the model is trained on.
	Particles int `json:"particles"`

	// Linkage, if set, holds particles by rigid links and pins. Two that share a link have no potential.
	Linkage data.Linkage `json:"linkage,omitzero"`

	// Dimensions is 1 or 2 for a baseline that takes only so many of the first axes.
	Dimensions int `json:"dimensions,omitempty"`
	// Messages is the shape of a graph network.
	Messages Messages `json:"messages,omitzero"`

	// The rest applies to MCLNN, and the Scales to all kinds. A graph network takes the types and bonds
	// of the Pairing, and LGNN also Kinetic and Friction.

	Pairing data.Pairing `json:"pairing"`
	// Written, if set, stands in place of V and of the energies of any Topology. The switches below add to it.
	Written Written `json:"lagrangian,omitzero"`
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
	// Topology, if set, adds a learned energy for each kind of bond, angle and dihedral, beside V between the other pairs.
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
}

// Written is a Lagrangian in the language of the manual.
type Written struct {
	// Formula is such as "particles(m*v2/2) - pairs(V(r))".
	Formula string `json:"formula,omitempty"`
	// Dissipation, if set, is Rayleigh's function, such as "particles(gamma*v2/2)".
	Dissipation string `json:"dissipation,omitempty"`
	// Columns names those of the particles that the two read. A fit finds them in its data.
	Columns []string `json:"columns,omitempty"`
	// Guesses has the first values of their constants. Others begin at 1.
	Guesses map[string]float64 `json:"guesses,omitempty"`
	// Unit, if set, is the formula's unit of energy, measured in the model's.
	Unit float64 `json:"unit,omitempty"`
	// Sizes fit the networks of its functions to the data, as Scales do. A fit chooses them.
	Sizes map[string]lagrangian.Size `json:"sizes,omitempty"`
}

// A Known is a part of the pair potential that is given, so that only the rest is learned.
type Known struct {
	// Formula is written in r and numbers, with no other names. Under a cutoff it is shifted to end at zero.
	Formula string `json:"formula"`
	// Unit, if set, is the formula's unit of energy, measured in the model's.
	Unit float64 `json:"unit,omitempty"`
}

// WithDefaults returns the design with the paper's kind of model and networks, unless it has others.
func (d Design) WithDefaults() Design {
	d.Kind, d.Activation = cmp.Or(d.Kind, MCLNN), cmp.Or(d.Activation, "squareplus")
	if d.Hidden == nil {
		d.Hidden = []int{10, 10}
	}
	if d.Kind.IsGraphNetwork() {
		d.Messages.Features, d.Messages.Rounds = cmp.Or(d.Messages.Features, 5), cmp.Or(d.Messages.Rounds, 1)
	}
	return d
}

// Check reports what is wrong with the design, if anything.
func (d Design) Check() error {
	s := d.Scales
	scales := []float64{s.Length, s.LogWidth, s.Energy, s.Speed, s.Mass}
	if err := cmp.Or(d.External.Check(), d.Masses.Check(), d.Topology.Check(), d.Linkage.Check()); err != nil {
		return err
	}
	switch {
	case !slices.Contains(kinds, string(d.Kind)):
		return fault.Input("kind: %q is unknown: %s", d.Kind, fault.Choose(string(d.Kind), kinds))
	case !slices.Contains(curve.Activations(), d.Activation):
		return fault.Input("activation: %q is unknown: %s", d.Activation, fault.Choose(d.Activation, curve.Activations()))
	case len(d.Hidden) == 0 || len(d.Hidden) > 32 || slices.Min(d.Hidden) < 1 || slices.Max(d.Hidden) > 4096:
		return fault.Input("hidden: give 1 to 32 widths, each from 1 to 4096, such as [10, 10]")
	case len(d.Pairing.Types) > lagrangian.MaxTypes:
		return fault.Input("types: %d are over the limit of %d: merge some", len(d.Pairing.Types), lagrangian.MaxTypes)
	case d.Pairing.Cutoff < 0 || !numeric.Finite(d.Pairing.Cutoff):
		return fault.Input("cutoff: it must be positive, or 0 for none")
	case s != Scales{} && (slices.Min(scales) <= 0 || !numeric.Finite(append(scales, s.Centre[:]...)...)):
		return fault.Input("scales: each must be positive and finite")
	}
	if err := d.checkSwitches(); err != nil {
		return err
	}
	if err := d.checkKind(); err != nil {
		return err
	}
	terms := d.Terms()
	if err := terms.Check(); err != nil {
		return err
	}
	if terms.Size == 0 && d.Written.Formula != "" && terms.Functions == nil {
		return fault.Input("lagrangian: it has nothing to learn: write a name for an unknown number, or V(r) for an unknown function")
	}
	if terms.Size > lagrangian.MaxWeights {
		return fault.Input("hidden: %d weights are over the limit of %d: use narrower layers", terms.Size, lagrangian.MaxWeights)
	}
	return nil
}

// PairsOnly reports whether the model is Σ ½mv² less pair potentials, which is
// what the fused engine runs.
func (d Design) PairsOnly() bool { return d.Terms().Beyond(lagrangian.FusedKernels) == nil }

// HasEnergy reports whether the model's forces come from an energy of its own.
func (d Design) HasEnergy() bool { return !d.Terms().Has(lagrangian.Energyless) }

// SizedFor returns the design with the networks of its written functions fitted to the arguments in some windows.
func (d Design) SizedFor(windows []data.Trajectory) (_ Design, err error) {
	terms := d.Terms()
	d.Written.Sizes, err = terms.MeasureSizes(make([]float64, terms.Size), windows)
	return d, err
}

// Describe returns the record of training on the windows, with the given number
// of steps between frames.
func (d Design) Describe(windows []data.Trajectory, steps int) Training {
	return trained.Describe(d.Terms(), windows, steps)
}
