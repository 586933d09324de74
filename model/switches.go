package model

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/option"

	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// This file turns a design's switches and its written Lagrangian into one list of terms.

const maxChannels = 16

// Terms returns the design's terms, which must have passed its Check. They print as its Lagrangian.
func (d Design) Terms() *lagrangian.List {
	written, dissipation, _ := d.Written.parse()
	l := lagrangian.NewList(lagrangian.Setting{
		Particles: d.Particles, Pairing: d.Pairing, Topology: lagrangian.Topology(d.Topology), Linkage: d.Linkage,
		TripleCutoff: d.AngularCutoff, ForceJumps: d.ForceJumps, Scales: d.Scales,
		Sizes: d.Written.Sizes, Guesses: d.Written.Guesses, UnitMasses: written.UnitMasses, Idle: written.Idle, Dimensions: d.Dimensions,
	}, curve.Layout{Hidden: d.Hidden, Activation: d.Activation, Continuations: d.Continuations})
	switch d.Kind {
	case Baseline:
		l.AddWholePotential()
	case OriginalLNN:
		l.AddWholeLagrangian()
	case NeuralODE:
		l.AddWholeAcceleration()
	case HNN:
		l.AddHNN()
	case LGNN:
		l.AddLGNN(d.Messages)
		d.addOthers(l, nil)
	case GNN:
		l.AddGNN(d.Messages)
	default:
		addends := d.addends(written.Addends)
		if d.PairFriction {
			dissipation = append(dissipation, lagrangian.PairFriction.Beside(slices.Concat(addends, dissipation), ""))
		}
		l.AddAddends(addends)
		d.addOthers(l, dissipation)
	}
	if !d.Linkage.IsZero() {
		l.AddLinks()
	}
	return l
}

// parse returns no addends for what is not written.
func (w Written) parse() (f lagrangian.Formula, dissipation []lagrangian.Addend, err error) {
	if w.Formula != "" {
		if f, err = lagrangian.Parse(w.Formula, w.Columns); err != nil {
			return lagrangian.Formula{}, nil, fault.Input("lagrangian: %w", err)
		}
	}
	f.SetUnit(w.Unit)
	if w.Dissipation != "" {
		beside := f.Addends
		if w.Formula == "" {
			beside = append(beside, lagrangian.Potential.Beside(nil, ""))
		}
		if dissipation, err = lagrangian.ParseDissipation(w.Dissipation, w.Columns, beside); err != nil {
			return f, nil, fault.Input("dissipation: %w", err)
		}
	}
	return f, dissipation, nil
}

// TrueLaw returns the law of a Lagrangian with nothing unknown, whose Guesses are the values of its constants. With bonds, only those pairs interact.
func (w Written) TrueLaw(bonds [][2]int) (*data.Law, error) {
	f, dissipation, err := w.parse()
	if err != nil {
		return nil, err
	}
	f.Addends = append(f.Addends, dissipation...)
	truth, err := lagrangian.NewTruth(f, w.Guesses, bonds)
	if err != nil {
		return nil, fault.Input("lagrangian: %w", err)
	}
	return &data.Law{Pairing: data.Pairing{Bonds: bonds}, Equations: truth}, nil
}

// WithColumns returns the design for particles that have some columns. A name in its formulas that is one of those reads it.
func (d Design) WithColumns(names []string) (Design, error) {
	d.Written.Columns = names
	if _, _, err := d.Written.parse(); err != nil {
		return d, err
	}
	d.Written.Columns = d.Terms().Columns
	return d, nil
}

// addends returns the written ones, with those of the switches.
func (d Design) addends(all []lagrangian.Addend) []lagrangian.Addend {
	add := func(isOn bool, form *lagrangian.Form, suffix string) {
		if isOn {
			all = append(all, form.Beside(all, suffix))
		}
	}
	isUnwritten, potential := d.Written.Formula == "", lagrangian.PotentialUnder(d.Pairing)
	add(isUnwritten, potential, "")
	if known, err := expression.Parse(d.Known.Formula); err == nil {
		all = append(all, lagrangian.Addend{Over: lagrangian.Pairs, Energy: potential.Coupling(known.Root), Unit: d.Known.Unit})
	}
	for channel := range max(d.Channels, 1) {
		suffix := ""
		if d.Channels > 1 {
			suffix = strconv.Itoa(channel)
		}
		add(d.Angular, lagrangian.WithAngles, suffix)
		add(d.Embedding && !d.Angular, lagrangian.Embedded, suffix)
	}
	add(isUnwritten && d.Topology.Bonds != nil, lagrangian.BondEnergy, "")
	add(isUnwritten && d.Topology.Angles != nil, lagrangian.AngleEnergy, "")
	add(isUnwritten && d.Topology.Dihedrals != nil, lagrangian.DihedralEnergy, "")
	add(d.ThreeBody, lagrangian.ThreeBodyEnergy, "")
	return all
}

