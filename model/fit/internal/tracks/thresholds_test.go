package tracks

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

// These tests hold each decision on both sides of its threshold.

// stepping returns a track from a place, with a step in each unit of time.
func stepping(from r3.Vec, steps ...r3.Vec) Track {
	t := Track{Points: []Point{{Q: from}}}
	for k, step := range steps {
		t.Points = append(t.Points, Point{Frame: k + 1, Time: float64(k + 1), Q: r3.Add(t.Last().Q, step)})
	}
	return t
}

func alongX(steps ...float64) Track {
	var vectors []r3.Vec
	for _, x := range steps {
		vectors = append(vectors, r3.Vec{X: x})
	}
	return stepping(r3.Vec{}, vectors...)
}

// turning returns a track whose steps change by the turn, half of it at each of two detections.
func turning(from, step, turn r3.Vec) Track {
	after := r3.Add(step, turn)
	return stepping(from, slices.Concat(slices.Repeat([]r3.Vec{step}, 6), []r3.Vec{r3.Add(step, r3.Scale(0.5, turn))}, slices.Repeat([]r3.Vec{after}, 6))...)
}

func TestWhenATurnIsABounce(t *testing.T) {
	bounces := func(track Track, glancing bool) bool {
		_, found := markBounces([]Track{track}, true, glancing)
		return found != nil
	}
	testkit.From(t, "much of the velocity", 0.3, func(turn float64) bool { return bounces(turning(r3.Vec{}, r3.Vec{X: 1}, r3.Vec{Y: turn}), false) })
	// The usual turn is 1, and those beside the large one have the given size.
	amid := func(beside, turn float64) Track {
		turns := slices.Concat(slices.Repeat([]float64{1, -1}, 6), []float64{beside, turn / 2, turn / 2, beside}, slices.Repeat([]float64{1, -1}, 6))
		return alongX(floats.CumSum(turns, turns)...)
	}
	testkit.From(t, "over the usual turn", 5.0, func(turn float64) bool { return bounces(amid(0, turn), true) })
	testkit.From(t, "over its neighbours", 8.0, func(turn float64) bool { return bounces(amid(2, turn), true) })
	testkit.From(t, "walls are evident", 3, func(count int) bool {
		_, found := MarkBounces(slices.Repeat([]Track{turning(r3.Vec{}, r3.Vec{X: 1}, r3.Vec{X: -2})}, count), true)
		return found != nil
	})
}

func TestWhenAnotherParticleAnswersATurn(t *testing.T) {
	withCosine := func(cosine float64) r3.Vec { return r3.Vec{X: cosine, Y: math.Sqrt(1 - cosine*cosine)} }
	answers := func(place, turn r3.Vec, byLine bool) bool {
		both := []Track{turning(r3.Vec{}, r3.Vec{}, r3.Vec{X: -1}), turning(place, r3.Vec{}, turn)}
		return isAnswered(both, []float64{0, 0}, 0, 6, byLine)
	}
	testkit.From(t, "large enough", 0.1, func(size float64) bool { return answers(r3.Vec{Y: 1}, r3.Vec{X: size}, false) })
	testkit.From(t, "opposite", 0.8, func(cosine float64) bool { return answers(r3.Vec{Y: 1}, withCosine(cosine), false) })
	testkit.From(t, "in line", 0.97, func(cosine float64) bool { return answers(withCosine(cosine), r3.Vec{}, true) })
}

func TestWhenAStepIsAJump(t *testing.T) {
	testkit.From(t, "beyond the spread", 4.0, func(step float64) bool { return alongX(-1, 1, 0, step, -1, 1, -1).jumps(3, 0) })
	exceeds := func(track Track) func(float64) bool {
		return func(jump float64) bool { return jump > leastJump([]Track{track}) }
	}
	testkit.From(t, "beyond the noise", 12.0, exceeds(alongX(-1, 1, -1, 1, -1)))
	testkit.From(t, "beyond the motion", 0.5, exceeds(alongX(1, 1, 1, 1, 1)))
	testkit.From(t, "pixels show", 3, func(starts int) bool { return pixelOf([]Track{alongX(slices.Repeat([]float64{0, 1}, starts)...)}) == 1 })
	testkit.From(t, "beyond the pixels", 3.0, func(jump float64) bool {
		r := circling(100, 0, 0, func(frame int, _ *int32, x *float64) {
			*x += float64(frame / 20 % 2)
			if frame >= 50 {
				*x += jump
			}
		})
		_, incidents := Mend(r)
		return incidents != nil
	})
	testkit.From(t, "long enough for a track", 3, func(frames int) bool {
		mended, _ := Mend(circling(frames, 0.1, 0, nil))
		return len(mended) > 0
	})
}

