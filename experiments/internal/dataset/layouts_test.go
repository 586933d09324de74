package dataset

import (
	"context"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

func inPlane(vectors []float64, particle int) complex128 {
	return complex(vectors[3*particle], vectors[3*particle+1])
}

func TestStartsInABoxHaveNoMomentum(t *testing.T) {
	var x []float64
	for _, w := range generate("system.layout=box", "system.spread=2", "system.dimensions=2", "data.trajectories=200").Train {
		s := w.Frames[0]
		x = append(x, s.Q[0]-1, s.Q[4]-1)
		if !(floats.Min(s.Q) >= 0 && floats.Max(s.Q) < 2 && cmplx.Abs(inPlane(s.V, 0)+inPlane(s.V, 1)+inPlane(s.V, 2)) < 1e-15) {
			t.Fatal(s)
		}
	}
	hasDeviation(t, "positions", x, 1/math.Sqrt(3))
}

func TestAChainHasItsLengthsAndAngles(t *testing.T) {
	var angles, rates []float64
	d := generate("system.links=chain", "system.fixed=[0]", "system.lengths=[2, 0.5]", "system.spread=0.3", "system.speed=0.7", "data.trajectories=500", "evaluation.sizes=[4]")
	for _, w := range d.Train {
		s := w.Frames[0]
		arm := inPlane(s.Q, 2) - inPlane(s.Q, 1)
		angles, rates = append(angles, cmplx.Phase(arm*1i)), append(rates, imag((inPlane(s.V, 2)-inPlane(s.V, 1))/arm))
	}
	hasDeviation(t, "angles", angles, 0.3)
	hasDeviation(t, "their rates", rates, 0.7)
	var lengths []float64
	for i := range 3 {
		lengths = append(lengths, cmplx.Abs(inPlane(d.OfSizes[0][0].Q, i+1)-inPlane(d.OfSizes[0][0].Q, i)))
	}
	testkit.Close(t, "the lengths of a longer chain", lengths, []float64{2, 0.5, 2}, 1e-14)
}

func TestAnOrbitWithNoErrorOfSpeedIsACircle(t *testing.T) {
	for _, particles := range []string{"2", "3", "5"} {
		d := generate("system.layout=orbit", "system.potential=gravity", "system.particles="+particles, "system.speed=0", "data.trajectories=1", "data.points=10")
		first, last := inPlane(d.Train[0].Frames[0].Q, 1), inPlane(d.Train[0].Frames[9].Q, 1)
		if !(math.Abs(cmplx.Abs(last/first)-1) < 1e-4 && cmplx.Phase(last/first) > 0.1) {
			t.Errorf("of %s bodies, one goes from %v to %v", particles, first, last)
		}
	}
}

func TestPiecesAreCutFromOneRun(t *testing.T) {
	pieces, whole := generate("data.pieces=2", "data.trajectories=4").Train, generate("data.points=6", "data.trajectories=2").Train
	for i, piece := range pieces {
		if !slices.Equal(piece.Frames[1].Q, whole[i/2].Frames[3*(i%2)+1].Q) {
			t.Errorf("piece %d is not of run %d", i, i/2)
		}
	}
}

func TestOtherSizesOfAGivenStartAreAsDenseAndAsFast(t *testing.T) {
	source := config.New("test", "test")
	testkit.Must(0, source.Set("system.potential=exp(-r^2)", "system.positions=[[5,5],[7,7]]", "system.velocities=[[0.3,0.3],[-0.3,0.3]]",
		"data.trajectories=1", "evaluation.frames=2", "evaluation.sizes=[200]", "evaluation.size_starts=3"))
	var q, v []float64
	for _, state := range testkit.Must(Generate(context.Background(), testkit.Must(source.Resolve()), nil)).OfSizes[0] {
		q, v = append(q, state.Q...), append(v, state.V...)
	}
	inPlane := func(x []float64) []float64 { return slices.DeleteFunc(x, func(x float64) bool { return x == 0 }) }
	hasDeviation(t, "positions", inPlane(q), 10)
	hasDeviation(t, "velocities", inPlane(v), 0.3)
}
