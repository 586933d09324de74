package data

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/data/internal/parse"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// setTimes places the frames on an even grid, which may have gaps.
func (r *Recording) setTimes(frames []*parse.Frame, timed bool, interval float64) {
	ticks := make([]float64, len(frames))
	for i, f := range frames {
		ticks[i] = f.Tick
	}
	steps, spacing, uneven := evenSteps(ticks)
	if mean, ok := roundedGrid(ticks); ok && timed {
		// Times as coarse as their spacing look just like many missing frames.
		if missing := steps[len(steps)-1] + 1 - len(steps); uneven > 0 || math.Abs(interval/mean-1) < 0.01 {
			steps, spacing, uneven = consecutive(len(ticks)), mean, 0
		} else if 20*missing > len(steps) && missing > 3 && interval == 0 {
			r.irregular = parse.Errorf(r.Path, 0, "the times are ambiguous: either frames are %.6g apart and many are missing, or they are %.6g apart and rounded: give the right one with --dt", spacing, mean)
		}
	}
	if uneven > 0 {
		r.irregular = parse.Errorf(r.Path, frames[uneven].Line, "uneven times: %g follows %g, but most frames are %.6g apart: resample to even times, or remove the stray frames",
			ticks[uneven], ticks[uneven-1], spacing)
	}
	useFile := timed && (interval == 0 || math.Abs(interval-spacing) <= 1e-9*spacing)
	r.Interval = interval
	switch {
	case useFile:
		r.Interval = spacing
	case timed && len(frames) > 1:
		r.note("the file's frames are %.6g apart, but the given %g is used", spacing, interval)
	case spacing > 1:
		r.note("frames are %g steps apart; the time between frames covers that many", spacing)
	}
	for i := range r.Frames {
		f := &r.Frames[i]
		f.step, f.Time = steps[i], float64(steps[i])
		switch {
		case useFile || uneven > 0:
			f.Time = ticks[i]
		case interval > 0:
			f.Time *= interval
		}
	}
}

// evenSteps finds the grid on which rising ticks lie. If there is none, uneven
// is the index of a tick that is off it.
func evenSteps(ticks []float64) (steps []int, spacing float64, uneven int) {
	steps = make([]int, len(ticks))
	if len(ticks) < 2 {
		return steps, 0, 0
	}
	gaps := make([]float64, len(ticks)-1)
	for i := range gaps {
		gaps[i] = ticks[i+1] - ticks[i]
	}
	typical := slices.Sorted(slices.Values(gaps))[(len(gaps)-1)/2]
	// A last digit this fine is not meant: 0.033, 0.067, 0.1 are even. Whole numbers are exact.
	slack := typical / 1000
	if digit := lastDigit(ticks, typical/20, typical/1000); digit < 1 {
		slack = max(slack, digit)
	}
	// Rounded ticks make single gaps coarse, so refine the spacing on their mean.
	var sum, count float64
	for _, gap := range gaps {
		if math.Abs(gap-typical) <= 2*slack {
			sum, count = sum+gap, count+1
		}
	}
	spacing = sum / count
	for i, gap := range gaps {
		multiple := math.Round(gap / spacing)
		if !(multiple >= 1 && multiple < 1e9 && math.Abs(gap-multiple*spacing) <= slack*(1+multiple/count)) {
			return consecutive(len(ticks)), typical, i + 1
		}
		steps[i+1] = steps[i] + int(multiple)
	}
	return steps, (ticks[len(gaps)] - ticks[0]) / float64(steps[len(gaps)]), 0
}

func consecutive(count int) []int {
	steps := make([]int, count)
	for i := range steps {
		steps[i] = i
	}
	return steps
}

// roundedGrid returns the spacing of an even grid without gaps that gives the
// ticks when it is rounded to their last digit, if there is one.
func roundedGrid(ticks []float64) (spacing float64, ok bool) {
	if len(ticks) < 10 { // any few times fit some grid
		return 0, false
	}
	numbers := floats.Span(make([]float64, len(ticks)), 0, float64(len(ticks)-1))
	first, spacing := stat.LinearRegression(numbers, ticks, nil, false)
	digit := lastDigit(ticks, spacing, spacing/1000)
	for i, tick := range ticks {
		if !(math.Abs(tick-first-spacing*float64(i)) <= 0.65*digit) {
			return 0, false
		}
	}
	return spacing, true
}

// lastDigit returns the largest power of ten, from coarsest down to finest, of
// which all ticks are multiples, or else 0.
func lastDigit(ticks []float64, coarsest, finest float64) float64 {
	for digit := math.Pow(10, math.Floor(math.Log10(coarsest))); digit > finest && !math.IsInf(digit, 1); digit /= 10 {
		if !slices.ContainsFunc(ticks, func(t float64) bool { return math.Abs(t/digit-math.Round(t/digit)) > 1e-4 }) {
			return digit
		}
	}
	return 0
}

// intervalHint compares the first move with the velocities, if there are any.
func (r *Recording) intervalHint() string {
	a, b := r.Frames[0], r.Frames[1]
	if a.V == nil || b.V == nil || b.step != 1 || !slices.Equal(a.Present, b.Present) {
		return ""
	}
	space := r.System.Box.space()
	var moved, speed2 float64
	for i := range a.Present {
		v := r3.Scale(0.5, r3.Add(geometry.At(a.V, i), geometry.At(b.V, i)))
		moved += r3.Dot(v, space.Shortest(r3.Sub(geometry.At(b.Q, i), geometry.At(a.Q, i))))
		speed2 += r3.Norm2(v)
	}
	if !(moved > 0) {
		return ""
	}
	return fmt.Sprintf(" (its velocities suggest about %.2g)", moved/speed2)
}
