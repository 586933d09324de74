package model

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

const (
	defaultLAMMPSPoints = 4000
	// By default a table reaches from innerMargin times the least training distance,
	// below which LAMMPS stops, to the cutoff or outerMargin times the greatest.
	innerMargin = 0.5
	outerMargin = 1.5
)

// An atomType is a species with its number in LAMMPS.
type atomType struct {
	Species
	number int
}

// A section is the table for one pair of atom types.
type section struct {
	atoms    string // as pair_coeff takes them
	kind     int
	coupling float64
}

func (m *Model) writeLAMMPS(w io.Writer, path string, options ExportOptions) (string, error) {
	file, err := lammpsWord(path)
	if err != nil {
		return "", err
	}
	types := m.atomTypes()
	sections, err := m.sections(types, options.Pair)
	if err != nil {
		return "", err
	}
	low, high := m.lammpsRange(options.Range)
	var usage strings.Builder
	for _, t := range types {
		if t.Type != "" {
			fmt.Fprintf(&usage, "# atom type %d is %s\n", t.number, lammpsComment(t.Type))
		}
		if t.Mass > 0 {
			fmt.Fprintf(&usage, "mass %d %s\n", t.number, text.Float(t.Mass))
		}
	}
	if cutoff := m.Design.Pairing.Cutoff; cutoff == 0 || high < cutoff {
		fmt.Fprintf(&usage, "# The force does not end at %.6g, but LAMMPS drops pairs beyond: --range moves that.\n", high)
	}
	// LAMMPS resamples evenly in r², which must resolve the shortest distance.
	fmt.Fprintf(&usage, "pair_style table spline %.0f\n", min(max(math.Ceil(50*high*high/(low*low)), 5000), 200_000))
	for i, s := range sections {
		if s.coupling == 0 {
			fmt.Fprintf(&usage, "# The training data held no pair of types %s, so their table has no force.\n", s.atoms)
		}
		fmt.Fprintf(&usage, "pair_coeff %s %s MCLNN_%d %s\n", s.atoms, file, i+1, text.Float(high))
	}
	if _, err := fmt.Fprintf(w, "# A pair table from mclnn, in the units of its training data. Columns: index, r, V, F.\n"); err != nil {
		return "", err
	}
	for i, s := range sections {
		t, err := m.tabulate(s.kind, low, high, cmp.Or(options.Points, defaultLAMMPSPoints))
		if err == nil {
			err = writeSection(w, i+1, s, t)
		}
		if err != nil {
			return "", err
		}
	}
	return usage.String(), nil
}

// writeSection shifts V to end at zero, so that no energy is lost at the cutoff.
func writeSection(w io.Writer, number int, s section, t table) error {
	last := len(t.r) - 1
	_, err := fmt.Fprintf(w, "\n# atom types %s\nMCLNN_%d\nN %d R %s %s\n\n", s.atoms, number, len(t.r), text.Float(t.r[0]), text.Float(t.r[last]))
	for i := 0; err == nil && i <= last; i++ {
		_, err = fmt.Fprintln(w, i+1, text.Float(t.r[i]), text.Float(s.coupling*(t.energy[i]-t.energy[last])), text.Float(s.coupling*t.force[i]))
	}
	return err
}

func (m *Model) lammpsRange(given [2]float64) (low, high float64) {
	if given[0] > 0 {
		return given[0], given[1]
	}
	low = math.Inf(1)
	for _, c := range m.Training.Distances {
		if least, greatest := c.Extent(); least > 0 {
			low, high = min(low, innerMargin*least), max(high, outerMargin*greatest)
		}
	}
	return low, cmp.Or(m.Design.Pairing.Cutoff, high)
}

// atomTypes gives a type to each species. Types that are numbers keep them.
func (m *Model) atomTypes() (types []atomType) {
	species := slices.Clone(m.Training.Species)
	for _, name := range m.Design.Pairing.Types {
		if !slices.ContainsFunc(species, func(s Species) bool { return s.Type == name }) {
			species = append(species, Species{Type: name}) // its masses were not recorded
		}
	}
	slices.SortStableFunc(species, func(a, b Species) int { return cmp.Or(len(a.Type)-len(b.Type), strings.Compare(a.Type, b.Type)) })
	numbered := true
	for i, s := range species {
		number, err := strconv.Atoi(s.Type)
		numbered = numbered && err == nil && number > 0 && (i == 0 || number > types[i-1].number)
		types = append(types, atomType{s, number})
	}
	for i := 0; !numbered && i < len(types); i++ {
		types[i].number = i + 1
	}
	return types
}

func (m *Model) sections(types []atomType, pair string) (sections []section, err error) {
	p, only := m.Design.Pairing, -1
	if pair != "" {
		if only, err = m.trainedKind(pair); err != nil {
			return nil, err
		}
	}
	if p.Kinds() == 1 && !p.MassCoupled {
		return []section{{"* *", 0, 1}}, nil
	}
	if p.MassCoupled && len(m.Training.Species) == 0 {
		return nil, fault.Input("LAMMPS needs a table for each pair of masses, and this model saw over %d: export csv, which is per unit mᵢmⱼ", maxSpecies)
	}
	for i, a := range types {
		for _, b := range types[i:] {
			s := section{fmt.Sprint(a.number, b.number), p.Kind(max(0, slices.Index(p.Types, a.Type)), max(0, slices.Index(p.Types, b.Type))), 1}
			if p.MassCoupled {
				s.coupling = a.Mass * b.Mass
			}
			if m.untrained(s.kind) {
				s.coupling = 0 // LAMMPS wants a table for every pair
			}
			if only < 0 || s.kind == only {
				sections = append(sections, s)
			}
		}
	}
	return sections, nil
}

// lammpsWord quotes a path, so that LAMMPS takes no part of it for a variable or comment.
func lammpsWord(path string) (string, error) {
	switch {
	case strings.ContainsAny(path, "\r\n") || (strings.Contains(path, `"`) && strings.Contains(path, "'")):
		return "", fault.Input("LAMMPS cannot name the file %q: choose a name without line breaks or mixed quotes", path)
	case strings.Contains(path, `"`):
		return "'" + path + "'", nil
	case strings.ContainsAny(path, " \t'#$&"):
		return `"` + path + `"`, nil
	}
	return path, nil
}

// lammpsComment keeps a name within its comment. LAMMPS joins lines at & and at
// triple quotes even there.
func lammpsComment(name string) string {
	return "[" + strings.Map(func(r rune) rune {
		if r < ' ' || r == '"' {
			return '?'
		}
		return r
	}, name) + "]"
}
