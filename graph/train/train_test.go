package train

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize/functions"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

type lossFunc func(x, gradient []float64) (float64, error)

func (f lossFunc) Evaluate(x, gradient []float64) (float64, error) { return f(x, gradient) }

// valleys is a Rosenbrock function in each two coordinates. It diverges far out.
var valleys = lossFunc(func(x, gradient []float64) (loss float64, _ error) {
	for i := 0; i < len(x); i += 2 {
		if math.Abs(x[i]) > 3 {
			return 0, data.ErrDiverged
		}
		loss += functions.ExtendedRosenbrock{}.Func(x[i : i+2])
		functions.ExtendedRosenbrock{}.Grad(gradient[i:i+2], x[i:i+2])
	}
	return loss, nil
})

func start(n int) *State { return NewState(slices.Repeat([]float64{-1.2, 1}, n/2)) }

func TestBFGSFindsTheMinimum(t *testing.T) {
	for _, n := range []int{2, maxDense + 2} {
		s, b := start(n), &bfgs{loss: valleys}
		testkit.Must(0, Job{Settings: Settings{Epochs: 1000, StopLoss: 1e-18}, Optimizer: b}.Run(context.Background(), s))
		if s.Stop != Loss || (n > maxDense) != (b.Curvature.Dense == nil) {
			t.Errorf("%d parameters: stopped on %q at %g", n, s.Stop, s.BestLoss)
		}
		testkit.Close(t, "minimum", s.Best, slices.Repeat([]float64{1}, n), 1e-8)
	}
}

// Parameters that the loss ignores change nothing but the form in which the curvature is kept.
func TestBFGSTakesTheSameStepsAtAnySize(t *testing.T) {
	const used = 6
	padded := lossFunc(func(x, gradient []float64) (float64, error) {
		clear(gradient)
		return valleys(x[:used], gradient[:used])
	})
	var histories [][]float64
	for _, n := range []int{maxDense, maxDense + 1} {
		s := NewState(append([]float64{-1.2, 1, 0.3, -0.5, 2, 0.1}, make([]float64, n-used)...))
		testkit.Must(0, Job{Settings: Settings{Epochs: 40}, Optimizer: NewBFGS(padded)}.Run(context.Background(), s))
		histories = append(histories, s.History)
	}
	testkit.Close(t, "losses", histories[1], histories[0], 1e-7)
}

func TestSecantsBeyondTheCapacityDropTheOldest(t *testing.T) {
	h := secants{Diagonal: 1}
	for k := 1; k <= 7; k++ {
		s, y := []float64{1, float64(k)}, []float64{2, 3 * float64(k)}
		h.add(secant{s, y, floats.Dot(s, y), 1.5}, 6)
		if h.Truncated != (k > 6) || len(h.List) != min(k, 6) {
			t.Errorf("of %d secants %d are kept, and Truncated is %v", k, len(h.List), h.Truncated)
		}
		hy := make([]float64, 2)
		h.multiply(hy, y)
		testkit.Close(t, "H y", hy, s, 1e-12)
	}
}

// The points are those of torch.optim.Adam in float64, with lr = 0.05, on the same function.
func TestAdamTakesPyTorchsSteps(t *testing.T) {
	s := start(2)
	for _, want := range []struct {
		steps int
		x     []float64
	}{
		{1, []float64{-1.1500000000023192, 1.0499999999943181}},
		{2, []float64{-1.102111023624808, 1.0980762212585684}},
		{10, []float64{-1.0149912069367495, 1.1573089781233625}},
		{100, []float64{-0.9076330090692837, 0.8290034093531097}},
	} {
		// A new optimiser goes on from what the last one saved.
		job := Job{Settings: Settings{Epochs: want.steps}, Optimizer: NewAdam(valleys, 0.05, 1)}
		testkit.Must(0, job.Run(context.Background(), s))
		testkit.Close(t, fmt.Sprint("after step ", want.steps), s.Next, want.x, 1e-13)
		if s.Stop != Epochs || s.Epoch() != want.steps {
			t.Errorf("stopped on %q after %d epochs", s.Stop, s.Epoch())
		}
	}
}

func TestDivergenceKeepsTheBest(t *testing.T) {
	s := start(2)
	err := Job{Settings: Settings{Epochs: 50}, Optimizer: NewAdam(valleys, 10, 1)}.Run(context.Background(), s)
	if !errors.Is(err, data.ErrDiverged) || !slices.Equal(s.Best, s.Start) || s.BestLoss != s.History[0] {
		t.Errorf("error %v, best %v at %g", err, s.Best, s.BestLoss)
	}
}

func TestAdamGoesOnFromANearlyPerfectStart(t *testing.T) {
	s := NewState([]float64{1 + 1e-7, 1})
	if err := (Job{Settings: Settings{Epochs: 20}, Optimizer: NewAdam(valleys, 1e-3, 1)}).Run(context.Background(), s); err != nil {
		t.Errorf("%v, with the losses %v", err, s.History)
	}
}

func TestAFloorStallsTraining(t *testing.T) {
	raised := lossFunc(func(x, gradient []float64) (float64, error) {
		loss, err := valleys(x, gradient)
		return loss + 1, err
	})
	s := start(2)
	testkit.Must(0, Job{Settings: Settings{Epochs: 10_000}, Optimizer: NewBFGS(raised)}.Run(context.Background(), s))
	if s.Stop != Stalled || s.BestLoss > 1+1e-12 {
		t.Errorf("stopped on %q at %g", s.Stop, s.BestLoss)
	}
}

func TestACourseGoesOnWhereItStoppedUnlessTheStartDiffers(t *testing.T) {
	epochs, start := 0, []float64{-1, 1, 0.5, 2}
	course := &Course{Report: func(Stage, int) { epochs++ }}
	run := func(c *Course, budget int, start []float64) Stage {
		job := Job{Settings: Settings{Epochs: budget}, Optimizer: NewBFGS(valleys)}
		return testkit.Must(c.Run(context.Background(), "only", job, start))
	}
	run(course, 4, start)
	resumed := run(course, 9, start)
	if whole := run(new(Course), 9, start); epochs != 9 || !slices.Equal(resumed.History, whole.History) {
		t.Errorf("%d epochs give the losses %v, and one run %v", epochs, resumed.History, whole.History)
	}
	if run(course, 9, []float64{0, 0, 0, 0}); epochs != 18 {
		t.Errorf("another start took %d epochs, want 9", epochs-9)
	}
	if err := (Job{Optimizer: NewBFGS(valleys)}).Run(context.Background(), NewState(start)); err == nil {
		t.Error("a job with no epochs runs")
	}
}
