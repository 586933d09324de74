package experiments

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

func scoreOf(m *model.Model, files ...string) *Scores {
	return testkit.Must(Score(context.Background(), m, files, ScoreOptions{}))
}

// forceless is a model under which all particles fly straight.
func forceless() *model.Model {
	m := testkit.Must(model.Load(trainedSpring))
	clear(m.Weights)
	return m
}

// A loss sums three coordinates and counts the first frame, where a score does neither.
func TestTheScoreOfGeneratedDataIsTheValidationLoss(t *testing.T) {
	t.Parallel()
	options := small(t.TempDir(), "system.potential=log(1 + r^2)", "system.mass=[1, 2, 3]", "mclnn.epochs=5", "baseline.loss=trajectory")
	r := testkit.Must(Run(context.Background(), "linear_spring", options))
	unseen, _, err := Generate(context.Background(), "linear_spring", GenerateOptions{Set: options.Set, Validation: true})
	for _, name := range []string{"a.csv", "a.xyz.gz", "a.npz"} {
		file := filepath.Join(t.TempDir(), name)
		testkit.Must(0, data.WriteTrajectories(file, testkit.Must(unseen, err)))
		for _, kind := range metricsOf(r).Kinds() {
			got := scoreOf(testkit.Must(model.Load(filepath.Join(r.Folder, string(kind)+".json"))), file).Positions
			near(t, name+": score over loss", *got.MSE*3*4/5 / *metricsOf(r).Of(kind).ValidationLoss, 1, 1e-6)
			if got.Trajectories != 8 {
				t.Errorf("%s holds %d trajectories, want 8", name, got.Trajectories)
			}
		}
	}
}

func TestPositionsAreScoredByComponentAndTheMedianIsOfTrajectories(t *testing.T) {
	table := "run,t,particle,x,y,vx,vy\n"
	for run, off := range []float64{0.002, 0.004, 0.012} { // one of four components is so far from its straight line
		table += fmt.Sprintf("%d,0,a,0,0,1,0\n%[1]d,0,b,0,2,0,1\n%[1]d,0.1,a,0.1,%g,1,0\n%[1]d,0.1,b,0,2.1,0,1\n", run, off)
	}
	s := scoreOf(forceless(), testkit.WriteFile(t, "runs.csv", table))
	testkit.Close(t, "mean and median", []float64{*s.Positions.MSE * 1e6, *s.Positions.Median * 1e6}, []float64{(1 + 4 + 36) / 3.0, 4}, 1e-9)
	if s.Forces != nil {
		t.Errorf("a table has the forces %+v", s.Forces)
	}
}

func pairWithForce(t *testing.T, force float64) string {
	const frame = "2\nProperties=species:S:1:pos:R:3:forces:R:3:masses:R:1\nX 0 0 0 %g 0 0 2\nX 1.5 0 0 %g 0 0 2\n"
	return testkit.WriteFile(t, "pair.xyz", fmt.Sprintf(frame, force, -force))
}

func TestForcesAreScoredByComponent(t *testing.T) {
	s := scoreOf(testkit.Must(model.Load(trainedSpring)), pairWithForce(t, 0.8)) // the spring pulls with 0.5
	testkit.Close(t, "errors", []float64{s.Forces.RMSE, s.Forces.MAE, *s.Forces.Relative}, []float64{0.3 / math.Sqrt(3), 0.1, 0.3 / 0.8}, 1e-3)
	if s.Positions != nil {
		t.Errorf("one frame has the positions %+v", s.Positions)
	}
}

func TestForcesTwiceTheModelsSuggestAnotherUnit(t *testing.T) {
	for force, warned := range map[float64]bool{0.98: false, 1.02: true, 0.26: false, 0.24: true} {
		notes := scoreOf(testkit.Must(model.Load(trainedSpring)), pairWithForce(t, force)).Notes
		if strings.Contains(strings.Join(notes, ""), "check --units") != warned {
			t.Errorf("a force of %g gets the notes %q", force, notes)
		}
	}
}

func TestFilesWithNothingToScoreAreRefused(t *testing.T) {
	_, err := Score(context.Background(), forceless(), []string{testkit.WriteFile(t, "one.csv", "t,x1,x2\n0,0,1\n")}, ScoreOptions{})
	testkit.BadInput(t, err, "nothing to score", "one.csv")
}

func TestSlowTrajectoriesInOneFileAreNoMinimisation(t *testing.T) {
	slow, _, err := Generate(context.Background(), "spring_ring", GenerateOptions{Set: []string{"data.trajectories=6", "data.points=5"}})
	file := filepath.Join(t.TempDir(), "ring.xyz")
	testkit.Must(0, data.WriteTrajectories(file, testkit.Must(slow, err)))
	if read := testkit.Must(data.Read(file, data.ReadOptions{})); len(read) != 6 {
		t.Errorf("%d of 6 are read back", len(read))
	}
}

