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
	return l.Pairing.Cutoff == 0 && !system.Box.IsPeriodic() && 1 < copies && copies <= lanes.LeastWidth
}

func (e *Engine) gatherRuns(m *machine, first int, p port, from []float64, sites []site) {
	n, rows := e.lockstep, p.quantity.rows()
	for row := range rows {
		input := m.Input(first + row)
		for k := range sites {
			members, run := &sites[k].members, input[k*n:][:n]
			own := from[(int(members[p.member])*rows+row)*n:]
			if p.less == none {
				copy(run, own)
			} else {
				kernel.Add(run, 1, own, -1, from[(int(members[p.less])*rows+row)*n:])
			}
		}
	}
}

func (e *Engine) scatterRuns(m *machine, first int, p port, to []float64, sites []site) {
	n, rows := e.lockstep, p.quantity.rows()
	for row := range rows {
		output := m.Output(first + row)
		for k := range sites {
			members, run := &sites[k].members, output[k*n:]
			gains := to[(int(members[p.member])*rows+row)*n:][:n]
			kernel.Add(gains, 1, gains, 1, run)
			if p.less != none {
				loses := to[(int(members[p.less])*rows+row)*n:][:n]
				kernel.Add(loses, 1, loses, -1, run)
			}
		}
	}
}
