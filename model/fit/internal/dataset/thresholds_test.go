package dataset

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model/fit/internal/tracks"
)

// These tests hold each decision on both sides of its threshold.

// onALine returns a source whose one particle is at the given places, a unit of time apart.
func onALine(places ...float64) *source {
	t := data.Trajectory{System: &data.System{Masses: []float64{1}}, Interval: 1}
	for _, x := range places {
		t.Frames = append(t.Frames, data.State{Q: []float64{x, 0, 0}})
	}
	return &source{Recording: t.Recording()}
}

func TestWhenFramesBelongTogether(t *testing.T) {
	testkit.Under(t, "even", 2e-3, func(jitter float64) bool { return IsOneInterval(2-jitter, 2) })
	testkit.Under(t, "of one pace", 0.05, func(logRatio float64) bool { return pace(math.Exp(logRatio), 1) == 0 })
	isBridged := func(gap, phase float64) bool {
		return gap < (&facts{Motion: tracks.Motion{Phase: phase}, interval: 1}).longestGap()
	}
	testkit.Under(t, "a gap in fast motion", 2.2, func(gap float64) bool { return isBridged(gap, 1) })
	testkit.Under(t, "a gap in slow motion", 15.0, func(gap float64) bool { return isBridged(gap, 0.1) })
	testkit.From(t, "a collision", 24.0, func(force float64) bool { return isCollision(force, 2) })
	testkit.From(t, "padded", 4, func(repeats int) bool {
		var places []float64
		for k := range 6*repeats + 3 {
			places = append(places, float64(k-k/6))
		}
		r := onALine(places...).Recording
		return withoutRepeats(r) != r
	})
	testkit.From(t, "long enough for a window", 3, func(frames int) bool {
		s := onALine(make([]float64, frames)...)
		s.tracks = tracks.Of(s.Recording)
		found, _ := s.stretches(1, 1)
		return found != nil
	})
}

func TestWhatTheParticlesAllow(t *testing.T) {
	testkit.From(t, "a force", 1e-12, func(a float64) bool {
		return (&facts{Motion: tracks.Motion{Speed: 1, Acceleration: a}, interval: 1}).showsForce()
	})
	testkit.Under(t, "masses are alike", 8.0, func(mass float64) bool { return areAlike([]float64{2, mass}) })
	testkit.Under(t, "links are sought", 301, Options{}.seeksLinksAmong)
	testkit.Under(t, "names are kept", 101, func(n int) bool {
		s := &source{Recording: &data.Recording{System: &data.System{Masses: make([]float64, n), Names: make([]string, n)}}}
		return s.subsystem([]int32{0}, data.Box{}).Names != nil
	})
	testkit.From(t, "too many for all pairs", 2001, func(n int) bool { return checkUncut(n) != nil })
	testkit.From(t, "sheared", 0.05, func(tilt float64) bool {
		r := onALine(0, 0).Recording
		for k := range r.Frames {
			r.Frames[k].Box = data.Box{Vectors: [3][3]float64{{1}, {tilt * float64(k), 1}, {2: 1}}, Periodic: [3]bool{true, true, true}}
		}
		return (&Observed{recordings: []*data.Recording{r}}).Shear() > 0
	})
}

func TestWhenAPointIsASpike(t *testing.T) {
	// A zigzag of height 1 has bends of 1. A further height h at a peak makes its bend 1 + h.
	testkit.From(t, "far off", 9.0, func(bend float64) bool {
		places := slices.Repeat([]float64{0, 1}, 20)
		places[21] = bend
		return onALine(places...).flattenSpikes() != nil
	})
	testkit.From(t, "coming back", 0.25, func(share float64) bool {
		beside := []velocity{{r3.Vec{X: -share}, true}}
		return onALine(0, 0, 0).comesBack(sighting{frame: 1}, r3.Vec{X: 1}, [][]velocity{beside, nil, beside})
	})
}

func TestWhenABeadIsStuck(t *testing.T) {
	// A walk round a circle has the variance 1, and a squared step of 2 − 2 cos(turn).
	circling := func(frames int, squaredStep float64) (w walk) {
		for k := range frames {
			y, x := math.Sincos(float64(k) * math.Acos(1-squaredStep/2))
			w = append(w, footprint{k, r3.Vec{X: x, Y: y}})
		}
		return w
	}
	testkit.From(t, "seen for long", 20, func(frames int) bool { return circling(frames, 3).stays() })
	testkit.From(t, "getting nowhere", 1.0, func(step float64) bool { return circling(600, step).stays() })
	testkit.From(t, "far calmer than the free", 4.0, circling(600, 2).isStuck)
}

func TestWhenALostTrackIsBridged(t *testing.T) {
	hasGap := func(unseen int, move float64) bool {
		s, starts := onALine(append(make([]float64, 1+unseen), move)...), make([][]int32, unseen+2)
		starts[unseen+1], s.Frames[unseen+1].Present = []int32{1}, []int32{1}
		return s.gapsAfter(sighting{}, starts, 1) != nil
	}
	testkit.Under(t, "a short gap", 11, func(unseen int) bool { return hasGap(unseen, 0) })
	testkit.Under(t, "a near start", 6.0, func(move float64) bool { return hasGap(3, move) })
}

func TestWhenAFaceIsOpen(t *testing.T) {
	testkit.Under(t, "a detection is near", 0.2, func(depth float64) bool { return face{offset: depth}.isNear(r3.Vec{}, 0.1) })
	testkit.From(t, "many of its tracks end", 100.0, func(ends float64) bool { return tally{ends, 1000}.isOpenBeside(tally{0, 1}) })
	testkit.From(t, "more than a few", 3.0, func(ends float64) bool { return tally{ends, 10}.isOpenBeside(tally{0, 1}) })
	testkit.From(t, "more than are lost", 143.0, func(ends float64) bool { return tally{ends, 1000}.isOpenBeside(tally{1, 10}) })
}
