package parse

import (
	"cmp"
	"encoding/csv"
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/text"
)

// maxTitleLines is how far down a header may be. Horizons writes long prefaces for spacecraft.
const maxTitleLines = 1000

// errSpotIDs asks for the table to be read again, with its particles from another column.
var errSpotIDs = errors.New("the ids number the spots")

// errTitle says that the line taken for a header is a title, since a better one follows.
var errTitle = errors.New("the header is a title")

// A csvReader reads the rows of a delimited table.
type csvReader struct {
	*Table
	*layout
	width       int            // the fewest fields that a row may have
	headerWidth int            // the most
	numeric     []int          // the columns of numbers, each once
	twins       [][2]int       // columns of the same name, which must agree
	marks       [2]decimalMark // the point and the comma
	wholes      map[int]string // by column, a whole number of three digits
	last        *frameFacts    // of the last row that had any
	read        int            // rows of the file
	unusable    int            // positions that are missing or have no track
	unlikely    int            // positions with a low likelihood
	unlinked    []stampedRow   // the rows with unlinkedID
}

// readCSV reads the rows below a header, given the lines above it.
func readCSV(from source, lines *text.Lines, h header, above []string) (*Table, error) {
	c := &csvReader{Table: from.newTable("CSV"), wholes: map[int]string{}}
	var err error
	if c.layout, err = c.newLayout(h, above, from.spotIDs); err != nil {
		return nil, err
	}
	if err := c.prepare(); err != nil {
		return nil, err
	}
	for lines.Next() {
		if (c.read == 0 || (c.read < mostTitleRows && !c.isStamped())) && c.yieldsTo(lines.Text) {
			lines.Back()
			return nil, errTitle
		}
		rec := &record{table: c.Table, line: lines.Number}
		fields := c.nextRow(lines)
		rec.fields = fields
		if c.isFiller(fields) {
			c.readUnitsRow(fields)
			continue
		}
		if c.isComment(fields) {
			continue
		}
		rows := c.parse(rec)
		if !lines.Ended && c.rows > 0 && (rec.err != nil || len(fields) < c.headerWidth || c.isCutShort(rows)) {
			c.warn("the last row is cut short and was dropped")
			break
		}
		for i := 0; rec.err == nil && i < len(rows); i++ {
			rec.err = c.add(&rows[i])
		}
		if rec.err != nil {
			return nil, rec.err
		}
	}
	if err := c.resolveUnlinked(); err != nil {
		return nil, err
	}
	c.dropBrightness()
	return c.Table, cmp.Or(c.checkGrouping(), c.conclude(), c.settleUnits())
}

// A table with no times and fewer than mostTitleRows may be part of the titles above the true one.
const mostTitleRows = 5

func (l *layout) isStamped() bool { return l.tracks[0].time >= 0 || l.counter >= 0 }

// opensQuote matches a line that ends inside a quoted field.
var opensQuote = regexp.MustCompile(`(?:^|[,;\t|])\s*"(?:[^"]|"")*$`)

// mostRowLines bounds the line breaks in one row's quoted fields.
const mostRowLines = 100

// nextRow splits the present line, with those that follow a line break in quotes.
func (c *csvReader) nextRow(lines *text.Lines) []string {
	row := lines.Text
	for range mostRowLines {
		if strings.Count(row, `"`)%2 == 0 || strings.HasPrefix(row, "#") || !opensQuote.MatchString(row) || !lines.Next() {
			break
		}
		row += "\n" + lines.Text
	}
	return split(row, c.delimiter)
}

// prepare works out how wide the rows must be, and checks that they can be put into frames.
func (c *csvReader) prepare() error {
	used := c.used()
	c.width = slices.Max(used) + 1
	isLabel := func(column int) bool {
		return slices.Contains([]int{-1, c.particle, c.instance, c.kind, c.element, c.series, c.lattice, c.unitColumn}, column)
	}
	c.numeric = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(used))), isLabel)
	for column, field := range c.fields {
		name := fullName(field)
		if name != "" || field == "_" {
			c.headerWidth = column + 1
		}
		if first := c.names[name]; first != column && name != "" && field != "T" && slices.Contains(used, first) && !slices.Contains(used, column) {
			c.twins = append(c.twins, [2]int{first, column})
		}
	}
	if len(c.tracks) > 1 { // a wide table's rows end where its last tracks do
		c.width = c.tracks[0].firstColumn() + 1
	}
	switch {
	case c.isStamped():
	case c.particle >= 0:
		c.unusableAlone = c.errorf(c.line, "the header has no time: add a column named time or frame")
	case len(c.tracks) == 1 && c.tracks[0].owner == "":
		return c.errorf(c.line, "the header has no time, and does not say which particle a row is: "+
			"add columns named time and particle. For one particle with a frame in each row, name it, as in --columns x_a,y_a")
	default:
		c.note("the table has no time, so each row is taken as the next frame")
	}
	return nil
}

