package parse

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/mclnn-go/mclnn/internal/text"
)

var numberSpellings = strings.NewReplacer("−", "-", "–", "-", "D", "e", "d", "e")

// number parses a float as programs and people write it. It may be NaN or infinite.
func number(field string) (float64, bool) {
	x, err := strconv.ParseFloat(field, 64)
	if err != nil {
		x, err = strconv.ParseFloat(numberSpellings.Replace(field), 64)
	}
	return x, err == nil && !strings.ContainsAny(field, "_xX")
}

// isNumeric reports whether a field is a number, with a decimal point or a decimal comma.
func isNumeric(field string) bool {
	_, ok := number(strings.Replace(field, ",", ".", 1))
	return ok
}

// identifier writes "7.0" as "7", since tables often store ids as floats.
func identifier(field string) string {
	dot := strings.IndexAny(field, ".,")
	if dot <= 0 {
		return field
	}
	x, err := strconv.ParseFloat(field[:dot]+"."+field[dot+1:], 64)
	if err != nil || x != math.Trunc(x) || math.Abs(x) >= 1e15 {
		return field
	}
	return strconv.FormatInt(int64(x), 10)
}

// A record reads the fields of one line, and keeps the first error.
type record struct {
	table  *Table
	line   int
	fields []string
	err    error
}

func (r *record) fail(format string, args ...any) {
	if r.err == nil {
		r.err = r.table.errorf(r.line, format, args...)
	}
}

// text returns a field, or "" for column -1 and past the end.
func (r *record) text(column int) string {
	if column < 0 || column >= len(r.fields) {
		return ""
	}
	return r.fields[column]
}

// float returns a field's finite value, or 0 for column -1.
func (r *record) float(column int, name string) float64 {
	if column < 0 {
		return 0
	}
	x, ok := number(r.text(column))
	if !ok || math.IsNaN(x) || math.IsInf(x, 0) {
		r.fail("the %s %q is not a finite number: write it like 1.5 or 2e-3", name, text.Clip(r.text(column)))
	}
	return x
}

func (r *record) vector(columns [3]int, name string) [3]float64 {
	return [3]float64{r.float(columns[0], name), r.float(columns[1], name), r.float(columns[2], name)}
}

func (r *record) optionalVector(columns [3]int, name string) vector {
	return vector{r.vector(columns, name), columns != noAxes}
}

// force is optionalVector for columns that most fits do not need. So a damaged one is no error,
// and only leaves its frame without forces.
func (r *record) force(columns [3]int) vector {
	lenient := *r
	lenient.err = nil
	force := lenient.optionalVector(columns, "force")
	if lenient.err != nil {
		r.table.note("frames in which a force is not a finite number count as having no forces")
		return vector{}
	}
	return force
}

func (r *record) mass(column int) float64 {
	mass := r.float(column, "mass")
	if column >= 0 && mass < 0 {
		r.fail("the mass %q must be positive, or 0 for a body that pulls on none", text.Clip(r.text(column)))
	} else if column >= 0 && mass == 0 {
		return Massless
	}
	return mass
}

// constant reads a column that may mean something else. A field that is no finite number is not Given, and no error.
func (r *record) constant(column int) Constant {
	if column < 0 || r.err != nil {
		return Constant{}
	}
	trial := *r
	if value := trial.float(column, ""); trial.err == nil {
		return Constant{value, true}
	}
	return Constant{}
}

// columns maps lower-case names to their places.
type columns map[string]int

// find returns the place of the first name that is present, or -1.
func (c columns) find(names ...string) int {
	for _, name := range names {
		if column, ok := c[name]; ok {
			return column
		}
	}
	return -1
}

// noAxes stands for the columns of a vector that a file lacks.
var noAxes = [3]int{-1, -1, -1}

// axes finds the columns whose names are the first fitting pattern, with * as x, y and z.
func (c columns) axes(patterns ...string) [3]int {
	for _, pattern := range patterns {
		var found [3]int
		for i, axis := range []string{"x", "y", "z"} {
			found[i] = c.find(strings.Replace(pattern, "*", axis, 1))
		}
		if found != noAxes {
			return found
		}
	}
	return noAxes
}

func present(axes [3]int) [3]bool { return [3]bool{axes[0] >= 0, axes[1] >= 0, axes[2] >= 0} }

// along returns a vector's columns for the axes that have positions, or noAxes if it
// lacks one of them.
func along(vector, positions [3]int) [3]int {
	for axis, column := range positions {
		if column < 0 {
			vector[axis] = -1
		} else if vector[axis] < 0 {
			return noAxes
		}
	}
	return vector
}

// compose gives the labels one Unicode form, since an é may be one character or two.
func (p *Particle) compose() {
	for _, label := range [...]*string{&p.Name, &p.Type, &p.Subtype} {
		*label = norm.NFC.String(*label)
	}
}

// setLabels takes what a file calls a particle's type and its element. Either may be empty.
func (p *Particle) setLabels(kind, element string) {
	p.Type, p.Element = cmp.Or(kind, element), element
	if kind != "" {
		p.Subtype = element
	}
}

// setUnits takes the units that a record names, if any. They hold for its whole file.
func (r *record) setUnits(named string) {
	switch t := r.table; {
	case named == "" || named == t.Units:
	case t.Units == "":
		t.Units = strings.Clone(named)
	default:
		r.fail("the units change from %s to %s: give each file one set", text.Clip(t.Units), text.Clip(named))
	}
}
