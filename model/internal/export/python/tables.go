package python

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/units"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// keywords are the arguments of the runtime's Model, which description.py explains.
type keywords []value

func (k *keywords) add(isSet bool, keyword string, v value) {
	if isSet {
		*k = append(*k, v.after(keyword+"="))
	}
}

// tables adds the functions of all terms, and returns the end of the module.
func (p *printer) tables(metadata string) string {
	k := keywords(p.baseline())
	p.addTerms(&k)
	p.addSites(&k)
	p.addMasses(&k)
	p.addUnits(&k)
	var out strings.Builder
	out.WriteString("\n")
	for _, table := range []value{
		quoted(p.List.String()).after("LAGRANGIAN = "),
		quoted(p.Dissipation()).after("DISSIPATION = "),
		call("Model", k...).after("MODEL = "),
		value{"dict([", listOf(p.Tensors, tensor).items, "])"}.after("WEIGHTS = "),
		quoted(metadata).after("METADATA = "),
	} {
		out.WriteString("\n")
		table.write(&out, "", "")
	}
	return out.String()
}

func tensor(t curve.Tensor) value {
	rows := func(numbers []float64) value { return listOf(numbers, number) }
	numbers := rows(t.Values)
	if len(t.Shape) == 2 {
		numbers = listOf(slices.Collect(slices.Chunk(t.Values, t.Shape[1])), rows)
	}
	return call("", quoted(t.Name), call("np.array", numbers, atom("float")))
}

func (p *printer) addTerms(k *keywords) {
	list := value{text: "[", closing: "]"}
	energies, frictions, dissipations := list, list, list
	for i := range p.law.Terms {
		t := &p.law.Terms[i]
		if t.Energy != nil {
			energies.items = append(energies.items, p.term(fmt.Sprint("energy", len(energies.items)), t, t.Energy))
		}
		if t.Force != nil {
			frictions.items = append(frictions.items, p.term(fmt.Sprint("friction", len(frictions.items)), t, t.Force))
		}
		if t.Dissipation != nil {
			dissipations.items = append(dissipations.items, p.term(fmt.Sprint("dissipation", len(dissipations.items)), t, t.Dissipation))
		}
	}
	k.add(energies.items != nil, "energies", energies)
	k.add(frictions.items != nil, "frictions", frictions)
	k.add(dissipations.items != nil, "dissipations", dissipations)
	if t := p.law.Kinetic; t != nil {
		k.add(true, "kinetic", p.term("kinetic_energy", t, t.Energy))
	}
	k.add(p.Columns != nil, "columns", names(p.Columns))
}

func (p *printer) addSites(k *keywords) {
	k.add(p.Pairing.Types != nil, "types", names(p.Pairing.Types))
	k.add(p.trainedTypes() != nil, "trained_types", names(p.trainedTypes()))
	k.add(p.Pairing.Cutoff > 0, "cutoff", number(p.Pairing.Cutoff))
	k.add(p.TripleCutoff > 0, "triple_cutoff", number(p.TripleCutoff))
	k.add(p.Pairing.Bonds != nil, "bonds", listOf(p.Pairing.Bonds, func(b [2]int) value { return atom("[%d, %d]", b[0], b[1]) }))
	k.add(p.Has(lagrangian.Numbered) || p.Pairing.Bonds != nil, "particles", atom("%d", max(p.Particles, 0)))
	k.add(p.Dimensions > 0, "dimensions", atom("%d", p.Dimensions))
	k.add(p.Has(lagrangian.Confines) || p.AllPairsInteract() || p.Baseline != nil, "needs_open_space", atom("True"))
	k.add(p.UnitMasses, "needs_unit_masses", atom("True"))

	named := p.named()
	k.add(named != nil, "named", names(named))
	k.add(named != nil, "names", names(p.allNames(named)))
	var excluded [][]string
	for i, others := range p.Excluded(&data.System{Names: named, Masses: make([]float64, len(named))}) {
		for _, j := range others {
			if int(j) > i {
				excluded = append(excluded, []string{named[i], named[j]})
			}
		}
	}
	k.add(excluded != nil, "excluded", listOf(excluded, names))
	k.add(len(p.Linkage.Links) > 0, "links", listOf(p.Linkage.Links, func(link [2]string) value { return names(link[:]) }))
	k.add(len(p.Linkage.Fixed) > 0, "pins", names(p.Linkage.Fixed))
}

func (p *printer) trainedTypes() (types []string) {
	for _, s := range p.Training.Species {
		if s.Type != "" && !slices.Contains(types, s.Type) {
			types = append(types, s.Type)
		}
	}
	return types
}

// named returns the particles that the model knows by name, in the order that a file's particles have.
func (p *printer) named() []string {
	named := slices.Clone(p.Linkage.Fixed)
	for _, link := range p.Linkage.Links {
		named = append(named, link[:]...)
	}
	for _, kind := range data.Topology(p.Topology).All() {
		named = append(named, slices.Concat(kind.Sites...)...)
	}
	if !p.Masses.ByType {
		named = append(named, p.Masses.Names...)
	}
	if p.Field != nil && p.trainedTypes() == nil {
		named = append(named, p.Field.Types...)
	}
	slices.SortFunc(named, data.CompareNames)
	return slices.Compact(named)
}

// allNames returns those of all particles, if the named ones are all, or count from 0 as places do.
func (p *printer) allNames(named []string) []string {
	var places []string
	for i := range p.Particles {
		places = append(places, strconv.Itoa(i))
	}
	if slices.Contains(named, "0") && !slices.ContainsFunc(named, func(name string) bool { return !slices.Contains(places, name) }) {
		return places
	}
	return named
}

func (p *printer) addMasses(k *keywords) {
	masses, isOpen := map[string]float64{}, map[string]bool{}
	for _, s := range p.Training.Species {
		for _, label := range []string{s.Type, ""} {
			if known, seen := masses[label]; seen && known != s.Mass {
				isOpen[label] = true
			}
			masses[label] = s.Mass
		}
	}
	maps.DeleteFunc(masses, func(label string, _ float64) bool { return isOpen[label] })
	k.add(len(masses) > 0, "masses", numbersByName(masses))
	learned := p.Masses.Masses
	k.add(learned.Names != nil, "learned_masses", dictionary(learned.Names, func(name string) value {
		i := slices.Index(learned.Names, name)
		if learned.Fixed[i] {
			return call("", number(learned.Guesses[i]), atom("None"))
		}
		return call("", number(learned.Guesses[i]), atom("%d", i))
	}))
	k.add(learned.ByType, "learns_masses_by_type", atom("True"))
}

func numbersByName(numbers map[string]float64) value {
	return dictionary(slices.Sorted(maps.Keys(numbers)), func(name string) value { return number(numbers[name]) })
}

func (p *printer) addUnits(k *keywords) {
	t := p.Training
	k.add(t.EnergyFactor() != 1, "energy_unit", number(t.EnergyFactor()))
	k.add(cmp.Or(t.ForceUnit, 1) != 1, "force_unit", number(t.ForceUnit))
	k.add(t.EnergyOffsets != nil, "offsets", numbersByName(t.EnergyOffsets))
	energy, length := t.UnitNames()
	electronvolts, isEnergy := units.Factor(units.Energy, energy, "eV")
	angstroms, isLength := units.Factor(units.Length, length, "Å")
	k.add(isEnergy && isLength, "electronvolts", number(electronvolts))
	k.add(isEnergy && isLength, "angstroms", number(angstroms))
}
