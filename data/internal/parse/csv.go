package parse

import (
	"encoding/csv"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/text"
)

// maxTitleLines is how far down a header may be.
const maxTitleLines = 200

// A csvReader reads a delimited table with one row for each particle and time.
type csvReader struct {
	*Table
	names                              columns
	delimiter                          rune // a space stands for any run of blanks
	width                              int  // how many fields a row needs
	headerWidth                        int
	q, v                               [3]int
	tick, particle, kind, mass, series int
	twins                              [][2]int       // columns of the same name, which must agree
	marks                              [2]decimalMark // the point and the comma
	unusable                           int
}

// A decimalMark records how a file uses one.
type decimalMark struct {
	seen     bool
	doubtful string // the first number in which it could separate thousands
	line     int
}

func readCSV(path string, lines *text.Lines) (*Table, error) {
	c := &csvReader{Table: newTable(path, "CSV")}
	if err := c.findHeader(lines); err != nil {
		return nil, err
	}
	for lines.Next() {
		fields := split(lines.Text, c.delimiter)
		if c.isFiller(fields) || c.isComment(fields) {
			continue
		}
		r, err := c.parse(&record{table: c.Table, line: lines.Number, fields: fields})
		if !lines.Ended && c.rows > 0 && (err != nil || len(fields) < c.headerWidth || c.contradicts(r)) {
			c.Warnings = append(c.Warnings, "the last row is cut short and was dropped")
			break
		}
		if err == nil && r != nil {
			_, err = c.add(*r)
		}
		if err != nil {
			return nil, err
		}
	}
	if c.unusable > 0 && c.rows == 0 {
		return nil, c.errorf(0, "none of its %d rows has both a whole position and a particle: fill or remove the empty column", c.unusable)
	}
	if c.unusable > 0 {
		c.note("%d rows have no position or no track, and were left out", c.unusable)
	}
	c.dropBrightness()
	return c.Table, nil
}

func split(line string, delimiter rune) []string {
	if delimiter == ' ' {
		return strings.Fields(line)
	}
	fields := strings.Split(line, string(delimiter))
	if strings.Contains(line, `"`) {
		reader := csv.NewReader(strings.NewReader(line))
		reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = delimiter, true, delimiter != '\t'
		if quoted, err := reader.Read(); err == nil {
			fields = quoted
		}
	}
	for i, field := range fields {
		fields[i] = strings.TrimSpace(field)
	}
	return fields
}

var (
	units      = regexp.MustCompile(`\s*[(\[].*[)\]]$`)
	separators = strings.NewReplacer(" ", "_", "-", "_", "\u00a0", "_")
)

// columnName writes "Position X (µm)" as "position_x".
func columnName(field string) string {
	return separators.Replace(strings.ToLower(units.ReplaceAllString(strings.TrimLeft(field, "# "), "")))
}

var positionPatterns = []string{"*", "position_*", "pos_*", "pos*"}

var (
	tickNames     = []string{"time", "t", "position_t", "frame", "step", "timestep"}
	particleNames = []string{"particle", "particle_id", "track_id", "trackid", "track", "id", "body", "atom", "name"}
)

// findHeader skips titles.
func (c *csvReader) findHeader(lines *text.Lines) error {
	for lines.Next() && lines.Number <= maxTitleLines {
		if c.readHeader(lines.Text) {
			return c.assignColumns(lines.Number, split(strings.TrimLeft(lines.Text, "#"), c.delimiter))
		}
	}
	return c.errorf(0, "no header names the columns x and y: a table needs one like time,particle,x,y,z. Other formats are XYZ, LAMMPS text dumps and npz")
}

// readHeader looks for a delimiter with which the line names x and y. A comment,
// which is how NumPy writes a header, and words between spaces could be prose, so
// they must also name the time and the particle.
func (c *csvReader) readHeader(line string) bool {
	names := strings.TrimLeft(line, "#")
	for _, c.delimiter = range ",;\t| " {
		c.nameColumns(split(names, c.delimiter))
		couldBeProse := names != line || c.delimiter == ' '
		if c.names.axes(positionPatterns...)[0] >= 0 && (!couldBeProse || (c.names.find(tickNames...) >= 0 && c.names.find(particleNames...) >= 0)) {
			return true
		}
	}
	return false
}

func (c *csvReader) nameColumns(fields []string) {
	c.names, c.twins, c.headerWidth = columns{}, nil, 0
	for i, field := range fields {
		name := columnName(field)
		if name == "" {
			continue
		}
		if earlier, ok := c.names[name]; ok {
			c.twins = append(c.twins, [2]int{earlier, i})
		} else {
			c.names[name] = i
		}
		c.headerWidth = i + 1
	}
}

