package experiments

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

func stiffSpring(r float64) float64 { return -20 * (r - 2) }

// A dimer is two beads A and B on a stiffSpring, in a plane and in a heat bath.
type dimer struct {
	// diffusion is that of each bead, for Brownian motion. Otherwise friction is set, at kT = 1.
	diffusion [2]float64
	friction  float64
	// trap is the stiffness of one at the origin, and every wildEvery'th frame has a wild point.
	trap      float64
	wildEvery int
	frames    int
	interval  float64
	seed      uint64
}

func (d dimer) file(t *testing.T) []string {
	const steps = 10
	rng, dt := rand.New(rand.NewPCG(d.seed, 3)), d.interval/steps
	q, v := [4]float64{-1, 0, 1, 0}, [4]float64{}
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	out := []string{"time,particle,type,x,y"}
	for step := range d.frames * steps {
		apart := [2]float64{q[0] - q[2], q[1] - q[3]}
		r, kept := math.Hypot(apart[0], apart[1]), math.Exp(-d.friction*dt)
		for i := range q {
			force, diffusion := stiffSpring(r)*apart[i%2]/r*float64(1-i/2*2)-d.trap*q[i], d.diffusion[i/2]
			if d.friction == 0 {
				q[i] += diffusion*force*dt + math.Sqrt(2*diffusion*dt)*rng.NormFloat64()
				continue
			}
			v[i] = kept*(v[i]+force*dt) + math.Sqrt(1-kept*kept)*rng.NormFloat64()
			q[i] += v[i] * dt
		}
		if frame, seen := step/steps, q; step%steps == 0 {
			if d.wildEvery > 0 && frame%d.wildEvery == d.wildEvery/2 {
				seen[0] += 3
			}
			time := float64(frame) * d.interval
			out = append(out, fmt.Sprintf("%g,0,A,%g,%g\n%[1]g,1,B,%[4]g,%g", time, seen[0], seen[1], seen[2], seen[3]))
		}
	}
	return []string{testkit.WriteFile(t, "dimer.csv", strings.Join(out, "\n")+"\n")}
}

func TestEachTypeDiffusesAtItsOwnRateDespiteWildPoints(t *testing.T) {
	t.Parallel()
	files := dimer{diffusion: [2]float64{1, 0.2}, wildEvery: 500, frames: 10_000, interval: 0.005}.file(t)
	r := fitFiles(t, files, "data.motion=brownian", "mclnn.types=false")
	checkBand(t, r.Model, stiffSpring, 0.2)
	suggests(t, r)
	m := metricsOf(r)
	if len(m.Data.SetAside) != 20 || m.Data.SetAside[0].Time != 1.25 || m.Thermal.LocalisationError > 0 {
		t.Errorf("set aside: %v, with the bath %+v", m.Data.SetAside, m.Thermal)
	}

	saved := testkit.Must(model.Load(r.Folder))
	start := testkit.Must(ReadStart(saved, files[0], data.ReadOptions{}))
	const frames, dt = 4000, 1e-4
	simulated, before := make([]float64, 2), start.State.Q
	options := model.SimulateOptions{Frames: frames + 1, Stride: 1, Dt: dt}
	testkit.Must(saved.Simulate(context.Background(), start.System, start.State, options, func(_ float64, s data.State) error {
		for i, x := range s.Q {
			simulated[i/3] += (x - before[i]) * (x - before[i]) / (4 * dt * frames)
		}
		before = slices.Clone(s.Q)
		return nil
	}))
	for i, want := range []float64{1, 0.2} {
		near(t, "D", *m.Thermal.DiffusionByType[start.System.Types[i]].Value, want, 0.04)
		near(t, "D in a simulation", simulated[i], want, 0.08)
	}
}

func TestATrapInBrownianMotionIsSuggestedAndMeasured(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	files := dimer{diffusion: [2]float64{1, 1}, trap: 3, frames: 6000, interval: 0.005}.file(t)
	r := fitFiles(t, files, "data.motion=brownian", "mclnn.types=false")
	suggests(t, r, "--external harmonic")
	if m := metricsOf(r); m.Verdict.Grade != fit.Partial || m.Thermal.DiffusionByType != nil {
		t.Errorf("%s The bath is %+v", m.Verdict.Text, m.Thermal)
	}
	field := fitFiles(t, files, "data.motion=brownian", "mclnn.types=false", "mclnn.external=harmonic").Model.Fields()[0]
	for _, k := range field.Stiffness {
		atMost(t, "error of the stiffness, in standard errors", math.Abs(*k.Value-3)/k.StandardError, 3)
	}
	if field.Frequencies != nil || !strings.Contains(field.String(), "with the stiffness") {
		t.Error(field)
	}

	r = fitFiles(t, files, "data.motion=langevin", "mclnn.types=false")
	suggests(t, r, "--motion brownian")
	if bath := metricsOf(r).Thermal; bath != nil {
		t.Errorf("motion without inertia gives the Langevin bath %+v", bath)
	}
}

func TestUnderWeakFrictionTheTemperatureIsAsUncertainAsItSays(t *testing.T) {
	t.Parallel()
	var misses []float64
	for seed := range uint64(4) {
		files := dimer{friction: 0.05, frames: 1000, interval: 0.02, seed: seed}.file(t)
		bath := metricsOf(fitFiles(t, files, "data.motion=langevin", "mclnn.types=false")).Thermal
		near(t, "friction × temperature", bath.Friction*bath.Temperature, 0.05, 0.1)
		misses = append(misses, math.Log(bath.Temperature)/(bath.StandardErrors["temperature"]/bath.Temperature))
	}
	atMost(t, "RMS error of ln kT, in standard errors", floats.Norm(misses, 2)/2, 2)
}
