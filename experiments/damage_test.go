package experiments

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// damagedFile has the quartic spring with noise of 1e-3, and all that a tracker can do to it.
func damagedFile(t *testing.T, seed uint64) []string {
	system, start := springStart()
	law, rng := data.Law{Potentials: []data.Potential{forceLaw(quartic)}}, rand.New(rand.NewPCG(seed, 2))
	sim, out, steps := testkit.Must(law.Start(system, start, 0.001)), "time,particle,x,y\n", 0
	for frame := range 1000 {
		gap := 30 + rng.IntN(140)
		testkit.Must(0, sim.Advance(gap))
		steps += gap
		state, _, err := sim.Observe()
		for i, label := range [][]int{{0, 1, 2}, {1, 0, 2}, {1, 0, 7}}[frame/400] {
			x, y := testkit.Must(state, err).Q[3*i]+1e-3*rng.NormFloat64(), state.Q[3*i+1]+1e-3*rng.NormFloat64()
			if rng.Float64() < 0.01 {
				x += []float64{0.3, -0.02}[frame%2]
			}
			if rng.Float64() > 0.1 {
				out += fmt.Sprintf("%g,%d,%g,%g\n", float64(steps)/1000, label, x, y)
			}
		}
	}
	return []string{testkit.WriteFile(t, "tracks.csv", out)}
}

func TestFitCopesWithAllDamageAtOnce(t *testing.T) {
	t.Parallel()
	summaries := ""
	for seed := range uint64(3) {
		r := fitFiles(t, damagedFile(t, seed), fmt.Sprint("seed=", seed))
		atMost(t, "force error", forceError(r.Model, quartic), 1.5e-3)
		if summaries += r.Summary; !strings.Contains(r.Summary, "down to its noise") {
			t.Error(r.Summary)
		}
	}
	for _, want := range []string{"Wild points", "Swapped labels", "Broken tracks", "too far from the fit"} {
		if !strings.Contains(summaries, want) {
			t.Errorf("no summary has %q:\n%s", want, summaries)
		}
	}
}

func TestPublicDamagedTracks(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	for _, name := range []string{"dropouts", "outliers", "swap", "uneven"} {
		m := fitFiles(t, []string{testkit.PublicFile(t, "lab/"+name+".csv")}).Model
		atMost(t, name+": force error", forceError(m, quartic), 1.5e-3)
	}
}

// learnFrom fits files with no folder and no report.
func learnFrom(files []string) *model.Model {
	recordings := testkit.Must(data.ReadAll(files, data.ReadOptions{}))
	return testkit.Must(fit.Recordings(context.Background(), recordings, model.Design{}, fit.Options{Seed: 100})).Model
}

func square(x float64) float64 { return x * x }

func readBand(t *testing.T, m *model.Model) (rows [][5]float64) {
	path := filepath.Join(t.TempDir(), "law.csv")
	testkit.Must(m.Export(path, model.ExportOptions{Format: "csv", Term: "pair", Band: true, Points: 100}))
	cells := testkit.Must(csv.NewReader(strings.NewReader(testkit.ReadFile(t, path))).ReadAll())
	if !slices.Equal(cells[0], []string{"r", "V", "F", "F_low", "F_high"}) {
		t.Fatal(cells[0])
	}
	for _, row := range cells[1:] {
		var numbers [5]float64
		for i := range numbers {
			numbers[i] = testkit.Must(strconv.ParseFloat(row[i], 64))
		}
		rows = append(rows, numbers)
	}
	return rows
}

func TestErrorBarsAreAsWideAsTheErrors(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	const draws = 12
	var inside, squaredErrors, variances, squaredScores float64
	for seed := range uint64(draws) {
		s := newScene(quartic)
		s.noise, s.seed = 1e-3, seed
		m := learnFrom(s.file(t))
		for _, row := range readBand(t, m) {
			truth := quartic(row[0])
			if row[3] <= truth && truth <= row[4] {
				inside++
			}
			squaredErrors, variances = squaredErrors+square(row[2]-truth), variances+square((row[4]-row[3])/3.92)
		}
		e := testkit.Must(m.Explain())[0]
		for _, name := range []string{"k", "r0"} {
			squaredScores += square((e.Constants[name] - 1) / e.StandardErrors[name])
		}
	}
	atMost(t, "share of the truth outside the band", 1-inside/(100*draws), 0.15)
	atMost(t, "band over errors", math.Sqrt(variances/squaredErrors), 3)
	score := math.Sqrt(squaredScores / (2 * draws))
	atMost(t, "constants' errors over their standard errors", score, 1.5)
	atMost(t, "and the inverse", 1/score, 3)
}

