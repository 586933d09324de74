// Package spline represents a function of one number by quintic B-splines. For a force they are
// evenly spaced in ln r, which suits both steep cores and laws that span decades.
package spline

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

// Order is the number of B-splines that are not zero at any one distance.
const Order = 6

// A Piece is a polynomial in t from 0 to 1, lowest power first.
type Piece [Order]float64

// At returns the polynomial's value and slope.
func (p *Piece) At(t float64) (value, slope float64) {
	value = p[0] + t*(p[1]+t*(p[2]+t*(p[3]+t*(p[4]+t*p[5]))))
	slope = p[1] + t*(2*p[2]+t*(3*p[3]+t*(4*p[4]+t*5*p[5])))
	return value, slope
}

// bend returns its second derivative.
func (p *Piece) bend(t float64) float64 { return 2*p[2] + t*(6*p[3]+t*(12*p[4]+t*20*p[5])) }

// bSplines are the uniform quintic B-splines on one interval, times 120.
var bSplines = [Order]Piece{
	{1, -5, 10, -10, 5, -1}, {26, -50, 20, 20, -20, 5}, {66, 0, -60, 0, 30, -10},
	{26, 50, 20, -20, -20, 10}, {1, 5, 10, 10, 5, -5}, {0, 0, 0, 0, 0, 1},
}

// A Basis is B-splines from Low to High. Beyond these ends, each goes on as a straight line in r.
type Basis struct {
	Low, High float64
	intervals int
	logLow    float64
	perLog    float64 // intervals in a unit of ln r
	// even says that the knots are evenly spaced in r itself, which then stands for its logarithm.
	even bool
}

// NewBasis returns a basis of the given size, which is at least Order.
func NewBasis(low, high float64, size int) Basis {
	intervals := size - Order + 1
	return Basis{low, high, intervals, math.Log(low), float64(intervals) / math.Log(high/low), false}
}

// NewEvenBasis is NewBasis for knots that are evenly spaced, and so for numbers of any sign.
func NewEvenBasis(low, high float64, size int) Basis {
	intervals := size - Order + 1
	return Basis{low, high, intervals, low, float64(intervals) / (high - low), true}
}

// Resized returns a basis of another size, over the same range.
func (b *Basis) Resized(size int) Basis {
	if b.even {
		return NewEvenBasis(b.Low, b.High, size)
	}
	return NewBasis(b.Low, b.High, size)
}

// Size returns the number of B-splines.
func (b *Basis) Size() int { return b.intervals + Order - 1 }

// Spacing returns the distance between knots, in ln r.
func (b *Basis) Spacing() float64 { return 1 / b.perLog }

// A Place is where a distance lies in a basis.
type Place struct {
	// First numbers the interval, and also the first B-spline that is not zero there.
	First int
	t     float64 // from 0 to 1 in the interval
	perR  float64 // dt/dr
	// beyond is how far t would have gone past the end of the basis.
	beyond float64
}

// Locate finds a distance.
func (b *Basis) Locate(r float64) Place {
	if b.even {
		return b.LocateLog(r, r)
	}
	return b.LocateLog(r, math.Log(r))
}

// LocateLog is Locate for a distance whose logarithm is at hand.
func (b *Basis) LocateLog(r, log float64) Place {
	inside, x := r, (log-b.logLow)*b.perLog
	if !(r > b.Low) {
		inside, x = b.Low, 0
	} else if r > b.High {
		inside, x = b.High, float64(b.intervals)
	}
	first, perR := min(int(x), b.intervals-1), b.perLog
	if !b.even {
		perR /= inside
	}
	return Place{first, x - float64(first), perR, (r - inside) * perR}
}

// Values stores the values of the B-splines from First on.
func (p *Place) Values(dst *[Order]float64) {
	if p.beyond != 0 {
		for i := range dst {
			value, slope := bSplines[i].At(p.t)
			dst[i] = (value + p.beyond*slope) / 120
		}
		return
	}
	// They are symmetric under t ↔ 1 − t.
	dst[5], dst[4], dst[3] = risingSplines(p.t)
	dst[0], dst[1], dst[2] = risingSplines(1 - p.t)
}

// risingSplines returns the last three B-splines of an interval, the very last first.
func risingSplines(t float64) (a, b, c float64) {
	const unit = 1.0 / 120
	t2 := t * t
	t4 := t2 * t2
	return unit * t * t4,
		unit + 5*unit*t + 10*unit*t2*(1+t) + 5*unit*t4*(1-t),
		26*unit + 50*unit*t + 20*unit*t2*(1-t) + 10*unit*t4*(t-2)
}

