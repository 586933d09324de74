// Package units names units of length, time, mass and energy, and converts between them.
package units

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/fault"
)

// A Dimension is what a unit measures.
type Dimension int

// The dimensions. A force is an energy over a length.
const (
	Length Dimension = iota
	Time
	Mass
	Energy
)

// Dimensions lists them all.
var Dimensions = []Dimension{Length, Time, Mass, Energy}

var dimensionNames = []string{"length", "time", "mass", "energy"}

func (d Dimension) String() string { return dimensionNames[d] }

// A unit has a size in SI, or 0 if it has none. Its first spelling is ASCII, for files.
type unit struct {
	name      string
	size      float64
	spellings string
}

const avogadro, electronVolt = 6.02214076e23, 1.602176634e-19

var known = [...][]unit{
	Length: {
		{"pm", 1e-12, "pm"}, {"bohr", 5.29177210903e-11, "bohr"}, {"Å", 1e-10, "angstrom angstroms ang å ångström"},
		{"nm", 1e-9, "nm nanometer nanometers nanometre nanometres"},
		{"µm", 1e-6, "um µm μm micron microns micrometer micrometers micrometre micrometres"},
		{"mm", 1e-3, "mm millimeter millimeters millimetre millimetres"},
		{"cm", 1e-2, "cm centimeter centimeters centimetre centimetres"}, {"in", 0.0254, "in inch inches"},
		{"ft", 0.3048, "ft foot feet"}, {"m", 1, "m meter meters metre metres"},
		{"km", 1e3, "km kilometer kilometers kilometre kilometres"}, {"au", 149597870700, "au"},
		{"px", 0, "px pix pixel pixels"}, {"σ", 0, "sigma σ"},
	},
	Time: {
		{"fs", 1e-15, "fs"}, {"ps", 1e-12, "ps"}, {"ns", 1e-9, "ns"}, {"µs", 1e-6, "us µs μs usec microseconds"},
		{"ms", 1e-3, "ms msec millisecond milliseconds"}, {"s", 1, "s sec secs second seconds"},
		{"min", 60, "min minute minutes"}, {"h", 3600, "h hr hour hours"}, {"d", 86400, "d day days"},
		{"yr", 365.25 * 86400, "yr year years"}, {ASE[Time], 10.180505671156725e-15, "ase"},
		{"frame", 0, "frame frames"}, {"τ", 0, "tau τ"},
	},
	Mass: {
		{"Da", 1e-3 / avogadro, "Da u amu dalton daltons g/mol"}, {"ag", 1e-21, "ag"}, {"pg", 1e-15, "pg"},
		{"mg", 1e-6, "mg"}, {"g", 1e-3, "g gram grams"}, {"kg", 1, "kg kilogram kilograms"},
	},
	Energy: {
		{"eV", electronVolt, "eV"}, {"hartree", 27.211386245988 * electronVolt, "hartree ha"},
		{"kcal/mol", 4184 / avogadro, "kcal/mol"}, {"kJ/mol", 1e3 / avogadro, "kJ/mol"},
		{"ag nm²/ns²", 1e-21, "zJ"}, {"pg µm²/µs²", 1e-15, "fJ"}, {"erg", 1e-7, "erg"}, {"J", 1, "J joule joules"},
		{"ε", 0, "epsilon ε"},
	},
}

// unlisted are SI symbols that differ from a known unit's in case alone. All others are read in any case.
var unlisted = []string{"Mm", "Ms", "Mg", "MN", "Pm", "Ps", "Pg", "PN"}

func find(d Dimension, spelled string) (unit, bool) {
	if slices.Contains(unlisted, spelled) {
		return unit{}, false
	}
	isSpelling := func(spelling string) bool { return strings.EqualFold(spelling, spelled) }
	for _, u := range known[d] {
		if u.name == spelled || slices.ContainsFunc(strings.Fields(u.spellings), isSpelling) {
			return u, true
		}
	}
	if force, length, isWork := strings.Cut(spelled, "*"); isWork && d == Energy {
		return work(force, length)
	}
	return unit{}, false
}

// newtons are the sizes of units of force. Any other is an energy over a length.
var newtons = map[string]float64{
	"kn": 1e3, "n": 1, "newton": 1, "newtons": 1, "mn": 1e-3, "un": 1e-6, "µn": 1e-6, "μn": 1e-6,
	"nn": 1e-9, "pn": 1e-12, "fn": 1e-15, "dyn": 1e-5,
}

