package train

import (
	"cmp"
	"fmt"
	"math"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/snapshot"
)

// blowUp is the rise over the first loss that counts as divergence.
const blowUp = 1e6

// adam is the optimiser of Kingma and Ba, with its usual constants.
type adam struct {
	adamState
	loss           graph.Loss
	rate, lossUnit float64
	gradient       []float64
}

type adamState struct {
	Mean, Square []float64 // running averages of the gradient
	Steps        int
	FirstLoss    float64
}

// NewAdam returns the optimiser of Kingma and Ba with the given learning rate. Its ε is 1e-8
// times lossUnit, which is 1 for a loss in natural units. Zero means 1.
func NewAdam(loss graph.Loss, rate, lossUnit float64) Optimizer {
	return &adam{loss: loss, rate: rate, lossUnit: cmp.Or(lossUnit, 1)}
}

func (a *adam) Save() ([]byte, error)      { return snapshot.Save(a.adamState) }
func (a *adam) Restore(saved []byte) error { return snapshot.Restore(saved, &a.adamState) }

func (a *adam) Advance(x []float64) (float64, error) {
	if a.gradient == nil {
		a.gradient = make([]float64, len(x))
	}
	loss, err := a.loss.Evaluate(x, a.gradient)
	switch {
	case IsNumerical(err) && a.Steps > 0:
		return 0, fmt.Errorf("%w: lower lr", err)
	case err != nil:
		return 0, err
	case a.Steps == 0:
		a.Mean, a.Square = make([]float64, len(x)), make([]float64, len(x))
		a.FirstLoss = loss
	case loss > max(blowUp*a.FirstLoss, a.lossUnit): // a trained model's first loss is next to none
		return 0, fmt.Errorf("%w: the loss rose from %.3g to %.3g: lower lr", data.ErrDiverged, a.FirstLoss, loss)
	}
	const beta1, beta2, epsilon = 0.9, 0.999, 1e-8
	a.Steps++
	bias1, bias2 := 1-math.Pow(beta1, float64(a.Steps)), 1-math.Pow(beta2, float64(a.Steps))
	for i, g := range a.gradient {
		a.Mean[i] = beta1*a.Mean[i] + (1-beta1)*g
		a.Square[i] = beta2*a.Square[i] + (1-beta2)*g*g
		x[i] -= a.rate * a.Mean[i] / bias1 / (math.Sqrt(a.Square[i]/bias2) + epsilon*a.lossUnit)
	}
	return loss, nil
}
