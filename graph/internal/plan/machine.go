package plan

import (
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/symbolic"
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
	call        *call
	op          symbolic.Op
	matrices    []symbolic.Matrix // the args of a call
}

// NewMachine returns a machine whose inputs are zero.
func (p *Plan) NewMachine() *Machine {
	m := &Machine{plan: p, memory: make([]float64, p.memory), steps: make([]step, len(p.code))}
	for _, b := range p.fills {
		kernel.Fill(m.slice(b), b.fill)
	}
	workspace := map[any]any{}
	for i, in := range p.code {
		s := step{code: in.code, alpha: in.alpha, beta: in.beta, dst: m.slice(in.dst), call: in.call}
		for k, arg := range in.args {
			s.args = append(s.args, m.slice(arg))
			if in.code == opCustom {
				s.matrices = append(s.matrices, symbolic.Matrix{Shape: in.call.args[k], Data: m.slice(arg)})
			}
		}
		if in.code == opCustom {
			s.op = in.call.op
		}
		if heavy, ok := s.op.(symbolic.HeavyOp); ok {
			s.op = heavy.Bound(workspace)
		}
		m.steps[i] = s
	}
	return m
}

func (m *Machine) slice(b *buffer) []float64 {
	return m.memory[b.offset : b.offset+b.size : b.offset+b.size]
}

// Input returns the memory that holds an input's value, which lasts from run to
// run. It is empty for an input that no output needs.
func (m *Machine) Input(n symbolic.Node) []float64 {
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
			s.call.kind.Map(s.dst, s.args[0])
		case opMatMul:
			s.multiply()
		case opCustom:
			if err := s.op.Run(symbolic.Matrix{Shape: s.call.result, Data: s.dst}, s.matrices); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *step) multiply() {
	n, a := s.call.result, s.call.args[0]
	switch s.call.kind {
	case symbolic.MatMulTransA:
		kernel.MatMul(s.dst, s.args[0], s.args[1], n.Rows, a.Rows, n.Cols, 1, a.Cols)
	case symbolic.MatMulTransB:
		kernel.MatMulTransposed(s.dst, s.args[0], s.args[1], n.Rows, a.Cols, n.Cols)
	default:
		kernel.MatMul(s.dst, s.args[0], s.args[1], n.Rows, a.Cols, n.Cols, a.Cols, 1)
	}
}
