package sites

import (
	"slices"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

// Parameters give the first columns of the tangents their meaning.
type Parameters struct {
	// Splines has an entry for each curve of the law. It is nil for one that is not tabulated.
	Splines []*Splines
	// Columns has the column of each weight, or −1.
	Columns []int
}

// A target is the tangents that one output row is added to.
type target struct {
	port
	tangents     []float64
	offset, size int // where the row begins among a particle's numbers, and how many a particle has
	sink         []float64
}

// eachTarget visits the output rows.
func (e *Engine) eachTarget(m *machine, visit func(output int, t target)) {
	if len(e.scratch.sink) < e.columns {
		e.scratch.sink = make([]float64, e.columns)
	}
	output := 0
	for _, p := range m.outputs {
		for axis := range p.quantity.rows() {
			visit(output, target{p, e.tangents[p.quantity], axis * e.columns, p.quantity.rows() * e.columns, e.scratch.sink})
			output++
		}
	}
}

// rows returns the row that a site's output is added to, and the row that it is taken from. For a
// port of one member the second is the sink, which nothing reads.
func (t *target) rows(s *site) (gains, loses []float64) {
	gains, loses = t.tangents[int(s.members[t.member])*t.size+t.offset:], t.sink
	if t.less != none {
		loses = t.tangents[int(s.members[t.less])*t.size+t.offset:]
	}
	return gains, loses
}

func (e *Engine) addByOwnWeights(m *machine, by int, sites []site) {
	e.eachTarget(m, func(output int, t target) {
		for k, x := range m.derivative(output, by)[:len(sites)] {
			if own := sites[k].own; own != none {
				gains, loses := t.rows(&sites[k])
				column := e.values.Parameters.Columns[own]
				gains[column] += x
				loses[column] -= x
			}
		}
	})
}

// addByWeights takes the derivatives by the weights of networks. A machine has them in rows, and
// the tangents in columns, so they are transposed for a few sites at a time.
func (e *Engine) addByWeights(m *machine, by int, sites []site) {
	if m.jacobian.weights == nil {
		return
	}
	s, columns := &e.scratch, e.values.Parameters.Columns
	first, end := e.columns, 0
	for _, weight := range m.jacobian.weights {
		first, end = min(first, columns[weight]), max(end, columns[weight]+1)
	}
	s.outputs = slices.Grow(s.outputs[:0], kernel.Lanes*(end-first))[:kernel.Lanes*(end-first)]
	e.eachTarget(m, func(output int, t target) {
		s.entries = s.entries[:0]
		for range end - first {
			s.entries = append(s.entries, s.zeros[:])
		}
		for i, weight := range m.jacobian.weights {
			s.entries[columns[weight]-first] = m.derivative(output, by+i)
		}
		for k := range sites {
			if k%kernel.Lanes == 0 {
				kernel.TransposeLanes(s.outputs, s.entries, k)
			}
			change := s.outputs[k%kernel.Lanes*(end-first):]
			gains, loses := t.rows(&sites[k])
			kernel.Add(gains[first:end], 1, gains[first:], 1, change)
			kernel.Add(loses[first:end], 1, loses[first:], -1, change)
		}
	})
}
