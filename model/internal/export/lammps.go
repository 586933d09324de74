package export

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/option"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
	"github.com/mclnn-go/mclnn/model/internal/record"
)

// allAtoms names every pair of atom types in pair_coeff.
const allAtoms = "* *"

// A section is the table for one pair of atom types.
type section struct {
	atoms    string // as pair_coeff takes them
	kind     int
	coupling float64
	trained  [][2]float64 // the ranges of this pair's training distances
	span     [2]float64   // of the table
}

func (m Source) writeLAMMPS(w io.Writer, path string, options Options) (string, error) {
	types, err := m.atomTypes(options.Types)
	if err != nil {
		return "", err
	}
	if err := m.checkTrainedAmong(types); err != nil && options.Pair == "" {
		return "", fmt.Errorf("%w, or export only the others, with "+option.Types+" or "+option.Pair, err)
	}
	if m.Training.IsPerUnitMass() {
		return "", fault.Input("the model was fitted with no masses, so its energies have no unit for LAMMPS: fit it again with " + option.Masses)
	}
	if m.Has(lagrangian.Embeds) && options.Term == "" {
		return m.writeEmbedding(w, path, types, options)
	}
	file, err := lammpsWord(path)
	if err != nil {
		return "", err
	}
	sections, err := m.sections(types, options.Pair)
	if err != nil {
		return "", err
	}
	fineness, err := m.planTable(sections, options)
	if err != nil {
		return "", err
	}
	units := m.Training.Units.InLAMMPS()
	header := "# A pair table from mclnn, in the units of its training data. Columns: index, r, V, F.\n"
	if units != "" { // LAMMPS looks for this tag on the first line
		header = fmt.Sprintf("# UNITS: %s COMMENT: A pair table from mclnn. Columns: index, r, V, F.\n", units)
	}
	if _, err := io.WriteString(w, header+m.Training.Origin.Comment("#")); err != nil {
		return "", err
	}
	for i, s := range sections {
		t, err := m.tabulate(s.kind, s.span[0], s.span[1], fineness.rows)
		if err != nil {
			return "", err
		}
		if err := writeSection(w, fmt.Sprint("MCLNN_", i+1), s.atoms, s.coupling*m.Training.EnergyFactor(), t); err != nil {
			return "", err
		}
	}
	input := m.lammpsInput(file, types, sections, fineness.internal)
	if options.Pair == "" && sections[0].atoms != allAtoms {
		more, err := writeUnusedTypes(w, file, types, sections[0].span[1])
		if err != nil {
			return "", err
		}
		input += more
	}
	if m.Topology.Bonds != nil && options.Term == "" {
		more, err := m.writeBonded(w, file)
		return input + more, err
	}
	return input, nil
}

// checkTrainedAmong refuses atom types of which some pair has no law.
func (m Source) checkTrainedAmong(types []atomType) error {
	if m.CheckAllTrained() == nil {
		return nil
	}
	for _, a := range types {
		for _, b := range types {
			if kind := m.sectionOf(a, b).kind; !a.isUnused && !b.isUnused && m.IsUntrained(kind) {
				return m.NoLawFor(kind)
			}
		}
	}
	return nil
}

// writeUnusedTypes gives LAMMPS the table that it wants for the pairs of unused atom types, and returns the input
// lines. The table holds only the cutoff, so LAMMPS stops if such a pair does occur.
func writeUnusedTypes(w io.Writer, file string, types []atomType, cutoff float64) (input string, err error) {
	for i, a := range types {
		for _, b := range types[i:] {
			if a.isUnused || b.isUnused {
				input += fmt.Sprintf("pair_coeff %d %d %s MCLNN_UNUSED %s\n", a.number, b.number, file, text.Float(cutoff))
			}
		}
	}
	if input != "" {
		err = writeSection(w, "MCLNN_UNUSED", "that are not used", 0, emptyTable(cutoff))
	}
	return input, err
}

// emptyTable has no force, and spans next to nothing below its end.
func emptyTable(end float64) table {
	const rows = 4
	return table{floats.Span(make([]float64, rows), 0.999*end, end), make([]float64, rows), make([]float64, rows)}
}

// lammpsInput returns the lines that use the table, with comments on what it lacks.
func (m Source) lammpsInput(file string, types []atomType, sections []section, internalPoints int) string {
	var input strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&input, format+"\n", args...) }
	m.describeAtoms(line, types)
	if slices.ContainsFunc(sections, func(s section) bool { return s.span[1] < m.Pairing.Reach() }) {
		line("# The force goes on past the last number of a pair_coeff, but LAMMPS drops pairs there: " +
			option.Range + " moves that.")
	}
	line("pair_style table spline %d", internalPoints)
	for i, s := range sections {
		if extent := hull(s); s.coupling == 0 {
			line("# The training data held no pair of types %s, so their table has no force.", s.atoms)
		} else if s.trained != nil && (extent[0] < s.span[0] || extent[1] > s.span[1]) {
			line("# The training data reach from %.6g to %.6g, which is beyond this table.", extent[0], extent[1])
		}
		line("pair_coeff %s %s MCLNN_%d %s", s.atoms, file, i+1, text.Float(s.span[1]))
	}
	return input.String()
}

