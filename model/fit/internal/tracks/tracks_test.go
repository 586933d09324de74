package tracks

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// circling has three particles go round unit circles, by phase radians a frame. edit may
// move or relabel a detection, and drops it with a negative label.
func circling(frames int, phase, noise float64, edit func(frame int, label *int32, x *float64)) *data.Recording {
	r := &data.Recording{System: &data.System{Masses: []float64{1, 1, 1, 1}}, Interval: 1}
	rng := rand.New(rand.NewPCG(1, 1))
	for frame := range frames {
		f, seen := data.Frame{Time: float64(frame)}, map[int32][]float64{}
		for label := range int32(3) {
			angle := phase*float64(frame) + float64(label)
			x, y := 3*float64(label)+math.Cos(angle)+noise*rng.NormFloat64(), math.Sin(angle)+noise*rng.NormFloat64()
			if edit != nil {
				edit(frame, &label, &x)
			}
			seen[label] = []float64{x, y, 0}
		}
		for label := range int32(4) {
			if seen[label] != nil {
				f.Present, f.Q = append(f.Present, label), append(f.Q, seen[label]...)
			}
		}
		r.Frames = append(r.Frames, f)
	}
	return r
}

func TestMend(t *testing.T) {
	shift := func(from, to int, by float64) func(int, *int32, *float64) {
		return func(frame int, label *int32, x *float64) {
			if *label == 1 && from <= frame && frame < to {
				*x += by
			}
		}
	}
	relabel := func(from, to int, labels ...int32) func(int, *int32, *float64) {
		return func(frame int, label *int32, _ *float64) {
			if from <= frame && frame < to {
				*label = labels[*label]
			}
		}
	}
	for name, c := range map[string]struct {
		edit   func(int, *int32, *float64)
		tracks int
		want   []Incident
	}{
		"clean":              {nil, 3, nil},
		"under half a step":  {shift(20, 21, 0.03), 3, nil},
		"over a step":        {shift(20, 21, 0.12), 3, []Incident{{Wild, 1, 20}}},
		"two wild points":    {shift(20, 22, 1), 3, []Incident{{Wild, 1, 20}, {Wild, 1, 21}}},
		"wild at the start":  {shift(0, 1, 1), 3, []Incident{{Wild, 1, 0}}},
		"a jump":             {shift(20, 99, 1), 4, []Incident{{Jump, 1, 20}}},
		"a swap":             {relabel(20, 99, 1, 0, 2), 3, []Incident{{Swapped, 0, 20}, {Swapped, 1, 20}}},
		"a new label":        {relabel(20, 99, 0, 3, 2), 3, []Incident{{Broken, 1, 20}}},
		"four frames unseen": {relabel(20, 24, 0, -1, 2), 3, nil},
		"five frames unseen": {relabel(20, 25, 0, -1, 2), 4, nil},
	} {
		mended, incidents := Mend(circling(50, 0.1, 1e-3, c.edit))
		if len(mended) != c.tracks || !reflect.DeepEqual(incidents, c.want) {
			t.Errorf("%s: %d tracks and %v, want %d and %v", name, len(mended), incidents, c.tracks, c.want)
		}
	}
}

func TestMendLeavesCollisionsAndNoiseAlone(t *testing.T) {
	bounce := func(frame int, _ *int32, x *float64) { *x = math.Abs(float64(frame) - 20.3) }
	for name, r := range map[string]*data.Recording{
		"a hard wall": circling(50, 0, 1e-3, bounce), "noise": circling(3000, 0, 1, nil), "coarse frames": circling(50, 1.5, 0, nil),
	} {
		if _, incidents := Mend(r); incidents != nil {
			t.Errorf("%s: %v", name, incidents)
		}
	}
}

func TestAStepOfOnePixelIsNoJump(t *testing.T) {
	const pixel = 0.2
	for jump, want := range map[float64]bool{0: false, 4 * pixel: true} {
		r := circling(400, 0.01, 0, func(frame int, _ *int32, x *float64) {
			if frame > 200 {
				*x += jump
			}
		})
		for _, f := range r.Frames {
			for i, x := range f.Q {
				f.Q[i] = pixel * math.Round(x/pixel)
			}
		}
		if _, incidents := Mend(r); (incidents != nil) != want {
			t.Errorf("a jump of %g gives %v", jump, incidents)
		}
	}
}

func TestMeasure(t *testing.T) {
	for _, c := range []struct {
		phase, noise float64
		noisy        bool
	}{{0.1, 1e-4, false}, {0.1, 1e-3, true}, {0.02, 1e-2, true}, {0.5, 0, false}, {1.5, 0, false}} {
		m := Measure(Of(circling(2000, c.phase, c.noise, nil)), 1, 2)
		if m.Noisy != c.noisy || math.Abs(m.Noise-c.noise) > 0.05*c.noise || math.Abs(m.Phase/c.phase-1) > 0.1 {
			t.Errorf("%+v is measured as %+v", c, m)
		}
	}
	if m := Measure(Of(circling(200, 2.5, 0, nil)), 1, 2); m.Noise == 0 {
		t.Error("motion near the Nyquist frequency was told from noise")
	}
}

func TestTheSmootherIsExactForPolynomialsAtAnyTimes(t *testing.T) {
	var track Track
	for frame, time := range []float64{0, 0.3, 0.35, 1, 1.4, 2.2, 2.3, 3, 3.1, 4} {
		track.Points = append(track.Points, Point{Frame: 2 * frame, Time: time, Q: r3.Vec{Y: 5 + math.Pow(time, 4)}})
	}
	for _, s := range []Smoother{{7, 6}, {9, 4}, {21, 4}} {
		e := s.At(track, 7, 1.2)
		testkit.Close(t, "estimate", []float64{e.Q.Y, e.V.Y, e.A.Y}, []float64{5 + 2.0736, 6.912, 17.28}, 1e-10)
	}
}

func TestVelocitiesAreDoubtedAsFarAsThePositionsResolveThem(t *testing.T) {
	for _, c := range []struct {
		phase, factor float64
		doubted       bool
	}{{0.1, 1.003, false}, {0.1, 1.01, true}, {0.1, -1, true}, {1.2, 1.03, false}, {1.2, 10, true}} {
		r := circling(100, c.phase, 0, nil)
		for i, f := range r.Frames {
			for q := range slices.Chunk(f.Q, 3) {
				centre := float64(len(r.Frames[i].V))
				r.Frames[i].V = append(r.Frames[i].V, -q[1]*c.phase*c.factor, (q[0]-centre)*c.phase*c.factor, 0)
			}
		}
		if doubt := CompareVelocities(Of(r), Measure(Of(r), 1, 2)).Doubt(); (doubt != "") != c.doubted {
			t.Errorf("%+v: %q", c, doubt)
		}
	}
}
