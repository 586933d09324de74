package timing

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// maxNamedRuns is how many beginnings of runs get a note of their own.
	maxNamedRuns = 5
	// A move is a jump if it is jumpFactor times as fast as any of jumpNeighbours before
	// and after it. No force speeds all particles up that much for one frame alone.
	jumpFactor, jumpNeighbours = 4, 3
	// A minimisation ends at rest: with moves below atRest of the ones before and after.
	atRest = 0.02
)

func where(f frame) string {
	if f.Line == 0 {
		return fmt.Sprintf("time or step %g", f.tick)
	}
	return fmt.Sprintf("line %d of %s", f.Line, f.Path)
}

// numberInOrder gives unstamped frames their place in the file as their tick. A frame
// that a restart wrote again gets the tick that it had before.
func numberInOrder(frames []frame) {
	first := map[[2]float64]int{} // the first frame with each summary of its positions
	repeats, recurs := 0, false
	for i, f := range frames {
		frames[i].tick = 0
		if i > 0 {
			frames[i].tick = frames[i-1].tick + 1
		}
		summary := [2]float64{floats.Sum(f.Q), floats.Dot(f.Q, f.Q)}
		if earlier, seen := first[summary]; seen && slices.Equal(frames[earlier].Q, f.Q) {
			recurs = recurs || (frames[i].tick != frames[earlier].tick && comesBack(frames, earlier, i))
			frames[i].tick = frames[earlier].tick
			repeats++
		} else {
			first[summary] = i
		}
	}
	// Repeats this common are particles at rest, or positions with few digits.
	if recurs || 4*repeats > len(frames) {
		for i := range frames {
			frames[i].tick = float64(i)
		}
	}
}

// comesBack reports whether the motion itself leads to earlier positions again, as a
// vibration does: along the same path, or back along it.
func comesBack(frames []frame, earlier, again int) bool {
	near := func(i, k int) bool {
		return i < len(frames) && rms(moves(frames[i], frames[k])) <= rms(moves(frames[earlier], frames[k]))/2
	}
	if earlier == 0 { // from rest, the way back is the way out
		return again > 2 && near(again-1, 1)
	}
	return near(again-1, earlier-1) || near(again+1, earlier-1)
}

// splitAtRewinds deals with ticks that go back. If the frames from there on repeat
// earlier ones, a restart wrote them again, and they replace those. Otherwise another
// run begins.
func (t *timer) splitAtRewinds(frames []frame) (runs [][]frame) {
	byTick := func(a, b frame) int { return cmp.Compare(a.tick, b.tick) }
	frames = asWritten(frames)
	switch sorted := slices.SortedFunc(slices.Values(frames), byTick); {
	case hasEqualTicks(sorted):
	case slices.IsSortedFunc(frames, byTick):
		return [][]frame{frames}
	case !interleaves(sorted, frames):
		t.note("the frames were put in order of time")
		return [][]frame{sorted}
	}
	var run []frame
	repeated := 0
	for first, end := 0, 0; first < len(frames); first = end {
		end = first + 1
		for end < len(frames) && frames[end].tick > frames[end-1].tick {
			end++
		}
		stretch := frames[first:end]
		from, known := slices.BinarySearchFunc(run, stretch[0], byTick)
		switch overlap := min(len(run)-from, len(stretch)); {
		case first == 0:
			run = slices.Clone(stretch)
		case known && repeatsEarlier(run, from, stretch):
			repeated += overlap
			run = slices.Replace(run, from, from+overlap, stretch...)
		default:
			runs = append(runs, run)
			run = slices.Clone(stretch)
			if len(runs) < maxNamedRuns {
				t.note("the time or step goes back at %s, so another run begins there", where(stretch[0]))
			}
		}
	}
	if repeated > 0 {
		t.note("%d repeated frames, as a restart writes them, were dropped", repeated)
	}
	return append(runs, run)
}

// asWritten undoes the sorting of a table's rows by time, if that mixed separate runs.
func asWritten(frames []frame) []frame {
	byLine := func(a, b frame) int { return cmp.Compare(a.Line, b.Line) }
	if frames[0].Path != frames[len(frames)-1].Path || slices.IsSortedFunc(frames, byLine) {
		return frames
	}
	if written := slices.SortedStableFunc(slices.Values(frames), byLine); interleaves(frames, written) {
		return written
	}
	return frames
}

// interleaves reports whether sorting sends the particles to and fro between runs.
func interleaves(sorted, written []frame) bool {
	path := func(frames []frame) (length float64) {
		for i := 1; i < len(frames); i++ {
			length += rms(moves(frames[i-1], frames[i]))
		}
		return length
	}
	return path(written) < clearlySmoother*path(sorted)
}

func hasEqualTicks(sorted []frame) bool {
	for i := 1; i < len(sorted); i++ {
		if sorted[i].tick == sorted[i-1].tick {
			return true
		}
	}
	return false
}

