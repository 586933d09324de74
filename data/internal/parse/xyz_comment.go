package parse

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/internal/units"
)

var (
	numberWithUnit = regexp.MustCompile(`^(.*[\d.])\s*(\pL*)$`)
	// iPICell matches i-PI's lengths and angles, or its matrix, and iPIQuantity what follows.
	iPICell     = regexp.MustCompile(`(?i)CELL[({\[](abcABC|H|GENH)[)}\]]:((?:\s+[-+.\deE]+)+)(?:\s|$)`)
	iPIQuantity = regexp.MustCompile(`(?i)(\w+)\{([^}]*)\}`)
)

// parseComment reads a frame's columns, stamp, energy and box.
func (x *xyzReader) parseComment(line int, comment string) (*Frame, error) {
	values := parseKeys(comment)
	properties := "species:S:1:pos:R:3"
	if given := values.words("properties"); len(given) > 0 {
		properties, x.Format = given[0], "extended XYZ"
	} else if cp2kComment.MatchString(comment) {
		x.Format = cp2kFormat
	}
	if err := x.setProperties(line, properties); err != nil {
		return nil, err
	}
	rec := &record{table: x.Table, line: line}
	if x.Format == "extended XYZ" {
		rec.setUnits(strings.Join(values.words("units"), " "))
		x.escaped = slices.Equal(values.words("labels"), []string{"percent"})
	}
	frame := &Frame{Stamp: Stamp{Count: parseCount(values)}}
	frame.Time, frame.doubtfulTime = x.parseTime(rec, values)
	frame.Energy = x.parseEnergy(values)
	if cell := iPICell.FindStringSubmatch(comment); cell != nil {
		frame.Box = x.parseIPICell(rec, cell, comment)
	} else {
		frame.Box = x.parseCell(rec, values)
	}
	for name, e := range values {
		if !e.isRead && len(x.unused) < mostUnusedKeys {
			x.unused[text.Clip(name)] = true
		}
	}
	return frame, rec.err
}

// mostUnusedKeys bounds a note on comments that are free text.
const mostUnusedKeys = 30

// parseEnergy returns the energy that goes with the frame's forces, or nil.
func (x *xyzReader) parseEnergy(values keys) *float64 {
	words := values.words(energyNamesFor(x.columns.forceName)...)
	if words == nil {
		return nil
	}
	energy, ok := number(strings.Join(words, " "))
	if !ok || !numeric.Finite(energy) {
		x.warn("an energy that is not a finite number is not used")
		return nil
	}
	return &energy
}

// parseCount returns the number of the frame's step, or else of the frame, or else NaN.
func parseCount(values keys) float64 {
	for _, name := range []string{"step", "timestep", "i", "frame"} {
		if count, ok := number(strings.Join(values.words(name), " ")); ok && !math.IsInf(count, 0) {
			return count
		}
	}
	return math.NaN()
}

// parseTime returns the frame's time, or NaN. It is doubtful if it is a "t" without a unit.
func (x *xyzReader) parseTime(rec *record, values keys) (time float64, doubtful bool) {
	name, given := values.find("time", "time_fs", "time_ps", "t")
	if name == "" {
		return math.NaN(), false
	}
	parts := numberWithUnit.FindStringSubmatch(strings.Join(given.words, " "))
	if parts == nil {
		x.note("a time that is not a number is not used")
		return math.NaN(), false
	}
	_, suffix, _ := strings.Cut(name, "_")
	digits, unit := parts[1], cmp.Or(parts[2], given.unit, suffix)
	if name == "t" && strings.EqualFold(unit, "K") {
		x.note("t is in kelvins, so it is not used as the time")
		return math.NaN(), false
	}
	if unit != "" {
		unit, _ = units.Name(units.Time, unit)
		if x.rows > 0 && x.timeUnit != "" && unit != x.timeUnit {
			rec.fail("the time changes its unit from %s to %s: give all times in one",
				text.Clip(x.timeUnit), text.Clip(unit))
		}
		x.timeUnit = unit
	}
	time, ok := number(digits)
	if !ok || math.IsInf(time, 0) {
		return math.NaN(), false
	}
	return time, name == "t" && unit == ""
}

// dropFalseTimes removes the frames' doubtful times, unless they run like a clock.
func (t *Table) dropFalseTimes(frames []*Frame) {
	var times []float64
	for _, f := range frames {
		if f.doubtfulTime {
			times = append(times, f.Time)
		}
	}
	if len(times) < 2 || risesSteadily(times) {
		return
	}
	t.note("t in the comments does not rise steadily, so it may be a temperature, and is not used as the time: " +
		"if it is the time, write Time= instead")
	for _, f := range frames {
		if f.doubtfulTime {
			f.Time = math.NaN()
		}
	}
}

// risesSteadily reports whether values could be times. Those go back only at a restart,
// which is seldom, or to the first value for another run, and never twice in a row.
func risesSteadily(values []float64) bool {
	const risesPerRestart = 4
	rises, restarts, falling := 0, 0, false
	for i := 1; i < len(values); i++ {
		switch {
		case values[i] > values[i-1]:
			rises++
			falling = false
		case values[i] < values[i-1]:
			if falling {
				return false
			}
			falling = true
			if values[i] != values[0] {
				restarts++
			}
		}
	}
	return rises > 0 && rises >= risesPerRestart*restarts
}

