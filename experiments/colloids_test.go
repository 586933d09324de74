package experiments

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model/fit"
)

// A slide holds six beads far apart, with D = 1. The first few stick to it from some frame on.
type slide struct {
	stuck, from int
	// centred takes the mean motion off, and speed is that of the stage.
	centred bool
	speed   float64
}

func (s slide) film(t *testing.T) []string {
	const beads, interval, noise = 6, 0.01, 0.01
	rng, q := rand.New(rand.NewPCG(3, 3)), [2][beads]float64{}
	var out strings.Builder
	out.WriteString("t,id,x,y\n")
	for frame := range 1000 {
		time := interval * float64(frame)
		shift := [2]float64{s.speed * time, 0}
		if s.centred {
			shift = [2]float64{-stat.Mean(q[0][:], nil), -stat.Mean(q[1][:], nil)}
		}
		for i := range beads {
			fmt.Fprint(&out, time, ",", i)
			for axis := range q {
				fmt.Fprint(&out, ",", 100*float64(i)+q[axis][i]+shift[axis]+noise*rng.NormFloat64())
				if i >= s.stuck || frame < s.from {
					q[axis][i] += math.Sqrt(2*interval) * rng.NormFloat64()
				}
			}
			out.WriteString("\n")
		}
	}
	return []string{testkit.WriteFile(t, "beads.csv", out.String())}
}

func TestDiffusionIsThatOfTheFreeBeadsWithOrWithoutTheirDrift(t *testing.T) {
	for _, s := range []slide{{}, {centred: true}, {stuck: 2}, {stuck: 3, from: 300}, {stuck: 2, centred: true}, {stuck: 2, speed: 3}} {
		t.Run(fmt.Sprintf("%+v", s), func(t *testing.T) {
			t.Parallel()
			near(t, "D", fitFiles(t, s.film(t), "data.motion=brownian").Model.Training.Thermal.Diffusion, 1, 0.06)
		})
	}
}

// losing films a periodic suspension. In each frame a particle is lost with a chance, for so many frames. It may come back under a new name.
func losing(t *testing.T, chance float64, frames int, renamed bool) []string {
	f := newFluid(soft, 2, 8, 1.2)
	returns, names := make([]int, 64), make([]int, 64)
	var out strings.Builder
	out.WriteString("t,id,x,y,lattice\n")
	for frame := -100; frame < 700; frame++ {
		for range 4 {
			f.brownian(0.3, 0.0025)
		}
		for i := 0; frame >= 0 && i < 64; i++ {
			if frame >= returns[i] && f.rng.Float64() < chance {
				if returns[i] = frame + frames; renamed {
					names[i]++
				}
			}
			if frame >= returns[i] {
				fmt.Fprintf(&out, "%g,%d,%.5f,%.5f,9.6 0 0 0 9.6 0 0 0 0\n", 0.01*float64(frame), 64*names[i]+i, f.q[2*i], f.q[2*i+1])
			}
		}
	}
	return []string{testkit.WriteFile(t, "lost.csv", out.String())}
}

func TestLostColloidsStillPushTheirNeighbours(t *testing.T) {
	testkit.Long(t)
	for _, renamed := range []bool{false, true} {
		t.Run(fmt.Sprint("renamed ", renamed), func(t *testing.T) {
			t.Parallel()
			r := fitFiles(t, losing(t, 0.08, 4, renamed), "data.motion=brownian", "mclnn.cutoff=2")
			atMost(t, "force error", forceError(r.Model, soft), 0.12)
			if v := metricsOf(r).Verdict; strings.Contains(v.Text, "lost") {
				t.Error(v.Text)
			}
		})
	}
}

func TestColloidsThatAreLostForLongAreNotExplained(t *testing.T) {
	t.Parallel()
	v := metricsOf(fitFiles(t, losing(t, 0.01, 25, false), "data.motion=brownian", "mclnn.cutoff=2")).Verdict
	if v.Grade != fit.Partial || !strings.Contains(v.Text, "lost for long") {
		t.Error(v.Text)
	}
}