// repeatsEarlier reports whether a stretch repeats the run's frames from an index on:
// at the same ticks, and much closer than particles move from frame to frame.
func repeatsEarlier(run []frame, from int, stretch []frame) bool {
	step := 0.0
	if from > 0 {
		step = rms(moves(run[from-1], run[from]))
	} else if len(stretch) > 1 {
		step = rms(moves(stretch[0], stretch[1]))
	}
	for i := range min(len(run)-from, len(stretch)) {
		if earlier := run[from+i]; earlier.tick != stretch[i].tick || !(rms(moves(earlier, stretch[i])) <= step/10) {
			return false
		}
	}
	return true
}

// splitAtJumps begins another run wherever nearly all particles jump at once.
func (t *timer) splitAtJumps(frames []frame) (runs [][]frame) {
	// Across missing frames particles move further, by the factor stretch.
	spacing := usualGap(frames)
	stretch := func(i int) float64 { return max(1, (frames[i+1].tick-frames[i].tick)/spacing) }
	speeds := make([]float64, len(frames)-1)
	for i := range speeds {
		speeds[i] = rms(moves(frames[i], frames[i+1])) / stretch(i)
	}
	usual := median(speeds)
	first := 0
	for i, speed := range speeds {
		around := usual
		for k := max(i-jumpNeighbours, 0); k <= min(i+jumpNeighbours, len(speeds)-1); k++ {
			if k != i && speeds[k] > around {
				around = speeds[k]
			}
		}
		if !(usual > 0 && speed > jumpFactor*around) {
			continue
		}
		// A lost or swapped label moves only a particle or two.
		distances := moves(frames[i], frames[i+1])
		slices.Sort(distances)
		if len(distances) < 2 || distances[len(distances)/4] < 1.5*around*stretch(i) {
			continue
		}
		runs = append(runs, frames[first:i+1])
		first = i + 1
		if len(runs) < maxNamedRuns {
			t.note("the particles jump at %s, so another run begins there", where(frames[first]))
		}
	}
	return append(runs, frames[first:])
}

// withoutMinimisation parts the frames of motion from those in which a program moves the particles
// downhill with no dynamics.
func withoutMinimisation(frames []frame) (motion, minimisation []frame) {
	minimising := make([]bool, len(frames))
	fineTimes := timeSeldomStops(frames)
	// Velocities that never change are stale, and say nothing.
	live := slices.ContainsFunc(frames, func(f frame) bool { return !slices.Equal(f.V, frames[0].V) })
	for i := 1; i < len(frames); i++ {
		a, b := frames[i-1], frames[i]
		if a.tick != b.tick && ((live && isFrozen(a, b)) || (fineTimes && a.Time == b.Time)) {
			minimising[i-1], minimising[i] = true, true
		}
	}
	if !slices.Contains(minimising, false) { // the stamps or velocities are placeholders
		clear(minimising)
	}
	if !slices.Contains(minimising, true) {
		for i := range leadingMinimisation(frames) {
			minimising[i] = true
		}
	}
	for i, f := range frames {
		if minimising[i] {
			minimisation = append(minimisation, f)
		} else {
			motion = append(motion, f)
		}
	}
	return motion, minimisation
}

// timeSeldomStops tells a time that stands still for a stretch from one that is too
// coarse to rise with every frame.
func timeSeldomStops(frames []frame) bool {
	rises, stops := 0, 0
	for i := 1; i < len(frames); i++ {
		if frames[i].Time > frames[i-1].Time {
			rises++
		} else if i == 1 || frames[i-1].Time > frames[i-2].Time {
			stops++
		}
	}
	return stops <= 3 && 10*stops <= rises
}

// isFrozen reports whether the particles move between two frames, while their velocities
// stay the same and are not the direction of that move.
func isFrozen(a, b frame) bool {
	if a.V == nil || !slices.Equal(a.V, b.V) || !slices.Equal(a.P, b.P) || !slices.Equal(a.Present, b.Present) {
		return false
	}
	along, moved := alignment(a, b)
	return along <= 0.9*moved*floats.Norm(a.V, 2)
}

// alignment returns the dot product of a's velocities with the move to b, and the move's size.
func alignment(a, b frame) (along, moved float64) {
	space := a.space()
	for place := range a.Present {
		d, _ := a.displacement(&space, place, b)
		along += d.X*a.V[3*place] + d.Y*a.V[3*place+1] + d.Z*a.V[3*place+2]
		moved += d.X*d.X + d.Y*d.Y + d.Z*d.Z
	}
	return along, math.Sqrt(moved)
}

// leadingMinimisation counts the frames at the beginning in which all particles come
// to rest, if they then start off all at once.
func leadingMinimisation(frames []frame) int {
	var fastest, before, last float64
	for i := 1; i < len(frames); i++ {
		move := rms(moves(frames[i-1], frames[i]))
		if i > 3 && max(before, last) < atRest*min(fastest, move) {
			return i
		}
		if frames[i].tick < frames[i-1].tick && move > fastest { // another run begins, and its jump is no motion
			return 0
		}
		fastest = max(fastest, move)
		before, last = last, move
	}
	return 0
}
