package dataset

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/fit/internal/tracks"
)

func TestPlan(t *testing.T) {
	const exact, flight, known = leastsq.ExactStarts, leastsq.FreeFlightStarts, leastsq.KnownStarts
	liquid := func(f *facts) { f.particles, f.work, f.Phase = 256, 7000, 0.7 }
	for name, c := range map[string]struct {
		change func(*facts)
		wish   Options
		points int
		starts leastsq.Starts
		stride int
	}{
		"clean":                 {func(*facts) {}, Options{}, 11, exact, 2},
		"noisy":                 {func(f *facts) { f.Noisy = true }, Options{}, 49, exact, 2},
		"faint noise":           {func(f *facts) { f.Noise, f.Acceleration, f.interval = 1.1e-3, 1, 1 }, Options{}, 49, exact, 2},
		"fainter noise":         {func(f *facts) { f.Noise, f.Acceleration, f.interval = 0.9e-3, 1, 1 }, Options{}, 11, exact, 2},
		"few frames":            {func(f *facts) { f.Noisy, f.frames = true, 80 }, Options{}, 16, exact, 2},
		"very few frames":       {func(f *facts) { f.frames = 12 }, Options{}, 5, exact, 2},
		"short stretches":       {func(f *facts) { f.lasting = 4 }, Options{}, 4, exact, 2},
		"25 particles":          {func(f *facts) { f.particles = 25 }, Options{}, 11, exact, 2},
		"26 particles":          {func(f *facts) { f.particles = 26 }, Options{}, 5, flight, 2},
		"wishes":                {func(*facts) {}, Options{Points: 30, Stride: 7}, 30, exact, 7},
		"a liquid":              {liquid, Options{}, 3, flight, 5},
		"a wish for too long":   {liquid, Options{Points: 30}, 3, flight, 5},
		"velocities, not used":  {func(f *facts) { liquid(f); f.velocities, f.Phase = true, 0.99 }, Options{}, 3, flight, 7},
		"velocities, far apart": {func(f *facts) { liquid(f); f.velocities, f.Phase = true, 1.01 }, Options{}, 3, known, 7},
	} {
		f := facts{Motion: tracks.Motion{Phase: 0.25}, frames: 1000, lasting: 1000, particles: 3, axes: 3, pairs: 3, work: 3}
		c.change(&f)
		if p := plan(f, c.wish); p.Points != c.points || p.Starts != c.starts || p.Stride != c.stride || p.MaxStride < p.Stride {
			t.Errorf("%s: %+v", name, p)
		}
	}
}

func TestPlanThinsOnlyLargeData(t *testing.T) {
	for particles, thinned := range map[int]bool{256: false, 25600: true} {
		f := facts{Motion: tracks.Motion{Phase: 0.7}, frames: 60, lasting: 60, axes: 3}
		f.particles, f.work = particles, 27*float64(particles)
		if p := plan(f, Options{}); (p.Windows < 16) != thinned || p.Windows < wantedWindows {
			t.Errorf("%d particles get %d windows", particles, p.Windows)
		}
	}
}

func TestHeldOutWindowsTestTheLawWithinItsRange(t *testing.T) {
	of := func(force, nearest, farthest float64) trait { return trait{force, nearest, farthest, false} }
	quiet, novel := of(0, 2, 3), trait{1, 2, 3, true}
	for name, c := range map[string]struct {
		traits []trait
		held   []int
	}{
		"two windows":     {[]trait{of(1, 1, 4), quiet}, []int{1}},
		"one collision":   {[]trait{of(0, 2, 9), quiet, of(5, 1, 2), quiet, quiet}, []int{3}},
		"four collisions": {[]trait{of(5, 1.1, 2), of(7, 1, 2), of(4, 1.2, 2), of(3, 1.3, 2), quiet, quiet, of(0, 2, 9)}, []int{2}},
		"few novel ones":  {[]trait{of(1, 1, 4), novel, novel, quiet, quiet, quiet, quiet}, []int{4}},
		"many novel ones": {[]trait{of(1, 1, 4), novel, novel, novel, quiet, quiet, quiet}, []int{2}},
	} {
		var held []int
		for i, out := range holdOut(c.traits, heldOutEvery) {
			if out {
				held = append(held, i)
			}
		}
		if !slices.Equal(held, c.held) {
			t.Errorf("%s: %v are held out, want %v", name, held, c.held)
		}
	}
}

// observe reads two particles on a line, at the given separations.
func observe(t *testing.T, frames int, separation func(frame float64) float64) *Observed {
	var rows strings.Builder
	rows.WriteString("time,particle,x,y\n")
	for frame := range frames {
		r := separation(float64(frame))
		fmt.Fprintf(&rows, "%d,a,%.12g,0\n%[1]d,b,%.12[3]g,0\n", frame, -r/2, r/2)
	}
	recordings := testkit.Must(data.ReadAll([]string{testkit.WriteFile(t, "tracks.csv", rows.String())}, data.ReadOptions{}))
	design := model.Design{Kind: model.MCLNN, Hidden: []int{2}, Activation: "tanh"}
	return testkit.Must(ForRollouts(recordings, Options{Design: design}))
}

func TestEveryPositionIsInOneWindow(t *testing.T) {
	d := observe(t, 203, func(frame float64) float64 { return 2 + math.Sin(0.2*frame) })
	uses := map[float64]int{}
	for _, w := range slices.Concat(d.Train, d.Validation) {
		for _, f := range w.Frames {
			uses[f.Time]++
		}
	}
	for frame := range 203 {
		if uses[float64(frame)] != 1 {
			t.Errorf("frame %d is in %d windows", frame, uses[float64(frame)])
		}
	}
	if share := float64(len(d.Validation)) / float64(len(d.Train)); share < 0.2 || share > 0.3 || d.Survey.LeftOut != 0 {
		t.Errorf("%+v", d.Survey)
	}
}

func TestNoCollisionIsCutInTwo(t *testing.T) {
	for at := 30.0; at < 50; at++ {
		d := observe(t, 80, func(frame float64) float64 { return math.Hypot(1, frame-at-0.5) })
		spans := func(w *leastsq.Window) bool { return w.Frames[0].Time <= at && w.Frames[len(w.Frames)-1].Time > at }
		if !slices.ContainsFunc(d.Train, spans) {
			t.Errorf("no training window holds the collision after frame %g", at)
		}
	}
}
