package graph

import (
	"fmt"

	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// A Jacobian evaluates a compiled function of one sample, with its derivatives by the
// sample and by the weights. It is not safe for concurrent use.
type Jacobian struct {
	w                 *Weights
	input, seed       symbolic.Node
	inputs, outputs   int
	firstWeight       int
	forward, backward machine
}

// NewJacobians compiles f, which maps a column of the given number of rows to another.
// It returns a Jacobian for each of the Workers, and heeds no other option but Tape.
func NewJacobians(rows int, f func(x Expr, w *Weights) Expr, options Options) (_ []*Jacobian, err error) {
	defer symbolic.Catch(&err)
	w, workers := newWeights(), options.team().Size()
	input := w.input(rows, 1)
	output := f(input, w)
	seed := w.input(nodes(output)[0].Rows(), 1)
	forward, err := compile(nodes(output), workers, options.Tape)
	if err != nil {
		return nil, err
	}
	adjoints := symbolic.Pullback(nodes(output), nodes(seed), append(nodes(input), w.matrices()...))
	backward, err := compile(adjoints, workers, options.Tape)
	if err != nil {
		return nil, err
	}
	firstWeight := w.count()
	for i := range w.matrices() {
		firstWeight = min(firstWeight, w.table().First(i))
	}
	jacobians := make([]*Jacobian, workers)
	for i := range jacobians {
		jacobians[i] = &Jacobian{
			w:           w,
			input:       input.node(),
			seed:        seed.node(),
			inputs:      rows,
			outputs:     output.Rows(),
			firstWeight: firstWeight,
			forward:     forward[i],
			backward:    backward[i],
		}
	}
	return jacobians, nil
}

// Weights returns the span of the weights that the function uses.
func (j *Jacobian) Weights() (first, end int) { return j.firstWeight, j.w.count() }

// Load sets the weights for the calls that follow.
func (j *Jacobian) Load(weights []float64) error {
	if err := j.w.check(weights); err != nil {
		return err
	}
	j.w.load(j.forward, weights)
	j.w.load(j.backward, weights)
	return nil
}

// At stores the function's value at x. Unless they are nil, it also stores the
// derivatives by x and by the span of Weights, each with a row for every output.
func (j *Jacobian) At(x, value, byInput, byWeights []float64) error {
	span := j.w.count() - j.firstWeight
	fits := func(matrix []float64, cols int) bool { return matrix == nil || len(matrix) == j.outputs*cols }
	if len(x) != j.inputs || len(value) != j.outputs || !fits(byInput, j.inputs) || !fits(byWeights, span) {
		return fmt.Errorf("the function has %d inputs, %d weights and %d outputs", j.inputs, span, j.outputs)
	}
	copy(j.forward.Input(j.input), x)
	if err := j.forward.Run(); err != nil {
		return err
	}
	copy(value, j.forward.Output(0))
	if byInput == nil && byWeights == nil {
		return nil
	}
	copy(j.backward.Input(j.input), x)
	clear(byWeights)
	seed := j.backward.Input(j.seed)
	for row := range j.outputs {
		clear(seed)
		if len(seed) > 0 {
			seed[row] = 1
		}
		if err := j.backward.Run(); err != nil {
			return err
		}
		if byInput != nil {
			copy(byInput[row*j.inputs:], j.backward.Output(0))
		}
		for i := 0; byWeights != nil && i < len(j.w.matrices()); i++ {
			adjoint := j.backward.Output(1 + i)
			accumulate(byWeights[row*span+j.w.table().First(i)-j.firstWeight:][:len(adjoint)], adjoint)
		}
	}
	return nil
}
