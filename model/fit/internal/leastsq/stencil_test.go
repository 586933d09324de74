package leastsq

import (
	"math"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

// sides returns both of a stencil's equation, for a path q(t) under the model's values a(t).
func sides(s Stencil, h float64, q, a func(t float64) float64) (model, observed []float64) {
	sum := 0.0
	for k, weight := range s.Weights {
		sum += weight * a(float64(k-Margin)*h)
	}
	return []float64{sum}, []float64{s.A*(q(h)-2*q(0)+q(-h))/(h*h) + s.V*(q(0)-q(-h))/h}
}

func TestStencilsAreExactForTheirPolynomials(t *testing.T) {
	const h, rate = 0.3, 4.0
	quintic := func(t float64) float64 { return math.Pow(t+1, 5) }
	model, observed := sides(Numerov(0), h, quintic, func(t float64) float64 { return 20 * (t + 1) * (t + 1) * (t + 1) })
	testkit.Close(t, "Numerov", model, observed, 1e-13)

	damped := func(t float64) float64 { return 2*math.Exp(-rate*t) + t + 3*t*t }
	force := func(t float64) float64 { return 6 + rate*(1+6*t) }
	model, observed = sides(Numerov(0).WithFriction(rate, h), h, damped, force)
	testkit.Close(t, "friction", model, observed, 1e-13)

	for order := 1.0; order <= 3; order++ {
		drift := func(t float64) float64 { return order * math.Pow(t+1, order-1) / 7 }
		model, observed = sides(AdamsMoulton(int(order), 7), h, func(t float64) float64 { return math.Pow(t+1, order) }, drift)
		testkit.Close(t, "Adams-Moulton", model, observed, 1e-13)
	}
}
