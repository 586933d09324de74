package rigid

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
)

// An excerpt is a run of frames whose particles can be found by name.
type excerpt struct {
	frames []data.State
	// afterKicks has the next frame of each, under Brownian motion.
	afterKicks []data.State
	numbers    map[string]int
	space      geometry.Space
}

// newExcerpt keeps up to so many frames of a trajectory.
func newExcerpt(t data.Trajectory, frames int) excerpt {
	space := geometry.NewSpace(t.System.Box.Vectors, t.System.Box.Periodic)
	return excerpt{frames: sample.Scatter(t.Frames, frames), numbers: t.System.Numbers(), space: space}
}

type excerpts []excerpt

func (e Evidence) indexed(frames int) (all excerpts) {
	for _, t := range e.Trajectories {
		all = append(all, newExcerpt(t, frames))
	}
	for i, later := range e.AfterKicks {
		all[i].afterKicks = sample.Scatter(later, frames)
	}
	return all
}

// arms returns the vector between two particles in each frame, or nil if the excerpt lacks one.
func (f excerpt) arms(pair [2]string) (arms []r3.Vec) {
	i, hasFirst := f.numbers[pair[0]]
	j, hasSecond := f.numbers[pair[1]]
	for k := 0; hasFirst && hasSecond && k < len(f.frames); k++ {
		arms = append(arms, f.space.Between(f.frames[k].Q, i, j))
	}
	return arms
}

func (f excerpt) isHalfABox(arm r3.Vec) bool { return r3.Norm(arm) > 0.45*f.space.Width() }

// places returns a particle's position in each frame, or nil if the excerpt lacks it.
func (f excerpt) places(name string) (places []r3.Vec) {
	i, present := f.numbers[name]
	for k := 0; present && k < len(f.frames); k++ {
		places = append(places, geometry.At(f.frames[k].Q, i))
	}
	return places
}

// A swing is how a pair moves: how far its distance varies, and how far the whole vector between the two does.
type swing struct {
	pair          [2]string
	stretch, turn float64
	// isUnkicked says that Brownian kicks only turn it. Its length may still creep, as a simulation's or a growing cell's does.
	isUnkicked bool
}

func (all excerpts) swingOf(pair [2]string) swing {
	var runs [][]r3.Vec
	for _, f := range all {
		arms := f.arms(pair)
		if slices.ContainsFunc(arms, f.isHalfABox) { // its nearest image changes sides, as if it turned
			return swing{pair: pair, stretch: math.Inf(1)}
		}
		runs = append(runs, arms)
	}
	s := swingOf(runs...)
	s.pair, s.isUnkicked = pair, all.areUnkicked(pair, runs)
	return s
}

// areUnkicked compares a pair's arms in each excerpt with those a frame later.
func (all excerpts) areUnkicked(pair [2]string, runs [][]r3.Vec) bool {
	var stretches, turns []float64
	for i, f := range all {
		f.frames = f.afterKicks
		for k, later := range f.arms(pair) {
			stretches = append(stretches, math.Abs(r3.Norm(later)-r3.Norm(runs[i][k])))
			turns = append(turns, r3.Norm(r3.Sub(later, runs[i][k])))
		}
	}
	return spread(stretches) < mostKickAlong*spread(turns)
}

// swingOf takes runs of arms. Each may have a length of its own.
func swingOf(runs ...[]r3.Vec) swing {
	var stretches, turns []float64
	for _, arms := range runs {
		lengths := make([]r3.Vec, len(arms))
		for k, arm := range arms {
			lengths[k].X = r3.Norm(arm)
		}
		stretches = append(stretches, departures(lengths)...)
		turns = append(turns, departures(arms)...)
	}
	return swing{stretch: spread(stretches), turn: spread(turns)}
}

func (all excerpts) spreadOfPlace(name string) float64 {
	var distances []float64
	for _, f := range all {
		distances = append(distances, departures(f.places(name))...)
	}
	return spread(distances)
}

// departures returns how far each vector is from their median.
func departures(vectors []r3.Vec) (distances []float64) {
	if len(vectors) == 0 {
		return nil
	}
	var xs, ys, zs []float64
	for _, v := range vectors {
		xs, ys, zs = append(xs, v.X), append(ys, v.Y), append(zs, v.Z)
	}
	middle := r3.Vec{X: sample.Median(xs), Y: sample.Median(ys), Z: sample.Median(zs)}
	for _, v := range vectors {
		distances = append(distances, r3.Norm(r3.Sub(v, middle)))
	}
	return distances
}

// spread is the distance that nine in ten stay within, so that wild points have no say.
func spread(distances []float64) float64 {
	if len(distances) == 0 {
		return 0
	}
	slices.Sort(distances)
	return distances[(len(distances)-1)*9/10]
}
