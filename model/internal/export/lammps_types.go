package export

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/internal/option"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// An atomType is a species with its number in LAMMPS. Its Mass is the one that the law goes with.
type atomType struct {
	data.Species
	number int
	// isUnused says that the model has no law for it, as for a number that the data skip.
	isUnused bool
	// printedMass is the mass for LAMMPS, or 0 if that was only assumed.
	printedMass float64
}

// noType stands for an unused atom type, as it does in LAMMPS.
const noType = "NULL"

// atomTypes returns LAMMPS's types, from 1 on. They are the given ones, or else those of the topology's
// data file. Failing those, types that are numbers keep them, and names go by the alphabet, as ASE writes them.
func (m Source) atomTypes(given []string) (types []atomType, err error) {
	species, ofFile := m.species(), m.Topology.AtomTypes
	if given != nil {
		ofFile = nil
		for _, name := range given {
			ofFile = append(ofFile, data.Species{Type: strings.TrimSpace(name)})
		}
	}
	if ofFile != nil {
		types, err = typesNamed(ofFile, species)
	} else {
		types = typesInOrder(species)
	}
	for i := range types {
		t := &types[i]
		t.number = i + 1
		switch {
		case i < len(ofFile) && ofFile[i].Mass > 0 && (m.Training.FromForces || t.isUnused): // forces go with any masses
			t.printedMass = ofFile[i].Mass
		case m.knowsMasses():
			t.printedMass = t.Mass
		}
	}
	return types, err
}

// knowsMasses reports whether the masses of the species were given, measured or learned.
func (m Source) knowsMasses() bool {
	isMeasured := slices.ContainsFunc(m.Training.Species, func(s data.Species) bool { return s.Mass != 1 })
	return !m.Training.MassesAssumed || m.Masses.Names != nil || (isMeasured && !m.Training.Units.HaveMassScale())
}

// species lists the training's, and any other type of the model, whose masses were not recorded.
func (m Source) species() []data.Species {
	species := slices.Clone(m.Training.Species)
	for _, name := range m.Pairing.Types {
		if !slices.ContainsFunc(species, func(s data.Species) bool { return s.Type == name }) {
			species = append(species, data.Species{Type: name})
		}
	}
	return species
}

// typesNamed finds the species of each wanted type. One that has no name is unused.
func typesNamed(wanted, species []data.Species) (types []atomType, err error) {
	var names []string
	for _, s := range species {
		if s.Type != "" && !slices.Contains(names, s.Type) {
			names = append(names, s.Type)
		}
	}
	for _, w := range wanted {
		matches := slices.DeleteFunc(slices.Clone(species), func(s data.Species) bool { return s.Type != w.Type })
		if i := slices.Index(matches, w); i >= 0 {
			matches = matches[i : i+1]
		}
		switch {
		case w.Type == noType || (w.Type == "" && names != nil):
			types = append(types, atomType{isUnused: true})
		case names == nil:
			return nil, fault.Input("the model's data had no types: leave " + option.Types + " out")
		case len(matches) == 0:
			return nil, fault.Input("the model has no type %q: %s, or %s for an atom type that is not used",
				w.Type, fault.Choose(w.Type, names), noType)
		case len(matches) > 1:
			return nil, fault.Input("the particles of type %s have several masses, and so need several atom types: "+
				"leave "+option.Types+" out", w.Type)
		default:
			types = append(types, atomType{Species: matches[0]})
		}
	}
	if !slices.ContainsFunc(types, func(t atomType) bool { return !t.isUnused }) {
		return nil, fault.Input(option.Types+" names none of the model's types: give some of %s", strings.Join(names, ", "))
	}
	return types, nil
}

// mostAtomTypes bounds the number that a type can keep.
const mostAtomTypes = 100

// typesInOrder gives each species a type.
func typesInOrder(species []data.Species) (types []atomType) {
	number := func(s data.Species) int {
		n, _ := strconv.Atoi(s.Type) // a name is 0
		return n
	}
	slices.SortStableFunc(species, func(a, b data.Species) int {
		return cmp.Or(number(a)-number(b), strings.Compare(a.Type, b.Type))
	})
	keepsNumbers, last := true, 0
	for _, s := range species {
		keepsNumbers = keepsNumbers && last < number(s) && number(s) <= mostAtomTypes
		last = number(s)
	}
	for _, s := range species {
		for keepsNumbers && len(types)+1 < number(s) {
			types = append(types, atomType{isUnused: true})
		}
		types = append(types, atomType{Species: s})
	}
	return types
}

// particlesOf names the particles that have a species's mass, if the model has learned one for each particle.
func (m Source) particlesOf(s data.Species) (names []string) {
	learned := m.Masses.Masses
	if learned.ByType {
		return nil
	}
	weighed := m.Weigh(&data.System{Names: learned.Names, Masses: make([]float64, len(learned.Names))})
	for i, mass := range weighed.Masses {
		if mass == s.Mass {
			names = append(names, learned.Names[i])
		}
	}
	return names
}
