package parse

import (
	"cmp"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/internal/units"
)

// xyzColumns are the places of what a frame's rows hold. Absent ones are -1.
type xyzColumns struct {
	width                                         int
	q, v, momenta, force                          [3]int
	species, atomicNumber, kind, id, mass, charge int
	forceName                                     string
	// rivals are the places of other forces, by their names.
	rivals map[string][3]int
}

type xyzReader struct {
	*Table
	previous []row // the last frame
	run      int   // the present series
	timeUnit string
	// escaped says that the present frame's labels are as EscapeLabel writes them.
	escaped bool
	// unused has the keys of the comments that nothing has read.
	unused map[string]bool

	// The last Properties, which seldom change.
	properties string
	columns    xyzColumns
}

func readXYZ(from source, lines *text.Lines) (*Table, error) {
	x := &xyzReader{Table: from.newTable("XYZ"), unused: map[string]bool{}}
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
	x.noteUnused("keys", slices.Collect(maps.Keys(x.unused)))
	if x.Units == "" {
		x.Units = units.Set{units.Time: x.timeUnit}.String()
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
	name := cmp.Or(x.label(rec, c.id), strconv.Itoa(index))
	r := row{Particle: Particle{Name: name, Mass: rec.mass(c.mass), Charge: rec.constant(c.charge)}}
	r.sighting = sighting{
		q: rec.vector(c.q, "position"), line: rec.line,
		v: rec.optionalVector(c.v, "velocity"), p: rec.optionalVector(c.momenta, "momentum"),
	}
	r.force, r.Others = rec.force(c.force), rec.others()
	for name, rival := range c.rivals {
		if rec.force(rival) != r.force {
			x.doubtForces(c.forceName, name)
		}
	}
	element, kind := cmp.Or(rec.text(c.species), symbolOfNumber(rec.text(c.atomicNumber))), x.label(rec, c.kind)
	placeholder := element == "X" || (element == "0" && c.species < 0)
	switch {
	case placeholder && (kind != "" || c.mass >= 0 || c.v != noAxes):
		r.Type = kind
	case c.species < 0:
		r.setLabels(kind, element)
	default:
		r.Type, r.Subtype, r.Element = element, kind, element
	}
	return r
}

// EscapedLabels says in a frame's comment that its types and names are as EscapeLabel writes them.
const EscapedLabels = "labels=percent"

// EscapeLabel makes a label one word that is no comment, with %20 for a blank and so on.
func EscapeLabel(label string) string {
	if strings.ContainsFunc(label, unicode.IsSpace) || strings.ContainsAny(label, `#%"`) {
		return url.PathEscape(label)
	}
	return label
}

func (x *xyzReader) label(rec *record, column int) string {
	label := rec.text(column)
	if !x.escaped {
		return label
	}
	plain, err := url.PathUnescape(label)
	if err != nil {
		rec.fail("the label %q is not escaped as %s says: remove that key", text.Clip(label), EscapedLabels)
	}
	return plain
}

// A property is one entry of a frame's Properties.
type property struct {
	name         string
	first, count int
}

// parseProperties reads a list of name:type:columns.
func parseProperties(list string) (all []property, width int, ok bool) {
	for triple := range slices.Chunk(strings.Split(list, ":"), 3) {
		count, err := strconv.Atoi(triple[len(triple)-1])
		if len(triple) != 3 || err != nil || count < 1 || count > 1<<16 {
			return nil, 0, false
		}
		all = append(all, property{triple[0], width, count})
		width += count
	}
	return all, width, true
}

// setProperties finds the columns of a frame's rows.
func (x *xyzReader) setProperties(line int, list string) error {
	if list == x.properties {
		return nil
	}
	properties, width, ok := parseProperties(list)
	if !ok {
		return x.errorf(line, "Properties must list name:type:columns, like species:S:1:pos:R:3")
	}
	names := columns{}
	var vectors []string
	for _, p := range properties {
		switch name := strings.ToLower(p.name); p.count {
		case 1:
			names[name] = p.first
		case 2, 3:
			vectors = append(vectors, p.name)
			for i := range p.count {
				names[name+"."+"xyz"[i:i+1]] = p.first + i
			}
		}
	}
	c := xyzColumns{width: width, rivals: map[string][3]int{}}
	c.q = names.axes("pos.*", "positions.*", "position.*")
	c.v = along(names.axes("velo.*", "vel.*", "velocities.*", "velocity.*"), c.q)
	c.momenta = along(names.axes("momenta.*", "momentum.*"), c.q)
	c.species = names.find("species", "element", "symbols")
	c.atomicNumber = names.find("z", "numbers")
	c.kind = names.find("type", "atom_types")
	c.id = names.find("id", "particle")
	c.mass = names.find("masses", "mass")
	c.charge = names.find("charge", "charges", "initial_charges")
	if c.q == noAxes {
		return x.errorf(line, "Properties has no positions: add pos:R:3")
	}
	forces, rivals, err := x.chooseForces(vectors)
	axesOf := func(name string) [3]int { return along(names.axes(strings.ToLower(name)+".*"), c.q) }
	c.forceName, c.force = forces, axesOf(forces)
	for _, name := range rivals {
		c.rivals[name] = axesOf(name)
	}
	x.keepOthers(c.others(properties))
	x.properties, x.columns, x.Unnamed = list, c, c.id < 0
	return err
}

// others returns the properties that are not read. One of several numbers gets no place.
func (c xyzColumns) others(properties []property) (others []namedColumn) {
	used := []int{c.q[0], c.v[0], c.momenta[0], c.force[0], c.species, c.atomicNumber, c.kind, c.id, c.mass, c.charge}
	for _, p := range properties {
		switch {
		case slices.Contains(used, p.first):
		case p.count == 1:
			others = append(others, namedColumn{text.Clip(p.name), p.first})
		default:
			others = append(others, namedColumn{text.Clip(p.name), -1})
		}
	}
	return others
}
