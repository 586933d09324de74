package data

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/data/internal/parse"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// A Topology lists the bonds, angles and dihedrals of molecules, by the names of their particles.
type Topology struct {
	Bonds     []Bonded `json:"bonds,omitempty"`
	Angles    []Bonded `json:"angles,omitempty"`
	Dihedrals []Bonded `json:"dihedrals,omitempty"`
	// Excluded, from 1 to 3, says that particles so many bonds apart, or fewer, have no pair
	// potential. With 0 a fit chooses, and anything else takes 1.
	Excluded int `json:"excluded,omitempty"`
	// The rest is set if it comes from a LAMMPS data file. AtomTypes has, for each of the file's atom types,
	// the type that its atoms have in the data, and any mass. The others are the file's counts of types.
	AtomTypes     []Species `json:"atom_types,omitempty"`
	BondTypes     int       `json:"bond_types,omitempty"`
	AngleTypes    int       `json:"angle_types,omitempty"`
	DihedralTypes int       `json:"dihedral_types,omitempty"`
}

// All returns the kinds of bond, of angle and of dihedral.
func (t Topology) All() []Bonded { return slices.Concat(t.Bonds, t.Angles, t.Dihedrals) }

// Bonded is all bonds, angles or dihedrals of one kind. Each has its particles in their order along the bonds.
type Bonded struct {
	Kind  string     `json:"kind"`
	Sites [][]string `json:"sites"`
}

// ReadTopology reads that of a LAMMPS data file, and names the recordings' atoms
// by it, as [Topology.Match] does. Those with no masses get the file's. The notes say what is left out.
func ReadTopology(path string, recordings ...*Recording) (t Topology, notes []string, err error) {
	file, err := parse.ReadDataFile(path)
	if err != nil {
		return t, nil, err
	}
	t = Topology{Bonds: byKind(file.Bonds), Angles: byKind(file.Angles), Dihedrals: byKind(file.Dihedrals)}
	t.BondTypes, t.AngleTypes, t.DihedralTypes = file.BondTypes, file.AngleTypes, file.DihedralTypes
	if err := t.Check(); err != nil {
		return t, nil, fault.Input("%s: %w", path, err)
	}
	if err := t.match(recordings, slices.SortedFunc(slices.Values(file.Atoms), parse.CompareNames), file.Atoms); err != nil {
		return t, nil, fault.Input("%s: %w", path, err)
	}
	for _, r := range recordings {
		r.takeMassesByType(file.Masses, path)
	}
	t.AtomTypes = atomTypesOf(file, recordings)
	return t, file.Notes, nil
}

// mostFileTypes bounds a data file's count of atom, bond or angle types.
const mostFileTypes = 1000

// atomTypesOf returns a data file's atom types as the recordings name them. It is nil unless each has one name.
func atomTypesOf(file *parse.DataFile, recordings []*Recording) []Species {
	if file.AtomTypes < 1 || file.AtomTypes > mostFileTypes || len(recordings) == 0 {
		return nil
	}
	types := make([]Species, file.AtomTypes)
	for k := range types {
		types[k].Mass = file.Masses[strconv.Itoa(k+1)]
	}
	for _, r := range recordings {
		for i := range r.System.Len() {
			number, name := file.TypeOf[r.System.Name(i)], r.System.typeOf(i)
			if number < 1 || number > len(types) || name == "" || cmp.Or(types[number-1].Type, name) != name {
				return nil
			}
			types[number-1].Type = name
		}
	}
	return types
}

// takeMassesByType gives a recording with no masses those of a data file, if that has all of its types'.
func (r *Recording) takeMassesByType(byType map[string]float64, path string) {
	masses := make([]float64, r.System.Len())
	for i := range masses {
		masses[i] = byType[r.System.typeOf(i)]
	}
	if !r.HasMasses && slices.Min(masses) > 0 {
		r.System = new(*r.System)
		r.takeMasses(masses, Given, false)
		r.note("the masses are those of %s", path)
	}
}

// byKind lists the kinds with shorter names first, so that numbers rise. Unlike parse.CompareNames,
// it orders other names by length too. A kind's place names its network in the model file.
func byKind(sites map[string][][]string) (all []Bonded) {
	shortestFirst := func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) }
	for _, kind := range slices.SortedFunc(maps.Keys(sites), shortestFirst) {
		all = append(all, Bonded{kind, sites[kind]})
	}
	return all
}

// Check reports what is wrong with the topology itself.
func (t Topology) Check() error {
	const mostKinds, mostExcluded = 60, 3
	counts := []int{t.BondTypes, t.AngleTypes, t.DihedralTypes}
	switch kinds := len(t.All()); {
	case t.Excluded < 0 || t.Excluded > mostExcluded:
		return fault.Input("topology: excluded must be from 1 to %d", mostExcluded)
	case slices.Min(counts) < 0 || slices.Max(counts) > mostFileTypes:
		return fault.Input("topology: the counts of types must be from 0 to %d", mostFileTypes)
	case t.Bonds == nil && kinds > 0:
		return fault.Input("topology: it has angles or dihedrals, but no bonds: list those too")
	case kinds > mostKinds:
		return fault.Input("topology: %d kinds of bond, angle and dihedral are over the limit of %d: merge some", kinds, mostKinds)
	}
	seen := map[[3]string]bool{}
	for k, kind := range t.All() {
		size := 2
		if k >= len(t.Bonds)+len(t.Angles) {
			size = 4
		} else if k >= len(t.Bonds) {
			size = 3
		}
		if len(kind.Sites) == 0 {
			return fault.Input("topology: the kind %q has no site: remove it", kind.Kind)
		}
		for _, site := range kind.Sites {
			if len(site) != size || len(slices.Compact(slices.Sorted(slices.Values(site)))) != size {
				return fault.Input("topology: %q needs %d different particles", site, size)
			}
			key := [3]string{min(site[0], site[size-1]), max(site[0], site[size-1]), strings.Join(site[1:size-1], "")}
			if seen[key] && size < 4 { // force fields add several dihedrals of the same atoms
				return fault.Input("topology: %q is listed twice: remove one", site)
			}
			seen[key] = true
		}
	}
	return nil
}
