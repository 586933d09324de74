package leastsq

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestReweighingTellsNoiseFromWildPointsAndTrustsLongExactTracks(t *testing.T) {
	// The last two tracks are ten times more exact than the others, but one is too short to show it.
	noise, frames := []float64{1, 1, 1, 1, 0.1, 0.1}, []int{400, 400, 400, 400, 80, 40}
	w := &Window{System: &data.System{Masses: noise}, Tracks: []int{0, 1, 2, 3, 4, 5}}
	rng := rand.New(rand.NewPCG(5, 6))
	var fitted, free Part
	for particle, size := range noise {
		for range frames[particle] {
			miss := r3.Scale(size/math.Sqrt(3), r3.Vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64()})
			fitted.Residuals = append(fitted.Residuals, Residual{Particle: particle, Miss: miss})
			free.Residuals = append(free.Residuals, Residual{Particle: particle, Miss: r3.Vec{X: 100}})
		}
	}
	all, _ := CauchyLossesIn([]*Window{w}, &Evaluation{Parts: []Part{fitted}}, &Evaluation{Parts: []Part{free}}, 1)
	trust := all[0]
	isWild := func(r Residual) bool {
		r.CauchyLoss = trust[r.Particle]
		return r.IsWild()
	}
	if slices.ContainsFunc(fitted.Residuals, isWild) || isWild(Residual{Miss: r3.Vec{X: 8}}) {
		t.Errorf("noise counts as wild under %v", trust)
	}
	if !isWild(Residual{Miss: r3.Vec{X: 11}}) {
		t.Errorf("eleven times the noise does not count as wild under %v", trust)
	}
	testkit.Close(t, "the long track's weight", []float64{trust[4].Weight / trust[0].Weight}, []float64{100}, 0.25)
	testkit.Close(t, "the short track's weight", []float64{trust[5].Weight}, []float64{1}, 1e-12)
}
