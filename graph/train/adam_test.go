package train

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// A slope has the gradient 1 everywhere, so that each step of Adam is as long as its rate. It notes its batches.
type slope struct {
	batches [][]int
	failsAt int
}

func (*slope) Samples() int { return 10 }

func (s *slope) Evaluate(x, gradient []float64) (float64, error) {
	return s.EvaluateBatch(nil, x, gradient)
}

func (s *slope) EvaluateBatch(batch []int, _, gradient []float64) (float64, error) {
	if s.batches = append(s.batches, batch); len(s.batches) == s.failsAt {
		return 0, data.ErrDiverged
	}
	gradient[0] = 1
	return 1, nil
}

func afterEpochs(epochs int, settings Adam, loss *slope) (*State, error) {
	s := NewState([]float64{1})
	return s, Job{Settings: Settings{Epochs: epochs}, Optimizer: settings.For(loss)}.Run(context.Background(), s)
}

func TestAnEpochTakesEachSampleOnceInAnOrderOfItsOwn(t *testing.T) {
	loss, other := new(slope), new(slope)
	testkit.Must(afterEpochs(2, Adam{Rate: 0.1, Batch: 4, Seed: 1}, loss))
	testkit.Must(afterEpochs(1, Adam{Rate: 0.1, Batch: 4, Seed: 2}, other))
	first, second := slices.Concat(loss.batches[:3]...), slices.Concat(loss.batches[3:]...)
	if slices.Equal(first, second) || slices.Equal(first, slices.Concat(other.batches...)) ||
		!slices.Equal(slices.Sorted(slices.Values(second)), []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}) {
		t.Error(loss.batches, other.batches)
	}
}

func TestTheScheduleAndTheDecayHaveTheirClosedForms(t *testing.T) {
	const rate, steps = 0.01, 5 * 3
	scheduled := testkit.Must(afterEpochs(5, Adam{Rate: rate, Batch: 4, CosineEpochs: 5}, new(slope)))
	testkit.Close(t, "half a cosine", scheduled.Next, []float64{1 - rate*(steps+1)/2}, 1e-7)
	decayed := testkit.Must(afterEpochs(steps, Adam{Rate: rate, WeightDecay: 2}, new(slope)))
	testkit.Close(t, "decay", decayed.Next, []float64{1.5*math.Pow(1-2*rate, steps) - 0.5}, 1e-7)
}

func TestAnEpochThatFailsLeavesNoTrace(t *testing.T) {
	settings := Adam{Rate: 0.1, Batch: 4}
	failed, err := afterEpochs(2, settings, &slope{failsAt: 6})
	if before := testkit.Must(afterEpochs(1, settings, new(slope))); !IsNumerical(err) ||
		!slices.Equal(failed.Next, before.Next) || !slices.Equal(failed.Optimizer, before.Optimizer) {
		t.Error(err, failed.Next, before.Next)
	}
}
