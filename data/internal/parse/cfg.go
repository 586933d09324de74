package parse

import (
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/internal/text"
)

// A cfgReader reads the configurations of MLIP, the package of moment tensor potentials.
type cfgReader struct {
	*Table
	lines *text.Lines

	// The configuration that is being read.
	frame Frame
	size  int
	atoms []row
}

func readCFG(from source, lines *text.Lines) (*Table, error) {
	c := &cfgReader{Table: from.newTable("MLIP cfg"), lines: lines}
	c.Simulated, c.Unnamed = true, true
	open := false
	for count := 0; lines.NextFilled(); {
		var err error
		switch words := strings.Fields(strings.ToLower(lines.Text)); words[0] {
		case "begin_cfg":
			c.frame, c.size, c.atoms, open = Frame{Stamp: noStamp(), Line: lines.Number}, 0, nil, true
		case "end_cfg": // configurations are unrelated, so each is a series
			err = c.addFrame(strconv.Itoa(count), c.frame, c.atoms)
			count, open = count+1, false
		default:
			err = c.readField(words)
		}
		if err != nil && (lines.Ended || c.rows == 0) {
			return nil, err
		}
	}
	if open {
		c.warnCutShort(c.frame.Line)
	}
	return c.Table, nil
}

// next reads a row, which has no fields at the end of the file.
func (c *cfgReader) next() *record {
	rec := &record{table: c.Table, line: c.lines.Number + 1}
	if c.lines.NextFilled() {
		rec.fields = strings.Fields(c.lines.Text)
	} else {
		c.lines.Ended = false
	}
	return rec
}

func (c *cfgReader) readField(words []string) (err error) {
	switch name := strings.TrimSuffix(words[0], ":"); {
	case name == "size":
		rec := c.next()
		c.size, err = c.count(rec.line, rec.text(0))
	case name == "supercell":
		err = c.readCell()
	case name == "atomdata":
		err = c.readAtoms(words[1:])
	case name == "energy":
		rec := c.next()
		c.frame.Energy = new(rec.float(0, "energy"))
		err = rec.err
	case !isNumeric(name):
		c.noteUnused("fields", []string{text.Clip(name)})
	}
	return err
}

// readCell reads up to three edges, which are the periodic ones.
func (c *cfgReader) readCell() error {
	for a := range 3 {
		rec := c.next()
		if !isNumeric(rec.text(0)) && rec.fields != nil {
			c.lines.Back()
			return nil
		}
		c.frame.Box.Vectors[a], c.frame.Box.Periodic[a] = rec.vector([3]int{0, 1, 2}, "cell entry"), true
		if rec.err != nil {
			return rec.err
		}
	}
	return nil
}

func (c *cfgReader) readAtoms(words []string) error {
	names := columns{}
	for i, word := range words {
		names[word] = i
	}
	position := names.axes("cartes_*", "direct_*")
	if position == noAxes || c.size == 0 {
		return c.errorf(c.lines.Number, "AtomData needs a Size before it, and the columns cartes_x or direct_x and so on")
	}
	for len(c.atoms) < c.size {
		rec := c.next()
		r := row{Particle: Particle{Name: strconv.Itoa(len(c.atoms) + 1), Type: rec.text(names.find("type"))}}
		r.q, r.line, r.force = rec.vector(position, "position"), rec.line, rec.force(names.axes("f*"))
		if names.axes("cartes_*") == noAxes {
			r.q = c.frame.Box.along([3]float64{}, r.q)
		}
		if rec.err != nil {
			return rec.err
		}
		c.atoms = append(c.atoms, r)
	}
	return nil
}