func TestNoFormulaIsGoodWhenTheModelIsNot(t *testing.T) {
	t.Parallel()
	s := newScene(func(r float64) float64 { return 1 - r })
	s.law.Drag, s.frames = 0.2, 150
	r := fitFiles(t, s.file(t))
	e := testkit.Must(r.Model.Explain())[0]
	if v := metricsOf(r).Verdict; v.Grade != fit.Partial || !strings.Contains(v.Text, "not noise") || e.Good {
		t.Errorf("%s\n%s", v.Text, e.Formula)
	}
}

// A steep law's tail is next to nothing, and must not hold the network back from the core.
func TestFitLearnsASteepLawFromAChain(t *testing.T) {
	t.Parallel()
	lennardJones := func(r float64) float64 { return 48*math.Pow(r, -13) - 24*math.Pow(r, -7) }
	law, rng := data.Law{Potentials: []data.Potential{forceLaw(lennardJones)}}, rand.New(rand.NewPCG(1, 2))
	system, start := &data.System{}, data.State{}
	for i, speed := range []float64{0.4, -0.6, 0.1, 0.7, -0.3} {
		system.Masses, start.Q, start.V = append(system.Masses, 1), append(start.Q, 1.15*float64(i), 0, 0), append(start.V, speed, 0, 0)
	}
	states, _, err := data.Record(testkit.Must(law.Start(system, start, 0.0005)), 600, 40)
	rows := "time,particle,x\n"
	for frame, state := range testkit.Must(states, err) {
		for i := range 5 {
			rows += fmt.Sprintf("%g,%d,%g\n", 0.02*float64(frame), i, state.Q[3*i]+5e-4*rng.NormFloat64())
		}
	}
	if r := fitFiles(t, []string{testkit.WriteFile(t, "chain.csv", rows)}); !strings.Contains(r.Summary, "down to its noise") {
		t.Error(r.Summary)
	}
}

func TestEveryOptimiserAndEngineFitsFiles(t *testing.T) {
	t.Parallel()
	s := newScene(quartic)
	s.frames = 60
	files := s.file(t)
	for _, set := range []string{"mclnn.optimizer=bfgs", "mclnn.engine=graph"} {
		r := fitFiles(t, files, set, "mclnn.epochs=5")
		atMost(t, set+": force error", forceError(r.Model, quartic), 1e-3)
	}
	adam := fitFiles(t, files, "mclnn.optimizer=adam", "mclnn.epochs=5") // no other optimiser polishes its network
	atMost(t, "Adam's force error", forceError(adam.Model, quartic), 0.05)
	frozen := fitFiles(t, files, "mclnn.optimizer=adam", "mclnn.lr=1e-12", "mclnn.epochs=5")
	if off := forceError(frozen.Model, quartic); !(off > 0.5) {
		t.Errorf("with no rate of learning, the force error is %g", off)
	}
}

func TestGaussNewtonFitsGeneratedData(t *testing.T) {
	t.Parallel()
	m := metricsOf(runAlone(t, "gravity", "mclnn.optimizer=gauss_newton", "data.trajectories=20")).MCLNN
	atMost(t, "force error", *m.PairForceError, 1e-6)
}

func TestGaussNewtonFindsTheLawUnderNoiseThatSpoilsItsFirstGuess(t *testing.T) {
	t.Parallel()
	m := metricsOf(runAlone(t, "linear_spring", "mclnn.optimizer=gauss_newton", "data.noise=0.1", "seed=102")).MCLNN
	atMost(t, "force error", *m.PairForceError, 0.05)
}

func TestAnInterruptedFitEqualsAWholeOneOnOtherCores(t *testing.T) {
	t.Parallel()
	s := newScene(quartic)
	s.frames, s.noise = 200, 1e-3
	files, whole := s.file(t), Options{Out: t.TempDir(), Workers: 1}
	testkit.Must(Fit(context.Background(), files, whole))
	pieces, interruptions := Options{Out: t.TempDir(), Resume: true, Workers: 3}, 0
	for err := context.Canceled; err != nil; interruptions++ {
		ctx, interrupt := context.WithCancel(context.Background())
		epochs := 0
		pieces.Progress = func(Progress) {
			if epochs++; epochs == 3 {
				interrupt()
			}
		}
		if _, err = Fit(ctx, files, pieces); err != nil && !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		interrupt()
	}
	for _, file := range []string{"mclnn.json", "history.csv", "config.toml"} {
		if interruptions < 3 || testkit.ReadFile(t, whole.Out, file) != testkit.ReadFile(t, pieces.Out, file) {
			t.Errorf("%s differs after %d interruptions", file, interruptions)
		}
	}
}
