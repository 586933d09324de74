package dataset

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// walkers are reflected by the walls of a square of edge 20, and seen where visible says.
func walkers(visible func(x, y float64) bool) *data.Recording {
	const count = 400
	rng, q := rand.New(rand.NewPCG(1, 1)), make([]float64, 2*count)
	for i := range q {
		q[i] = 20*rng.Float64() - 10
	}
	r := &data.Recording{System: &data.System{Masses: make([]float64, count)}}
	for range 200 {
		var f data.Frame
		for i := range q {
			q[i] += 0.1 * rng.NormFloat64()
			q[i] = math.Copysign(10-math.Abs(10-math.Abs(q[i])), q[i])
		}
		for i := range count {
			if x, y := q[2*i], q[2*i+1]; visible(x, y) {
				f.Present, f.Q = append(f.Present, int32(i)), append(f.Q, x, y, 0)
			}
		}
		r.Frames = append(r.Frames, f)
	}
	return r
}

func TestAViewIsOpenWhereTracksComeAndGo(t *testing.T) {
	for name, c := range map[string]struct {
		visible        func(x, y float64) bool
		inner, outer   r3.Vec
		isOpen, isBulk bool
	}{
		"walls":     {func(_, _ float64) bool { return true }, r3.Vec{X: 9.9}, r3.Vec{}, false, false},
		"a channel": {func(x, _ float64) bool { return math.Abs(x) < 6 }, r3.Vec{X: 2, Y: 9}, r3.Vec{X: 4.1}, true, false},
		"a disc":    {func(x, y float64) bool { return x*x+y*y < 64 }, r3.Vec{X: 4, Y: 4}, r3.Vec{X: 4.5, Y: 4.5}, true, true},
	} {
		r := walkers(c.visible)
		v := viewOf(r, []int{0, 1})
		if v.IsOpen() != c.isOpen || v.IsBulk() != c.isBulk || !v.Surrounds(c.inner, 2) || v.Surrounds(c.outer, 2) == c.isOpen {
			t.Errorf("%s: %+v", name, v)
		}
		testkit.Close(t, name+": density", []float64{v.density(r, []int{0, 1})}, []float64{1}, 0.1)
	}
}

func TestLostDetectionsOpenNoFace(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	v := viewOf(walkers(func(_, _ float64) bool { return rng.Float64() > 0.1 }), []int{0, 1})
	if v.IsOpen() {
		t.Errorf("%+v", v)
	}
}

func TestASpikeIsToldFromNoiseAndFromACollision(t *testing.T) {
	// The median bend of these walks is 0.083.
	for name, c := range map[string]struct {
		shift func(frame int) float64
		want  int
	}{
		"none":           {func(int) float64 { return 0 }, 0},
		"a spike":        {func(frame int) float64 { return max(0, 1.1-2*math.Abs(float64(frame-50))) }, 1},
		"a smaller one":  {func(frame int) float64 { return max(0, 0.5-2*math.Abs(float64(frame-50))) }, 0},
		"a hard rebound": {func(frame int) float64 { return 3 * math.Abs(float64(frame-50)) }, 0},
	} {
		s := &source{Recording: walkers(func(float64, float64) bool { return true })}
		s.Interval = 1
		for k := range s.Frames {
			s.Frames[k].Time = float64(k)
			s.Frames[k].Q[0] += c.shift(k)
		}
		if spikes := s.flattenSpikes(); len(spikes) != c.want || (c.want > 0 && spikes[0] != sighting{50, 0}) {
			t.Errorf("%s: the spikes are %v", name, spikes)
		}
		if again := s.flattenSpikes(); again != nil {
			t.Errorf("%s: %v are left", name, again)
		}
	}
}