// conclude reports the rows that were of no use, and checks that the ids name tracks, not spots.
func (c *csvReader) conclude() error {
	switch {
	case c.unlikely > 0 && c.rows == 0:
		return c.errorf(0, "no position has a likelihood of %g or more: track it again, or remove that column", leastLikelihood)
	case c.unusable > 0 && c.rows == 0:
		return c.errorf(0, "none of its %d rows has both a whole position and a particle: "+
			"fill or remove the empty column", c.read)
	case c.unusable > 0:
		c.note("%d positions are missing or have no track, and were left out", c.unusable)
	}
	if c.unlikely > 0 {
		c.note("%d positions have a likelihood under %g, and count as lost", c.unlikely, leastLikelihood)
	}
	if c.particle < 0 || c.rows < 4 {
		return nil
	}
	stamps := map[[2]uint64]bool{}
	for _, s := range c.Series {
		if len(s.Particles) < len(s.unordered) {
			return nil
		}
		for _, r := range s.unordered {
			stamps[r.Bits()] = true
		}
	}
	switch {
	case len(stamps) == 1:
		return nil
	case c.otherParticle >= 0:
		return errSpotIDs
	}
	return c.errorf(c.line, "no %s is in two frames, so that column numbers the spots: link them into tracks, "+
		"and name the tracks' column particle", text.Clip(c.fields[c.particle]))
}

func split(line string, delimiter rune) []string {
	if delimiter == ' ' {
		return strings.Fields(line)
	}
	var fields []string
	if !strings.Contains(line, `"`) { // few lines have quotes, and a reader for each is slow
		fields = strings.Split(line, string(delimiter))
	} else {
		reader := csv.NewReader(strings.NewReader(line))
		reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = delimiter, true, delimiter != '\t'
		fields, _ = reader.Read() // with lazy quotes it takes any line
	}
	for i, field := range fields {
		fields[i] = strings.TrimSpace(field)
	}
	return fields
}

// dropBrightness recognises a trackpy table, cut down to a few columns, by its
// mass changing from frame to frame.
func (c *csvReader) dropBrightness() {
	if c.tracks[0].time >= 0 || !slices.ContainsFunc(c.Series, func(s *Series) bool { return s.massChange != nil }) {
		return
	}
	c.readAsTrackpy(c.layout)
	for _, s := range c.Series {
		s.massChange = nil
		for i := range s.Particles {
			s.Particles[i].Mass = 0
		}
	}
}

// isFiller reports whether a row is empty, repeats the header, or is one of the
// rows of labels and units that may follow it.
func (c *csvReader) isFiller(fields []string) bool {
	if !slices.ContainsFunc(fields, func(field string) bool { return field != "" }) {
		return true
	}
	if c.read == 0 && !slices.ContainsFunc(fields, isNumeric) {
		return true
	}
	column := c.tracks[0].firstColumn()
	if column >= len(fields) || isNumeric(fields[column]) {
		return false
	}
	return columnName(fields[column]) == columnName(c.fields[column])
}

var spreadsheetError = regexp.MustCompile(`^#[A-Z/0]+[!?]$|^#N/A$`)

// isComment tells a comment from a row that starts with a name like #3, or with a
// spreadsheet's error.
func (c *csvReader) isComment(fields []string) bool {
	return strings.HasPrefix(fields[0], "#") && !spreadsheetError.MatchString(fields[0]) &&
		(c.particle != 0 || len(fields) != c.headerWidth)
}

// isCutShort reports whether the file seems to end inside a last row's type or mass: the row gives
// a known particle only the beginning of its type, or another mass.
func (c *csvReader) isCutShort(rows []stampedRow) bool {
	for _, r := range rows {
		s := c.byName[r.series]
		if s == nil {
			continue
		}
		if index, known := s.particleIndex[r.Name]; known && s.massChange == nil {
			p := s.Particles[index]
			return p.differsFrom(r.Particle) && strings.HasPrefix(p.Type, r.Type) && strings.HasPrefix(p.Subtype, r.Subtype)
		}
	}
	return false
}

