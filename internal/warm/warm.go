// Package warm lets training go on from a trained model.
package warm

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model"
)

// ErrUnsuited is wrapped by the errors of this package.
var ErrUnsuited = errors.New("the model to go on from")

// Design returns m's design for new data, or wanted if m is nil. The two must agree, but m keeps what
// training chose: its scales, and any bonds that it found.
func Design(m *model.Model, wanted model.Design, massesGiven bool) (model.Design, error) {
	if m == nil {
		return wanted, nil
	}
	d := m.Design
	if m.Training.Failed() {
		return d, fault.Input("%w found no law in its own data: give another model, or none", ErrUnsuited)
	}
	if wanted.Gated && d.Pairing.Bonds != nil && d.Particles == wanted.Particles {
		wanted.Gated, wanted.Pairing.Bonds = false, d.Pairing.Bonds
	}
	if differences := differences(d, wanted, massesGiven); differences != nil {
		return d, fault.Input("%w does not fit the config: %s. Make the config match, or give another model",
			ErrUnsuited, strings.Join(differences, "; "))
	}
	if !d.Gated {
		d.Particles = wanted.Particles
	}
	return d, nil
}

// differences words each way in which a model's design does not fit a config's.
func differences(has, wants model.Design, massesGiven bool) (found []string) {
	compare := func(key string, has, wants any) {
		if a, b := text.Literal(has), text.Literal(wants); a != b {
			found = append(found, fmt.Sprintf("it has %s = %s, and the config %s", key, a, b))
		}
	}
	compare("kind", string(has.Kind), string(wants.Kind))
	compare(string(wants.Kind)+".hidden", has.Hidden, wants.Hidden)
	compare(string(wants.Kind)+".activation", has.Activation, wants.Activation)
	compare("mclnn.links", has.Linkage.Links, wants.Linkage.Links)
	compare("mclnn.fixed", has.Linkage.Fixed, wants.Linkage.Fixed)
	if !wants.Kind.RunsAnySize() {
		compare("particles", has.Particles, wants.Particles)
	}
	if table := string(wants.Kind); wants.Kind != model.MCLNN {
		compare(table+".dimensions", cmp.Or(has.Dimensions, 3), cmp.Or(wants.Dimensions, 3))
		compare(table+".features", has.Messages.Features, wants.Messages.Features)
		compare(table+".rounds", has.Messages.Rounds, wants.Messages.Rounds)
		compare(table+".external", has.Messages.Field, wants.Messages.Field)
		compare(table+".kinetic", has.Kinetic, wants.Kinetic)
		compare(table+".friction", has.Friction, wants.Friction)
		compare("mclnn.bonds", has.Pairing.Bonds, wants.Pairing.Bonds)
		compare("the types", has.Pairing.Types, wants.Pairing.Types)
		return found
	}
	compare("mclnn.cutoff", has.Pairing.Cutoff, wants.Pairing.Cutoff)
	compare("mclnn.bonds", has.Pairing.Bonds, wants.Pairing.Bonds)
	own, wanted := has.Terms(), wants.Terms()
	compare("the Lagrangian", own.String(), wanted.String())
	compare("the dissipation", own.Dissipation(), wanted.Dissipation())
	compare("mclnn.learn_bonds", own.Gates != nil, wanted.Gates != nil)
	compare("mclnn.angular_cutoff", cmp.Or(own.TripleCutoff, own.Pairing.Cutoff), cmp.Or(wanted.TripleCutoff, own.Pairing.Cutoff))
	if a, b := has.Topology, wants.Topology; !reflect.DeepEqual(a.All(), b.All()) {
		found = append(found, "its bonds and angles are not those of mclnn.topology, kind by kind and in the same order")
	}
	if excluded := wants.Topology.Excluded; excluded > 0 && excluded != max(has.Topology.Excluded, 1) {
		found = append(found, fmt.Sprintf("its topology excludes the pairs up to %d bonds apart, and that of the data up to %d",
			max(has.Topology.Excluded, 1), excluded))
	}
	compare("the learned masses", has.Masses.Names, wants.Masses.Names)
	if massesGiven && slices.Equal(has.Masses.Names, wants.Masses.Names) {
		compare("the given masses", fixedMasses(has.Masses), fixedMasses(wants.Masses))
	}
	if own.Field != nil && wanted.Field != nil {
		compare("the field's types", own.Field.Types, wanted.Field.Types)
	}
	isNew := func(name string) bool { return !slices.Contains(has.Pairing.Types, name) }
	if slices.ContainsFunc(wants.Pairing.Types, isNew) { // new data may well lack some of the model's types
		compare("the types", has.Pairing.Types, wants.Pairing.Types)
	}
	return found
}

func fixedMasses(m model.Masses) map[string]float64 {
	fixed := map[string]float64{}
	for k, name := range m.Names {
		if m.Fixed[k] {
			fixed[name] = m.Guesses[k]
		}
	}
	return fixed
}

// CheckUnits refuses a model whose energies are in another unit than the new data's.
func CheckUnits(m *model.Model, motion model.Motion, units data.Units) error {
	switch {
	case m == nil:
	case (m.Training.Motion() == model.Brownian) != (motion == model.Brownian):
		return fault.Input("of %w and these data, just one is Brownian, with energies in kT: "+
			"give a model of the same motion", ErrUnsuited)
	case m.Training.Units.Contradict(units):
		return fault.Input("%w is in %s units, and the data in %s: convert them to one",
			ErrUnsuited, m.Training.Units, units)
	}
	return nil
}

// Start returns the model that training begins with: m's weights, or random ones if m is nil.
func Start(m *model.Model, design model.Design, seed uint64) (*model.Model, error) {
	start, err := model.New(design, seed)
	if err == nil && m != nil {
		copy(start.Weights, m.Weights)
	}
	return start, err
}
