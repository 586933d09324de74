package dataset

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

func configOf(set ...string) *config.Config {
	source := config.New("test", "test")
	common := []string{"system.potential=exp(-r^2)", "system.particles=3", "data.points=3", "evaluation.starts=1", "evaluation.frames=2"}
	testkit.Must(0, source.Set(append(common, set...)...))
	return testkit.Must(source.Resolve())
}

func generate(set ...string) *Generated {
	return testkit.Must(Generate(context.Background(), configOf(set...)))
}

func hasDeviation(t *testing.T, what string, x []float64, want float64) {
	t.Helper()
	if mean, got := stat.MeanStdDev(x, nil); math.Abs(got/want-1) > 0.1 || math.Abs(mean) > 0.1*want {
		t.Errorf("%s: %g ± %g, want 0 ± %g", what, mean, got, want)
	}
}

func TestRandomStartsHaveTheirDeviationsAndStayInTheirPlane(t *testing.T) {
	var q, v []float64
	for _, w := range generate("system.dimensions=2", "system.spread=3", "system.speed=0.2", "data.trajectories=300").Train {
		first, last := w.Frames[0], w.Frames[2]
		q, v = append(q, first.Q[0], first.Q[7]), append(v, first.V[1], first.V[3])
		if last.Q[2] != 0 || last.V[8] != 0 {
			t.Fatalf("a particle left the plane: %v", last)
		}
	}
	hasDeviation(t, "positions", q, 3)
	hasDeviation(t, "velocities", v, 0.2)
}

func TestNoiseBlursOnlyThePositionsThatTrainingSees(t *testing.T) {
	clean, noisy := generate(), generate("data.noise=0.01")
	if !reflect.DeepEqual(noisy.Train, clean.Train) || !reflect.DeepEqual(noisy.Unseen, clean.Unseen) {
		t.Error("noise changes the true motion")
	}
	offsets := func(seen, truth []data.State) (all []float64) {
		for k := range seen {
			if !reflect.DeepEqual(seen[k].V, truth[k].V) {
				t.Fatal("noise changes a velocity")
			}
			for i := range seen[k].Q {
				all = append(all, seen[k].Q[i]-truth[k].Q[i])
			}
		}
		return all
	}
	var frames []float64
	for i, w := range noisy.Lessons[0].Train.Trajectories {
		frames = append(frames, offsets(w.Frames, clean.Train[i].Frames)...)
	}
	hasDeviation(t, "noise on frames", frames, 0.01)
	hasDeviation(t, "noise on samples", offsets(noisy.Lessons[1].Train.Samples[0].States, clean.Lessons[1].Train.Samples[0].States), 0.01)
}

func TestTrajectoriesAreThoseOfARun(t *testing.T) {
	lesson := generate("data.noise=0.01").Lessons[0]
	for validation, want := range map[bool]Part{false: lesson.Train, true: lesson.Validation} {
		got, _, err := Trajectories(context.Background(), configOf("data.noise=0.01"), validation)
		if err != nil || !reflect.DeepEqual(got, want.Trajectories) {
			t.Errorf("validation %v: they differ (%v)", validation, err)
		}
	}
}

// Two unit masses on the spring k r² / 2 oscillate with ω = √(2k).
func TestAStepFollowsHalfARadianAndNoMore(t *testing.T) {
	for phase, tooFast := range map[float64]bool{0.47: false, 0.53: true} {
		c := configOf(fmt.Sprintf("system.potential=%g*r^2/2", phase*phase/2e-4), "system.particles=2")
		s := newStarts(c, c.System.Start)
		atRest := data.State{Q: []float64{1, 0, 0, -1, 0, 0}, V: make([]float64, 6)}
		if _, found := s.tooFast(s.full, atRest, 100); found != tooFast {
			t.Errorf("%g radians a step: too fast = %v", phase, found)
		}
	}
}

func TestStartsInsideAHardCoreAreDrawnAgainWithANote(t *testing.T) {
	d := generate("system.potential=r^-12", "system.spread=0.7")
	for _, w := range d.Train {
		first, last := w.Frames[0], w.Frames[2]
		if speed := size(last.V); speed > 30 {
			t.Errorf("from %v the particles reach a speed of %g", first.Q, speed)
		}
	}
	if len(d.Notes) != 1 || generate().Notes != nil {
		t.Errorf("the notes are %q", d.Notes)
	}
	_, err := Generate(context.Background(), configOf("system.potential=1e6*r^2"))
	testkit.BadInput(t, err, "data.dt", "no random start")
}

func TestAFormulaThatIsNoNumberIsBlamedAndNotTheStep(t *testing.T) {
	_, err := Generate(context.Background(), configOf("system.potential=(0.01 - r)^2.5"))
	testkit.BadInput(t, err, "not a number at r = 0.01")
}
