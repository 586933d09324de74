// Package timing decides when the frames of a file were taken, and which of them
// belong to one run.
//
// Stamps are often not what they seem: rounded, written twice by a restart, constant,
// or absent. Where they leave a doubt, the particles' motion decides. Whatever is
// dropped, split or assumed gets a note.
package timing

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/data/internal/parse"
)

// A Run is frames of one continuous motion, in order of time.
type Run struct {
	Frames []*parse.Frame
	// Times are in the file's units. If Interval is 0 they count frames instead.
	Times []float64
	// Interval is the usual time between frames, or 0 if that is unknown.
	Interval float64
	// Follows says of each frame that it comes one Interval after the one before.
	Follows []bool
	// Uneven is the index of a frame that is off the grid, if the run has no grid, or else 0.
	Uneven int
	// Ambiguous is set if the times have two readings, and nothing decides.
	Ambiguous error
	// Spacing is how far apart the file itself puts the frames: in time if Timed, and else by their counter.
	Spacing float64
	Timed   bool
	// Retimed says that the times come from the user's interval, in place of the file's own.
	Retimed bool
}

// Options say what is known beside the frames.
type Options struct {
	// Interval, if positive, is the time between frames that the user gave.
	Interval float64
	// Simulated says that the frames may hold an energy minimisation.
	Simulated bool
	// Forces says that its frames are wanted too, as a last run with no times.
	Forces bool
}

// A frame has a tick: its time, or else its count, whichever is of use.
type frame struct {
	*parse.Frame
	tick float64
}

// A timer assigns times to the frames of one series, and notes what it assumes.
type timer struct {
	Options
	timed bool // ticks are times
	notes []string
}

func (t *timer) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(t.notes, note) {
		t.notes = append(t.notes, note)
	}
}

// Runs cuts frames, in the order of their file, into runs and times them.
func Runs(frames []*parse.Frame, options Options) (runs []Run, notes []string) {
	t := &timer{Options: options}
	equateTimes(frames)
	frames = t.mergeParts(frames)
	ticked := t.chooseTicks(frames)
	var minimisation []frame
	if t.Simulated {
		ticked, minimisation = withoutMinimisation(ticked)
	}
	var pieces [][]frame
	for _, piece := range t.splitAtRewinds(ticked) {
		pieces = append(pieces, t.splitAtJumps(piece)...)
	}
	if len(pieces) > maxNamedRuns {
		t.note("in all, the frames make %d separate runs", len(pieces))
	}
	unit := usualGap(pieces...)
	for _, piece := range pieces {
		if t.timed {
			runs = append(runs, t.placeByTime(piece))
		} else {
			runs = append(runs, t.placeByCount(piece, unit))
		}
	}
	if t.Forces && minimisation != nil {
		runs = append(runs, untimed(minimisation))
	} else if minimisation != nil {
		t.note("%d frames, the first at %s, are an energy minimisation and no motion, so they count only with --forces",
			len(minimisation), where(minimisation[0]))
	}
	return runs, t.notes
}

// untimed returns frames that are no motion as a run with no time step.
func untimed(frames []frame) Run {
	r := Run{Follows: make([]bool, len(frames))}
	for i, f := range frames {
		r.Frames, r.Times = append(r.Frames, f.Frame), append(r.Times, float64(i))
	}
	return r
}

// equateTimes gives one value to times that only arithmetic tells apart, like 0.3 and 3 × 0.1.
func equateTimes(frames []*parse.Frame) {
	timed := slices.DeleteFunc(slices.Clone(frames), func(f *parse.Frame) bool { return math.IsNaN(f.Time) })
	slices.SortFunc(timed, func(a, b *parse.Frame) int { return cmp.Compare(a.Time, b.Time) })
	for i := 1; i < len(timed); i++ {
		span, earlier := timed[len(timed)-1].Time-timed[0].Time, timed[i-1].Time
		if timed[i].Time-earlier <= 1e-12*min(math.Abs(earlier), span) {
			timed[i].Time = earlier
		}
	}
}

// mergeParts joins frames with one stamp and different particles, as several
// processes write them.
func (t *timer) mergeParts(frames []*parse.Frame) (merged []*parse.Frame) {
	latest := map[[2]uint64]*parse.Frame{}
	for _, f := range frames {
		stamp := f.Bits()
		if earlier := latest[stamp]; earlier != nil && !f.IsBlank() && earlier.Absorb(f) {
			t.note("frames with the same time or step and different particles were merged")
			continue
		}
		latest[stamp] = f
		merged = append(merged, f)
	}
	return merged
}

func timeOf(f *parse.Frame) float64  { return f.Time }
func countOf(f *parse.Frame) float64 { return f.Count }

// stalls returns how often a stamp fails to rise, or the number of frames if it is
// of no use: missing somewhere, or standing still more often than not.
func stalls(frames []*parse.Frame, stamp func(*parse.Frame) float64) int {
	still, back := 0, 0
	for i, f := range frames {
		switch {
		case math.IsNaN(stamp(f)):
			return len(frames)
		case i > 0 && stamp(f) == stamp(frames[i-1]):
			still++
		case i > 0 && stamp(f) < stamp(frames[i-1]):
			back++
		}
	}
	if 2*still >= len(frames) {
		return len(frames)
	}
	return still + back
}

