package sites

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/lanes"
)

// In open space with no cutoff, all copies of a system have the same sites, and so can move in
// lockstep. Each number of a quantity is then a run with one entry for each copy, as in the rows
// of a graph. A site takes a run of lanes, and is gathered and scattered by vector kernels.

// canLockstep reports whether the copies have the same sites at all positions, and fit in the lanes.
func (l *Law) canLockstep(system *data.System, copies int) bool {
	return l.Pairing.Cutoff == 0 && system.Box.Periodic == [3]bool{} && 1 < copies && copies <= lanes.LeastWidth
}

// runOf returns one row of a particle's quantity.
func (e *Engine) runOf(quantities [][]float64, q quantity, particle int32, row int) []float64 {
	return quantities[q][(int(particle)*q.rows()+row)*e.lockstep:][:e.lockstep]
}

func (e *Engine) gatherRuns(m *machine, first int, p port, quantities [][]float64, sites []site) {
	for row := range p.quantity.rows() {
		for k := range sites {
			members, run := &sites[k].members, m.Input(first + row)[k*e.lockstep:][:e.lockstep]
			from := e.runOf(quantities, p.quantity, members[p.member], row)
			if p.less == none {
				copy(run, from)
			} else {
				kernel.Add(run, 1, from, -1, e.runOf(quantities, p.quantity, members[p.less], row))
			}
		}
	}
}

func (e *Engine) scatterRuns(m *machine, first int, p port, quantities [][]float64, sites []site) {
	for row := range p.quantity.rows() {
		for k := range sites {
			members, run := &sites[k].members, m.Output(first + row)[k*e.lockstep:]
			sum := e.runOf(quantities, p.quantity, members[p.member], row)
			kernel.Add(sum, 1, sum, 1, run)
			if p.less != none {
				sum = e.runOf(quantities, p.quantity, members[p.less], row)
				kernel.Add(sum, 1, sum, -1, run)
			}
		}
	}
}
