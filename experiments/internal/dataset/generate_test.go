package dataset

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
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
	return testkit.Must(Generate(context.Background(), configOf(set...), nil))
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
	for i, w := range noisy.Tasks[0].Train.Trajectories {
		frames = append(frames, offsets(w.Frames, clean.Train[i].Frames)...)
	}
	hasDeviation(t, "noise on frames", frames, 0.01)
	hasDeviation(t, "noise on samples", offsets(noisy.Tasks[1].Train.Samples[0].States, clean.Tasks[1].Train.Samples[0].States), 0.01)
}

func TestTrajectoriesAreThoseOfARun(t *testing.T) {
	task := generate("data.noise=0.01").Tasks[0]
	for validation, want := range map[bool]Part{false: task.Train, true: task.Validation} {
		got, _, err := Trajectories(context.Background(), configOf("data.noise=0.01"), validation)
		for i := range got {
			got[i].Forces = nil // a task has none
		}
		if err != nil || !reflect.DeepEqual(got, want.Trajectories) {
			t.Errorf("validation %v: they differ (%v)", validation, err)
		}
	}
}

// A given start makes one simulation, and a random one many.
var kindsOfStart = [][]string{
	{"system.particles=3"},
	{"system.particles=0", "system.potential=r^2", "system.positions=[[0,0],[1,0],[0,2]]", "system.velocities=[[0,1],[0,0],[1,0]]"},
}

func TestHeldOutStatesDependOnNeitherTheSeedNorTheAmountOfData(t *testing.T) {
	for _, start := range kindsOfStart {
		first := generate(append(start, "data.trajectories=2")...)
		for _, set := range []string{"data.trajectories=700", "seed=7", "data.seed=7", "data.points=7"} {
			other := generate(append(start, set)...)
			if !reflect.DeepEqual(other.Test, first.Test) || !reflect.DeepEqual(other.Unseen, first.Unseen) {
				t.Errorf("%s changes the states that judge, for %s", set, start)
			}
			if set != "data.points=7" && !reflect.DeepEqual(other.Tasks[0].Validation, first.Tasks[0].Validation) {
				t.Errorf("%s changes the validation data, for %s", set, start)
			}
		}
	}
}

func TestNoStateIsInTwoParts(t *testing.T) {
	for _, start := range kindsOfStart {
		// The second case judges for longer than was reserved when the models were trained.
		var trained []data.Trajectory
		for _, judged := range []string{"evaluation.frames=2", "evaluation.frames=30"} {
			d := generate(append(start, "data.trajectories=9", "data.validation_trajectories=4", "evaluation.reserved_frames=2", judged)...)
			count := map[string]int{}
			for _, w := range slices.Concat(d.Train, d.Tasks[0].Validation.Trajectories, []data.Trajectory{{Frames: d.Test}}) {
				for _, state := range w.Frames {
					count[fmt.Sprint(state)]++
				}
			}
			if want := 3*(9+4) + len(d.Test); len(count) != want || len(d.Test) == 0 {
				t.Errorf("%s, %s: %d of %d states differ", start, judged, len(count), want)
			}
			if trained != nil && !reflect.DeepEqual(d.Train, trained) {
				t.Errorf("%s: a longer evaluation changes the training data", start)
			}
			trained = d.Train
		}
	}
}

func TestTheDataSeedFollowsTheSeedUnlessItIsGiven(t *testing.T) {
	own := generate("seed=7").Train
	if !reflect.DeepEqual(generate("data.seed=7").Train, own) || reflect.DeepEqual(generate("seed=7", "data.seed=0").Train, own) {
		t.Error("data.seed does not draw the starts")
	}
}

// Two unit masses on the spring k r² / 2 oscillate with ω = √(2k).
func TestAStepFollowsHalfARadianAndNoMore(t *testing.T) {
	for phase, tooFast := range map[float64]bool{0.47: false, 0.53: true} {
		c := configOf(fmt.Sprintf("system.potential=%g*r^2/2", phase*phase/2e-4), "system.particles=2")
		s := newStarts(c, c.System.Start, 0, startStream)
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
	_, err := Generate(context.Background(), configOf("system.potential=1e6*r^2"), nil)
	testkit.BadInput(t, err, "data.dt", "no random start")
}

func TestAFormulaThatIsNoNumberIsBlamedAndNotTheStep(t *testing.T) {
	_, err := Generate(context.Background(), configOf("system.potential=(0.01 - r)^2.5"), nil)
	testkit.BadInput(t, err, "not a number at r = 0.01")
}