// describeAtoms gives the lines on the units, the types and their masses.
func (m Source) describeAtoms(line func(format string, args ...any), types []atomType) {
	switch t := m.Training; {
	case t.Units.InLAMMPS() != "":
		line("# The table is for units %s.", t.Units.InLAMMPS())
	case t.Motion() == record.Brownian:
		friction := 1 / t.Thermal.Diffusion
		line("# Energies are in kT: use units lj, a temperature of 1 and gamma_t %s.", text.Float(friction))
		for _, name := range slices.Sorted(maps.Keys(t.Thermal.DiffusionByType)) {
			own := 1 / *t.Thermal.DiffusionByType[name].Value
			line("# That is a mean: type %s has gamma_t %s.", lammpsComment(name), text.Float(own))
		}
	case t.FromForces:
		line("# Energies are in the unit of the data's forces, times that of their lengths.")
	default:
		line("# Energies are in the data's mass × length² / time². For units metal or real, fit with " + option.Units + ".")
	}
	if m.Facts().Relative && m.knowsMasses() {
		line("# The data had no masses, so the table holds only with those below.")
	} else if m.Facts().Relative {
		line("# The data had no masses, so the table is for particles whose masses are all 1.")
	}
	for _, t := range types {
		switch particles := m.particlesOf(t.Species); {
		case t.isUnused:
			line("# atom type %d has no law, so no atom may have it", t.number)
		case particles != nil:
			line("# atom type %d is for the particles %s", t.number, lammpsComment(strings.Join(particles, ", ")))
		case t.Type != "":
			line("# atom type %d is %s", t.number, lammpsComment(t.Type))
		}
		if t.printedMass > 0 {
			line("mass %d %s", t.number, text.Float(t.printedMass))
		}
	}
}

// writeSection multiplies the law by factor, and shifts V to end at zero, so that no
// energy is lost at the cutoff.
func writeSection(w io.Writer, keyword, atoms string, factor float64, t table) error {
	last := len(t.r) - 1
	_, err := fmt.Fprintf(w, "\n# atom types %s\n%s\nN %d R %s %s\n\n",
		atoms, keyword, len(t.r), text.Float(t.r[0]), text.Float(t.r[last]))
	for i := 0; err == nil && i <= last; i++ {
		energy, force := factor*(t.energy[i]-t.energy[last]), factor*t.force[i]
		_, err = fmt.Fprintln(w, i+1, text.Float(t.r[i]), text.Float(energy), text.Float(force))
	}
	return err
}

// sections lists a table for each two atom types, or only for those of the given pair.
func (m Source) sections(types []atomType, pair string) (sections []section, err error) {
	p, only := m.Pairing, -1
	if pair != "" {
		if only, err = m.trainedKind(pair); err != nil {
			return nil, err
		}
	}
	if p.ChargeCoupled {
		return nil, fault.Input("a LAMMPS table cannot be in proportion to the charges: " +
			"fit with a type for each charge, or export csv, which is per unit of their product")
	}
	if p.Kinds() == 1 && !p.MassCoupled {
		return []section{{atoms: allAtoms, coupling: 1, trained: m.Training.CoverageOf(0).Ranges}}, nil
	}
	if p.MassCoupled && len(m.Training.Species) == 0 {
		return nil, fault.Input("LAMMPS needs a table for each pair of masses, and this model saw over %d: "+
			"export csv, which is per unit mᵢmⱼ", record.MaxSpecies)
	}
	for i, a := range types {
		for _, b := range types[i:] {
			s := m.sectionOf(a, b)
			if !a.isUnused && !b.isUnused && (only < 0 || s.kind == only) {
				sections = append(sections, s)
			}
		}
	}
	if sections == nil {
		return nil, fault.Input(option.Types+" lacks a type of the pair %s: add it", pair)
	}
	return sections, nil
}

// sectionOf returns the table between two atom types, as yet without a span.
func (m Source) sectionOf(a, b atomType) section {
	p := m.Pairing
	index := func(t atomType) int { return max(0, slices.Index(p.Types, t.Type)) }
	kind := p.Kind(index(a), index(b))
	s := section{
		atoms:    fmt.Sprint(a.number, b.number),
		kind:     kind,
		coupling: 1,
		trained:  m.Training.CoverageOf(kind).Ranges,
	}
	if p.MassCoupled {
		s.coupling = a.Mass * b.Mass
	}
	if extent, recorded := m.Training.ExtentOf(a.Species, b.Species); recorded {
		s.trained = extent
	}
	if m.IsUntrained(kind) { // the model has no pair force at all, but LAMMPS wants a table for every pair
		s.coupling = 0
	}
	return s
}

// lammpsWord quotes a path, so that LAMMPS takes no part of it for a variable or comment.
func lammpsWord(path string) (string, error) {
	switch {
	case strings.ContainsAny(path, "\r\n") || (strings.Contains(path, `"`) && strings.Contains(path, "'")):
		return "", fault.Input("LAMMPS cannot name the file %q: "+
			"choose a name without line breaks or mixed quotes", path)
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
