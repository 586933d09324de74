package data

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/data/internal/parse"
	"github.com/mclnn-go/mclnn/internal/text"
)

// An xyzColumn is one entry of a frame's Properties.
type xyzColumn struct {
	property string
	cells    func(particle int) []string
}

// writeXYZ writes one frame of extended XYZ.
func writeXYZ(w io.Writer, f *snapshot) error {
	system, columns := f.system, xyzColumns(f)
	var properties []string
	for _, c := range columns {
		properties = append(properties, c.property)
	}
	comment := xyzComment(strings.Join(properties, ":"), f)
	needsEscape := func(label string) bool { return parse.EscapeLabel(label) != label }
	if slices.ContainsFunc(system.Types, needsEscape) || slices.ContainsFunc(system.Names, needsEscape) {
		comment += " " + parse.EscapedLabels
	}
	_, err := fmt.Fprintf(w, "%d\n%s\n", system.Len(), comment)
	for i := 0; err == nil && i < system.Len(); i++ {
		var fields []string
		for _, c := range columns {
			fields = append(fields, c.cells(i)...)
		}
		_, err = fmt.Fprintln(w, strings.Join(fields, " "))
	}
	return err
}

// xyzColumns has velocities for OVITO, and momenta for ASE, which wants them in its own units.
//
// ASE takes only chemical symbols as species, and OVITO takes its types from a species column if
// there is one. So types that are no chemical symbols get a type column in its place, and ASE
// gets atomic numbers.
func xyzColumns(f *snapshot) (columns []xyzColumn) {
	system := f.system
	add := func(wanted bool, property string, cells func(particle int) []string) {
		if wanted {
			columns = append(columns, xyzColumn{property, cells})
		}
	}
	label := func(i int) []string { return cell(cmp.Or(parse.EscapeLabel(system.typeOf(i)), "X")) }
	toASE := 1 / f.units.fromASE()
	chemical := !slices.ContainsFunc(DistinctTypes(system), func(name string) bool { return !IsElement(name) })
	add(chemical, "species:S:1", label)
	add(!chemical, "type:S:1", label)
	add(true, "pos:R:3", func(i int) []string { return vectorText(f.Q, i) })
	add(f.V != nil, "velo:R:3", func(i int) []string { return vectorText(f.V, i) })
	add(f.V != nil && system.hasMasses(), "momenta:R:3", func(i int) []string {
		return vectorText(scaled(f.V[3*i:3*i+3], system.Masses[i]*toASE), 0)
	})
	add(system.hasMasses(), "masses:R:1", func(i int) []string { return cell(text.Float(system.Masses[i])) })
	add(!chemical, "Z:I:1", func(i int) []string { return cell(strconv.Itoa(atomicNumber(system.typeOf(i)))) })
	add(chemical && system.Types != nil, "type:S:1", label)
	add(system.Charges != nil, "initial_charges:R:1", func(i int) []string { return cell(system.chargeOf(i)) })
	for _, name := range system.ColumnNames() {
		add(true, name+":R:1", func(i int) []string { return cell(text.Float(system.Columns[name][i])) })
	}
	add(f.Forces != nil, "forces:R:3", func(i int) []string { return vectorText(f.Forces, i) })
	add(!system.isNumberedInOrder(), "particle:S:1", func(i int) []string { return cell(parse.EscapeLabel(system.Names[i])) })
	return columns
}

// isNumberedInOrder reports whether the particles' names are their places, from 0.
func (s *System) isNumberedInOrder() bool {
	for i, name := range s.Names {
		if name != strconv.Itoa(i) {
			return false
		}
	}
	return true
}

// IsElement reports whether a type is a chemical symbol.
func IsElement(name string) bool { return atomicNumber(name) > 0 }

// atomicNumber is 0 unless name is a chemical symbol, with the right capitals.
func atomicNumber(name string) int {
	number := parse.AtomicNumber(name)
	if symbol, _ := parse.Element(number); symbol != name {
		return 0
	}
	return number
}

func xyzComment(properties string, f *snapshot) string {
	box, units := f.Box, f.units
	var edges, flags []string
	for a, periodic := range box.Periodic {
		edges = append(edges, vectorText(box.Vectors[a][:], 0)...)
		flag := "F"
		if periodic {
			flag = "T"
		}
		flags = append(flags, flag)
	}
	comment := "Properties=" + properties
	if !f.isUntimed {
		comment += fmt.Sprintf(" Time=%.15g", f.Time)
	}
	if f.Energy != nil && f.Forces != nil {
		comment += " energy=" + text.Float(*f.Energy)
	}
	comment += ` pbc="` + strings.Join(flags, " ") + `"`
	if box != (Box{}) {
		comment = fmt.Sprintf(`Lattice="%s" %s`, strings.Join(edges, " "), comment)
	}
	if units.IsSystem() {
		comment += " units=" + string(units)
	} else if units != "" {
		comment += ` units="` + string(units) + `"`
	}
	return comment
}
