package export

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

const (
	// A table of angles has a row every tenth of a degree.
	bondedRows, straightAngle = 1801, 180
	// LAMMPS stops at a bond beyond its table, so a table spans bondMargin times the data's lengths.
	bondMargin = 1.5
)

// writeBonded adds a table for each kind of bond, angle and dihedral to the file, and returns the input lines that use the tables.
func (m Source) writeBonded(w io.Writer, file string) (string, error) {
	if m.Training.Bonded == nil {
		return "", fault.Input("the model records no lengths of its bonds, which LAMMPS's tables need: train it first")
	}
	var input strings.Builder
	t := m.Topology
	weights := []string{"0", "1", "1"}
	copy(weights, slices.Repeat([]string{"0"}, t.Excluded))
	fmt.Fprintln(&input, "special_bonds lj", strings.Join(weights, " "))
	for _, s := range []bondedStyle{
		{"bond", t.Bonds, 0, t.BondTypes},
		{"angle", t.Angles, len(t.Bonds), t.AngleTypes},
		{"dihedral", t.Dihedrals, len(t.Kinds()), t.DihedralTypes},
	} {
		if err := m.writeStyle(w, &input, file, s); err != nil {
			return "", err
		}
	}
	return input.String(), nil
}

// A bondedStyle is all bonds, all angles or all dihedrals.
type bondedStyle struct {
	name  string
	kinds []data.Bonded
	// first is the place of its first kind among all, and count the number of types in any data file.
	first, count int
}

// writeStyle writes the tables of one style, and adds their lines to the input.
func (m Source) writeStyle(w io.Writer, input io.StringWriter, file string, s bondedStyle) error {
	if s.kinds == nil {
		return nil
	}
	line := func(format string, args ...any) { _, _ = input.WriteString(fmt.Sprintf(format+"\n", args...)) } // it is in memory
	line("%s_style table spline %d", s.name, bondedRows)
	types, err := s.types()
	if err != nil {
		return err
	}
	for place, name := range types {
		keyword := fmt.Sprint("MCLNN_", strings.ToUpper(s.name), "_", place+1)
		rows, rest := s.unusedTable(), 0.0
		if place >= len(s.kinds) {
			line("# %s type %s has no law, so no %[1]s may have it", s.name, name)
		} else if rows, rest, err = m.bondedTable(s.first + place); err != nil {
			return err
		} else if s.kinds[place].Kind != name {
			line("# %s type %s is %s", s.name, name, lammpsComment(s.kinds[place].Kind))
		}
		line("%s_coeff %s %s %s", s.name, name, file, keyword)
		parameters := "EQ " + text.Float(rest) // where fix shake holds it
		if s.name == "dihedral" {
			parameters = "DEGREES"
		}
		if err := writeBondedSection(w, keyword, parameters, m.Training.EnergyFactor(), rows); err != nil {
			return err
		}
	}
	return nil
}

// types returns LAMMPS's type of each kind, and then the unused ones. Those of a data file keep
// their numbers or labels, and other kinds are counted from 1.
func (s bondedStyle) types() (types []string, err error) {
	areNumbers := !slices.ContainsFunc(s.kinds, func(kind data.Bonded) bool {
		_, err := strconv.ParseUint(kind.Kind, 10, 31)
		return err != nil
	})
	for place, kind := range s.kinds {
		name := strconv.Itoa(place + 1)
		if areNumbers || s.count > 0 {
			if name, err = lammpsWord(kind.Kind); err != nil {
				return nil, err
			}
		}
		types = append(types, name)
	}
	for number := 1; areNumbers && number <= s.count; number++ {
		if name := strconv.Itoa(number); !slices.Contains(types, name) {
			types = append(types, name)
		}
	}
	return types, nil
}

// unusedTable is for a type with no law. A bond of that type is beyond the table, and stops LAMMPS.
func (s bondedStyle) unusedTable() table {
	rows := emptyTable(math.SmallestNonzeroFloat32)
	switch s.name {
	case "angle":
		floats.Span(rows.r, 0, straightAngle)
	case "dihedral":
		rows.r = roundTheCircle(len(rows.r))
	}
	return rows
}

// roundTheCircle returns evenly spaced angles. LAMMPS joins the last to the first.
func roundTheCircle(count int) []float64 {
	return floats.Span(make([]float64, count+1), -straightAngle, straightAngle)[:count]
}

// bondedTable returns the law of one kind, and the length or angle of least energy in its data.
func (m Source) bondedTable(kind int) (_ table, rest float64, err error) {
	if kind >= len(m.Topology.Kinds()) {
		rows, err := m.tabulateBonded(kind, roundTheCircle(bondedRows))
		return rows, 0, err
	}
	spanning := func(low, high float64) (table, error) {
		at := floats.Span(make([]float64, bondedRows), low, high)
		at[bondedRows-1] = high
		return m.tabulateBonded(kind, at)
	}
	low, high := m.Training.Bonded[kind].Extent()
	trained, err := spanning(low, high)
	if err != nil {
		return trained, 0, err
	}
	rest = trained.r[floats.MinIdx(trained.energy)]
	low, high = low/bondMargin, high*bondMargin
	if m.Topology.IsAngle(kind) {
		low, high = 0, straightAngle
	}
	rows, err := spanning(low, high)
	if m.Topology.IsAngle(kind) && err == nil && rows.energy[bondedRows-1] < slices.Min(trained.energy) && rest == trained.r[bondedRows-1] {
		rest = straightAngle // which the data only approach
	}
	return rows, rest, err
}

// tabulateBonded returns a kind's energy and minus its slope, by the length or by the angle in degrees.
func (m Source) tabulateBonded(kind int, at []float64) (t table, err error) {
	sum, unit := m.Bonds, 1.0
	if first := len(m.Topology.Kinds()); kind >= first {
		sum, unit, kind = m.Dihedrals, lagrangian.Degree, kind-first
	} else if m.Topology.IsAngle(kind) {
		sum, unit, kind = m.Angles, lagrangian.Degree, kind-len(m.Topology.Bonds)
	}
	t.r = at
	t.energy, t.force, err = m.WithSlopes(func(x graph.Expr, w *graph.Weights) graph.Expr {
		if sum == nil { // the Lagrangian gives these no energy
			return x.Scale(0)
		}
		return sum.Profile(kind, x.Scale(unit), w)
	}, at)
	floats.Scale(-1, t.force)
	if err == nil && !numeric.Finite(slices.Concat(t.energy, t.force)...) {
		err = fault.Input("a bonded energy is not finite everywhere from %g to %g, which its table must cover: "+
			"write it so that it is, as with max(…, 1e-6) inside a log", at[0], at[len(at)-1])
	}
	return t, err
}

// writeBondedSection multiplies the law by factor. Its energy is zero where it is least.
func writeBondedSection(w io.Writer, keyword, parameters string, factor float64, t table) error {
	least := slices.Min(t.energy)
	_, err := fmt.Fprintf(w, "\n%s\nN %d %s\n\n", keyword, len(t.r), parameters)
	for i := 0; err == nil && i < len(t.r); i++ {
		_, err = fmt.Fprintln(w, i+1, text.Float(t.r[i]), text.Float(factor*(t.energy[i]-least)), text.Float(factor*t.force[i]))
	}
	return err
}
