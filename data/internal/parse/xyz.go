package parse

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/internal/text"
)

// An xyzHeader is what a frame's comment line says.
type xyzHeader struct {
	box                     Box
	tick                    float64
	ticked, timed           bool
	width                   int
	q, v, momenta           [3]int
	species, kind, id, mass int
}

type xyzReader struct {
	*Table
	previous []row // the last frame
	frame    int   // in the present series
	series   int
}

func readXYZ(path string, lines *text.Lines) (*Table, error) {
	x := &xyzReader{Table: newTable(path, "XYZ")}
	for lines.NextFilled() {
		start := lines.Number
		whole, err := x.readFrame(lines)
		if cut := !whole && (err == nil || !lines.Ended); cut && x.rows > 0 {
			x.warnCutShort(start)
		} else if err != nil {
			return nil, err
		}
	}
	if x.series > 0 {
		x.note("the particles differ between frames, so the file was read as %d separate trajectories", x.series+1)
	}
	return x.Table, nil
}

// readFrame reports whether the file held the whole frame.
func (x *xyzReader) readFrame(lines *text.Lines) (whole bool, err error) {
	start := lines.Number
	count, err := x.count(start, lines.Text)
	if err != nil || !lines.Next() {
		return false, err
	}
	h, err := x.parseComment(lines.Number, lines.Text)
	if err != nil {
		return false, err
	}
	var rows []row
	for len(rows) < count {
		if !lines.NextFilled() {
			return false, nil
		}
		r, err := x.parseRow(h, &record{table: x.Table, line: lines.Number, fields: strings.Fields(lines.Text)}, len(rows))
		if err != nil {
			return false, err
		}
		rows = append(rows, r)
	}
	if x.rows == 0 {
		x.Timed = h.timed
	} else if h.timed != x.Timed {
		return false, x.errorf(start+1, "some frames have a time and some do not: give it in all, or in none")
	}
	sameParticle := func(a, b row) bool { return a.Type == b.Type }
	if x.previous != nil && h.id < 0 && !slices.EqualFunc(rows, x.previous, sameParticle) {
		x.series, x.frame = x.series+1, 0
	}
	if !h.ticked {
		h.tick = float64(x.frame)
	}
	x.fillMasses(h, rows)
	for i := range rows {
		rows[i].series, rows[i].tick = strconv.Itoa(x.series), h.tick
	}
	x.previous, x.frame = rows, x.frame+1
	return true, x.addFrame(rows, start, h.box)
}

func (x *xyzReader) parseRow(h xyzHeader, rec *record, index int) (row, error) {
	if len(rec.fields) < h.width {
		return row{}, x.errorf(rec.line, "the row has %d fields, but needs %d: check the frame's count of particles", len(rec.fields), h.width)
	}
	r := row{Particle: Particle{strconv.Itoa(index), rec.text(h.species), rec.mass(h.mass)}, q: rec.vector(h.q, "position"), line: rec.line}
	if symbol := Element(r.Type); symbol != "" {
		r.Type = symbol
	}
	if h.kind >= 0 && (h.species < 0 || r.Type == "X") {
		r.Type = rec.text(h.kind)
	} else if r.Type == "X" && h.mass >= 0 { // a placeholder, as in our own files
		r.Type = ""
	}
	if h.id >= 0 {
		r.Name = rec.text(h.id)
	}
	if r.hasVelocity = h.v[0] >= 0 || h.momenta[0] >= 0; h.v[0] >= 0 {
		r.v = rec.vector(h.v, "velocity")
	} else {
		r.v = rec.vector(h.momenta, "momentum")
	}
	return r, rec.err
}

