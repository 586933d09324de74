package experiments

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

// cellsUnder has unrelated frames of 27 atoms in a cell of edge 4, with the forces of every image within reach.
func cellsUnder(t *testing.T, force func(r float64) float64, reach float64) []string {
	const edge = 4.0
	var out strings.Builder
	f, laps := newFluid(nil, 3, 3, edge/3), int(reach/edge)+1
	for range 8 {
		fmt.Fprintf(&out, "27\nLattice=\"4 0 0 0 4 0 0 0 4\" Properties=species:S:1:pos:R:3:forces:R:3\n")
		q := make([]float64, len(f.q))
		for i := range q {
			q[i] = f.q[i] + 0.1*f.rng.NormFloat64()
		}
		for i := 0; i < len(q); i += 3 {
			var sum [3]float64
			for image, side := 0, 2*laps+1; image < 27*side*side*side; image++ {
				d, rest := [3]float64{}, image/27
				for axis := range d {
					d[axis], rest = q[i+axis]-q[3*(image%27)+axis]+edge*float64(rest%side-laps), rest/side
				}
				for axis, r := 0, math.Sqrt(d[0]*d[0]+d[1]*d[1]+d[2]*d[2]); axis < 3 && 0 < r && r < reach; axis++ {
					sum[axis] += force(r) * d[axis] / r
				}
			}
			fmt.Fprintln(&out, "Q", q[i], q[i+1], q[i+2], sum[0], sum[1], sum[2])
		}
	}
	return []string{testkit.WriteFile(t, "cells.xyz", out.String())}
}

func TestTheDataChooseTheCutoffWhereverTheForceEnds(t *testing.T) {
	for _, end := range []float64{1.7, 3.25, 4.6} {
		t.Run(fmt.Sprint(end), func(t *testing.T) {
			t.Parallel()
			shifted := func(r float64) float64 { return math.Exp(-r) - math.Exp(-end) }
			m := fitFiles(t, cellsUnder(t, shifted, end), "data.forces=true").Model
			near(t, "cutoff", m.Design.Pairing.Cutoff, end, 1e-3)
			atMost(t, "force error", forceError(m, shifted), 1e-3)
		})
	}
}

func TestAForceThatDoesNotEndNeedsACutoff(t *testing.T) {
	t.Parallel()
	const ring = 200
	rng, table := rand.New(rand.NewPCG(1, 1)), "frame,id,x,fx,lattice\n"
	for frame := range 10 {
		x := make([]float64, ring)
		for i := range x {
			x[i] = float64(i) + 3*rng.NormFloat64()
		}
		for i := range x {
			force := 0.0
			for j := range x {
				if d := math.Remainder(x[i]-x[j], ring); j != i {
					force += math.Copysign(math.Exp(-math.Abs(d)/10), d)
				}
			}
			table += fmt.Sprint(frame, ",", i, ",", x[i], ",", force, ",200 0 0 0 0 0 0 0 0\n")
		}
	}
	_, err := Fit(context.Background(), []string{testkit.WriteFile(t, "ring.csv", table)}, Options{Out: t.TempDir(), Set: []string{"data.forces=true"}})
	testkit.BadInput(t, err, "has not ended", "--cutoff")
}

func TestPositionsAloneShowTheCutoff(t *testing.T) {
	t.Parallel()
	f := newFluid(soft, 2, 10, 1.2)
	files := camera{frames: 40, stride: 10, interval: 0.02}.film(t, f, func(dt float64) {
		f.leapfrog(dt, func(i int) float64 { return f.v[i] })
	})
	near(t, "cutoff", fitFiles(t, files).Model.Design.Pairing.Cutoff, softCutoff, 1e-3)
}