// parseCell reads Lattice, or a cell or box of three lengths, with or without three angles.
func (x *xyzReader) parseCell(rec *record, values keys) (box Box) {
	rec.fields = values.words("lattice")
	if rec.fields != nil && len(rec.fields) != 9 {
		rec.fail("Lattice has %d numbers: give nine, the three edges one after another", len(rec.fields))
	}
	if rec.fields == nil {
		rec.fields = values.words("cell", "box")
	}
	switch n := len(rec.fields); {
	case n == 0 || (n < 3 && !isNumeric(rec.fields[0])):
	case n == 3, n == 9, n == 6 && !slices.ContainsFunc(rec.fields[3:], isNoAngle):
		box = cellOf(rec)
	default:
		rec.fail(`the cell or box is not three lengths, with or without angles: write it like Lattice="5 0 0 0 5 0 0 0 5"`)
	}
	flags := values.words("pbc")
	x.Thin = flags == nil
	if len(flags) != 0 && len(flags) != 1 && len(flags) != 3 {
		rec.fail(`pbc has %d flags: write it like pbc="T T F"`, len(flags))
	}
	for a := 0; len(flags) > 0 && a < 3; a++ {
		periodic, err := strconv.ParseBool(strings.ToLower(flags[a%len(flags)]))
		if err != nil {
			rec.fail("pbc must be T or F for each edge")
		}
		box.Periodic[a] = box.Periodic[a] && periodic
	}
	return box
}

// isNoAngle tells the bounds of a box, like "0 9 0 9 0 9", from lengths and angles.
func isNoAngle(field string) bool {
	angle, _ := number(field)
	return !(angle > 10 && angle < 170)
}

// cellOf reads a record of three lengths, of three lengths and three angles, or of three edges.
func cellOf(rec *record) (box Box) {
	triple := func(i int) [3]float64 { return rec.vector([3]int{3 * i, 3*i + 1, 3*i + 2}, "cell entry") }
	switch len(rec.fields) {
	case 3:
		box.Vectors = edgesOf(triple(0), [3]float64{90, 90, 90})
	case 6:
		box.Vectors = edgesOf(triple(0), triple(1))
	default:
		box.Vectors = [3][3]float64{triple(0), triple(1), triple(2)}
	}
	for a, edge := range box.Vectors {
		box.Periodic[a] = edge != [3]float64{}
	}
	return box
}

// edgesOf puts the first edge along x and the second in the x-y plane. The angles α,
// β and γ are in degrees.
func edgesOf(lengths, angles [3]float64) [3][3]float64 {
	var cos [3]float64
	for i, angle := range angles {
		cos[i] = math.Sin((90 - angle) * math.Pi / 180) // exactly 0 for a right angle
	}
	sinGamma := math.Sqrt(1 - cos[2]*cos[2])
	y := (cos[0] - cos[1]*cos[2]) / sinGamma
	a, b, c := lengths[0], lengths[1], lengths[2]
	return [3][3]float64{{a}, {b * cos[2], b * sinGamma}, {c * cos[1], c * y, c * math.Sqrt(1-cos[1]*cos[1]-y*y)}}
}

// iPILengths are i-PI's units of length, in ångströms.
var iPILengths = map[string]float64{"": bohr, "automatic": bohr, "atomic_unit": bohr, "angstrom": 1, "nanometer": 10}

const bohr = 0.529177210903

// parseIPICell returns the cell in the unit of the positions.
func (x *xyzReader) parseIPICell(rec *record, match []string, comment string) Box {
	x.Format = "i-PI XYZ"
	rec.fields = strings.Fields(match[2])
	want := 9
	if strings.EqualFold(match[1], "abcABC") {
		want = 6
	}
	if len(rec.fields) != want {
		rec.fail("the CELL has %d numbers, but needs %d", len(rec.fields), want)
		return Box{}
	}
	box := cellOf(rec)
	if edges := box.Vectors; strings.EqualFold(match[1], "H") { // its columns are the edges
		for i := range 9 {
			box.Vectors[i/3][i%3] = edges[i%3][i/3]
		}
	}
	var positionUnit, cellUnit string
	withoutCell := strings.ToLower(strings.Replace(comment, match[0], "", 1))
	for _, quantity := range iPIQuantity.FindAllStringSubmatch(withoutCell, -1) {
		switch quantity[1] {
		case "cell":
			cellUnit = quantity[2]
		case "positions", "x_centroid":
			positionUnit = quantity[2]
		default:
			rec.fail("the file holds %s: give i-PI's file of positions", text.Clip(quantity[1]))
		}
	}
	if cellUnit == positionUnit {
		return box
	}
	if iPILengths[cellUnit] == 0 || iPILengths[positionUnit] == 0 {
		rec.fail("the cell and the positions have different units: write both in angstrom")
	}
	x.note("the cell was converted to the unit of the positions")
	for i := range 9 {
		box.Vectors[i/3][i%3] *= iPILengths[cellUnit] / iPILengths[positionUnit]
	}
	return box
}
