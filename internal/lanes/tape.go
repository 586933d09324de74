package lanes

import (
	"slices"

	"github.com/mclnn-go/mclnn/internal/symbolic"
)

type tape struct {
	Function
	*symbolic.Tape
}

// OnTape returns a program that gives each sample to Gorgonia's TapeMachine, the slow reference.
// The function has no curve and no gradient, and only one machine may run at a time.
func OnTape(f Function) *Program {
	p := newProgram(f)
	for _, n := range f.Outputs {
		for range n.Size() {
			p.outputs = append(p.outputs, p.push(scalar{op: opInput}, false))
		}
	}
	p.layOut(false)
	p.tape = &tape{f, symbolic.NewTape(f.Outputs)}
	return p
}

func (m *Machine) runTape(samples int) error {
	t := m.tape
	for i, matrix := range t.Weights.Inputs() {
		copy(t.Input(matrix), m.values[t.Weights.First(i):])
	}
	for lane := range samples {
		rows := m.inputs
		for _, input := range slices.Concat(t.Inputs, t.Seeds) {
			for i := range t.Input(input) {
				t.Input(input)[i] = rows[i][lane]
			}
			rows = rows[input.Size():]
		}
		if err := t.Run(); err != nil {
			return err
		}
		rows = m.outputs
		for i, output := range t.Outputs {
			for k, x := range t.Output(i) {
				rows[k][lane] = x
			}
			rows = rows[output.Size():]
		}
	}
	return nil
}