// addOthers adds the terms that are no part of the written Lagrangian. Stored weights are in this order.
func (d Design) addOthers(l *lagrangian.List, dissipation []lagrangian.Addend) {
	if d.Kinetic {
		l.AddKinetic()
	}
	if d.Friction {
		l.AddDrag()
	}
	l.AddDissipation(dissipation)
	if d.External.Kind != "" {
		l.AddField(d.External)
	}
	l.AddConstants()
	if d.Masses.Names != nil {
		l.AddMasses(d.Masses)
	}
	if d.Gated {
		l.AddGates()
	}
}

// Without returns the design less the terms that have any of the features. In place of a network for a field it has a harmonic one.
func (d Design) Without(features lagrangian.Features) Design {
	if written, dissipation, _ := d.Written.parse(); written.Addends != nil || dissipation != nil {
		terms := d.Terms()
		d.Written.Dissipation = lagrangian.WriteDissipation(terms.Without(dissipation, features))
		if written.Addends = terms.Without(written.Addends, features); d.Written.Formula != "" {
			d.Written.Formula = written.String()
		}
	}
	if features&lagrangian.Embeds != 0 {
		d.Embedding, d.Angular, d.Channels = false, false, 0
	}
	if features&lagrangian.Networks != 0 {
		d.ThreeBody, d.Kinetic, d.Gated = false, false, false
		d.External.Kind = strings.Replace(d.External.Kind, "network", "harmonic", 1)
	}
	d.Friction = d.Friction && features&lagrangian.HasDrag == 0
	d.PairFriction = d.PairFriction && features&lagrangian.HasPairFriction == 0
	d.Continuations = nil
	left := d.Terms()
	d.Written.Guesses, d.Written.Sizes = left.UsedGuesses(), left.UsedSizes()
	if !left.Has(lagrangian.SumsTriples) {
		d.AngularCutoff = 0
	}
	return d
}

// InUnitsOf returns the design with its formulas in the unit of energy of some data.
func (d Design) InUnitsOf(data Training) (Design, error) {
	if d.Known.Formula != "" && data.IsPerUnitMass() {
		return d, errors.New("a known formula is in the files' unit of energy, which needs the masses: give " + option.Masses)
	}
	if d.Known.Formula != "" && data.Units != "" {
		d.Known.Unit = 1 / data.EnergyFactor()
	}
	if d.Written.Formula != "" && data.Units != "" {
		d.Written.Unit = 1 / data.EnergyFactor()
	}
	return d, nil
}

// checkSwitches refuses those that make no list of terms, or contradict the written Lagrangian.
func (d Design) checkSwitches() error {
	embeds := d.Embedding || d.Angular
	switch {
	case d.Channels < 0 || d.Channels > maxChannels:
		return fault.Input("channels: give from 1 to %d", maxChannels)
	case d.Channels > 1 && !embeds:
		return fault.Input("channels: they are copies of the embedding energy, so add embedding or angular")
	case d.Pairing.MassCoupled && d.Pairing.ChargeCoupled:
		return fault.Input("coupling: choose one of mass and charge")
	case d.Kind != MCLNN && d.Pairing.ChargeCoupled:
		return fault.Input("coupling: a model of kind %s has no pairs to couple", d.Kind)
	case d.ForceJumps && d.Pairing.Cutoff == 0:
		return fault.Input("force_jumps: there is no cutoff for the force to jump at")
	}
	return cmp.Or(d.Known.check(d.Pairing.Cutoff), d.checkWritten())
}

