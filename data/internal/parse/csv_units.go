package parse

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/internal/units"
)

// A table names its units in the header, as in "x (mm)" or "t/ms", in a row below that, or in a column.

// bracketed returns the "µm" of "X (µm)", or else "".
func bracketed(field string) string {
	return strings.Trim(bracketedUnit.FindString(indexed.ReplaceAllString(field, "")), " ()[]")
}

// suffix matches the last word of a name that has several.
var suffix = regexp.MustCompile(`[\s_/]([^\s_/]+)$`)

// readUnitsRow takes the units in a row of labels below the header.
func (c *csvReader) readUnitsRow(fields []string) {
	for column := 0; c.read == 0 && column < len(fields); column++ {
		field := fields[column]
		isUnit := func(d units.Dimension) bool { _, known := units.Name(d, field); return known }
		if slices.ContainsFunc(units.Dimensions, isUnit) || strings.HasPrefix(field, "(") || strings.HasPrefix(field, "[") {
			c.unitsBelow[column] = strings.Trim(field, " ()[]")
		}
	}
}

func (l *layout) unitOf(column int) string {
	if column < 0 {
		return ""
	}
	return cmp.Or(bracketed(l.fields[column]), l.unitsBelow[column])
}

// sharedUnit returns the one unit of some columns, or "". A last word counts only if it is a known unit
// and all columns have it, since the m of x_m may be a particle.
func (c *csvReader) sharedUnit(d units.Dimension, columns []int) (string, error) {
	var named, suffixes []string
	for _, column := range slices.DeleteFunc(columns, func(column int) bool { return column < 0 }) {
		if unit, _ := units.Name(d, c.unitOf(column)); unit != "" {
			named = append(named, unit)
		}
		last := ""
		if match := suffix.FindStringSubmatch(c.fields[column]); match != nil {
			last = match[1]
		}
		suffixes = append(suffixes, last)
	}
	if named = slices.Compact(named); len(named) > 1 {
		return "", c.errorf(c.line, "the columns of %s have different units, %s and %s: convert them to one",
			d, text.Clip(named[0]), text.Clip(named[1]))
	} else if len(named) == 1 {
		return named[0], nil
	}
	if suffixes = slices.Compact(suffixes); len(suffixes) == 1 {
		if unit, known := units.Name(d, suffixes[0]); known {
			return unit, nil
		}
	}
	return "", nil
}

// settleUnits gives the table the units that it names, and brings its velocities into them.
func (c *csvReader) settleUnits() (err error) {
	var columns [units.Energy][]int
	for _, t := range c.tracks {
		columns[units.Length] = append(columns[units.Length], t.axes[position][:]...)
		columns[units.Time] = append(columns[units.Time], t.time)
		columns[units.Mass] = append(columns[units.Mass], t.mass)
	}
	var set units.Set
	for d := range columns {
		if set[d], err = c.sharedUnit(units.Dimension(d), columns[d]); err != nil {
			return err
		}
	}
	if length, known := units.Name(units.Length, c.Units); known { // as in Imaris's column
		set[units.Length], c.Units = length, ""
	}
	if set[units.Energy], err = c.energyUnit(set[units.Length]); err != nil {
		return err
	}
	c.Units = cmp.Or(c.Units, set.String())
	c.convertVelocities(set)
	return nil
}

// energyUnit returns that of the column of energies, which must be the forces' times the unit of length.
func (c *csvReader) energyUnit(length string) (string, error) {
	energy, _ := units.Name(units.Energy, c.unitOf(c.energy))
	force := c.unitOf(slices.Max(c.force[:]))
	if force == "" {
		return energy, nil
	}
	work, hasSize := units.Name(units.Energy, force+"*"+cmp.Or(length, "length"))
	if energy != "" && hasSize && energy != work {
		return "", c.errorf(c.line, "the energy is in %s, and force × length in %s: convert them to one",
			text.Clip(energy), text.Clip(work))
	}
	return cmp.Or(energy, work), nil
}

// convertVelocities brings velocities with a unit of their own, such as mm/s, into those of the positions and times.
func (c *csvReader) convertVelocities(set units.Set) {
	length, time, _ := strings.Cut(c.unitOf(slices.Max(c.tracks[0].axes[velocity][:])), "/")
	length, _ = units.Name(units.Length, length)
	time, _ = units.Name(units.Time, time)
	perLength, lengthsConvert := units.Factor(units.Length, length, set[units.Length])
	perTime, timesConvert := units.Factor(units.Time, time, set[units.Time])
	if !lengthsConvert || !timesConvert || perLength == perTime {
		return
	}
	c.note("the velocities are converted from %s/%s", length, time)
	for _, s := range c.Series {
		for i := range s.unordered {
			for axis := range 3 {
				s.unordered[i].v.value[axis] *= perLength / perTime
			}
		}
	}
}

// frameFacts are what a row of a table says of its whole frame.
type frameFacts struct {
	box    Box
	energy Constant
	// lattice is the text that the box was read from.
	lattice string
}

// readFacts reads a row's units, box and energy. Rows that agree share the result.
func (c *csvReader) readFacts(rec *record) *frameFacts {
	rec.setUnits(rec.text(c.unitColumn))
	lattice, energy := rec.text(c.lattice), rec.constant(c.energy)
	if c.last != nil && c.last.lattice == lattice && c.last.energy == energy {
		return c.last
	}
	c.last = &frameFacts{energy: energy, lattice: lattice}
	if cell := (&record{table: c.Table, line: rec.line, fields: strings.Fields(lattice)}); len(cell.fields) == 9 {
		c.last.box = cellOf(cell)
		rec.err = cmp.Or(rec.err, cell.err)
	} else if lattice != "" {
		rec.fail("the lattice needs nine numbers between blanks: the three edges, one after another")
	}
	return c.last
}
