package experiments

import (
	"context"
	"encoding/binary"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

func TestStoredFormatsStillOpen(t *testing.T) {
	dir := t.TempDir()
	testkit.Must(0, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "v1"))))
	for _, name := range []string{"run", "sweep/cell-0001"} {
		out := filepath.Join(dir, name)
		stored, history := metricsOf(&Result{Folder: out}).MCLNN, testkit.ReadFile(t, out, "history.csv")
		m := testkit.Must(model.Load(out))
		start := testkit.Must(ReadStart(m, filepath.Join(out, "config.toml"), data.ReadOptions{}))
		testkit.Must(m.Simulate(context.Background(), start.System, start.State, model.SimulateOptions{Frames: 2}, func(float64, data.State) error { return nil }))

		again := metricsOf(testkit.Must(Run(context.Background(), filepath.Join(out, "config.toml"), Options{Out: out, Resume: true, Set: []string{"baseline.epochs=20"}}))).MCLNN
		testkit.Close(t, name+": the stored weights' loss and errors", []float64{*again.ValidationLoss, again.MAE.Lagrangian}, []float64{*stored.ValidationLoss, stored.MAE.Lagrangian}, 1e-8)
		if again.TrainSeconds != stored.TrainSeconds || !strings.HasPrefix(testkit.ReadFile(t, out, "history.csv"), strings.Split(history, "baseline,")[0]) {
			t.Errorf("%s: the checkpoint was not used", name)
		}
	}
	for _, name := range []string{"run/baseline.json", "run/original_lnn.json", "mixture.json"} {
		testkit.Must(model.Load(filepath.Join(dir, name)))
	}
	sweep := filepath.Join(dir, "sweep")
	testkit.Must(Sweep(context.Background(), filepath.Join(sweep, "config.toml"), SweepOptions{Options: Options{Out: sweep, Resume: true}}))

	m := testkit.Must(model.Load(filepath.Join(dir, "mixture.json")))
	rows := testkit.Must(csv.NewReader(strings.NewReader(testkit.ReadFile(t, dir, "mixture_1_2.csv"))).ReadAll())
	for _, row := range rows[1:] {
		numbers := make([]float64, len(row))
		for i := range row {
			numbers[i] = testkit.Must(strconv.ParseFloat(row[i], 64))
		}
		energy, force, err := m.PairLaw(1, numbers[:1])
		testkit.Close(t, "the stored law", append(testkit.Must(energy, err), force...), numbers[1:], 1e-10)
	}
}

func TestStoredCheckpointsGoOnAsAWholeRunWould(t *testing.T) {
	for _, version := range []string{"v1", "v2"} {
		stored := t.TempDir()
		testkit.Must(0, os.CopyFS(stored, os.DirFS(filepath.Join("testdata", version, "run"))))
		config, set := filepath.Join(stored, "config.toml"), []string{"baseline.epochs=14", "original_lnn.epochs=7"}
		whole := testkit.Must(Run(context.Background(), config, Options{Out: t.TempDir(), Set: set}))
		epochs := 0
		count := func(Progress) { epochs++ }
		testkit.Must(Run(context.Background(), config, Options{Out: stored, Resume: true, Set: set, Progress: count}))
		sameLosses(t, losses(t, stored), losses(t, whole.Folder), 1e-7)
		if epochs != 6+4 {
			t.Errorf("%s: the resumed run took %d epochs, want 10", version, epochs)
		}
	}
}

func TestRunsOfVersions3And4OpenAndResume(t *testing.T) {
	for version, isMigrated := range map[string]bool{"v3": true, "v4": false} {
		stored := t.TempDir()
		testkit.Must(0, os.CopyFS(stored, os.DirFS(filepath.Join("testdata", version, "run"))))
		config, set := filepath.Join(stored, "config.toml"), []string{"neural_ode.epochs=14"}
		whole := testkit.Must(Run(context.Background(), config, Options{Out: t.TempDir(), Set: set}))
		epochs := 0
		testkit.Must(Run(context.Background(), config, Options{Out: stored, Resume: true, Set: set, Progress: func(Progress) { epochs++ }}))
		if sameLosses(t, losses(t, stored), losses(t, whole.Folder), 1e-7); epochs != 6 {
			t.Errorf("%s: the resumed run took %d epochs, want 6", version, epochs)
		}
		if stage := testkit.Must(folder.ReadCheckpoint(stored)).Stages["neural_ode"]; stage.Migrated != isMigrated {
			t.Errorf("%s: after more epochs, its mark of an earlier version is %v", version, stage.Migrated)
		}
	}
}