// checkKind refuses what a kind of model cannot have.
func (d Design) checkKind() error {
	switch {
	case d.Dimensions < 0 || d.Dimensions > 3:
		return fault.Input("dimensions: give from 1 to 3")
	case d.Dimensions%3 != 0 && (d.Kind == MCLNN || d.Kind == OriginalLNN):
		return fault.Input("dimensions: a model of kind %s takes all three axes: remove it", d.Kind)
	case d.Activation == "relu" && d.Kind == MCLNN:
		return fault.Input(`activation: "relu" would make MCLNN's force a staircase, which its tables cannot follow: use "silu"`)
	case d.Activation == "relu" && d.Kind == OriginalLNN:
		return fault.Input(`activation: "relu" has no curvature, and so leaves a model of kind %s without mass: use "silu"`, d.Kind)
	case !d.Kind.IsGraphNetwork() && d.Messages != Messages{}, d.Kind != LGNN && d.Messages.Field:
		return fault.Input("messages: they do not suit a model of kind %s", d.Kind)
	case d.Kind.IsGraphNetwork() && (d.Pairing.Cutoff > 0 || d.Pairing.MassCoupled):
		return fault.Input("pairing: a graph network takes only types and bonds")
	case d.Kind.IsGraphNetwork() && d.Messages.Check() != nil:
		return d.Messages.Check()
	case d.Kind == MCLNN:
		return nil
	}
	own := d
	own.Kind = MCLNN
	if d.Kind.IsGraphNetwork() {
		own.Pairing = data.Pairing{}
	}
	if d.Kind == LGNN {
		own.Kinetic, own.Friction = false, false
	}
	if extras := own.Terms().Beyond(lagrangian.Baselines); extras != nil {
		return fault.Input("kind: a model of kind %s cannot have %s", d.Kind, strings.Join(extras, " or "))
	}
	return nil
}

func (d Design) checkWritten() error {
	written, _, err := d.Written.parse()
	if err != nil {
		return err
	}
	alone := Design{Written: d.Written, Pairing: d.Pairing, Hidden: d.Hidden}.Terms()
	if d.PairFriction && alone.InRole(curve.PairDamping) != nil {
		return fault.Input("pair_friction: the dissipation has that already: remove it")
	}
	if d.Written.Formula == "" {
		return nil
	}
	sums := func(site lagrangian.Site) bool {
		return slices.ContainsFunc(written.Addends, func(a lagrangian.Addend) bool { return a.Over == site })
	}
	switch coupling := d.Pairing.Coupling(); {
	case d.Written.Unit < 0 || !numeric.Finite(d.Written.Unit):
		return fault.Input("lagrangian: its unit must be positive")
	case d.Kinetic && written.HasOwnKinetic():
		return fault.Input("kinetic: the Lagrangian has a kinetic energy of its own: remove it")
	case coupling != "none" && coupling != alone.Pairing.Coupling():
		return fault.Input("coupling: a Lagrangian has its own: remove it, and write pairs(m1*m2*V(r)) or pairs(q1*q2*V(r))")
	case (d.Embedding || d.Angular) && alone.Has(lagrangian.Embeds):
		return fault.Input("embedding: the Lagrangian has an embedding energy already: remove embedding and angular")
	case (d.Embedding || d.Angular) && alone.Potentials == nil:
		return fault.Input("embedding: it needs a pair potential beside it: add - pairs(V(r)) to the Lagrangian")
	case d.Pairing.Bonds != nil && sums(lagrangian.Pairs) && sums(lagrangian.Bonds):
		return fault.Input("bonds: with a list of bonds no other pairs interact: for both pairs and bonds, give a topology instead")
	}
	return nil
}

func (k Known) check(cutoff float64) error {
	if k == (Known{}) {
		return nil
	}
	f, err := expression.Parse(k.Formula)
	if err != nil {
		return fault.Input("known: %w", err)
	}
	if f.Constants != nil {
		return fault.Input("known: the formula has %s: give a number in place of each name but r, "+
			"or learn them in a lagrangian", strings.Join(f.Constants, ", "))
	}
	atEnd, _ := f.At(cutoff, nil)
	if k.Unit < 0 || !numeric.Finite(k.Unit) || (cutoff > 0 && !numeric.Finite(atEnd)) {
		return fault.Input("known: the formula must be finite at the cutoff, and its unit positive")
	}
	return nil
}
