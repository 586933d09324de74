package learn

import (
	"testing"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// A bowl is |x − centre|² + 1.
type bowl float64

func (centre bowl) Evaluate(x, gradient []float64) (float64, error) {
	loss := 1.0
	for i := range x {
		offset := x[i] - float64(centre)
		if loss += offset * offset; gradient != nil {
			gradient[i] = 2 * offset
		}
	}
	return loss, nil
}

func TestAMeanWeighsItsPartsByTheirShares(t *testing.T) {
	mean := &meanLoss{parts: []graph.Loss{bowl(0), bowl(2)}, shares: []float64{0.75, 0.25}}
	testkit.Close(t, "loss", []float64{testkit.Must(mean.Evaluate([]float64{0, 0}, nil))}, []float64{3}, 1e-15)
	testkit.CheckGradient(t, mean, []float64{0.3, -1})
}

func TestTenfoldWeightsMustEarnASeventh(t *testing.T) {
	at := func(w float64) float64 { return testkit.Must(decayed{bowl(w)}.Evaluate([]float64{w, w}, nil)) }
	testkit.Close(t, "ratio", []float64{at(1000) / at(100)}, []float64{8.0 / 7}, 0.01)
	testkit.CheckGradient(t, decayed{bowl(1)}, []float64{3, -2})
}