func TestASweepOfVersion4GrowsWithoutTrainingItsCellAgain(t *testing.T) {
	out := t.TempDir()
	testkit.Must(0, os.CopyFS(out, os.DirFS("testdata/v4/sweep")))
	testkit.Must(Sweep(context.Background(), filepath.Join(out, "config.toml"), SweepOptions{Options: Options{Out: out, Resume: true}, Seeds: 2}))
	before, after := metricsOf(&Result{Folder: "testdata/v4/sweep/cell-0001"}), metricsOf(&Result{Folder: filepath.Join(out, "cell-0001")})
	if after.MCLNN.TrainSeconds != before.MCLNN.TrainSeconds || strings.Count(testkit.ReadFile(t, out, "cells.txt"), "\n") != 2 {
		t.Errorf("the cell had %+v, and has %+v", before.MCLNN, after.MCLNN)
	}
}

func TestAFitOfVersion1OpensAndResumes(t *testing.T) {
	t.Parallel()
	stored := testkit.Must(model.Load("testdata/v1/fit"))
	resume := func(unfinished bool, set ...string) *model.Model {
		dir := t.TempDir()
		testkit.Must(0, os.CopyFS(dir, os.DirFS("testdata/v1")))
		files, out := []string{filepath.Join(dir, "tracks.csv")}, filepath.Join(dir, "fit")
		if unfinished {
			testkit.Must(0, os.Remove(filepath.Join(out, "metrics.json")))
		}
		return testkit.Must(Fit(context.Background(), files, Options{Out: out, Resume: true, Set: append(set, "mclnn.hidden=[3]")})).Model
	}
	if !reflect.DeepEqual(resume(false), stored) || !reflect.DeepEqual(resume(false, "mclnn.epochs=20"), stored) {
		t.Error("resuming a finished fit changes its model")
	}
	for _, m := range []*model.Model{resume(true), resume(false, "mclnn.epochs=30")} {
		atMost(t, "force error", forceError(m, func(r float64) float64 { return 1 - r }), 1e-3)
	}
}

func TestAFitOfVersion2OpensAndResumes(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	testkit.Must(0, os.CopyFS(dir, os.DirFS("testdata")))
	out := filepath.Join(dir, "v2", "fit")
	stored := testkit.Must(model.Load(out))
	options := Options{Out: out, Resume: true, Set: []string{"mclnn.epochs=60"}}
	for _, m := range []*model.Model{stored, testkit.Must(Run(context.Background(), filepath.Join(out, "config.toml"), options)).Model} {
		testkit.Close(t, "masses", values(m.Masses()["0"], m.Masses()["1"]), []float64{1, 1}, 1e-4)
		row := readBand(t, m)[30]
		truth := 1 - row[0]
		if testkit.Close(t, "force", row[2:3], []float64{truth}, 1e-3); !(row[3] < truth && truth < row[4]) {
			t.Errorf("the band misses %g: %v", truth, row)
		}
	}
}

func TestAFitOfVersion3OpensAndResumes(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	testkit.Must(0, os.CopyFS(dir, os.DirFS("testdata")))
	out := filepath.Join(dir, "v3", "fit")
	resumed := testkit.Must(Run(context.Background(), filepath.Join(out, "config.toml"), Options{Out: out, Resume: true, Set: []string{"mclnn.epochs=60"}}))
	atMost(t, "force error", forceError(resumed.Model, func(r float64) float64 { return 1 - r }), 1e-3)
}

// The file has the accelerations of this state: from the release of version 3, or for later models from their Python exports.
func TestEveryReleasedModelKeepsItsForces(t *testing.T) {
	for line := range strings.Lines(testkit.ReadFile(t, "testdata/accelerations.txt")) {
		fields := strings.Fields(line)
		m := testkit.Must(model.Load(filepath.Join("testdata", fields[0])))
		d, system, state := m.Design, &data.System{}, data.State{}
		types := d.Pairing.Types
		if types == nil {
			types = d.External.Types
		}
		for i := range d.Particles {
			system.Masses, system.Charges = append(system.Masses, 1+float64(i)/2), append(system.Charges, 1-float64(i%2)*1.5)
			if len(types) > 0 {
				system.Types = append(system.Types, types[i%len(types)])
			}
		}
		var want []float64
		for i, field := range fields[1:] {
			x := float64(i)
			state.Q, state.V = append(state.Q, 0.8*d.Scales.OrOnes().Length*math.Sin(x*x)), append(state.V, 0.3*math.Cos(x))
			want = append(want, testkit.Must(strconv.ParseFloat(field, 64)))
		}
		testkit.Close(t, fields[0], testkit.Must(m.Accelerations(system, state))[0], want, 1e-9)
	}
}

