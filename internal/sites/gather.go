package sites

import "github.com/mclnn-go/mclnn/internal/kernel"

// gather fills a machine's input rows, from the given row on, with ports of the quantities. Each site has a lane.
func (e *Engine) gather(m *machine, row int, ports []port, quantities [][]float64, sites []site) {
	for _, p := range ports {
		switch {
		case p.quantity == ownWeight:
			e.gatherOwnWeights(m.Input(row), sites)
		case e.lockstep > 1:
			e.gatherRuns(m, row, p, quantities[p.quantity], sites)
		case p.quantity.rows() == 1:
			gatherNumbers(m.Input(row), quantities[p.quantity], p.member, sites)
		default:
			m.gatherVectors(row, p, kernel.Triples(quantities[p.quantity]), sites)
		}
		row += p.quantity.rows()
	}
}

// scatter is the transpose of gather: it adds the output rows, from the first on, to the quantities.
func (e *Engine) scatter(m *machine, ports []port, sumsOf func(quantity) []float64, sites []site) {
	row := 0
	for _, p := range ports {
		switch {
		case p.quantity == ownWeight:
			e.scatterOwnWeights(m.Output(row), sites)
		case e.lockstep > 1:
			e.scatterRuns(m, row, p, sumsOf(p.quantity), sites)
		case p.quantity.rows() == 1:
			scatterNumbers(sumsOf(p.quantity), m.Output(row), p.member, sites)
		default:
			m.scatterVectors(row, p, kernel.Triples(sumsOf(p.quantity)), sites)
		}
		row += p.quantity.rows()
	}
}

func (e *Engine) gatherOwnWeights(row []float64, sites []site) {
	for k := range sites {
		weight := 0.0
		if own := sites[k].own; own != none {
			weight = e.values.Weights[own]
		}
		kernel.Fill(row[k*e.lockstep:][:e.lockstep], weight)
	}
}

// scatterOwnWeights adds the adjoint of each site's own weight to the gradient.
func (e *Engine) scatterOwnWeights(row []float64, sites []site) {
	for k := range sites {
		if own := sites[k].own; own != none {
			e.gradient[own] += kernel.Sum(row[k*e.lockstep:][:e.lockstep])
		}
	}
}

func gatherNumbers(row, from []float64, member int, sites []site) {
	row = row[:len(sites)]
	for k := range sites {
		row[k] = from[sites[k].members[member]]
	}
}

func scatterNumbers(to, row []float64, member int, sites []site) {
	row = row[:len(sites)]
	for k := range sites {
		to[sites[k].members[member]] += row[k]
	}
}

func (m *machine) gatherVectors(row int, p port, from [][3]float64, sites []site) {
	x, y, z := m.Input(row)[:len(sites)], m.Input(row + 1)[:len(sites)], m.Input(row + 2)[:len(sites)]
	switch {
	case p.less == none:
		for k := range sites {
			a := &from[sites[k].members[p.member]]
			x[k], y[k], z[k] = a[0], a[1], a[2]
		}
	case p.quantity == position: // the finder has the arms, with their periodic shifts
		for k := range sites {
			arm := &sites[k].arms[p.less-1]
			x[k], y[k], z[k] = arm.X, arm.Y, arm.Z
		}
	default:
		for k := range sites {
			a, b := &from[sites[k].members[p.member]], &from[sites[k].members[p.less]]
			x[k], y[k], z[k] = a[0]-b[0], a[1]-b[1], a[2]-b[2]
		}
	}
}

func (m *machine) scatterVectors(row int, p port, to [][3]float64, sites []site) {
	xs, ys, zs := m.Output(row)[:len(sites)], m.Output(row + 1)[:len(sites)], m.Output(row + 2)[:len(sites)]
	for k := range sites {
		members, x, y, z := &sites[k].members, xs[k], ys[k], zs[k]
		a := &to[members[p.member]]
		a[0], a[1], a[2] = a[0]+x, a[1]+y, a[2]+z
		if p.less != none {
			b := &to[members[p.less]]
			b[0], b[1], b[2] = b[0]-x, b[1]-y, b[2]-z
		}
	}
}
