package lanes

import (
	"errors"
	"fmt"

	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// A Curve is a function of one number that is given when a program runs.
type Curve interface {
	// Read stores a derivative of the given order at each x. Their logarithms are at hand, if it needs them.
	Read(dst []float64, order int, x, logs []float64)
}

// A CurveOp reads a derivative of a numbered Curve. Its own derivative reads the next.
type CurveOp struct{ Curve, Order int }

// Apply returns the op of the single number x.
func (c CurveOp) Apply(x, log symbolic.Node) symbolic.Node {
	if x.Size() != 1 {
		symbolic.Fail("a curve takes one number, not %d", x.Size())
	}
	return symbolic.ApplyCustom(c, 1, 1, x, log)
}

func (c CurveOp) String() string { return fmt.Sprint("curve ", c.Curve, " ", c.Order) }

// Run implements symbolic.Op.
func (CurveOp) Run(symbolic.Matrix, []symbolic.Matrix) error {
	return errors.New("a curve can be read only in lanes")
}

// Pullback implements symbolic.Op. The logarithm only helps to find the place of x.
func (c CurveOp) Pullback(n symbolic.Node, arg int, adjoint symbolic.Node) symbolic.Node {
	if arg == 1 {
		return n.Fill(0)
	}
	next := CurveOp{c.Curve, c.Order + 1}.Apply(n.Args()[0], n.Args()[1])
	return symbolic.Apply(symbolic.Mul, adjoint, next)
}
