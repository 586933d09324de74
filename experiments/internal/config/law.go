package config

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
)

const gravity = "gravity"

// named are the true laws that system.potential can name.
var named = map[string]func(System) data.Potential{
	"linear_spring":    func(s System) data.Potential { return data.Spring{K: s.K, Rest: s.R0, Power: 2} },
	"nonlinear_spring": func(s System) data.Potential { return data.Spring{K: s.K, Rest: s.R0, Power: 4} },
	gravity:            func(s System) data.Potential { return data.Gravity{G: s.G} },
}

// NoPotential is the potential of particles that do not interact.
var NoPotential data.Potential = data.Spring{Power: 2}

// Law returns the true law of a checked system, for the bonds, links and pins of a start.
func (s System) Law(start Start) *data.Law {
	if s.Lagrangian != "" {
		law, _ := s.written().TrueLaw(start.Bonds)
		return law
	}
	law := &data.Law{
		Pairing:    data.Pairing{Bonds: start.Bonds, MassCoupled: s.Potential == gravity},
		ThreeBody:  s.ThreeBody,
		LightSpeed: s.LightSpeed,
		Drag:       s.Drag,
		CubicDrag:  s.CubicDrag,
		Linkage:    start.Linkage(),
	}
	if len(s.Potentials) > 0 {
		law.Pairing.Types = s.typeNames()
	}
	law.Potentials, _ = s.potentials()
	copy(law.Field[:], s.Field)
	copy(law.Trap[:], s.Trap)
	return law
}

func (s System) written() model.Written {
	return model.Written{Formula: s.Lagrangian, Dissipation: s.Dissipation, Guesses: s.Constants}
}

// checkLaw refuses a law that cannot be read, or is given in two ways.
func (s System) checkLaw() error {
	if s.Lagrangian == "" {
		_, err := s.potentials()
		return cmp.Or(err,
			require(s.Dissipation == "", "system.dissipation needs a system.lagrangian: give one, or use system.drag"),
			require(s.Len() > 1, "the system has one particle, and a potential needs a pair: add a particle, or give system.lagrangian"),
			require(s.IsRandom() || s.Axes() > 1, "system.positions: give all particles three coordinates, or all two"))
	}
	isPlain := s.Potential == "" && s.Potentials == nil && s.Field == nil && s.Trap == nil && s.Linkage().IsZero()
	if !isPlain || s.ThreeBody != 0 || s.LightSpeed != 0 || s.Drag != 0 || s.CubicDrag != 0 {
		return errors.New("system.lagrangian is the whole law: remove any potential, field, trap, three_body, light_speed, drag, links or fixed")
	}
	if _, err := s.written().TrueLaw(s.Bonds); err != nil {
		return fmt.Errorf("system.%w", err)
	}
	terms := model.Design{Written: s.written()}.WithDefaults().Terms()
	return require(!terms.UnitMasses || !slices.ContainsFunc(s.Mass, func(m float64) bool { return m != 1 }),
		"system.lagrangian has no m, but system.mass is not 1: write m*v2/2")
}

// potentials returns a potential for each kind of pair, or a single one for all.
func (s System) potentials() (all []data.Potential, err error) {
	var common data.Potential
	if s.Potential != "" {
		if common, err = s.potential("system.potential", s.Potential); err != nil {
			return nil, err
		}
	}
	if len(s.Potentials) == 0 && common == nil && s.Links != nil {
		common = NoPotential
	}
	if len(s.Potentials) == 0 {
		return []data.Potential{common}, require(common != nil, "system.potential is missing: "+
			`give a formula such as "A*exp(-r/b)" or a name to simulate, or data.files to read`)
	}
	if all, err = s.potentialsByType(); err != nil {
		return nil, err
	}
	pairs := data.Pairing{Types: s.typeNames()}
	for kind := range all {
		if all[kind] != nil {
			continue
		}
		if common == nil {
			return nil, fmt.Errorf("system.potentials lacks %q: give it, or system.potential for all other pairs",
				pairs.Name(kind))
		}
		all[kind] = common
	}
	return all, nil
}

