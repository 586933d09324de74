package symbolic

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"sync"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

// An Entry adds Factor times row From of an argument to row To of a result.
type Entry struct {
	To, From int
	Factor   float64
}

// A Mixer is a constant sparse matrix that multiplies from the left. It serves
// to slice, gather, scatter, sum and repeat rows, and its derivative is another
// Mixer, so these ops nest to any depth.
type Mixer struct {
	sparse     kernel.Sparse
	name       string
	rowSums    []float64
	transposed func() *Mixer
}

// NewMixer returns the rows×width matrix with the given entries.
func NewMixer(rows, width int, entries []Entry) *Mixer {
	entries = slices.Clone(entries)
	slices.SortStableFunc(entries, func(a, b Entry) int { return cmp.Or(a.To-b.To, a.From-b.From) })
	m := &Mixer{sparse: kernel.Sparse{Starts: make([]int32, rows+1), Width: width}, rowSums: make([]float64, rows)}
	s := &m.sparse
	for _, e := range entries {
		if e.To < 0 || e.To >= rows || e.From < 0 || e.From >= width {
			Fail("cannot move row %d of %d to row %d of %d", e.From, width, e.To, rows)
		}
		s.Starts[e.To+1]++
		s.Columns, s.Values = append(s.Columns, int32(e.From)), append(s.Values, e.Factor)
		m.rowSums[e.To] += e.Factor
	}
	for i := range rows {
		s.Starts[i+1] += s.Starts[i]
	}
	digest := sha256.New()
	for _, part := range []any{s.Starts, s.Columns, s.Values} {
		_ = binary.Write(digest, binary.LittleEndian, part) // a hash cannot fail
	}
	m.name = fmt.Sprintf("mix %d %x", width, digest.Sum(nil))
	m.transposed = sync.OnceValue(func() *Mixer {
		for i, e := range entries {
			entries[i] = Entry{e.From, e.To, e.Factor}
		}
		t := NewMixer(width, rows, entries)
		t.transposed = func() *Mixer { return m }
		return t
	})
	return m
}

// Gather returns the mixer whose row i copies row from(i).
func Gather(rows, width int, from func(row int) int) *Mixer {
	entries := make([]Entry, rows)
	for row := range entries {
		entries[row] = Entry{row, from(row), 1}
	}
	return NewMixer(rows, width, entries)
}

// Transposed returns the transposed matrix.
func (m *Mixer) Transposed() *Mixer { return m.transposed() }

// Apply returns the product of m and x.
func (m *Mixer) Apply(x Node) Node {
	if x.Rows() != m.sparse.Width {
		Fail("expected a matrix of %d rows, not %d", m.sparse.Width, x.Rows())
	}
	return ApplyCustom(m, m.sparse.Rows(), x.Cols(), x)
}

func (m *Mixer) String() string { return m.name }

// OnOnes implements LinearOp.
func (m *Mixer) OnOnes(Shape) (float64, bool) {
	return m.rowSums[0], slices.Min(m.rowSums) == slices.Max(m.rowSums)
}

// Run implements Op.
func (m *Mixer) Run(dst Matrix, args []Matrix) error {
	kernel.Mix(dst.Data, &m.sparse, args[0].Data, dst.Cols)
	return nil
}

// Pullback implements Op.
func (m *Mixer) Pullback(_ Node, _ int, adjoint Node) Node { return m.Transposed().Apply(adjoint) }

// Entries lists those of the matrix, row after row.
func (m *Mixer) Entries() (all []Entry) {
	m.each(func(e Entry) { all = append(all, e) })
	return all
}

// each visits the entries, row after row.
func (m *Mixer) each(visit func(Entry)) {
	s := &m.sparse
	for row := range s.Rows() {
		for e := s.Starts[row]; e < s.Starts[row+1]; e++ {
			visit(Entry{row, int(s.Columns[e]), s.Values[e]})
		}
	}
}
