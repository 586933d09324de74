package parse

import (
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/internal/text"
)

// A dumpReader reads the text dumps of LAMMPS's atom and custom styles. Its
// methods return io.EOF if the file ends inside a frame.
type dumpReader struct {
	*Table
	lines *text.Lines

	// The frame that is being read.
	start  int
	stamp  Stamp
	count  int
	origin [3]float64
	box    Box
	atoms  []row
	seen   map[string]bool
}

func isItem(line string) bool {
	return len(line) >= 5 && strings.EqualFold(line[:5], "ITEM:")
}

func readDump(from source, lines *text.Lines) (*Table, error) {
	d := &dumpReader{Table: from.newTable("LAMMPS dump"), lines: lines, seen: map[string]bool{}}
	d.Simulated, d.Thin = true, true
	for lines.NextFilled() {
		if len(d.seen) == 0 {
			d.start, d.stamp = lines.Number, noStamp()
		}
		err := d.readItem()
		if errors.Is(err, io.EOF) || (err != nil && !lines.Ended && d.rows > 0) {
			d.warnCutShort(d.start)
			return d.Table, nil
		}
		if err == nil && d.seen["atoms"] { // what is wrong with a whole frame is not the fault of a cut
			clear(d.seen)
			err = d.addFrame("", Frame{Stamp: d.stamp, Line: d.start, Box: d.box}, d.atoms)
		}
		if err != nil {
			return nil, err
		}
	}
	if len(d.seen) > 0 {
		d.warnCutShort(d.start)
	}
	return d.Table, nil
}

// next reads a line of at least the given number of fields.
func (d *dumpReader) next(width int) (*record, error) {
	if !d.lines.NextFilled() {
		return nil, io.EOF
	}
	rec := &record{table: d.Table, line: d.lines.Number, fields: strings.Fields(d.lines.Text)}
	if isItem(rec.fields[0]) {
		return nil, d.errorf(rec.line, "the item before this line has too few rows: check its NUMBER OF ATOMS")
	}
	if len(rec.fields) < width {
		return nil, d.errorf(rec.line, "the row has %d fields, but needs %d", len(rec.fields), width)
	}
	return rec, nil
}

func (d *dumpReader) readItem() error {
	line := strings.ToLower(strings.TrimSpace(d.lines.Text))
	if !isItem(line) || len(line) == 5 {
		return d.errorf(d.lines.Number, "expected ITEM:, but found %q: check the frame's NUMBER OF ATOMS",
			text.Clip(d.lines.Text))
	}
	words := strings.Fields(line[5:])
	d.seen[words[0]] = true
	switch words[0] {
	case "box":
		return d.readBox(words[min(2, len(words)):])
	case "atoms":
		return d.readAtoms(words[1:])
	}
	rec, err := d.next(1)
	if err != nil {
		return err
	}
	switch strings.Join(words, " ") {
	case "timestep":
		d.stamp.Count = rec.float(0, "timestep")
	case "time":
		d.stamp.Time = rec.float(0, "time")
	case "number of atoms":
		d.count, rec.err = d.Table.count(rec.line, rec.fields[0])
	case "units":
		rec.setUnits(strings.ToLower(rec.fields[0]))
	default:
		return d.errorf(rec.line-1, "ITEM: %s is not part of a dump of atoms: use dump atom or dump custom",
			text.Clip(strings.ToUpper(line[5:])))
	}
	return rec.err
}

func (d *dumpReader) readBox(words []string) error {
	width := 2
	if slices.Contains(words, "xy") {
		width = 3
	} else if slices.Contains(words, "abc") {
		width = 4
	}
	var rows [3][4]float64
	for a := range rows {
		rec, err := d.next(width)
		if err != nil {
			return err
		}
		for i := range width {
			rows[a][i] = rec.float(i, "box bound")
		}
		if rec.err != nil {
			return rec.err
		}
	}
	if width == 4 { // each row is an edge, and a coordinate of the origin
		for a, row := range rows {
			d.box.Vectors[a], d.origin[a] = [3]float64(row[:3]), row[3]
		}
	} else { // the rows bound the tilted box
		xy, xz, yz := rows[0][2], rows[1][2], rows[2][2]
		d.origin = [3]float64{rows[0][0] - min(0, xy, xz, xy+xz), rows[1][0] - min(0, yz), rows[2][0]}
		d.box.Vectors = [3][3]float64{
			{rows[0][1] - max(0, xy, xz, xy+xz) - d.origin[0], 0, 0},
			{xy, rows[1][1] - max(0, yz) - d.origin[1], 0},
			{xz, yz, rows[2][1] - d.origin[2]},
		}
	}
	isNoFlag := func(word string) bool { return len(word) != 2 || strings.Trim(word, "pfsm") != "" }
	flags := slices.DeleteFunc(words, isNoFlag)
	if len(flags) != 3 {
		flags = []string{"pp", "pp", "pp"}
		d.note("the dump has no boundary flags, so the box is taken as periodic")
	}
	d.box.Periodic = [3]bool{flags[0] == "pp", flags[1] == "pp", flags[2] == "pp"}
	return nil
}