func TestWhenDifferencesShowNoise(t *testing.T) {
	testkit.From(t, "a signal", 9.0, func(square float64) bool { return isSignal(square, 2) })
	testkit.Under(t, "tame", 25.0, func(square float64) bool { return trimmedMean(append(slices.Repeat([]float64{1}, 9), square)) > 1 })
	// With each order, a scaled difference of a circle shrinks by about sin(phase/2).
	shrinking := func(phase float64) float64 { return math.Pow(2*math.Sin(phase/2), 2) * math.Sqrt(924.0/12870) }
	testkit.From(t, "a plateau", 0.7, func(ratio float64) bool {
		return Measure(Of(circling(200, 2*math.Asin(math.Sqrt(ratio/shrinking(math.Pi))), 0, nil)), 1, 2).Noise > 0
	})
	// A zigzag of the given size stands for noise, beside a steady acceleration of 1.
	zigzag := func(size float64) []Track {
		var steps []float64
		for k := range 2000 {
			steps = append(steps, float64(k)+2*size*float64(1-2*(k%2)))
		}
		return []Track{alongX(steps...)}
	}
	testkit.From(t, "noisy", 0.1, func(share float64) bool {
		const ofEighth, ofSecond = 65536.0 / 12870, 16.0 / 6 // the squared differences of a unit zigzag
		return Measure(zigzag(share/math.Sqrt(6*(ofEighth-share*share*ofSecond))), 1, 1).Noisy
	})
}

func TestWhenVelocitiesAreDoubted(t *testing.T) {
	of := func(factor, cosine, resolution float64, noisy bool) Velocities {
		return Velocities{Given: true, Factor: factor, Cosine: cosine, Resolution: resolution, noisy: noisy}
	}
	testkit.Under(t, "resolved", 0.01, func(change float64) bool { return isResolved(r3.Vec{X: 2}, r3.Vec{X: 2, Y: change}) })
	testkit.From(t, "enough are resolved", 10.0, func(count float64) bool { return (&products{count: count}).standFor(products{count: 100}) })
	testkit.From(t, "a clear factor", 0.1, func(off float64) bool { return of(1+off, 1, 0.01, false).AreScaled() })
	testkit.From(t, "aligned under noise", 0.99, func(cosine float64) bool { return of(2, cosine, 0.5, true).Doubt() != "" })
	testkit.From(t, "aligned with none", 0.9, func(cosine float64) bool { return of(2, cosine, 0.5, false).Doubt() != "" })
	testkit.From(t, "at an angle", 0.04, func(sine float64) bool { return of(1, math.Sqrt(1-sine*sine), 0.01, false).Doubt() != "" })
	testkit.Under(t, "unrelated", 0.5, func(cosine float64) bool { return of(1, cosine, 0.05, true).Doubt() != "" })
	testkit.Under(t, "resolved under noise", 0.1, func(resolution float64) bool { return of(1, 0, resolution, true).Doubt() != "" })
	compared := func(frames int) Velocities {
		const phase = 0.1
		r := circling(frames, phase, 0, nil)
		for k, f := range r.Frames {
			for i, q := range slices.Collect(slices.Chunk(f.Q, 3)) {
				r.Frames[k].V = append(r.Frames[k].V, -q[1]*phase, (q[0]-3*float64(i))*phase, 0)
			}
		}
		return CompareVelocities(Of(r), Motion{Phase: phase})
	}
	testkit.Under(t, "brief", 5, func(frames int) bool { return compared(frames).brief })
}