// work returns the unit of energy that is a force times a length, as in mN*mm. It has its usual name if there is one.
func work(force, length string) (unit, bool) {
	if slices.Contains(unlisted, force) {
		return unit{}, false
	}
	size := newtons[strings.ToLower(force)]
	if slash := strings.LastIndex(force, "/"); slash > 0 {
		energy, _ := find(Energy, force[:slash])
		per, _ := find(Length, force[slash+1:])
		size = energy.size / per.size
	}
	along, _ := find(Length, length)
	if size *= along.size; !(size > 0) || math.IsInf(size, 1) {
		return unit{}, false
	}
	for _, u := range known[Energy] {
		if math.Abs(u.size/size-1) < 1e-9 {
			return u, true
		}
	}
	name := force + "*" + length
	return unit{name, size, name}, true
}

// Name returns the usual name of a unit, and whether it is a known one. Any other keeps its spelling, as one word.
func Name(d Dimension, spelled string) (name string, isKnown bool) {
	if u, found := find(d, spelled); found {
		return u.name, true
	}
	isGap := func(r rune) bool { return r <= ' ' || strings.ContainsRune(`=,;"'\`, r) }
	return strings.Join(strings.FieldsFunc(strings.ToLower(spelled), isGap), "_"), false
}

// Factor returns what a number is multiplied by, to go from one unit to another. It fails if either has no known size.
func Factor(d Dimension, from, to string) (factor float64, ok bool) {
	if from == to {
		return 1, true
	}
	a, _ := find(d, from)
	b, _ := find(d, to)
	return a.size / b.size, a.size > 0 && b.size > 0
}

// A Set has a unit for each Dimension, or "" where that is unknown.
type Set [4]string

// Systems are LAMMPS's sets, by their names.
var Systems = map[string]Set{
	"metal":    {"Å", "ps", "Da", "eV"},
	"real":     {"Å", "fs", "Da", "kcal/mol"},
	"lj":       {"σ", "τ", "lj", "ε"},
	"si":       {"m", "s", "kg", "J"},
	"cgs":      {"cm", "s", "g", "erg"},
	"electron": {"bohr", "fs", "Da", "hartree"},
	"micro":    {"µm", "µs", "pg", "pg µm²/µs²"},
	"nano":     {"nm", "ns", "ag", "ag nm²/ns²"},
}

// Atomic is the set of ASE's dynamics and of most DFT programs, for which LAMMPS has no name.
var Atomic = Set{"Å", "fs", "Da", "eV"}

// ASE is the set in which ASE itself works. Its unit of time is Å √(Da/eV).
var ASE = Set{"Å", "ASE time", "Da", "eV"}

// Parse reads the name of one of the Systems, or units one by one, as in "length=mm time=s".
func Parse(text string) (s Set, err error) {
	if system, named := Systems[strings.ToLower(text)]; named || text == "" {
		return system, nil
	}
	for _, word := range strings.FieldsFunc(text, func(r rune) bool { return r == ' ' || r == ',' }) {
		dimension, spelled, _ := strings.Cut(word, "=")
		d := Dimension(slices.Index(dimensionNames, strings.ToLower(dimension)))
		if d < 0 || spelled == "" {
			return s, fault.Input(`the units %q are unknown: %s, or name each as in "length=mm time=s"`,
				text, fault.Choose(text, slices.Sorted(maps.Keys(Systems))))
		}
		s[d], _ = Name(d, spelled)
	}
	return s, nil
}

// String writes the units one by one, as Parse reads them.
func (s Set) String() string {
	var words []string
	for _, d := range Dimensions {
		spelled := s[d]
		if u, found := find(d, spelled); found {
			spelled, _, _ = strings.Cut(u.spellings, " ")
		}
		if spelled != "" {
			words = append(words, fmt.Sprint(d, "=", spelled))
		}
	}
	return strings.Join(words, " ")
}

// Or returns the set with its unknown units taken from another.
func (s Set) Or(other Set) Set {
	for d, name := range other {
		if s[d] == "" {
			s[d] = name
		}
	}
	return s
}

// Kinetic returns one mass × length² / time² in the unit of energy. It fails unless all four have known sizes.
func (s Set) Kinetic() (energy float64, ok bool) {
	var size [4]float64
	for _, d := range Dimensions {
		u, _ := find(d, s[d])
		size[d] = u.size
	}
	speed := size[Length] / size[Time]
	return size[Mass] * speed * speed / size[Energy], slices.Min(size[:]) > 0
}
