package data

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/geometry"
)

// raggedFrames is the length of the blocks that ragged tracks are cut into.
const raggedFrames = 16

// Positions returns how many positions the recording holds.
func (r *Recording) Positions() (count int) {
	for _, f := range r.Frames {
		count += len(f.Present)
	}
	return count
}

// Segments returns the stretches of at least minFrames consecutive frames with
// the same two or more particles, unwrapped so that none jumps across the box.
//
// A particle that is not seen still pulls on the others, so only frames with
// all particles are used if they hold half of the data. Otherwise stretches
// with fewer particles count too, and as a last resort short blocks of those
// tracks that last through them. In those cases incomplete is set.
func (r *Recording) Segments(minFrames int) (segments []Trajectory, incomplete bool) {
	most := 0
	for _, f := range r.Frames {
		most = max(most, len(f.Present))
	}
	sameParticles := func(a, b Frame) bool { return slices.Equal(a.Present, b.Present) }
	lacksParticles := func(run []Frame) bool { return len(run[0].Present) < most }
	allRuns := r.runs(sameParticles)
	completeRuns := slices.DeleteFunc(slices.Clone(allRuns), lacksParticles)

	systems := map[string]*System{} // by the particles present
	best := 0
	for attempt, blocks := range [][][]Frame{completeRuns, allRuns, r.raggedBlocks()} {
		var found []Trajectory
		used := 0
		for _, block := range blocks {
			present := presentThroughout(block)
			if len(block) < minFrames || len(present) < 2 {
				continue
			}
			key := fmt.Sprint(present)
			if systems[key] == nil {
				systems[key] = r.System.Subsystem(present)
			}
			found = append(found, r.trajectory(block, present, systems[key]))
			used += len(block) * len(present)
		}
		if used > best {
			segments, best = found, used
			incomplete = attempt > 0
		}
		if 2*used >= r.Positions() {
			break
		}
	}
	return segments, incomplete
}

// runs splits the frames at gaps, and wherever two in a row are not alike.
func (r *Recording) runs(alike func(a, b Frame) bool) (runs [][]Frame) {
	first := 0
	for i := 1; i <= len(r.Frames); i++ {
		if i == len(r.Frames) || r.Frames[i].step != r.Frames[i-1].step+1 || !alike(r.Frames[i-1], r.Frames[i]) {
			runs = append(runs, r.Frames[first:i])
			first = i
		}
	}
	return runs
}

func (r *Recording) raggedBlocks() (blocks [][]Frame) {
	for _, run := range r.runs(func(_, _ Frame) bool { return true }) {
		blocks = slices.AppendSeq(blocks, slices.Chunk(run, raggedFrames))
	}
	return blocks
}

// presentThroughout returns the particles that are in every frame.
func presentThroughout(frames []Frame) []int32 {
	present := slices.Clone(frames[0].Present)
	for _, f := range frames[1:] {
		if !slices.Equal(present, f.Present) {
			present = slices.DeleteFunc(present, func(particle int32) bool {
				_, found := slices.BinarySearch(f.Present, particle)
				return !found
			})
		}
	}
	return present
}

func (r *Recording) trajectory(frames []Frame, present []int32, system *System) Trajectory {
	t := Trajectory{System: system, Time: frames[0].Time, Interval: r.Interval}
	space := system.Box.space()
	hasVelocities := !slices.ContainsFunc(frames, func(f Frame) bool { return f.V == nil })
	for k, f := range frames {
		state := State{Q: make([]float64, 3*len(present)), T: f.Time}
		for i, from := 0, 0; i < len(present); i++ {
			for f.Present[from] != present[i] {
				from++
			}
			q := geometry.At(f.Q, from)
			if k > 0 && space.IsPeriodic() {
				previous := geometry.At(t.Frames[k-1].Q, i)
				q = r3.Add(previous, space.Shortest(r3.Sub(q, previous)))
			}
			geometry.Set(state.Q, i, q)
			if hasVelocities {
				state.V = append(state.V, f.V[3*from:3*from+3]...)
			}
		}
		t.Frames = append(t.Frames, state)
	}
	return t
}
