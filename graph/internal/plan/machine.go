package plan

import (
	"github.com/mclnn-go/mclnn/graph/internal/kernel"
	"github.com/mclnn-go/mclnn/graph/internal/symbolic"
)

// A Machine runs a plan on memory of its own, without allocating.
type Machine struct {
	plan   *Plan
	memory []float64
	steps  []step
}

// A step is an instruction bound to memory.
type step struct {
	code        opcode
	alpha, beta float64
	dst         []float64
	args        [][]float64
	node        *symbolic.Node
}

// NewMachine returns a machine whose inputs are zero.
func (p *Plan) NewMachine() *Machine {
	m := &Machine{plan: p, memory: make([]float64, p.memory), steps: make([]step, len(p.code))}
	for _, b := range p.fills {
		kernel.Fill(m.slice(b), b.fill)
	}
	for i, in := range p.code {
		m.steps[i] = step{code: in.code, alpha: in.alpha, beta: in.beta, dst: m.slice(in.dst), node: in.node}
		for _, arg := range in.args {
			m.steps[i].args = append(m.steps[i].args, m.slice(arg))
		}
	}
	return m
}

func (m *Machine) slice(b *buffer) []float64 {
	return m.memory[b.offset : b.offset+b.size : b.offset+b.size]
}

// Input returns the memory that holds an input's value, which lasts from run to
// run. It is empty for an input that no output needs.
func (m *Machine) Input(n *symbolic.Node) []float64 {
	if b := m.plan.inputs[n]; b != nil {
		return m.slice(b)
	}
	return nil
}

// Output returns the value of output i after the last Run.
func (m *Machine) Output(i int) []float64 { return m.slice(m.plan.outputs[i]) }

// Run computes the outputs.
func (m *Machine) Run() error {
	for i := range m.steps {
		switch s := &m.steps[i]; s.code {
		case opAdd:
			kernel.Add(s.dst, s.alpha, s.args[0], s.beta, s.args[1])
		case opMul:
			kernel.Mul(s.dst, s.args[0], s.args[1])
		case opMulAdd:
			kernel.MulAdd(s.dst, s.alpha, s.args[0], s.args[1], s.beta, s.args[2])
		case opAffine:
			kernel.Affine(s.dst, s.alpha, s.args[0], s.beta)
		case opSqrt:
			kernel.Sqrt(s.dst, s.args[0])
		case opInverse:
			kernel.Inverse(s.dst, s.args[0])
		case opFunction:
			f := s.node.Kind.Function()
			for j, x := range s.args[0] {
				s.dst[j] = f(x)
			}
		case opMatMul:
			s.multiply()
		case opCustom:
			if err := s.node.Op.Run(s.node, s.dst, s.args); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *step) multiply() {
	n, a := s.node, s.node.Args[0]
	switch n.Kind {
	case symbolic.MatMulTransA:
		kernel.MatMul(s.dst, s.args[0], s.args[1], n.Rows, a.Rows, n.Cols, 1, a.Cols)
	case symbolic.MatMulTransB:
		kernel.MatMulTransposed(s.dst, s.args[0], s.args[1], n.Rows, a.Cols, n.Cols)
	default:
		kernel.MatMul(s.dst, s.args[0], s.args[1], n.Rows, a.Cols, n.Cols, a.Cols, 1)
	}
}
