package spline

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

// chebyshevPoint returns the ith Chebyshev node in (0, 1), where a Piece interpolates best.
func chebyshevPoint(i int) float64 { return (1 - math.Cos(math.Pi*(float64(i)+0.5)/Order)) / 2 }

var toPiece = sync.OnceValue(func() *mat.Dense {
	powers := mat.NewDense(Order, Order, nil)
	powers.Apply(func(i, power int, _ float64) float64 { return math.Pow(chebyshevPoint(i), float64(power)) }, powers)
	if err := powers.Inverse(powers); err != nil {
		panic(err) // the matrix is a constant, and far from singular
	}
	return powers
})

// Interpolate returns the curve through f on each interval. It need not be a spline.
func (b *Basis) Interpolate(f func(r []float64) ([]float64, error)) (*Curve, error) {
	r := make([]float64, b.intervals*Order)
	for i := range r {
		r[i] = b.distance(float64(i/Order) + chebyshevPoint(i%Order))
	}
	values, err := f(r)
	if err != nil {
		return nil, err
	}
	c := &Curve{*b, make([][Order]float64, b.intervals)}
	for i := range c.pieces {
		mat.NewVecDense(Order, c.pieces[i][:]).MulVec(toPiece(), mat.NewVecDense(Order, values[i*Order:][:Order]))
	}
	return c, nil
}

// BlankInexact makes a piece NaN if it misses the true slope at either end, as it does at a kink.
// The tolerance is relative to the steepest true slope from that piece outwards.
func (c *Curve) BlankInexact(slope func(r []float64) ([]float64, error), tolerance float64) error {
	const inset = 1e-3 // of a piece, so that a jump at a knot blanks nothing
	var ends []float64
	for i := range c.intervals {
		ends = append(ends, c.distance(float64(i)+inset), c.distance(float64(i+1)-inset))
	}
	slopes, err := slope(ends)
	if err != nil {
		return err
	}
	steepest := 0.0
	for i := c.intervals - 1; i >= 0; i-- {
		steepest = max(steepest, math.Abs(slopes[2*i]), math.Abs(slopes[2*i+1]))
		miss := max(math.Abs(c.slopeAt(ends[2*i])-slopes[2*i]), math.Abs(c.slopeAt(ends[2*i+1])-slopes[2*i+1]))
		if !(miss <= tolerance*steepest) {
			kernel.Fill(c.pieces[i][:], math.NaN())
		}
	}
	return nil
}

func (c *Curve) slopeAt(r float64) float64 {
	place := c.Locate(r)
	_, slope := c.At(&place)
	return slope
}
