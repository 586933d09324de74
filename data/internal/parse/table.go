// Package parse reads trajectory files. Each format's reader turns its file into
// rows, and a Table sorts and checks them, so all formats behave alike.
package parse

import (
	"cmp"
	"fmt"
	"maps"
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

// A Table is the content of one file.
type Table struct {
	Path, Format string
	// Timed reports whether ticks are times. If not, they count frames or steps.
	Timed           bool
	Series          []*Series
	Notes, Warnings []string

	byName map[string]*Series
	rows   int
}

// A Series is one trajectory of a file.
type Series struct {
	Name      string
	Particles []Particle
	Frames    []*Frame

	particleIndex map[string]int32
	frameAt       map[float64]*Frame
	// massChange is the first row at which a particle's mass changed.
	massChange *row
}

// A Particle has an empty Type and a zero Mass if the file gives none.
type Particle struct {
	Name, Type string
	Mass       float64
}

// A Frame is the particles that were seen at one time.
type Frame struct {
	Tick    float64
	Line    int
	Present []int32   // indices of particles, rising
	Q, V    []float64 // V is nil unless every particle has a velocity
	Box     Box

	lines []int32
}

// A Box has the fields of data.Box.
type Box struct {
	Vectors  [3][3]float64
	Periodic [3]bool
}

// A row is one particle at one time.
type row struct {
	Particle
	series      string
	tick        float64
	q, v        [3]float64
	hasVelocity bool
	line        int
}

func newTable(path, format string) *Table {
	return &Table{Path: path, Format: format, byName: map[string]*Series{}}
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

func (t *Table) warnCutShort(line int) {
	t.Warnings = append(t.Warnings, fmt.Sprintf("the last frame, from line %d, is cut short and was dropped", line))
}

// count parses a header's number of particles. Nothing is allocated on its word.
func (t *Table) count(line int, field string) (int, error) {
	n, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
	switch {
	case err == nil && n > MaxParticles:
		return 0, t.errorf(line, "%s particles are over the limit of %d: check the header, or use a part of the system", text.Clip(field), MaxParticles)
	case err != nil || n < 0 || n != float64(int(n)):
		return 0, t.errorf(line, "expected the number of particles, but found %q: check that the frame before has as many rows as its header says", text.Clip(field))
	}
	return int(n), nil
}

// add files a row, and returns its frame.
func (t *Table) add(r row) (*Frame, error) {
	if t.rows++; t.rows > MaxRows {
		return nil, t.errorf(r.line, "the file is over the limit of %d positions: keep fewer frames", MaxRows)
	}
	s := t.byName[r.series]
	if s == nil {
		s = &Series{Name: strings.Clone(r.series), particleIndex: map[string]int32{}, frameAt: map[float64]*Frame{}}
		t.byName[s.Name], t.Series = s, append(t.Series, s)
	}
	index, known := s.particleIndex[r.Name]
	if !known {
		index = int32(len(s.Particles))
		s.Particles = append(s.Particles, Particle{strings.Clone(r.Name), strings.Clone(r.Type), r.Mass})
		s.particleIndex[s.Particles[index].Name] = index
	}
	if p := s.Particles[index]; p.Type != r.Type {
		return nil, t.errorf(r.line, "particle %s changes type from %q to %q: give each particle one type", text.Clip(r.Name), text.Clip(p.Type), text.Clip(r.Type))
	} else if p.Mass != r.Mass && s.massChange == nil {
		changed := r
		s.massChange = &changed
	}
	f := s.frameAt[r.tick]
	if f == nil {
		f = &Frame{Tick: r.tick, Line: r.line}
		s.frameAt[r.tick] = f
	}
	f.Present, f.lines, f.Q = append(f.Present, index), append(f.lines, int32(r.line)), append(f.Q, r.q[:]...)
	if r.hasVelocity {
		f.V = append(f.V, r.v[:]...)
	}
	return f, nil
}

// contradicts reports whether a row gives a known particle another type or mass.
func (t *Table) contradicts(r *row) bool {
	if r == nil || t.byName[r.series] == nil {
		return false
	}
	s := t.byName[r.series]
	index, known := s.particleIndex[r.Name]
	return known && s.massChange == nil && s.Particles[index] != r.Particle
}

// addFrame files the rows of a whole frame.
func (t *Table) addFrame(rows []row, line int, box Box) error {
	for _, r := range rows {
		f, err := t.add(r)
		if err != nil {
			return err
		}
		f.Line, f.Box = line, box
	}
	return nil
}

// finish puts everything in an order that does not depend on the order of the
// rows, and refuses what contradicts itself.
func (t *Table) finish() error {
	if len(t.Series) == 0 {
		return t.errorf(0, "it holds no whole frame: check that it was written to the end")
	}
	slices.SortFunc(t.Series, func(a, b *Series) int { return CompareNames(a.Name, b.Name) })
	for _, s := range t.Series {
		if r := s.massChange; r != nil {
			return t.errorf(r.line, "the mass of particle %s changes: give each particle one mass, or remove the column", text.Clip(r.Name))
		}
		slices.SortFunc(s.Particles, func(a, b Particle) int { return CompareNames(a.Name, b.Name) })
		renumbered := make([]int32, len(s.Particles))
		for i, p := range s.Particles {
			renumbered[s.particleIndex[p.Name]] = int32(i)
		}
		s.Frames = slices.SortedFunc(maps.Values(s.frameAt), func(a, b *Frame) int { return cmp.Compare(a.Tick, b.Tick) })
		for _, f := range s.Frames {
			if err := t.sortFrame(s, f, renumbered); err != nil {
				return err
			}
		}
		s.particleIndex, s.frameAt = nil, nil
	}
	return nil
}

func (t *Table) sortFrame(s *Series, f *Frame, renumbered []int32) error {
	order := make([]int, len(f.Present))
	for i, particle := range f.Present {
		order[i], f.Present[i] = i, renumbered[particle]
	}
	slices.SortStableFunc(order, func(a, b int) int { return int(f.Present[a] - f.Present[b]) })
	sorted := Frame{Tick: f.Tick, Line: f.Line, Box: f.Box, Present: make([]int32, len(order)), Q: make([]float64, 0, len(f.Q))}
	for i, from := range order {
		if sorted.Present[i] = f.Present[from]; i > 0 && sorted.Present[i] == sorted.Present[i-1] {
			return t.errorf(int(f.lines[from]), "duplicate row: particle %s at time or step %g is also on line %d: remove one, or put separate runs in separate files",
				text.Clip(s.Particles[sorted.Present[i]].Name), f.Tick, f.lines[order[i-1]])
		}
		if sorted.Q = append(sorted.Q, f.Q[3*from:3*from+3]...); len(f.V) == len(f.Q) {
			sorted.V = append(sorted.V, f.V[3*from:3*from+3]...)
		}
	}
	*f = sorted
	return nil
}

// IsNumber reports whether a name is all digits.
func IsNumber(name string) bool { return name != "" && strings.Trim(name, "0123456789") == "" }

// CompareNames puts whole numbers first, by value, and then other names.
func CompareNames(a, b string) int {
	switch x, y := IsNumber(a), IsNumber(b); {
	case x && y:
		return cmp.Or(len(a)-len(b), strings.Compare(a, b))
	case x:
		return -1
	case y:
		return 1
	}
	return strings.Compare(a, b)
}