func TestAFitOfVersion4OpensAndResumes(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	testkit.Must(0, os.CopyFS(dir, os.DirFS("testdata/v4")))
	out := filepath.Join(dir, "fit")
	if stored := metricsOf(&Result{Folder: out}); stored.Version != 4 || stored.MCLNN.ValidationLoss == nil {
		t.Errorf("the metrics read as %+v", stored)
	}
	stored := testkit.Must(model.Load(out))
	resumed := testkit.Must(Run(context.Background(), filepath.Join(out, "config.toml"), Options{Out: out, Resume: true})).Model
	atMost(t, "force error", forceError(resumed, func(r float64) float64 { return 1 - r }), 1e-4)
	if resumed.Training.Units != stored.Training.Units || stored.Training.Units != "length=mm time=s" {
		t.Errorf("the fit opens with %+v and resumes with %+v", stored.Training, resumed.Training)
	}
}

func TestAModelOfVersion3KeepsItsUnitOfLength(t *testing.T) {
	if got := testkit.Must(model.Load("testdata/v3/moon.json")).Training.Units; got != "length=km" {
		t.Errorf("its units are %q, want length=km", got)
	}
}

func TestStoredMetricsOfEachVersionOpen(t *testing.T) {
	for _, version := range []int{1, 2, 3, 4} {
		m := metricsOf(&Result{Folder: fmt.Sprintf("testdata/v%d/run", version)})
		if m.Version != version || m.Baseline.MAE == nil || (m.MCLNN.Starts != nil) != (version > 1) || m.MCLNN.Loss != "trajectory" {
			t.Errorf("version %d reads as %+v", version, m)
		}
	}
	_, err := evaluate.ReadMetrics(testkit.WriteFile(t, "metrics.json", `{"version": 5, "mclnn": {}}`))
	if err == nil || !strings.Contains(err.Error(), "newer mclnn") {
		t.Errorf("a later version gives %v", err)
	}
}

func TestAStoredThermalModelOpensAndRuns(t *testing.T) {
	m := testkit.Must(model.Load("testdata/v2/dimer.json"))
	near(t, "D", *m.Training.Thermal.DiffusionByType["1"].Value, 0.25, 0.03)
	system := &data.System{Masses: []float64{1, 1}, Types: []string{"0", "1"}}
	start := data.State{Q: []float64{0, 0, 0, 2, 0, 0}, V: make([]float64, 6)}
	testkit.Must(m.Simulate(context.Background(), system, start, model.SimulateOptions{Frames: 5},
		func(float64, data.State) error { return nil }))
}

func TestExportsKeepAllThatEachVersionHeld(t *testing.T) {
	// read splits a safetensors file into our metadata and the numbers.
	read := func(path string) (metadata map[string]any, numbers string) {
		content := testkit.ReadFile(t, path)
		end := 8 + binary.LittleEndian.Uint64([]byte(content))
		var header struct {
			Metadata struct{ MCLNN string } `json:"__metadata__"`
		}
		testkit.Must(0, json.Unmarshal([]byte(content[8:end]), &header))
		testkit.Must(0, json.Unmarshal([]byte(header.Metadata.MCLNN), &metadata))
		delete(metadata, "version")
		return metadata, content[end:]
	}
	for _, name := range []string{"v1/mixture", "v2/dimer", "v3/neural_ode", "v3/molecule", "v3/pendulum", "v4/spring", "v4/written"} {
		name = filepath.Join("testdata", name)
		path := filepath.Join(t.TempDir(), "weights")
		testkit.Must(testkit.Must(model.Load(name+".json")).Export(path, model.ExportOptions{Format: "safetensors"}))
		stored, storedNumbers := read(name + ".safetensors")
		now, numbers := read(path)
		delete(stored, "cores") // these two are continuations now, which the model below has
		delete(stored, "density_walls")
		maps.DeleteFunc(now, func(key string, _ any) bool { return stored[key] == nil })
		if len(stored) < 5 || !reflect.DeepEqual(now, stored) || numbers != storedNumbers {
			t.Errorf("%s was exported with %v, and is now with %v", name, stored, now)
		}
		m, back := testkit.Must(model.Load(name+".json")), testkit.Must(model.Load(name+".safetensors"))
		if !slices.Equal(back.Weights, m.Weights) || !reflect.DeepEqual(back.Design, m.Design) {
			t.Errorf("%s comes back from its export as %+v", name, back)
		}
	}
}
