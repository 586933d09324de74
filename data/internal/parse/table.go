// Package parse reads trajectory files. Each format's reader hands its frames, or its
// unordered rows, to a Table, which sorts and checks them, so all formats behave alike.
//
// A Table says what its file says. What that means, for time, masses and velocities,
// is decided once for all formats, by packages timing and data.
package parse

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

// Limits on what one file may hold.
const (
	MaxParticles = 10_000_000
	MaxRows      = 50_000_000
)

// A Table is the content of one file, or of several that hold one recording.
type Table struct {
	Path, Format string
	Series       []*Series
	// Checksum identifies the file's bytes.
	Checksum string
	// Units are those that the file names, as package units writes them.
	Units string
	// Axes counts the coordinates of a position.
	Axes int
	// Simulated says that the format is one of molecular simulation.
	Simulated bool
	// Thin says that the file may give a flat simulation a third edge that is no period.
	Thin bool
	// Unnamed says that the particles have no ids, and DefaultElement that their element may be a program's default.
	Unnamed, DefaultElement bool
	// ForcesDoubt is set if the file has two sets of forces, and nothing says which to use.
	ForcesDoubt     error
	Notes, Warnings []string

	options Options
	// reversed says that the forces were read from gradients, and are yet to be turned.
	reversed bool
	// setting describes the file's frame of reference. Files with different ones
	// cannot be joined.
	setting string
	// unusableAlone is why the table means something only when joined to others.
	unusableAlone error
	// tracked says that a tracker linked the rows, and so that tracks may split.
	tracked bool
	// others are the present ones of the unknownColumns.
	others         []namedColumn
	unknownColumns []string
	byName         map[string]*Series
	rows           int
	// structures counts how often a frame with forces began a new series: see seriesFor.
	structures int
}

// A Series is one trajectory of a file. Its frames are in the order of the file, or
// of time where the file has unordered rows.
type Series struct {
	Name      string
	Particles []Particle
	Frames    []*Frame

	particleIndex map[string]int32
	unordered     []unorderedRow
	// massChange is the first row at which a particle's mass changed.
	massChange *row
}

// A Particle has empty labels and a zero Mass where the file gives none.
type Particle struct {
	Name string
	// Type is its main label, and Subtype any other, which may tell more apart.
	Type, Subtype string
	// Element is the label from a column that is meant for chemical symbols.
	Element string
	Mass    float64
	Charge  Constant
	// M is from a column named m, which may be the mass.
	M Constant
	// Others are from the columns that no reader knows.
	Others []Other
}

// A Constant is a particle's number from a column that could mean something else. It is not
// Given unless every row of the particle has the same.
type Constant struct {
	Value float64
	Given bool
}

// Massless stands for a Mass that the file gives as zero.
const Massless = math.SmallestNonzeroFloat64

// A Stamp is when a frame was taken. What the file does not give is NaN.
type Stamp struct {
	Time float64
	// Count numbers frames or integrator steps.
	Count float64
}

func noStamp() Stamp { return Stamp{math.NaN(), math.NaN()} }

// IsBlank reports whether the stamp has neither a time nor a count.
func (s Stamp) IsBlank() bool { return math.IsNaN(s.Time) && math.IsNaN(s.Count) }

// Bits returns the stamp as a key for maps, in which a NaN would never be found again.
func (s Stamp) Bits() [2]uint64 {
	return [2]uint64{math.Float64bits(s.Time), math.Float64bits(s.Count)}
}

// A Frame is the particles that were seen at one time.
type Frame struct {
	Stamp
	Path    string
	Line    int
	Present []int32 // indices of particles, rising
	// Q has the positions. The velocities V, momenta P and forces F are nil unless every
	// particle has them.
	Q, V, P, F []float64
	Energy     *float64
	Box        Box

	// doubtfulTime says that the Time is from a bare "t=", which may be a temperature.
	doubtfulTime bool
}

// A Box has the fields of data.Box.
type Box struct {
	Vectors  [3][3]float64
	Periodic [3]bool
}

// A vector is a velocity, momentum or force that a row may lack.
type vector struct {
	value [3]float64
	given bool
}

// A sighting is where a particle was, and how it moved.
type sighting struct {
	q    [3]float64
	v, p vector
	line int
}

// A row is one particle at one time.
type row struct {
	Particle
	sighting
	force vector
}

