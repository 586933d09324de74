package data

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/data/internal/parse"
	"github.com/mclnn-go/mclnn/internal/sample"
)

// A file may wrap its positions into a periodic box that it does not give. Particles then leap from
// one side to the other, each by the box's edge.

// It takes fewestLeapers to rule out a wild point or two swapped labels. Their leaps differ by under leapsAlike of the edge.
const fewestLeapers, leapsAlike = 3, 0.05

// measureBox gives frames with no box the rectangular one that their leaps show, if any.
func (r *Recording) measureBox(frames []*parse.Frame) {
	isUnlike := func(f *parse.Frame) bool { return f.Box != parse.Box{} || !slices.Equal(f.Present, frames[0].Present) }
	if len(frames[0].Present) < fewestLeapers || slices.ContainsFunc(frames, isUnlike) {
		return
	}
	var box parse.Box
	for axis := range 3 {
		if edge, isShown := edgeShownBy(frames, axis); isShown {
			box.Vectors[axis][axis], box.Periodic[axis] = edge, true
			r.note("the file has no box, but particles leap by %.6g along %c, which is taken for the edge of a periodic one", edge, "xyz"[axis])
			r.origins.box = Measured
		}
	}
	for _, f := range frames {
		f.Box = box
	}
}

// edgeShownBy returns the length of the leaps along an axis. Every step must be either short, or span nearly all positions.
func edgeShownBy(frames []*parse.Frame, axis int) (edge float64, isShown bool) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, f := range frames {
		for i := axis; i < len(f.Q); i += 3 {
			low, high = min(low, f.Q[i]), max(high, f.Q[i])
		}
	}
	extent, leapers := high-low, 0
	steps := make([]float64, len(frames)-1)
	var leaps []float64
	for i := axis; i < len(frames[0].Q); i += 3 {
		for k := range steps {
			steps[k] = frames[k+1].Q[i] - frames[k].Q[i]
			if size := math.Abs(steps[k]); extent/4 < size && size < 3*extent/4 {
				return 0, false
			}
		}
		if own := leapsAmong(steps, extent/2); own != nil {
			leaps, leapers = append(leaps, own...), leapers+1
		}
	}
	if leapers < fewestLeapers {
		return 0, false
	}
	edge = sample.Median(leaps)
	return edge, stat.StdDev(leaps, nil) < leapsAlike*edge
}

// leapsAmong returns the steps that are longer than a bound, each less the motion that a cubic through its neighbours gives.
func leapsAmong(steps []float64, bound float64) (leaps []float64) {
	isLeap := func(step float64) bool { return math.Abs(step) > bound }
	for k := 2; k+2 < len(steps); k++ {
		if !isLeap(steps[k]) || slices.ContainsFunc(steps[k-2:k], isLeap) || slices.ContainsFunc(steps[k+1:k+3], isLeap) {
			continue
		}
		motion := (4*(steps[k-1]+steps[k+1]) - steps[k-2] - steps[k+2]) / 6
		leaps = append(leaps, math.Abs(steps[k]-motion))
	}
	return leaps
}