// chooseTicks prefers the time, then the counter, and then the order of the frames.
func (t *timer) chooseTicks(frames []*parse.Frame) []frame {
	timeStalls, countStalls := stalls(frames, timeOf), stalls(frames, countOf)
	stamp := countOf
	t.timed = timeStalls < len(frames) && timeStalls <= countStalls
	if t.timed {
		stamp = timeOf
	} else if slices.ContainsFunc(frames, func(f *parse.Frame) bool { return !math.IsNaN(f.Time) }) {
		t.note("the time is missing in some frames, or does not rise with them, so the frames are counted instead")
	}
	ticked := make([]frame, len(frames))
	for i, f := range frames {
		ticked[i] = frame{f, stamp(f)}
	}
	if !t.timed && countStalls == len(frames) {
		numberInOrder(ticked)
	}
	return ticked
}

func ticksOf(frames []frame) []float64 {
	ticks := make([]float64, len(frames))
	for i, f := range frames {
		ticks[i] = f.tick
	}
	return ticks
}

func newRun(frames []frame, times []float64, spacing float64) Run {
	r := Run{Times: times, Interval: spacing, Follows: make([]bool, len(frames))}
	offGrid := 0
	for i, f := range frames {
		r.Frames = append(r.Frames, f.Frame)
		if i == 0 {
			continue
		}
		steps := (times[i] - times[i-1]) / spacing
		r.Follows[i] = math.Abs(steps-1) <= evenness
		if !(math.Abs(steps-math.Round(steps)) <= evenness*math.Round(steps)) {
			offGrid++
			if r.Uneven == 0 {
				r.Uneven = i
			}
		}
	}
	if 4*offGrid < len(frames) {
		r.Uneven = 0
	}
	return r
}

// placeByCount times frames whose ticks count frames or steps. The user's interval is the time of unit ticks.
func (t *timer) placeByCount(frames []frame, unit float64) Run {
	interval := t.Interval
	if perTick, ok := timePerTick(frames); ok && interval == 0 {
		interval = perTick * unit
		t.note("the times that there are put the frames %.6g apart", interval)
	}
	spacing := usualGap(frames)
	times := make([]float64, len(frames))
	for i, f := range frames {
		times[i] = (f.tick - frames[0].tick) / unit
	}
	r := newRun(frames, times, spacing/unit)
	r.Spacing, r.Retimed = unit, t.Interval > 0
	if slices.Contains(r.Follows[1:], false) || spacing != unit {
		t.note("the frames have gaps or change their spacing; the time between frames is for a count of %.6g", unit)
	} else if unit > 1 {
		t.note("frames are %g steps apart; the time between frames covers that many", unit)
	}
	r.Interval *= interval
	if interval > 0 {
		for i := range times {
			times[i] *= interval
		}
	}
	return r
}

// timePerTick fits a line through the times that counted frames have. Times that
// stray from it by a twentieth of their span are of no use.
func timePerTick(frames []frame) (slope float64, ok bool) {
	var ticks, times []float64
	for _, f := range frames {
		if !math.IsNaN(f.Time) {
			ticks, times = append(ticks, f.tick), append(times, f.Time)
		}
	}
	if len(times) < 2 {
		return 0, false
	}
	origin, slope := stat.LinearRegression(ticks, times, nil, false)
	for i, time := range times {
		if !(math.Abs(time-origin-slope*ticks[i]) < slope*(ticks[len(ticks)-1]-ticks[0])/20) {
			return 0, false
		}
	}
	return slope, true
}

// placeByTime times frames whose ticks are times.
func (t *timer) placeByTime(frames []frame) Run {
	times := ticksOf(frames)
	if len(frames) == 1 {
		return newRun(frames, times, t.Interval)
	}
	g, found, ambiguous := searchGrid(frames, t.Interval)
	spacing := usualGap(frames)
	if found {
		spacing = g.spacing
		if g.fit != exact {
			times = g.times()
			t.note("the times %s, and were put on an even grid, %.6g apart", g.fit, spacing)
		}
	}
	r := newRun(frames, times, spacing)
	r.Ambiguous = ambiguous
	switch {
	case t.Interval > 0 && r.Uneven > 0:
		t.note("the file's times are uneven, but the given %g between frames is used", t.Interval)
		for i := range times {
			times[i] = float64(i) * t.Interval
		}
		r = newRun(frames, times, t.Interval)
		r.Retimed = true
	case t.Interval > 0 && math.Abs(t.Interval-spacing) > 1e-9*spacing:
		t.note("the file's frames are %.6g apart, but the given %g is used", spacing, t.Interval)
		for i, time := range slices.Backward(times) {
			times[i] = (time - times[0]) / spacing * t.Interval
		}
		r.Interval, r.Retimed = t.Interval, math.Abs(t.Interval/spacing-1) > 0.01
	case !found:
		t.note("the times are not evenly spaced, and are kept as they are")
	case g.missing() > 0:
		t.note("%.0f frames are missing", g.missing())
	}
	r.Spacing, r.Timed = spacing, true
	return r
}