// A source is a file that is being read.
type source struct {
	path string
	Options
	// spotIDs says that a table's usual column of particles numbers the spots.
	spotIDs bool
}

func (s source) newTable(format string) *Table {
	return &Table{Path: s.path, Format: format, Axes: 3, options: s.Options, byName: map[string]*Series{}}
}

// Errorf returns an input error at a line, or in the whole file for line 0.
func Errorf(path string, line int, format string, args ...any) error {
	if line > 0 {
		path = fmt.Sprintf("%s, line %d", path, line)
	}
	return fault.Input("%s: %s", path, fmt.Sprintf(format, args...))
}

func (t *Table) errorf(line int, format string, args ...any) error {
	return Errorf(t.Path, line, format, args...)
}

func (t *Table) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(t.Notes, note) {
		t.Notes = append(t.Notes, note)
	}
}

func (t *Table) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(t.Warnings, warning) {
		t.Warnings = append(t.Warnings, warning)
	}
}

// noteUnused names what the file holds, and the reader leaves out.
func (t *Table) noteUnused(what string, names []string) {
	if len(names) > 0 {
		t.note("%s not used: %s", what, strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), ", "))
	}
}

func (t *Table) warnCutShort(line int) {
	t.warn("the last frame, from line %d, is cut short and was dropped", line)
}

// count parses a header's number of particles. The header may lie, so callers allocate nothing by it.
func (t *Table) count(line int, field string) (int, error) {
	n, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
	switch {
	case err == nil && n > MaxParticles:
		return 0, t.errorf(line, "%s particles are over the limit of %d: check the header, or use a part of the system",
			text.Clip(field), MaxParticles)
	case err != nil || n < 0 || n != float64(int(n)):
		return 0, t.errorf(line, "expected the number of particles, but found %q: "+
			"check that the frame before has as many rows as its header says", text.Clip(field))
	}
	return int(n), nil
}

func (t *Table) seriesNamed(name string) *Series {
	s := t.byName[name]
	if s == nil {
		s = &Series{Name: strings.Clone(name), particleIndex: map[string]int32{}}
		t.byName[s.Name] = s
		t.Series = append(t.Series, s)
	}
	return s
}

// index returns the number of a particle, and adds it if it is new.
func (s *Series) index(p Particle) int32 {
	index, known := s.particleIndex[p.Name]
	if !known {
		for _, label := range []*string{&p.Name, &p.Type, &p.Subtype, &p.Element} {
			*label = strings.Clone(*label) // it would keep its whole line alive
		}
		index = int32(len(s.Particles))
		s.Particles = append(s.Particles, p)
		s.particleIndex[p.Name] = index
	} else {
		s.Particles[index].keepSteadyOthers(p)
	}
	return index
}

func (t *Table) tooManyRows(line int) error {
	return t.errorf(line, "the file is over the limit of %d positions: keep fewer frames", MaxRows)
}

// admit counts a row, and returns the number of its particle.
func (t *Table) admit(s *Series, r *row) (int32, error) {
	t.rows++
	if t.rows > MaxRows {
		return 0, t.tooManyRows(r.line)
	}
	r.compose()
	index := s.index(r.Particle)
	known := s.Particles[index]
	for _, labels := range [][2]string{{known.Type, r.Type}, {known.Subtype, r.Subtype}} {
		if labels[0] != labels[1] && r.Name == "" {
			return 0, t.errorf(r.line, "the rows are of several types, but the header does not say which particle a row is: "+
				"add a column named particle")
		} else if labels[0] != labels[1] {
			return 0, t.errorf(r.line, "particle %s changes type from %q to %q: give each particle one type",
				text.Clip(r.Name), text.Clip(labels[0]), text.Clip(labels[1]))
		}
	}
	if known.Charge != r.Charge {
		s.Particles[index].Charge = Constant{}
	}
	if known.M != r.M {
		s.Particles[index].M = Constant{}
	}
	if known.Mass != r.Mass && s.massChange == nil {
		s.massChange = new(*r)
	}
	return index, nil
}

