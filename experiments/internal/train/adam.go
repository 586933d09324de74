package train

import "math"

// adam is the optimiser of Kingma and Ba, with its usual constants.
type adam struct {
	Mean, Square []float64 // running averages of the gradient
}

// step moves x, given the gradient of the numbered epoch.
func (a *adam) step(x, gradient []float64, epoch int, lr, lossUnit float64) {
	const beta1, beta2, epsilon = 0.9, 0.999, 1e-8
	if a.Mean == nil {
		a.Mean, a.Square = make([]float64, len(x)), make([]float64, len(x))
	}
	bias1, bias2 := 1-math.Pow(beta1, float64(epoch)), 1-math.Pow(beta2, float64(epoch))
	for i, g := range gradient {
		a.Mean[i] = beta1*a.Mean[i] + (1-beta1)*g
		a.Square[i] = beta2*a.Square[i] + (1-beta2)*g*g
		x[i] -= lr * a.Mean[i] / bias1 / (math.Sqrt(a.Square[i]/bias2) + epsilon*lossUnit)
	}
}
