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
	for _, n := range slices.Concat(f.Outputs, slices.Repeat(f.Swept, f.sweeps())) {
		for range n.Size() {
			p.outputs = append(p.outputs, p.push(scalar{op: opInput}, false))
		}
	}
	p.layOut()
	p.tape = &tape{f, symbolic.NewTape(slices.Concat(f.Outputs, f.Swept))}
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
		if err := t.store(m.outputs, lane); err != nil {
			return err
		}
	}
	return nil
}

// store runs the tape for each sweep, and writes the outputs into one lane of the rows.
func (t *tape) store(rows [][]float64, lane int) error {
	for sweep := range max(t.sweeps(), 1) {
		if unit := t.Input(t.Unit); unit != nil {
			clear(unit)
			unit[sweep] = 1
		}
		if err := t.Run(); err != nil {
			return err
		}
		first := 0
		if sweep > 0 { // the Outputs come only once
			first = len(t.Outputs)
		}
		for i := first; i < len(t.Outputs)+len(t.Swept); i++ {
			for _, x := range t.Output(i) {
				rows[0][lane], rows = x, rows[1:]
			}
		}
	}
	return nil
}
