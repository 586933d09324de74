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
	"github.com/mclnn-go/mclnn/model/fit"
)

func TestThePendulumLearnsFromThreeLinksAndRunsSix(t *testing.T) {
	t.Parallel()
	r := runAlone(t, "extensions/pendulum", "data.trajectories=12", "data.jitter=0.2", "evaluation.starts=1",
		"system.mass=[9, 1, 0.6, 1.4]", "larger_system.mass=1", "mclnn.learn_masses=true")
	metrics := metricsOf(r)
	atMost(t, "force error", *metrics.MCLNN.ForceError, 1e-8)
	atMost(t, "error of L with six links", metrics.Larger.MAE.Lagrangian, 1e-6)
	testkit.Close(t, "masses", values(metrics.Masses["1"], metrics.Masses["2"], metrics.Masses["3"]), []float64{1, 0.6, 1.4}, 1e-8)

	exported := filepath.Join(t.TempDir(), "pendulum.npz")
	testkit.Must(r.Model.Export(exported, model.ExportOptions{}))
	start := testkit.Must(ReadStart(testkit.Must(model.Load(exported)), "extensions/pendulum", data.ReadOptions{}))
	ignore := func(float64, data.State) error { return nil }
	options := model.SimulateOptions{Frames: 1000}
	drift := testkit.Must(start.Model.Simulate(context.Background(), start.System, start.State, options, ignore))
	atMost(t, "drift of a length", drift.Lengths, 1e-13)
}

func TestAFileWithOtherParticlesBringsItsOwnLinks(t *testing.T) {
	t.Parallel()
	m := runAlone(t, "extensions/pendulum", "data.trajectories=8", "evaluation.starts=1").Model
	two := filepath.Join(t.TempDir(), "two.csv")
	set := []string{"system.links=[[0, 1], [1, 2]]", "system.positions=[[0, 0], [2, 0], [2, 1]]", "system.velocities=[[0, 0], [0, 0], [0, 0]]"}
	trajectories, _, err := Generate(context.Background(), "extensions/pendulum", GenerateOptions{Set: append(set, "data.trajectories=3")})
	testkit.Must(0, data.WriteTrajectories(two, testkit.Must(trajectories, err)))
	scores := scoreOf(m, two)
	if atMost(t, "MSE", *scores.Positions.MSE, 1e-20); !strings.Contains(fmt.Sprint(scores.Notes), "its own links") {
		t.Error(scores.Notes)
	}
}

func TestBadLinksInAConfig(t *testing.T) {
	for set, want := range map[string]string{
		"mclnn.links=yes":               `mclnn.links is "yes", but must be "auto", "chain", "ring", or pairs`,
		"mclnn.links=[[0, 1, 2]]":       "pairs of particles such as",
		"mclnn.fixed=[0.5]":             "mclnn.fixed is [0.5]",
		"mclnn.links=[[0, 7]]":          `mclnn.links: there is no particle "7"`,
		"system.fixed=[0, 1]":           "system.links: particles 0 and 1 are both pinned",
		"system.fixed=[9]":              `system.fixed: there is no particle "9"`,
		"system.light_speed=99":         "do not go with system.light_speed",
		"mclnn.kinetic=true":            "only with the kinetic energy m*v2/2",
		"mclnn.engine=fused":            "only pair potentials",
		"larger_system.links=[[0, 99]]": "larger_system.links",
	} {
		_, err := Run(context.Background(), "extensions/pendulum", Options{Out: t.TempDir(), Set: []string{set}})
		testkit.BadInput(t, err, want)
	}
}

func TestPublicPendulums(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	set := []string{"mclnn.links=auto", "mclnn.external=uniform", "mclnn.learn_masses=true"}
	triple := metricsOf(fitFiles(t, []string{testkit.PublicFile(t, "lab/triple_pendulum.csv")}, set...))
	for want, got := range map[float64]model.Measurement{1 / 1.4: triple.Masses["1"], 0.6 / 1.4: triple.Masses["2"], -10: triple.External[0].G[1]} {
		atMost(t, fmt.Sprint("error of ", got), math.Abs(*got.Value-want), min(3*got.StandardError, 0.005*math.Abs(want)))
	}
	double := metricsOf(fitFiles(t, []string{testkit.PublicFile(t, "lab/double_pendulum.csv")}, append(set, "data.interval=0.0025")...))
	atMost(t, "unexplained share", double.Verdict.Unexplained, 0.08)
	found := fmt.Sprint(double.MCLNN.Links, double.MCLNN.Fixed)
	if found != "[[0 1] [1 2]] [0]" || double.Verdict.Grade != fit.Partial || !strings.Contains(double.Verdict.Text, "inertia of their own") {
		t.Error(found, double.Verdict.Text)
	}
}
