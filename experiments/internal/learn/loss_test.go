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

// sampledBowls has a bowl for each sample.
type sampledBowls []bowl

func (b sampledBowls) Samples() int { return len(b) }

func (b sampledBowls) Evaluate(x, gradient []float64) (float64, error) {
	return b[0].Evaluate(x, gradient)
}

func (b sampledBowls) EvaluateBatch(batch []int, x, gradient []float64) (float64, error) {
	return b[batch[0]].Evaluate(x, gradient)
}

func TestAMeanWeighsItsPartsByTheirShares(t *testing.T) {
	mean, origin := &meanLoss{parts: []graph.SampledLoss{sampledBowls{0, 0, 0}, sampledBowls{2}}}, []float64{0, 0}
	losses := []float64{testkit.Must(mean.Evaluate(origin, nil)), testkit.Must(mean.EvaluateBatch([]int{3, 1}, origin, nil))}
	testkit.Close(t, "losses", losses, []float64{3, 5}, 1e-15)
	testkit.CheckGradient(t, mean, []float64{0.3, -1})
}

func TestTenfoldWeightsMustEarnASeventh(t *testing.T) {
	at := func(w float64) float64 { return testkit.Must(decayed{bowl(w)}.Evaluate([]float64{w, w}, nil)) }
	testkit.Close(t, "ratio", []float64{at(1000) / at(100)}, []float64{8.0 / 7}, 0.01)
	testkit.CheckGradient(t, decayed{bowl(1)}, []float64{3, -2})
}