func (d *dumpReader) readAtoms(words []string) error {
	if !d.seen["timestep"] || !d.seen["number"] || !d.seen["box"] {
		return d.errorf(d.lines.Number, "a frame needs TIMESTEP, NUMBER OF ATOMS and BOX BOUNDS before its ATOMS")
	}
	names := columns{}
	for i, word := range words {
		names[word] = i
	}
	coordinates, err := d.chooseCoordinates(names)
	if err != nil {
		return err
	}
	id := names.find("id")
	kind, element := names.find("type", "typelabel"), names.find("element")
	if element < 0 && names.find("type") >= 0 {
		element = names.find("typelabel")
	}
	mass, charge := names.find("mass"), names.find("q")
	velocities := along(names.axes("v*"), coordinates.columns)
	forces := along(names.axes("f*"), coordinates.columns)
	if id < 0 {
		d.Unnamed = true
		d.note("the dump has no id column, so atoms are taken to keep their order")
	}
	used := slices.Concat([]int{id, kind, element, mass, charge}, velocities[:], forces[:], coordinates.columns[:], coordinates.images[:])
	var others []namedColumn
	for place, word := range words {
		if !slices.Contains(used, names[word]) {
			others = append(others, namedColumn{word, place})
		}
	}
	d.keepOthers(others)
	if velocities == noAxes && names.axes("v*") != noAxes {
		d.note("the dump has velocities along only some axes, so they are not used")
	}
	d.atoms = d.atoms[:0]
	for len(d.atoms) < d.count {
		rec, err := d.next(len(words))
		if err != nil {
			return err
		}
		r := row{Particle: Particle{Name: rec.text(id), Mass: rec.mass(mass), Charge: rec.constant(charge)}}
		r.force, r.Others = rec.force(forces), rec.others()
		if id < 0 {
			r.Name = strconv.Itoa(len(d.atoms) + 1)
		}
		r.setLabels(rec.text(kind), rec.text(element))
		r.line = rec.line
		r.q = d.position(rec, coordinates)
		r.v = rec.optionalVector(velocities, "velocity")
		if rec.err != nil {
			return rec.err
		}
		d.atoms = append(d.atoms, r)
	}
	if len(d.atoms) > 0 {
		d.DefaultElement = mass < 0 && !slices.ContainsFunc(d.atoms, func(r row) bool { return r.Element != "C" })
	}
	return nil
}

// A coordinateStyle is one of the ways in which LAMMPS writes a position.
type coordinateStyle struct {
	pattern         string
	scaled, wrapped bool
}

// coordinateStyles are in order of preference.
var coordinateStyles = []coordinateStyle{
	{pattern: "*u"},
	{pattern: "*", wrapped: true},
	{pattern: "*su", scaled: true},
	{pattern: "*s", scaled: true, wrapped: true},
}

// coordinates are the columns of a position, each with its style, and of its image flags.
type coordinates struct {
	columns, images [3]int
	styles          [3]coordinateStyle
}

// chooseCoordinates takes one style for all axes if there is one, and otherwise the
// best of each axis.
func (d *dumpReader) chooseCoordinates(names columns) (coordinates, error) {
	c := coordinates{columns: noAxes, images: names.axes("i*")}
	for _, style := range slices.Backward(coordinateStyles) {
		for axis, column := range names.axes(style.pattern) {
			if column >= 0 {
				c.columns[axis], c.styles[axis] = column, style
			}
		}
	}
	if c.columns == noAxes {
		return c, d.errorf(d.lines.Number, "the dump has no positions: dump x y z, xu yu zu or xs ys zs")
	}
	d.Axes = countAxes(c.columns)
	for axis, column := range c.columns {
		if column < 0 {
			d.note("the dump has no %c column, so the motion is taken to have none", "xyz"[axis])
		}
	}
	for _, style := range coordinateStyles {
		if columns := names.axes(style.pattern); present(columns) == present(c.columns) {
			return coordinates{columns, c.images, [3]coordinateStyle{style, style, style}}, nil
		}
	}
	if edges := d.box.Vectors; edges != [3][3]float64{{edges[0][0]}, {1: edges[1][1]}, {2: edges[2][2]}} {
		return c, d.errorf(d.lines.Number,
			"the axes have different styles of coordinate, which a tilted box mixes up: "+
				"dump all three alike, such as xu yu zu")
	}
	return c, nil
}

func (d *dumpReader) position(rec *record, c coordinates) (q [3]float64) {
	given, images := rec.vector(c.columns, "position"), rec.vector(c.images, "image flag")
	var scaled [3]float64
	for axis, style := range c.styles {
		if style.scaled {
			q[axis], scaled[axis] = d.origin[axis], given[axis]
		} else {
			q[axis] = given[axis]
		}
		if !style.wrapped {
			images[axis] = 0
		}
	}
	return d.box.along(d.box.along(q, scaled), images)
}

// along moves q by the given multiples of the box's edges.
func (b Box) along(q, multiples [3]float64) [3]float64 {
	for a, edge := range b.Vectors {
		for axis := range q {
			q[axis] += multiples[a] * edge[axis]
		}
	}
	return q
}