// potentialsByType reads system.potentials. A kind of pair that the table lacks gets nil.
func (s System) potentialsByType() (all []data.Potential, err error) {
	pairing := data.Pairing{Types: s.typeNames()}
	if s.Types == nil {
		return nil, fmt.Errorf("system.potentials needs system.types: give each particle a type")
	}
	all = make([]data.Potential, pairing.Kinds())
	for _, pair := range slices.Sorted(maps.Keys(s.Potentials)) {
		key := fmt.Sprintf("system.potentials.%q", pair)
		first, second, _ := strings.Cut(pair, ":")
		a := slices.Index(pairing.Types, strings.TrimSpace(first))
		b := slices.Index(pairing.Types, strings.TrimSpace(second))
		switch {
		case a < 0 || b < 0:
			return nil, fmt.Errorf("%s: join two of system.types with a colon: they are %s",
				key, strings.Join(pairing.Types, ", "))
		case all[pairing.Kind(a, b)] != nil:
			return nil, fmt.Errorf("%s is given twice, in both orders: remove one", key)
		case s.Potential == gravity || s.Potentials[pair] == gravity:
			return nil, fmt.Errorf("%s: gravity is one law for all pairs: write this one as a formula", key)
		}
		if all[pairing.Kind(a, b)], err = s.potential(key, s.Potentials[pair]); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// word matches what can only be meant as a name.
var word = regexp.MustCompile(`^[\pL_ ]{2,}$|^(?i:lennard-jones)$`)

// potential reads the name or formula that a key gives.
func (s System) potential(key, text string) (data.Potential, error) {
	if build, isName := named[text]; isName {
		return build(s), nil
	}
	if word.MatchString(text) {
		return nil, fmt.Errorf(`%s is %q: %s, or a formula of r such as "A*exp(-r/b)"`,
			key, text, fault.Choose(text, slices.Sorted(maps.Keys(named))))
	}
	formula, err := expression.Parse(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", key, err)
	}
	constants, err := formula.Values(s.Constants, "[system.constants]")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", key, err)
	}
	return formulaPotential{formula, constants}, nil
}

// laws lists the names and formulas that the system gives.
func (s System) laws() []string {
	return append(slices.Collect(maps.Values(s.Potentials)), s.Potential)
}

// hasNamedLaw reports whether one of the system's laws is a name.
func (s System) hasNamedLaw() bool {
	return slices.ContainsFunc(s.laws(), func(text string) bool { return named[text] != nil })
}

// hasSpring reports whether one of the system's laws is a named spring.
func (s System) hasSpring() bool {
	return slices.ContainsFunc(s.laws(), func(text string) bool { return named[text] != nil && text != gravity })
}

// uses reports whether one of the system's laws is a formula with the given constant.
func (s System) uses(constant string) bool {
	for _, text := range []string{s.Lagrangian, s.Dissipation} {
		if tree, err := expression.Read(text); err == nil && tree.Root.Has(constant) {
			return true
		}
	}
	return slices.ContainsFunc(s.laws(), func(text string) bool {
		formula, err := expression.Parse(text)
		return err == nil && slices.Contains(formula.Constants, constant)
	})
}

// A formulaPotential is a user's formula, with the values of its constants.
type formulaPotential struct {
	*expression.Formula
	constants []float64
}

func (p formulaPotential) Energy(r float64) float64 {
	energy, _ := p.At(r, p.constants)
	return energy
}

func (p formulaPotential) ForceOverR(r2 float64) float64 {
	r := math.Sqrt(r2)
	_, slope := p.At(r, p.constants)
	return -slope / r
}

// isWritten reports whether a key is in the language of Lagrangians, where letter case counts.
func isWritten(key string) bool {
	return strings.HasSuffix(key, ".lagrangian") || strings.HasSuffix(key, ".dissipation")
}
