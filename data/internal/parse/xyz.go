package parse

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/internal/text"
)

// xyzColumns are the places of what a frame's rows hold. Absent ones are -1.
type xyzColumns struct {
	width                                         int
	q, v, momenta, force                          [3]int
	species, atomicNumber, kind, id, mass, charge int
	forceName                                     string
}

type xyzReader struct {
	*Table
	previous []row // the last frame
	run      int   // the present series
	timeUnit string

	// The last Properties, which seldom change.
	properties string
	columns    xyzColumns
}

func readXYZ(path string, lines *text.Lines) (*Table, error) {
	x := &xyzReader{Table: newTable(path, "XYZ")}
	x.Simulated = true
	for lines.NextFilled() {
		start := lines.Number
		frame, rows, err := x.readFrame(lines)
		cut := frame == nil && (err == nil || !lines.Ended) // the file ends inside the frame
		switch {
		case cut && x.rows > 0:
			x.warnCutShort(start)
		case err != nil:
			return nil, err
		case !cut:
			if err := x.add(frame, rows); err != nil {
				return nil, err
			}
		}
	}
	for _, s := range x.Series {
		x.dropFalseTimes(s.Frames)
	}
	if x.run > 0 {
		x.note("the particles differ between frames, so the file was read as %d separate trajectories", x.run+1)
	}
	return x.Table, nil
}

// readFrame returns nil if the file ends before the frame does.
func (x *xyzReader) readFrame(lines *text.Lines) (*Frame, []row, error) {
	start := lines.Number
	count, err := x.count(start, lines.Text)
	if err != nil || !lines.Next() {
		return nil, nil, err
	}
	frame, err := x.parseComment(lines.Number, lines.Text)
	if err != nil {
		return nil, nil, err
	}
	var rows []row
	for len(rows) < count {
		if !lines.NextFilled() {
			return nil, nil, nil
		}
		rec := &record{table: x.Table, line: lines.Number, fields: strings.Fields(lines.Text)}
		rows = append(rows, x.parseRow(rec, len(rows)))
		if rec.err != nil {
			return nil, nil, rec.err
		}
	}
	frame.Line = start
	return frame, rows, nil
}

// add starts a new series if the particles, which have no ids, are not the last frame's.
func (x *xyzReader) add(frame *Frame, rows []row) error {
	same := func(a, b row) bool { return a.Type == b.Type && a.Subtype == b.Subtype }
	if x.previous != nil && x.columns.id < 0 && !slices.EqualFunc(rows, x.previous, same) {
		x.run++
	}
	x.previous = rows
	return x.addFrame(strconv.Itoa(x.run), *frame, rows)
}

func (x *xyzReader) parseRow(rec *record, index int) row {
	c := x.columns
	if len(rec.fields) < c.width {
		rec.fail("the row has %d fields, but needs %d: check the frame's count of particles", len(rec.fields), c.width)
	}
	name := cmp.Or(rec.text(c.id), strconv.Itoa(index))
	r := row{Particle: Particle{Name: name, Mass: rec.mass(c.mass), Charge: rec.constant(c.charge)}}
	r.sighting = sighting{
		q: rec.vector(c.q, "position"), line: rec.line,
		v: rec.optionalVector(c.v, "velocity"), p: rec.optionalVector(c.momenta, "momentum"),
	}
	r.force = rec.force(c.force)
	element, kind := cmp.Or(rec.text(c.species), symbolOfNumber(rec.text(c.atomicNumber))), rec.text(c.kind)
	placeholder := element == "X" || (element == "0" && c.species < 0)
	switch {
	case placeholder && (kind != "" || c.mass >= 0):
		r.Type = kind
	case c.species < 0:
		r.setLabels(kind, element)
	default:
		r.Type, r.Subtype, r.Element = element, kind, element
	}
	return r
}

// setProperties reads a list of name:type:columns.
func (x *xyzReader) setProperties(line int, properties string) error {
	if properties == x.properties {
		return nil
	}
	var c xyzColumns
	names := columns{}
	for triple := range slices.Chunk(strings.Split(strings.ToLower(properties), ":"), 3) {
		count, err := strconv.Atoi(triple[len(triple)-1])
		if len(triple) != 3 || err != nil || count < 1 || count > 1<<16 {
			return x.errorf(line, "Properties must list name:type:columns, like species:S:1:pos:R:3")
		}
		if count == 1 {
			names[triple[0]] = c.width
		}
		for i := 0; (count == 2 || count == 3) && i < count; i++ {
			names[triple[0]+"."+"xyz"[i:i+1]] = c.width + i
		}
		c.width += count
	}
	c.q = names.axes("pos.*", "positions.*", "position.*")
	c.v = along(names.axes("velo.*", "vel.*", "velocities.*", "velocity.*"), c.q)
	c.momenta = along(names.axes("momenta.*", "momentum.*"), c.q)
	c.forceName = x.forceName(names)
	c.force = along(names.axes(c.forceName+".*"), c.q)
	c.species = names.find("species", "element", "symbols")
	c.atomicNumber = names.find("z", "numbers")
	c.kind = names.find("type", "atom_types")
	c.id = names.find("id")
	c.mass = names.find("masses", "mass")
	c.charge = names.find("charge", "charges", "initial_charges")
	if c.q == noAxes {
		return x.errorf(line, "Properties has no positions: add pos:R:3")
	}
	x.properties, x.columns = properties, c
	return nil
}

// forceName returns the name of the forces' column, and warns if the file has two such columns.
func (x *xyzReader) forceName(names columns) string {
	found := slices.DeleteFunc([]string{"forces", "force", "ref_forces", "dft_forces", "dft_force"}, func(name string) bool {
		return names.axes(name+".*") == noAxes
	})
	if len(found) == 0 {
		return "forces"
	}
	if len(found) > 1 {
		x.warn("it has both %s and %s, and %[1]s is used, which may be stale. For the other, rename it: sed 's/:%[1]s:/:unused:/'",
			found[0], found[1])
	}
	return found[0]
}
