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
	start      int
	step, time float64
	count      int
	origin     [3]float64
	box        Box
	seen       map[string]bool
}

func isItem(line string) bool {
	return len(line) >= 5 && strings.EqualFold(line[:5], "ITEM:")
}

func readDump(path string, lines *text.Lines) (*Table, error) {
	d := &dumpReader{Table: newTable(path, "LAMMPS dump"), lines: lines, seen: map[string]bool{}}
	for lines.NextFilled() {
		if len(d.seen) == 0 {
			d.start = lines.Number
		}
		if err := d.readItem(); errors.Is(err, io.EOF) || (err != nil && !lines.Ended && d.rows > 0) {
			d.seen["cut"] = true
			break
		} else if err != nil {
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
		return d.errorf(d.lines.Number, "expected ITEM:, but found %q: check the frame's NUMBER OF ATOMS", text.Clip(d.lines.Text))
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
		d.step = rec.float(0, "timestep")
	case "time":
		d.time = rec.float(0, "time")
	case "number of atoms":
		d.count, rec.err = d.Table.count(rec.line, rec.fields[0])
	case "units":
		d.note("LAMMPS units %s; the law comes out in mass × length² / time²", text.Clip(rec.fields[0]))
	default:
		return d.errorf(rec.line-1, "ITEM: %s is not part of a dump of atoms: use dump atom or dump custom", text.Clip(strings.ToUpper(line[5:])))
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
	flags := slices.DeleteFunc(words, func(word string) bool { return len(word) != 2 || strings.Trim(word, "pfsm") != "" })
	if len(flags) != 3 {
		flags = []string{"pp", "pp", "pp"}
		d.note("the dump has no boundary flags, so the box is taken as periodic")
	}
	d.box.Periodic = [3]bool{flags[0] == "pp", flags[1] == "pp", flags[2] == "pp"}
	return nil
}

// coordinateStyles are in order of preference.
var coordinateStyles = []struct {
	pattern         string
	scaled, wrapped bool
}{{"*u", false, false}, {"*", false, true}, {"*su", true, false}, {"*s", true, true}}

func (d *dumpReader) readAtoms(words []string) error {
	line := d.lines.Number
	if !d.seen["timestep"] || !d.seen["number"] || !d.seen["box"] {
		return d.errorf(line, "a frame needs TIMESTEP, NUMBER OF ATOMS and BOX BOUNDS before its ATOMS")
	}
	if d.rows == 0 {
		d.Timed = d.seen["time"]
	}
	if d.Timed {
		d.step = d.time
	}
	parseRow, err := d.rowParser(words)
	if err != nil {
		return err
	}
	var rows []row
	for len(rows) < d.count {
		rec, err := d.next(len(words))
		if err != nil {
			return err
		}
		if rows = append(rows, parseRow(rec, len(rows))); rec.err != nil {
			return rec.err
		}
	}
	clear(d.seen)
	return d.addFrame(rows, d.start, d.box)
}

func (d *dumpReader) rowParser(words []string) (func(rec *record, index int) row, error) {
	names := columns{}
	for i, word := range words {
		names[word] = i
	}
	id, kind, mass := names.find("id"), names.find("type", "typelabel", "element"), names.find("mass")
	velocity, images := names.axes("v*"), names.axes("i*")
	if id < 0 {
		d.note("the dump has no id column, so atoms are taken to keep their order")
	}
	for _, style := range coordinateStyles {
		position := names.axes(style.pattern)
		if position[0] < 0 {
			continue
		}
		return func(rec *record, index int) row {
			r := row{Particle: Particle{rec.text(id), rec.text(kind), rec.mass(mass)}, tick: d.step, line: rec.line}
			if id < 0 {
				r.Name = strconv.Itoa(index + 1)
			}
			if r.q = rec.vector(position, "position"); style.scaled {
				r.q = d.alongEdges(d.origin, r.q)
			}
			if style.wrapped {
				r.q = d.alongEdges(r.q, rec.vector(images, "image flag"))
			}
			r.v, r.hasVelocity = rec.vector(velocity, "velocity"), velocity[0] >= 0 && (velocity[2] >= 0 || position[2] < 0)
			return r
		}, nil
	}
	return nil, d.errorf(d.lines.Number, "the dump has no positions: dump x y z, xu yu zu or xs ys zs")
}

// alongEdges moves q by the given multiples of the box's edges.
func (d *dumpReader) alongEdges(q, multiples [3]float64) [3]float64 {
	for a, edge := range d.box.Vectors {
		for axis := range q {
			q[axis] += multiples[a] * edge[axis]
		}
	}
	return q
}
