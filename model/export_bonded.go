package model

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

const (
	// A table of angles has a row every tenth of a degree.
	bondedRows = 1801
	// LAMMPS stops at a bond beyond its table, so a table spans bondMargin times the data's lengths.
	bondMargin = 1.5
)

// writeBonded adds a table for each kind of bond and angle to the file, and returns the input lines that use the tables.
func (m *Model) writeBonded(w io.Writer, file string, t bondedTerm) (string, error) {
	if m.Training.Bonded == nil {
		return "", fault.Input("the model records no lengths of its bonds, which LAMMPS's tables need: train it first")
	}
	var input strings.Builder
	weights := []string{"0", "1", "1"}
	copy(weights, slices.Repeat([]string{"0"}, t.Excluded))
	fmt.Fprintln(&input, "special_bonds lj", strings.Join(weights, " "))
	for k, kind := range t.kinds() {
		low, high := m.Training.Bonded[k].Extent()
		low, high = low/bondMargin, high*bondMargin
		style, among, place := "bond", t.Bonds, k
		if t.isAngle(k) {
			low, high = 0, 180
			style, among, place = "angle", t.Angles, k-len(t.Bonds)
		}
		if place == 0 {
			fmt.Fprintf(&input, "%s_style table spline %d\n", style, bondedRows)
		}
		number := kind.Kind
		if !areNumbered(among) {
			number = strconv.Itoa(place + 1)
			fmt.Fprintf(&input, "# %s type %s is %s\n", style, number, lammpsComment(kind.Kind))
		}
		keyword := "MCLNN_" + strings.ToUpper(style) + "_" + number
		fmt.Fprintf(&input, "%s_coeff %s %s %s\n", style, number, file, keyword)
		at := floats.Span(make([]float64, bondedRows), low, high)
		at[bondedRows-1] = high
		rows, err := t.tabulate(m, k, at)
		if err == nil {
			err = writeBondedSection(w, keyword, m.Training.EnergyFactor(), rows)
		}
		if err != nil {
			return "", err
		}
	}
	return input.String(), nil
}

// areNumbered reports whether LAMMPS can take the kinds' own names for types.
func areNumbered(kinds []data.Bonded) bool {
	return !slices.ContainsFunc(kinds, func(kind data.Bonded) bool {
		_, err := strconv.ParseUint(kind.Kind, 10, 31)
		return err != nil
	})
}

// writeBondedSection multiplies the law by factor. Its energy is zero where it is least.
func writeBondedSection(w io.Writer, keyword string, factor float64, t table) error {
	least := slices.Min(t.energy)
	_, err := fmt.Fprintf(w, "\n%s\nN %d\n\n", keyword, len(t.r))
	for i := 0; err == nil && i < len(t.r); i++ {
		_, err = fmt.Fprintln(w, i+1, text.Float(t.r[i]), text.Float(factor*(t.energy[i]-least)), text.Float(factor*t.force[i]))
	}
	return err
}
