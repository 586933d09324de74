package data

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/data/internal/parse"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/internal/units"
)

// atomNames are common names of atoms in molecules that also spell an element.
var atomNames = strings.Fields("CA CD CE HE HF HG HO HS NA NB ND NE NH NO OG OS PA PB PD SB SE SG")

// setParticles applies the rules for types and masses, which are the same for all formats.
// isDefault says that the elements may only be what their program writes unless it is told others.
func (r *Recording) setParticles(particles []parse.Particle, given map[string]float64, in Units, isDefault bool) error {
	particles = slices.Clone(particles)
	r.settleMasses(particles)
	weights := r.identifyElements(particles)
	if unit := in.set()[units.Mass]; weights != nil && unit != "" && unit != "Da" {
		weights = nil
		r.note("atomic weights are not in %s units, and are not taken", in)
	}
	if weights != nil && isDefault {
		weights = nil
		r.massesDoubt = parse.Errorf(r.Path, 0, "every element is C, which LAMMPS writes unless dump_modify element says "+
			"otherwise, so the masses are unknown: give them with --masses, as in --masses %s=12.011 for carbon", particles[0].Type)
	}
	s := &System{Types: r.types(particles), Charges: chargesOf(particles), Columns: parse.SteadyColumns(particles)}
	r.System = s
	fromElements := false
	for i, p := range particles {
		mass, isGiven := givenMass(given, p, s.typeOf(i))
		if !isGiven {
			mass = p.Mass
		}
		r.massesByUser = r.massesByUser || isGiven
		if mass == 0 && weights != nil {
			mass, fromElements = weights[i], true
		}
		if mass == 0 && len(given) > 0 {
			return parse.Errorf(r.Path, 0, "particle %s, of type %q, has no mass: masses are given only for %s",
				p.Name, p.Type, strings.Join(slices.Sorted(maps.Keys(given)), ", "))
		}
		s.Names, s.Masses = append(s.Names, p.Name), append(s.Masses, mass)
		// Momenta were made with the masses that the file's writer knew.
		if weights != nil {
			mass = weights[i]
		}
		r.writersMasses = append(r.writersMasses, cmp.Or(p.Mass, mass))
	}
	if fromElements {
		r.inDaltons = true
		r.note("masses are the standard atomic weights of the elements")
	}
	r.HasMasses = slices.Min(s.Masses) > 0
	if r.HasMasses {
		r.massesDoubt = nil
		return nil
	}
	if slices.Max(s.Masses) > 0 {
		lacking := slices.Index(s.Masses, 0)
		return parse.Errorf(r.Path, 0, "particle %s has no mass, but others do: give each one", s.Names[lacking])
	}
	s.Masses = slices.Repeat([]float64{1}, s.Len())
	return nil
}

// chargesOf returns the particles' charges, or nil unless every particle has one.
func chargesOf(particles []parse.Particle) (charges []float64) {
	for _, p := range particles {
		if !p.Charge.Given {
			return nil
		}
		charges = append(charges, p.Charge.Value)
	}
	return charges
}

// settleMasses takes the masses from a column m, if that has one for each particle. It gives
// massless bodies a negligible mass.
func (r *Recording) settleMasses(particles []parse.Particle) {
	isNoMass := func(p parse.Particle) bool { return !p.M.Given || p.M.Value < 0 }
	if !slices.ContainsFunc(particles, isNoMass) {
		r.note("the column m is taken for the mass")
		for i, p := range particles {
			particles[i].Mass = max(p.M.Value, parse.Massless)
		}
	} else if slices.ContainsFunc(particles, func(p parse.Particle) bool { return p.M.Given }) {
		r.note("the column m is not used, since it is not one mass for each particle")
	}
	heaviest := slices.MaxFunc(particles, func(a, b parse.Particle) int { return cmp.Compare(a.Mass, b.Mass) }).Mass
	for i, p := range particles {
		if p.Mass == parse.Massless { // if all are massless, the product underflows to 0: no mass is given
			particles[i].Mass = fault.NegligibleMass * heaviest
		}
	}
	isNegligible := func(p parse.Particle) bool { return p.Mass == fault.NegligibleMass*heaviest }
	if heaviest > parse.Massless && slices.ContainsFunc(particles, isNegligible) {
		r.note("bodies with no mass get %g of the heaviest, so that they are pulled and do not pull", fault.NegligibleMass)
	}
}

// givenMass looks a particle up in the user's masses: by its final type, its main label, and then its name.
func givenMass(given map[string]float64, p parse.Particle, kind string) (mass float64, ok bool) {
	// A numbered type must not be taken for a particle's id.
	if kind != "" && parse.IsNumber(p.Name) {
		p.Name = ""
	}
	for _, name := range []string{kind, p.Type, p.Name} {
		if mass, ok = given[name]; ok && name != "" {
			return mass, true
		}
	}
	return 0, false
}

// identifyElements returns the atomic weights if every particle's label is a chemical
// symbol, and spells those as chemists do. It distrusts labels that may mean
// something else.
func (r *Recording) identifyElements(particles []parse.Particle) (weights []float64) {
	symbols, numbers := map[string]string{}, map[string]int{}
	var doubtful []string
	certain := false
	for _, p := range particles {
		label := cmp.Or(p.Element, p.Type)
		if _, known := numbers[label]; !known {
			numbers[label] = parse.AtomicNumber(label)
			symbols[label], _ = parse.Element(numbers[label])
			switch {
			case numbers[label] == 0:
				return nil
			case slices.Contains(atomNames, label):
				doubtful = append(doubtful, label)
			case len(label) == 2:
				certain = true
			}
		}
		_, weight := parse.Element(numbers[label])
		weights = append(weights, weight)
	}
	if doubtful == nil && particles[0].Element == "" { // types like B and C
		doubtful = slices.Sorted(maps.Keys(numbers))
	}
	if doubtful != nil && !certain {
		if particles[0].Mass == 0 {
			r.note("%s could be a name rather than a chemical symbol, so no atomic weights are taken: "+
				"give the masses, or a column named element with symbols like Ca", text.Some(doubtful))
		}
		return nil
	}
	for i, p := range particles {
		if p.Type == p.Element {
			particles[i].Type = symbols[p.Type]
		}
	}
	return weights
}

// types returns each particle's main label, unless its other label tells more apart.
func (r *Recording) types(particles []parse.Particle) (types []string) {
	main, other, both := map[string]bool{}, map[string]bool{}, map[[2]string]bool{}
	for _, p := range particles {
		main[p.Type] = true
		other[p.Subtype] = true
		both[[2]string{p.Type, p.Subtype}] = true
	}
	if len(both) == 1 && main[""] {
		return nil
	}
	for _, p := range particles {
		switch len(both) {
		case len(main):
			types = append(types, p.Type)
		case len(other):
			types = append(types, p.Subtype)
		default:
			types = append(types, p.Type+"_"+p.Subtype)
		}
	}
	if len(both) > len(main) {
		r.note("the columns of type and element together tell %d types apart", len(both))
	}
	return types
}