func isMissing(field string) bool {
	if x, ok := number(field); ok {
		return math.IsNaN(x) || math.IsInf(x, 0)
	}
	return slices.Contains([]string{"", "na", "n/a", "#n/a", "none", "null"}, strings.ToLower(field))
}

// A stampedRow is a row with the frame that it belongs to.
type stampedRow struct {
	row
	Stamp
	series string
	facts  *frameFacts
}

// parse returns a row for each tracked particle that the line places.
func (c *csvReader) parse(rec *record) (rows []stampedRow) {
	c.read++
	if n := len(rec.fields); n < c.width || (n > c.headerWidth && strings.Join(rec.fields[c.headerWidth:], "") != "") {
		rec.fail("the row has %d fields, but the header has %d: "+
			"check the row, and use semicolons between numbers with decimal commas", n, c.headerWidth)
		return nil
	}
	if len(c.tracks) > 1 && len(rec.fields) < c.headerWidth && c.delimiter == ' ' {
		rec.fail("the row has %d fields, but the header has %d: write NaN for what is missing",
			len(rec.fields), c.headerWidth)
	}
	for _, pair := range c.twins {
		if pair[1] < len(rec.fields) && rec.fields[pair[0]] != rec.fields[pair[1]] && len(c.tracks) == 1 {
			rec.fail("columns %d and %d have the same name but differ: rename one", pair[0]+1, pair[1]+1)
		}
	}
	for _, column := range c.numeric {
		c.readDecimalMark(rec, column)
	}
	c.readOtherCommas(rec)
	facts := c.readFacts(rec)
	for _, t := range c.tracks {
		r, placed := c.parseTrack(rec, t)
		r.facts = facts
		switch likelihood := rec.constant(t.likelihood); {
		case !placed:
			c.unusable++
		case likelihood.Given && likelihood.Value < leastLikelihood:
			c.unlikely++
		default:
			rows = append(rows, r)
		}
	}
	return rows
}

// leastLikelihood is DeepLabCut's own default for a point that was seen, its pcutoff.
const leastLikelihood = 0.6

func (c *csvReader) parseTrack(rec *record, t *track) (r stampedRow, placed bool) {
	missing := func(column int) bool { return column >= 0 && isMissing(rec.text(column)) }
	label := func(column int) string { return text.FromCell(identifier(rec.text(column))) }
	r.Name = t.owner
	if instance := label(c.instance); instance != "" {
		r.Name = instance + "_" + t.owner
	}
	if c.particle >= 0 {
		r.Name = label(c.particle)
		if r.Name == "" || r.Name == "None" || strings.EqualFold(r.Name, "nan") {
			return r, false
		}
	}
	if slices.ContainsFunc(t.axes[position][:], missing) {
		return r, false
	}
	r.Stamp = c.stamp(rec, t)
	r.series = identifier(rec.text(c.series))
	r.line = rec.line
	r.setLabels(label(c.kind), label(c.element))
	if (c.kind >= 0 || c.element >= 0) && r.Type == "" {
		rec.fail("the type is empty: give every particle one")
	}
	r.Charge, r.M = rec.constant(t.charge), rec.constant(t.m)
	r.Mass, r.Others = rec.mass(t.mass), rec.others()
	r.q = rec.vector(t.axes[position], "position")
	if !slices.ContainsFunc(t.axes[velocity][:], missing) {
		r.v = rec.optionalVector(t.axes[velocity], "velocity")
	}
	if !slices.ContainsFunc(t.axes[momentum][:], missing) {
		r.p = rec.optionalVector(t.axes[momentum], "momentum")
	}
	if !slices.ContainsFunc(c.force[:], missing) {
		r.force = rec.force(c.force)
	}
	return r, true
}

// stamp reads a row's time and counter. With a counter, the time may be missing, or be a date.
func (c *csvReader) stamp(rec *record, t *track) Stamp {
	stamp := noStamp()
	count, counted := number(rec.text(c.counter))
	_, timed := number(rec.text(t.time))
	switch {
	case t.time < 0 && c.counter >= 0:
		stamp.Count = rec.float(c.counter, "frame")
	case t.time < 0 && c.particle < 0:
		stamp.Count = float64(c.read)
	case counted && numeric.Finite(count):
		stamp.Count = count
		if timed && !isMissing(rec.text(t.time)) {
			stamp.Time = rec.float(t.time, "time")
		}
	case t.time >= 0:
		stamp.Time = rec.float(t.time, "time")
	}
	return stamp
}