func (c *csvReader) assignColumns(line int, header []string) error {
	c.q, c.v = c.names.axes(positionPatterns...), c.names.axes("v*", "v_*", "velocity_*", "vel_*")
	c.tick, c.particle = c.names.find(tickNames...), c.names.find(particleNames...)
	c.kind, c.mass, c.series = c.names.find("type", "species"), c.names.find("mass"), c.names.find("trajectory")
	c.Timed = c.names.find(tickNames[:3]...) >= 0
	unit := func(axis int) string { return strings.TrimSpace(units.FindString(header[max(c.q[axis], 0)])) }
	differs := func(axis int) bool {
		return c.q[axis] >= 0 && unit(0) != "" && unit(axis) != "" && !strings.EqualFold(unit(axis), unit(0))
	}
	switch {
	case differs(1) || differs(2):
		return c.errorf(line, "the position columns have different units: convert them to one")
	case c.tick < 0:
		return c.errorf(line, "the header has no time: add a column named time or frame")
	case c.particle < 0:
		return c.errorf(line, "the header does not say which particle a row is: add a column named particle (link the spots into tracks first)")
	case c.v[0] < 0 && c.names.find("vx", "vy", "vz") >= 0, c.v[0] >= 0 && c.q[2] >= 0 && c.v[2] < 0:
		return c.errorf(line, "the header has only some of the velocity columns: give one for each position column, or none")
	case c.names.find("position_x") >= 0 && c.names.find("track_id") >= 0:
		c.Format = "TrackMate CSV"
	case c.names.find("frame") >= 0 && c.names.find("ecc", "raw_mass", "signal", "ep") >= 0:
		c.ignoreMass()
	}
	used := slices.Concat(c.q[:], c.v[:], []int{c.tick, c.particle, c.kind, c.mass, c.series})
	c.width = slices.Max(used) + 1
	c.twins = slices.DeleteFunc(c.twins, func(pair [2]int) bool { return !slices.Contains(used, pair[0]) })
	var ignored []string
	for name, column := range c.names {
		if !slices.Contains(used, column) {
			ignored = append(ignored, name)
		}
	}
	if slices.Sort(ignored); len(ignored) > 0 {
		c.note("columns not used: %s", strings.Join(ignored, ", "))
	}
	return nil
}

func (c *csvReader) ignoreMass() {
	if c.Format = "trackpy CSV"; c.mass >= 0 {
		c.note("trackpy's mass is brightness, so it is not used")
	}
	c.mass = -1
}

// dropBrightness recognises a trackpy table, cut down to a few columns, by its
// mass changing from frame to frame.
func (c *csvReader) dropBrightness() {
	if c.Timed || !slices.ContainsFunc(c.Series, func(s *Series) bool { return s.massChange != nil }) {
		return
	}
	c.ignoreMass()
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
	if c.rows == 0 && c.unusable == 0 && !slices.ContainsFunc(fields, func(field string) bool {
		_, isNumber := number(strings.Replace(field, ",", ".", 1))
		return isNumber
	}) {
		return true
	}
	if c.q[0] >= len(fields) || fields[c.q[0]] == "" || fields[c.q[0]][0] <= '9' {
		return false
	}
	return c.names.find(columnName(fields[c.q[0]])) == c.q[0]
}

var spreadsheetError = regexp.MustCompile(`^#[A-Z/0]+[!?]$|^#N/A$`)

// isComment tells a comment from a row that starts with a name like #3, or with a
// spreadsheet's error.
func (c *csvReader) isComment(fields []string) bool {
	return strings.HasPrefix(fields[0], "#") && !spreadsheetError.MatchString(fields[0]) && (c.particle != 0 || len(fields) != c.headerWidth)
}

func isMissing(field string) bool {
	x, ok := number(field)
	return (ok && math.IsNaN(x)) || slices.Contains([]string{"", "na", "n/a", "#n/a", "none", "null"}, strings.ToLower(field))
}

// parse returns nil for a row that places no tracked particle.
func (c *csvReader) parse(rec *record) (*row, error) {
	if n := len(rec.fields); n < c.width || (n > c.headerWidth && strings.Join(rec.fields[c.headerWidth:], "") != "") {
		return nil, c.errorf(rec.line, "the row has %d fields, but the header has %d: check the row, and use semicolons between numbers with decimal commas", n, c.headerWidth)
	}
	for _, pair := range c.twins {
		if pair[1] < len(rec.fields) && rec.fields[pair[0]] != rec.fields[pair[1]] {
			return nil, c.errorf(rec.line, "columns %d and %d have the same name but differ: rename one", pair[0]+1, pair[1]+1)
		}
	}
	missing := func(column int) bool { return column >= 0 && isMissing(rec.fields[column]) }
	name := rec.text(c.particle)
	if name == "" || name == "None" || strings.EqualFold(name, "nan") || slices.ContainsFunc(c.q[:], missing) {
		c.unusable++
		return nil, nil
	}
	for _, column := range [...]int{c.tick, c.mass, c.q[0], c.q[1], c.q[2], c.v[0], c.v[1], c.v[2]} {
		c.readDecimalMark(rec, column)
	}
	r := &row{
		Particle: Particle{text.FromCell(identifier(name)), text.FromCell(identifier(rec.text(c.kind))), rec.mass(c.mass)},
		series:   identifier(rec.text(c.series)), tick: rec.float(c.tick, "time"), q: rec.vector(c.q, "position"), line: rec.line,
	}
	if c.kind >= 0 && r.Type == "" {
		rec.fail("the type is empty: give every particle one")
	}
	if r.hasVelocity = c.v[0] >= 0 && !slices.ContainsFunc(c.v[:], missing); r.hasVelocity {
		r.v = rec.vector(c.v, "velocity")
	}
	return r, rec.err
}

// grouped matches a number whose mark could separate thousands.
var grouped = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}([.,]\d{3})+$`)

// readDecimalMark turns a decimal comma into a point. In a file with both marks,
// a number like 1.234 has two readings, and is refused.
func (c *csvReader) readDecimalMark(rec *record, column int) {
	field := rec.text(column)
	for i, mark := range [2]string{".", ","} {
		at := strings.LastIndex(field, mark)
		if at < 0 {
			continue
		}
		if c.marks[i].seen = true; c.marks[i].doubtful == "" && len(field)-at == 4 && grouped.MatchString(field) {
			c.marks[i].doubtful, c.marks[i].line = field, rec.line
		}
		if i == 1 {
			rec.fields[column] = strings.Replace(field, ",", ".", 1)
		}
	}
	for i, mark := range c.marks {
		if mark.doubtful != "" && c.marks[1-i].seen {
			rec.fail("%q on line %d is ambiguous, since the file has both points and commas in numbers: use one decimal mark, and no thousands separator", mark.doubtful, mark.line)
		}
	}
}
