package dataset

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
)

// An Initial is the trained model that a run goes on from. Its Model is nil if there is none.
type Initial struct {
	*model.Model
	path string
}

func loadInitial(c *config.Config) (Initial, error) {
	if c.MCLNN.Init == "" {
		return Initial{}, nil
	}
	m, err := model.Load(c.MCLNN.Init)
	if err != nil {
		return Initial{}, fmt.Errorf("mclnn.init: %w", err)
	}
	if m.Training.Failed() {
		return Initial{}, fault.Input("mclnn.init: %s found no law in its own data: "+
			"give another model, or none", c.MCLNN.Init)
	}
	return Initial{m, c.MCLNN.Init}, nil
}

// adopt returns the model's design for new data, given the one that the config asks for. The
// model keeps what training chose: its scales, and any bonds that it found.
func (i Initial) adopt(wanted model.Design, massesGiven bool) (model.Design, error) {
	if i.Model == nil {
		return wanted, nil
	}
	d := i.Design
	if wanted.Gated && d.Pairing.Bonds != nil && d.Particles == wanted.Particles {
		wanted.Gated, wanted.Pairing.Bonds = false, d.Pairing.Bonds
	}
	if differences := differences(d, wanted, massesGiven); differences != nil {
		return d, fault.Input("mclnn.init: %s does not fit the config: %s. "+
			"Make the config match, or give another model", i.path, strings.Join(differences, "; "))
	}
	if !d.Gated {
		d.Particles = wanted.Particles
	}
	return d, nil
}

// differences words those that matter between a model's design and a config's.
func differences(has, wants model.Design, massesGiven bool) (found []string) {
	compare := func(key string, has, wants any) {
		if a, b := config.Literal(has), config.Literal(wants); a != b {
			found = append(found, fmt.Sprintf("it has %s = %s, and the config %s", key, a, b))
		}
	}
	coupling := map[bool]string{true: "mass", false: "none"}
	compare("kind", string(has.Kind), string(wants.Kind))
	compare("mclnn.hidden", has.Hidden, wants.Hidden)
	compare("mclnn.activation", has.Activation, wants.Activation)
	compare("mclnn.cutoff", has.Pairing.Cutoff, wants.Pairing.Cutoff)
	compare("mclnn.coupling", coupling[has.Pairing.MassCoupled], coupling[wants.Pairing.MassCoupled])
	compare("mclnn.bonds", has.Pairing.Bonds, wants.Pairing.Bonds)
	compare("mclnn.learn_bonds", has.Gated, wants.Gated)
	compare("mclnn.three_body", has.ThreeBody, wants.ThreeBody)
	compare("mclnn.kinetic", has.Kinetic, wants.Kinetic)
	compare("mclnn.friction", has.Friction, wants.Friction)
	compare("mclnn.external", cmp.Or(has.External.Kind, "none"), cmp.Or(wants.External.Kind, "none"))
	compare("the learned masses", has.Masses.Names, wants.Masses.Names)
	if massesGiven && slices.Equal(has.Masses.Names, wants.Masses.Names) {
		compare("the given masses", fixedMasses(has.Masses), fixedMasses(wants.Masses))
	}
	if has.External.Kind == wants.External.Kind {
		compare("the field's axes", has.External.Axes, wants.External.Axes)
		compare("the field's types", has.External.Types, wants.External.Types)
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

// checkUnits refuses a model whose energies mean something else than those of the new data.
func (i Initial) checkUnits(s Survey) error {
	switch {
	case i.Model == nil:
	case (i.Training.Motion() == model.Brownian) != (s.Motion == model.Brownian):
		return fault.Input("mclnn.init: of %s and these data, just one is Brownian, with energies in kT: "+
			"give a model of the same motion", i.path)
	case i.Training.Units != "" && s.Units != "" && i.Training.Units != s.Units:
		return fault.Input("mclnn.init: %s is in %s units, and the data in %s: convert them to one",
			i.path, i.Training.Units, s.Units)
	}
	return nil
}

// New returns the model that training begins with: this one's weights, or else random ones.
func (i Initial) New(design model.Design, seed uint64) (*model.Model, error) {
	m, err := model.New(design, seed)
	if err == nil && i.Model != nil {
		copy(m.Weights, i.Weights)
	}
	return m, err
}

// Digest identifies the weights, and is empty if there are none.
func (i Initial) Digest() string {
	if i.Model == nil {
		return ""
	}
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, i.Weights)))
}

// DesignFor returns MCLNN's design for the config's generated data, with the model that it begins from.
func DesignFor(c *config.Config) (model.Design, Initial, error) {
	initial, err := loadInitial(c)
	if err != nil {
		return model.Design{}, initial, err
	}
	system, _ := c.System.Particles()
	design, err := initial.adopt(c.Design(system.Len()), true)
	if err == nil && initial.Model != nil {
		err = cmp.Or(initial.checkUnits(Survey{}), (&model.Model{Design: design}).Accepts(system))
	}
	return design, initial, err
}
