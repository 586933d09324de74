package sites

import (
	"slices"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/lanes"
	"github.com/mclnn-go/mclnn/internal/spline"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// A jacobian says where a routine has the derivatives of its outputs. Each output row has a run of
// them: by the moving inputs, by the reads, and by the weights.
type jacobian struct {
	first, stride, reads int
	// weights lists the indices of the weights that there are derivatives by.
	weights []int
	// isStiffness says that the one output is the force of a pair, and its derivative by the arm symmetric.
	isStiffness bool
}

// withJacobian adds to a function's outputs the arguments of its reads, and its Jacobian.
func (r *routine) withJacobian(f lanes.Function, moving []symbolic.Node, withParameters bool) lanes.Function {
	stack := graph.Expr(f.Outputs[0])
	for _, n := range f.Outputs[1:] {
		stack = stack.Stack(graph.Expr(n))
	}
	f.Unit = f.Weights.Graph().Input(stack.Rows(), 1)
	f.Swept = pullback(stack, graph.Expr(f.Unit), moving...)
	if withParameters {
		var reads []symbolic.Node
		f.Outputs, reads = r.withArguments(f.Outputs)
		r.jacobian.reads = len(reads)
		f.Swept = append(f.Swept, pullback(stack, graph.Expr(f.Unit), slices.Concat(reads, f.Weights.Inputs())...)...)
		for i, matrix := range f.Weights.Inputs() {
			for k := range matrix.Size() {
				r.jacobian.weights = append(r.jacobian.weights, f.Weights.First(i)+k)
			}
		}
	}
	r.jacobian.first = stack.Rows() + 2*len(r.lookups)
	r.jacobian.stride = rowsOf(r.moving) + r.jacobian.reads + len(r.jacobian.weights)
	return f
}

func (r *routine) isPairForce(at *pass) bool {
	return at.Kind == Pair && !at.dissipates() && slices.Equal(r.outputs, []port{{force, 0, 1}})
}

// derivative returns the row of lanes that has one entry of the Jacobian.
func (m *machine) derivative(output, by int) []float64 {
	return m.Output(m.jacobian.first + output*m.jacobian.stride + by)
}

// derivatives appends those of some outputs to dst. It returns nil if they are all zero, or by none.
func (m *machine) derivatives(dst [][]float64, first, outputs, by int) [][]float64 {
	anyDepends := false
	for output := first; by != none && output < first+outputs; output++ {
		dst, anyDepends = append(dst, m.derivative(output, by)), anyDepends || m.dependsOn(output, by)
	}
	if !anyDepends {
		return nil
	}
	return dst
}

// dependsOn reports whether an entry of the Jacobian can be other than zero.
func (m *machine) dependsOn(output, by int) bool {
	return !m.routine.IsZero(m.jacobian.first + output*m.jacobian.stride + by)
}

// FeelsVelocities implements Accelerator.
func (e *Engine) FeelsVelocities() bool { return e.program.law.FeelsVelocities() }

// Linkage implements Accelerator.
func (e *Engine) Linkage() *Linkage { return e.linkage }

// Accelerate implements Accelerator.
func (e *Engine) Accelerate(m *Motion) error {
	mode := values
	if m.Columns > 0 && m.Parameters > 0 {
		mode |= byParameters
	}
	if m.Columns > 0 && m.DQ != nil {
		mode |= byState
	}
	clear(m.DA)
	e.columns = m.Columns
	e.tangents[position], e.tangents[velocity], e.tangents[acceleration] = m.DQ, m.DV, m.DA
	if mode != values {
		e.zeroTangents(m)
	}
	row := e.program.passes.motion
	if m.Expected != nil {
		row, e.numbers[expected] = e.program.passes.expectation, m.Expected
	}
	e.SetTime(m.Time)
	err := e.evaluate(row, m.Q, m.V, mode)
	copy(m.A, e.numbers[acceleration])
	if err != nil || !m.WantsEnergy {
		return err
	}
	err = e.sweepAll(e.program.passes.thenEnergies, mode)
	m.Energy = kernel.Sum(e.numbers[energy])
	m.DEnergy = kernel.Zeros(m.DEnergy, m.Columns)
	for i := 0; mode != values && i < len(m.Q)/3; i++ {
		kernel.Add(m.DEnergy, 1, m.DEnergy, 1, e.tangentsOf(energy, int32(i)))
	}
	return err
}

// zeroTangents readies the tangents that the passes add to. The motion has the acceleration's, and
// focus readies the gradients'.
func (e *Engine) zeroTangents(m *Motion) {
	for k := range quantity(len(e.tangents)) {
		isUnwanted := k == energy && !m.WantsEnergy
		if e.isComputed(k) && k != acceleration && !k.isGradient() && !isUnwanted {
			e.tangents[k] = kernel.Zeros(e.tangents[k], len(m.Q)/3*k.rows()*m.Columns)
		}
	}
}

type tangentScratch struct {
	inputs, outputs, matrix []float64
	entries                 [][]float64
	factors                 [3][]float64
	ports                   []port
	stiffness               [batch]kernel.Stiffness
	places                  [batch]int32
	firstColumns            [batch]int
	splines                 [2][batch][spline.Order]float64 // their values and slopes
	integrals               []float64
	sink                    []float64
	zeros                   [batch]float64
}

// addTangents adds to the tangents of a machine's outputs: J × the tangents of its inputs, and the
// derivatives by the parameters.
func (e *Engine) addTangents(m *machine, sites []site) {
	s, by := &e.scratch, 0
	s.ports, s.entries = s.ports[:0], s.entries[:0]
	var columns [16]int
	chained := columns[:0] // of the Jacobian
	for _, p := range m.moving {
		switch {
		case p.quantity == ownWeight:
			e.addByOwnWeights(m, by, sites)
		case p.quantity == position && m.jacobian.isStiffness:
			e.addByStiffness(m, by, sites)
		default:
			s.ports = append(s.ports, p)
			for axis := range p.quantity.rows() {
				chained = append(chained, by+axis)
			}
		}
		by += p.quantity.rows()
	}
	for output := range rowsOf(m.outputs) {
		for _, by := range chained {
			s.entries = append(s.entries, m.derivative(output, by))
		}
	}
	for lane := 0; len(chained) > 0 && lane < len(sites); lane++ {
		e.chain(m, lane, &sites[lane])
	}
	e.addByReads(m, by, sites)
	e.addByWeights(m, by+m.jacobian.reads, sites)
}

// tangentsOf returns the rows of one quantity of one particle.
func (e *Engine) tangentsOf(q quantity, particle int32) []float64 {
	size := q.rows() * e.columns
	return e.tangents[q][int(particle)*size:][:size]
}

// chain is the chain rule for one site, through the ports and the entries in the scratch.
func (e *Engine) chain(m *machine, lane int, at *site) {
	s := &e.scratch
	s.inputs, s.matrix = s.inputs[:0], s.matrix[:0]
	for _, p := range s.ports {
		first := len(s.inputs)
		s.inputs = append(s.inputs, e.tangentsOf(p.quantity, at.members[p.member])...)
		if p.less != none {
			kernel.Add(s.inputs[first:], 1, s.inputs[first:], -1, e.tangentsOf(p.quantity, at.members[p.less]))
		}
	}
	for _, entry := range s.entries {
		s.matrix = append(s.matrix, entry[lane])
	}
	inputs := len(s.inputs) / e.columns
	outputs := len(s.matrix) / inputs
	s.outputs = slices.Grow(s.outputs[:0], outputs*e.columns)[:outputs*e.columns]
	kernel.MatMul(s.outputs, s.matrix, s.inputs, outputs, inputs, e.columns, inputs, 1)
	changes := s.outputs
	for _, p := range m.outputs {
		sum := e.tangentsOf(p.quantity, at.members[p.member])
		kernel.Add(sum, 1, sum, 1, changes)
		if p.less != none {
			sum = e.tangentsOf(p.quantity, at.members[p.less])
			kernel.Add(sum, 1, sum, -1, changes)
		}
		changes = changes[len(sum):]
	}
}

// addByStiffness is a short cut for chain, from the arm of a pair to its force.
func (e *Engine) addByStiffness(m *machine, by int, sites []site) {
	pairs, size := e.scratch.stiffness[:len(sites)], int32(3*e.columns)
	for k := range pairs {
		pairs[k].I, pairs[k].J = size*sites[k].members[0], size*sites[k].members[1]
	}
	for i, entry := range [6][2]int{{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}} {
		for k, x := range m.derivative(entry[0], by+entry[1])[:len(pairs)] {
			pairs[k].Matrix[i] = x
		}
	}
	kernel.PairTangents(e.tangents[force], e.tangents[position], pairs, e.columns)
}