func TestWhatTrainingNeverSawIsNoted(t *testing.T) {
	notes := func(path, table string) string {
		return strings.Join(scoreOf(testkit.Must(model.Load(path)), testkit.WriteFile(t, "a.csv", table)).Notes, "")
	}
	const three = "t,x1,y1,x2,y2,x3,y3,m1,m2,m3\n0,0,0,1.2,0,0.6,%g,1,1,%g\n0.1,0,0,1.2,0,0.6,%[1]g,1,1,%[2]g\n"
	usual, baseline := fmt.Sprintf(three, 1.0, 1.0), "testdata/v2/run/baseline.json"
	if strings.Contains(notes(trainedSpring, usual), "outside") || !strings.Contains(notes(trainedSpring, fmt.Sprintf(three, 9.0, 1.0)), "67%") {
		t.Error("distances are noted in the wrong file")
	}
	if strings.Contains(notes(baseline, usual), "order") || !strings.Contains(notes(baseline, fmt.Sprintf(three, 1.0, 2.0)), "order") {
		t.Error("masses are noted in the wrong file")
	}
}

func TestEnergiesAreScoredPerAtomWithTheModelsOffsetsOrElseCentred(t *testing.T) {
	const frame = "2\nProperties=species:S:1:pos:R:3:forces:R:3 energy=%g\nAr 0 0 0 0 0 0\nAr 1.5 0 0 0 0 0\n"
	file, m := testkit.WriteFile(t, "pairs.xyz", fmt.Sprintf(frame+frame, -10.2, -9.4)), forceless()
	centred := scoreOf(m, file).EnergyPerAtom
	m.Training.EnergyOffsets = map[string]float64{"Ar": -5}
	own := scoreOf(m, file).EnergyPerAtom
	got := []float64{centred.RMSE, centred.MAE, own.RMSE, own.MAE}
	testkit.Close(t, "errors", got, []float64{0.2, 0.2, math.Sqrt(0.05), 0.2}, 1e-12)
	if !centred.Centred || own.Centred {
		t.Errorf("the scores are %+v and %+v", centred, own)
	}
}

func TestGeneratedFilesHoldTheTrueForces(t *testing.T) {
	set := []string{"system.mass=[1, 2, 3]", "data.trajectories=3", "data.points=4", "data.noise=0.01"}
	trajectories, _, err := Generate(context.Background(), "linear_spring", GenerateOptions{Set: set})
	for _, name := range []string{"a.csv", "a.xyz", "a.npz"} {
		file := filepath.Join(t.TempDir(), name)
		testkit.Must(0, data.WriteTrajectories(file, testkit.Must(trajectories, err)))
		s := scoreOf(testkit.Must(model.Load(trainedSpring)), file).Forces
		if atMost(t, name+": the error of the forces", *s.Relative, 1e-3); s.Frames != 12 {
			t.Errorf("%s has forces in %d frames, want 12", name, s.Frames)
		}
	}
}

func TestPredictionsHoldTheModelsForcesAndEnergies(t *testing.T) {
	m := testkit.Must(model.Load(trainedSpring))
	given := testkit.WriteFile(t, "pairs.xyz", "2\n\nX 0 0 0\nX 1.5 0 0\n2\n\nX 0 0 0\nX 0 1.1 0\n") // there is nothing to score
	for _, name := range []string{"a.csv", "a.xyz", "a.npz"} {
		file := filepath.Join(t.TempDir(), name)
		testkit.Must(Score(context.Background(), m, []string{given}, ScoreOptions{Predictions: file}))
		f := testkit.Must(data.Read(file, data.ReadOptions{Forces: true}))[0].Frames
		testkit.Close(t, name+": forces", append(f[0].Forces, f[1].Forces...), []float64{0.5, 0, 0, -0.5, 0, 0, 0, 0.1, 0, 0, -0.1, 0}, 1e-3)
		near(t, name+": the change of energy", *f[0].Energy-*f[1].Energy, 0.12, 1e-4)
	}
}

func TestExportsSayWhereTheyCameFromButNotWhereTheFilesLie(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	first := testkit.Must(Run(context.Background(), "linear_spring", small(filepath.Join(dir, "first"), "mclnn.epochs=5")))
	r := testkit.Must(Run(context.Background(), "linear_spring", small(filepath.Join(dir, "next"), "seed=41", "mclnn.epochs=7", "mclnn.init="+first.Folder)))
	m := testkit.Must(model.Load(r.Folder))
	near(t, "the validation loss", *m.Training.Origin.ValidationLoss, *metricsOf(r).MCLNN.ValidationLoss, 0)
	for _, name := range []string{"a.safetensors", "a.onnx", "a.json", "a.table", "a.dot"} {
		testkit.Must(m.Export(filepath.Join(dir, name), model.ExportOptions{}))
		content := testkit.ReadFile(t, dir, name)
		if !strings.Contains(content, "seed = 41") || !strings.Contains(content, "epochs = 7") || strings.Contains(content, dir) {
			t.Errorf("%s lacks the config, or names a folder", name)
		}
	}
}

func TestForcesAlongALinkAreNotScored(t *testing.T) {
	m := testkit.Must(model.Load(trainedSpring))
	m.Design.Particles, m.Design.Linkage.Links = 2, [][2]string{{"0", "1"}}
	scores := testkit.Must(Score(context.Background(), m, []string{pairWithForce(t, 0.8)}, ScoreOptions{}))
	if !(scores.Forces.RMSE < 1e-12) {
		t.Error(scores.Forces.RMSE)
	}
}