// addFrame files the rows of a whole frame, whose header is in f.
func (t *Table) addFrame(series string, f Frame, rows []row) error {
	if len(rows) == 0 {
		return nil
	}
	s := t.seriesFor(series, rows)
	lines := make(map[int32]int, len(rows)) // where each particle was seen
	f.Path = t.Path
	f.Present = make([]int32, 0, len(rows))
	f.Q = make([]float64, 0, 3*len(rows))
	for i := range rows {
		r := &rows[i]
		index, err := t.admit(s, r)
		if err != nil {
			return err
		}
		if earlier, twice := lines[index]; twice {
			return t.errorf(r.line, "duplicate row: particle %s is also on line %d, in the same frame: "+
				"give each particle its own id", text.Clip(r.Name), earlier)
		}
		lines[index] = r.line
		f.append(index, &r.sighting)
		if r.force.given {
			f.F = append(f.F, r.force.value[:]...)
		}
	}
	s.Frames = append(s.Frames, &f)
	return nil
}

// seriesFor returns the series that a frame belongs to. Files of forces often hold unrelated
// structures, so in those a new series begins wherever an id changes its type or mass.
func (t *Table) seriesFor(name string, rows []row) *Series {
	current := func() *Series {
		if t.structures == 0 {
			return t.seriesNamed(name)
		}
		return t.seriesNamed(fmt.Sprint(name, "+", t.structures))
	}
	s := current()
	if rows[0].force.given && slices.ContainsFunc(rows, func(r row) bool { return s.contradicts(r.Particle) }) {
		t.structures++
		t.note("an id changes its type or mass between frames, so those were read as separate trajectories")
	}
	return current()
}

func (f *Frame) append(particle int32, s *sighting) {
	f.Present, f.Q = append(f.Present, particle), append(f.Q, s.q[:]...)
	if s.v.given {
		f.V = append(f.V, s.v.value[:]...)
	}
	if s.p.given {
		f.P = append(f.P, s.p.value[:]...)
	}
}

// finish puts everything in an order that does not depend on the order of the
// rows, and refuses what contradicts itself.
func (t *Table) finish() error {
	if len(t.Series) == 0 {
		return t.errorf(0, "it holds no whole frame: check that it was written to the end")
	}
	slices.SortFunc(t.Series, func(a, b *Series) int { return CompareNames(a.Name, b.Name) })
	for _, s := range t.Series {
		if err := t.gatherUnorderedRows(s); err != nil {
			return err
		}
		if r := s.massChange; r != nil {
			return t.errorf(r.line, "the mass of particle %s changes: "+
				"give each particle one mass, or remove the column", text.Clip(r.Name))
		}
		s.sortParticles()
		t.dropPlaceholders(s)
	}
	t.noteUnsteadyColumns()
	return nil
}

// sortParticles orders the particles by name, in the series and in each frame.
func (s *Series) sortParticles() {
	slices.SortFunc(s.Particles, func(a, b Particle) int { return CompareNames(a.Name, b.Name) })
	renumbered := make([]int32, len(s.Particles))
	for i, p := range s.Particles {
		renumbered[s.particleIndex[p.Name]] = int32(i)
		s.particleIndex[p.Name] = int32(i)
	}
	for _, f := range s.Frames {
		for i, particle := range f.Present {
			f.Present[i] = renumbered[particle]
		}
		f.sort()
	}
}

// sort orders the frame's particles, and drops vectors that only some of them have.
func (f *Frame) sort() {
	for _, vectors := range []*[]float64{&f.V, &f.P, &f.F} {
		if len(*vectors) != len(f.Q) {
			*vectors = nil
		}
	}
	if slices.IsSorted(f.Present) {
		return
	}
	order := make([]int, len(f.Present))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(f.Present[a], f.Present[b]) })
	slices.Sort(f.Present)
	for _, vectors := range [][]float64{f.Q, f.V, f.P, f.F} {
		unsorted := slices.Clone(vectors)
		for i := range len(vectors) / 3 {
			copy(vectors[3*i:3*i+3], unsorted[3*order[i]:])
		}
	}
}

// Absorb adds the particles of another part of the same frame, unless the two share one.
func (f *Frame) Absorb(part *Frame) bool {
	for _, particle := range part.Present {
		if _, shared := slices.BinarySearch(f.Present, particle); shared {
			return false
		}
	}
	f.Present, f.Q = append(f.Present, part.Present...), append(f.Q, part.Q...)
	f.V = append(f.V, part.V...)
	f.P = append(f.P, part.P...)
	f.F = append(f.F, part.F...)
	f.sort()
	return true
}
