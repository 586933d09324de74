package spline

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func steep(r float64) float64 { return 48*math.Pow(r, -13) - 24*math.Pow(r, -7) }

func each(r []float64) (values []float64, _ error) {
	for _, x := range r {
		values = append(values, steep(x))
	}
	return values, nil
}

func TestCurvesMatchASteepForceAndItsSlope(t *testing.T) {
	b := NewBasis(0.9, 2.5, 32)
	samples := testkit.Must(each(b.Nodes(3)))
	var coefficients mat.VecDense
	coefficients.MulVec(b.Projection(3, func(r float64) float64 { return math.Pow(r, -10) }), mat.NewVecDense(len(samples), samples))
	for _, c := range []*Curve{b.Curve(coefficients.RawVector().Data), testkit.Must(b.Interpolate(each))} {
		for _, r := range []float64{0.9, 0.97, 1.5, 2.2, 2.5} {
			place := b.Locate(r)
			value, slope := c.At(&place)
			testkit.Close(t, "value", []float64{value}, []float64{steep(r)}, 3e-6)
			testkit.Close(t, "slope", []float64{slope}, []float64{(steep(r+1e-6) - steep(r-1e-6)) / 2e-6}, 1e-4)
		}
		edge := b.Locate(0.9)
		value, slope := c.At(&edge)
		testkit.Close(t, "the line beyond", []float64{c.Value(0.5)}, []float64{value - 0.4*slope}, 1e-12)
	}
	spline, r := b.Curve(coefficients.RawVector().Data), []float64{0.3, 1.01, 1.77, 4}
	var sums mat.VecDense
	sums.MulVec(b.Matrix(r), &coefficients)
	for i := range r {
		testkit.Close(t, "the sum of the B-splines", []float64{sums.AtVec(i)}, []float64{spline.Value(r[i])}, 1e-12)
	}
}

func TestAntiderivativesMatchClosedFormsAlsoBeyondTheBasis(t *testing.T) {
	for name, basis := range map[string]Basis{"logarithmic": NewBasis(0.5, 2, 40), "even": NewEvenBasis(-1, 2, 9)} {
		const zero = 1.3
		values := basis.Nodes(3)
		for i, x := range values {
			values[i] = 2*x - 1 // a straight line goes on as it is
		}
		var coefficients mat.VecDense
		coefficients.MulVec(basis.Projection(3, func(float64) float64 { return 1 }), mat.NewVecDense(len(values), values))
		ofCurve, ofEach := basis.Curve(coefficients.RawVector().Data).Antiderivative(zero), basis.Antiderivative(zero)
		for _, x := range []float64{-1.5, 0.3, 0.5, 0.77, zero, 2, 2.6} {
			whole, each := make([]float64, 1), make([]float64, basis.Size())
			ofCurve.At(whole, x)
			ofEach.At(each, x)
			want := x*x - x - (zero*zero - zero)
			if sum := mat.Dot(&coefficients, mat.NewVecDense(len(each), each)); math.Abs(whole[0]-want) > 1e-7 || math.Abs(sum-want) > 1e-7 {
				t.Errorf("%s: the integrals up to %g are %g and %g, want %g", name, x, whole[0], sum, want)
			}
		}
	}
}
