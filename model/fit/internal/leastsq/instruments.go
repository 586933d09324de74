package leastsq

import (
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/data"
)

// project forms the normal equations of two-stage least squares.
//
// A random kick moves a particle, and so changes the force that it is compared with. Plain
// least squares would take that for part of the law. An instrument is like a row's derivative,
// but is known before the kick. Only what the instruments predict of the rows then counts.
func (p *Problem) project(e *Evaluation) error {
	width := e.normal.SymmetricDim()
	parameters := width - 1
	moments := mat.NewDense(parameters, width+parameters, e.moments)
	seen := moments.Slice(0, parameters, 0, width)
	firstStage, ok := solve(symmetric(moments.Slice(0, parameters, width, width+parameters)), seen)
	if !ok {
		return data.ErrDiverged
	}
	var normal mat.Dense
	normal.Mul(seen.T(), firstStage)
	e.normal = symmetric(&normal)
	for i := range e.Parts {
		e.Parts[i].gradient = times(firstStage.T(), e.Parts[i].gradient)[:parameters]
	}
	// The rest of the loss stays as a constant, so that the sum still tells the variance.
	e.squares = normal.At(parameters, parameters)
	if p.remainder == nil {
		p.remainder = new(max(e.Loss-e.squares, 0))
	}
	e.Loss = e.squares + *p.remainder
	return nil
}

// HasInstruments reports whether the normal equations are those of two-stage least squares.
func (e *Evaluation) HasInstruments() bool { return e.moments != nil }