// fillMasses takes the masses of elements, as ASE does, and divides momenta by them.
func (x *xyzReader) fillMasses(h xyzHeader, rows []row) {
	elements := h.mass < 0 && !slices.ContainsFunc(rows, func(r row) bool { return atomicWeights[r.Type] == 0 })
	if elements {
		x.note("masses are the standard atomic weights of the species")
	}
	for i := range rows {
		r := &rows[i]
		if elements {
			r.Mass = atomicWeights[r.Type]
		}
		if h.v[0] < 0 && r.hasVelocity && r.Mass > 0 {
			r.v = [3]float64{r.v[0] / r.Mass, r.v[1] / r.Mass, r.v[2] / r.Mass}
		}
	}
}

// keyValue matches key=value, where the value may be quoted or bracketed.
var keyValue = regexp.MustCompile(`(?i)("?[\w.-]+"?\s*=|timestep:)\s*("(?:[^"\\]|\\.)*"|'[^']*'|\{[^}]*\}|\[(?:[^\[\]]|\[[^\[\]]*\])*\]|[^\s,]+)`)

func (x *xyzReader) parseComment(line int, comment string) (xyzHeader, error) {
	values := map[string][]string{}
	for _, match := range keyValue.FindAllStringSubmatch(comment, -1) {
		values[strings.ToLower(strings.Trim(match[1], "\"=: \t"))] = strings.FieldsFunc(match[2], func(r rune) bool { return strings.ContainsRune("\"'{}[], \t", r) })
	}
	properties := "species:S:1:pos:R:3"
	if len(values["properties"]) == 1 {
		properties, x.Format = values["properties"][0], "extended XYZ"
	}
	h, err := x.parseProperties(line, properties)
	if err != nil {
		return h, err
	}
	rec := record{table: x.Table, line: line}
	for _, key := range []string{"time", "step", "timestep"} {
		if rec.fields = values[key]; len(rec.fields) == 1 && !h.ticked {
			h.tick, h.ticked, h.timed = rec.float(0, key), true, key == "time"
		}
	}
	if rec.fields = values["lattice"]; len(rec.fields) == 9 {
		for a := range 3 {
			h.box.Vectors[a], h.box.Periodic[a] = rec.vector([3]int{3 * a, 3*a + 1, 3*a + 2}, "lattice entry"), true
		}
	} else if rec.fields != nil {
		rec.fail("Lattice has %d numbers: give nine, the three edges one after another", len(rec.fields))
	}
	flags := values["pbc"]
	if len(flags) != 0 && len(flags) != 1 && len(flags) != 3 {
		rec.fail(`pbc has %d flags: write it like pbc="T T F"`, len(flags))
	}
	for a := 0; len(flags) > 0 && a < 3; a++ {
		periodic, err := strconv.ParseBool(strings.ToLower(flags[a%len(flags)]))
		if err != nil {
			rec.fail("pbc must be T or F for each edge")
		}
		h.box.Periodic[a] = h.box.Periodic[a] && periodic
	}
	return h, rec.err
}

// parseProperties reads a list of name:type:columns.
func (x *xyzReader) parseProperties(line int, properties string) (h xyzHeader, err error) {
	parts, names := strings.Split(strings.ToLower(properties), ":"), columns{}
	for triple := range slices.Chunk(parts, 3) {
		count, err := strconv.Atoi(triple[len(triple)-1])
		if len(triple) != 3 || err != nil || count < 1 || count > 1<<16 {
			return h, x.errorf(line, "Properties must list name:type:columns, like species:S:1:pos:R:3")
		}
		if count == 1 {
			names[triple[0]] = h.width
		}
		for i := 0; count == 3 && i < 3; i++ {
			names[triple[0]+"."+"xyz"[i:i+1]] = h.width + i
		}
		h.width += count
	}
	h.q, h.momenta = names.axes("pos.*", "positions.*"), names.axes("momenta.*")
	h.v = names.axes("velo.*", "vel.*", "velocities.*", "velocity.*")
	h.species, h.kind = names.find("species"), names.find("type", "z")
	h.id, h.mass = names.find("id"), names.find("masses", "mass")
	if h.q[0] < 0 {
		return h, x.errorf(line, "Properties has no positions: add pos:R:3")
	}
	return h, nil
}