// Slopes stores the derivatives by the distance of the B-splines from First on.
func (p *Place) Slopes(dst *[Order]float64) {
	dst[5], dst[4], dst[3] = risingSlopes(p.t, p.perR*(1.0/24))
	dst[0], dst[1], dst[2] = risingSlopes(1-p.t, p.perR*(-1.0/24))
}

func risingSlopes(t, unit float64) (a, b, c float64) {
	t2 := t * t
	return unit * t2 * t2, unit * (1 + 4*t + t2*(6+4*t-5*t2)), unit * (10 + 8*t + t2*(10*t2-16*t-12))
}

// distance is the inverse of Locate, for x intervals from Low.
func (b *Basis) distance(x float64) float64 {
	if b.even {
		return b.logLow + x/b.perLog
	}
	return math.Exp(b.logLow + x/b.perLog)
}

// Nodes returns the given number of distances in each interval, spaced as the knots are.
func (b *Basis) Nodes(perInterval int) []float64 {
	nodes := make([]float64, b.intervals*perInterval+1)
	for i := range nodes {
		nodes[i] = b.distance(float64(i) / float64(perInterval))
	}
	nodes[0], nodes[len(nodes)-1] = b.Low, b.High
	return nodes
}

// Matrix has a row for each distance, with the values of all B-splines there.
func (b *Basis) Matrix(r []float64) *mat.Dense {
	matrix := mat.NewDense(len(r), b.Size(), nil)
	for i := range r {
		place := b.Locate(r[i])
		place.Values((*[Order]float64)(matrix.RawRowView(i)[place.First:]))
	}
	return matrix
}

// Projection maps a function's values at Nodes(perInterval) to the coefficients that
// fit them best. Each node counts relative to its size.
func (b *Basis) Projection(perInterval int, size func(r float64) float64) *mat.Dense {
	nodes := b.Nodes(perInterval)
	weights := mat.NewDense(len(nodes), len(nodes), nil)
	for i, r := range nodes {
		weights.Set(i, i, 1/size(r))
	}
	var weighted, projection mat.Dense
	weighted.Mul(weights, b.Matrix(nodes))
	_ = projection.Solve(&weighted, weights) // it has full rank; the error only reports a scaling
	return &projection
}

// A Curve is a polynomial on each interval of a basis.
type Curve struct {
	Basis
	pieces [][Order]float64
}

func (c *Curve) piece(i int) *Piece { return (*Piece)(&c.pieces[i]) }

// Curve returns the sum of the B-splines with the given coefficients.
func (b *Basis) Curve(coefficients []float64) *Curve {
	c := &Curve{*b, make([][Order]float64, b.intervals)}
	for i := range c.pieces {
		for k, spline := range bSplines {
			for power, x := range spline {
				c.pieces[i][power] += coefficients[i+k] * x / 120
			}
		}
	}
	return c
}

// At returns the curve's value and slope at a place in its basis.
func (c *Curve) At(p *Place) (value, slope float64) {
	value, slope = c.piece(p.First).At(p.t)
	return value + p.beyond*slope, slope * p.perR
}

// Read stores the derivative of order 0, 1 or 2 at each distance, times a factor. The
// distances' logarithms are at hand.
func (c *Curve) Read(dst []float64, order int, factor float64, r, logs []float64) {
	r, logs = r[:len(dst)], logs[:len(dst)]
	for i := c.ReadInside(dst, order, factor, r, logs); i < len(dst); i++ {
		place := c.LocateLog(r[i], logs[i])
		value, slope := c.At(&place)
		switch {
		case order == 0:
			dst[i] = factor * value
		case order == 1:
			dst[i] = factor * slope
		case place.beyond != 0:
			dst[i] = 0
		case c.even:
			dst[i] = factor * c.piece(place.First).bend(place.t) * place.perR * place.perR
		default:
			dst[i] = factor * (c.piece(place.First).bend(place.t)*place.perR*place.perR - slope/r[i])
		}
	}
}

// ReadInside is a short cut for values or slopes. It stops at a number beyond the knots, and returns how many it has read.
func (c *Curve) ReadInside(dst []float64, order int, factor float64, r, logs []float64) (done int) {
	pieces := kernel.Quintics{Pieces: c.pieces, Origin: c.logLow, Scale: c.perLog}
	if c.even {
		logs = r
	}
	switch order {
	case 0:
		done = pieces.Combine(dst, logs, factor, 0)
	case 1:
		done = pieces.Combine(dst, logs, 0, factor*c.perLog)
		if !c.even {
			floats.Div(dst[:done], r[:done])
		}
	}
	return done
}

// Value returns the curve's value at a distance.
func (c *Curve) Value(r float64) float64 {
	place := c.Locate(r)
	value, _ := c.At(&place)
	return value
}
