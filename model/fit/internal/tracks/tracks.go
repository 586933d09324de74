// Package tracks follows particles through a recording, with no law in mind. It mends
// what a tracker has damaged, measures the noise and the pace of the motion, and
// estimates states. The times need not be even, and any detection may be missing.
package tracks

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// A Track is the detections of one body, in order of time.
type Track struct {
	// Particle is its place in the recording's System.
	Particle int
	Points   []Point
	// Bounces lists the frames that follow a bounce, once MarkBounces has found them.
	Bounces []int
}

// A Point is one detection.
type Point struct {
	Frame int
	Time  float64
	// Q is unwrapped, so that it never jumps across a periodic box.
	Q r3.Vec
	// V is the file's velocity, or nil.
	V *[3]float64
}

// Of returns a track for each particle that occurs in the recording.
func Of(r *data.Recording) []Track {
	space := geometry.NewSpace(r.System.Box.Vectors, r.System.Box.Periodic)
	tracks, counts := make([]Track, r.System.Len()), make([]int, r.System.Len())
	for _, f := range r.Frames {
		for _, particle := range f.Present {
			counts[particle]++
		}
	}
	for particle, count := range counts {
		tracks[particle] = Track{Particle: particle, Points: make([]Point, 0, count)}
	}
	for frame, f := range r.Frames {
		own := geometry.NewSpace(f.Box.Vectors, f.Box.Periodic)
		for i, particle := range f.Present {
			t, p := &tracks[particle], Point{Frame: frame, Time: f.Time, Q: geometry.At(f.Q, i)}
			if own.IsPeriodic() && own != space { // a box that changes carries its particles with it
				p.Q = own.Carry(p.Q, &space)
			}
			if len(t.Points) > 0 && space.IsPeriodic() {
				p.Q = nearestImage(&space, p.Q, t.Last().Q)
			}
			if f.V != nil {
				p.V = (*[3]float64)(f.V[3*i:])
			}
			t.Points = append(t.Points, p)
		}
	}
	return slices.DeleteFunc(tracks, func(t Track) bool { return len(t.Points) == 0 })
}

func nearestImage(space *geometry.Space, q, near r3.Vec) r3.Vec {
	return r3.Add(near, space.Shortest(r3.Sub(q, near)))
}

// First returns the earliest detection.
func (t Track) First() Point { return t.Points[0] }

// Last returns the latest detection.
func (t Track) Last() Point { return t.Points[len(t.Points)-1] }

// Find returns the place of the first detection from a frame on, and whether it is in that frame.
func (t Track) Find(frame int) (int, bool) {
	return slices.BinarySearchFunc(t.Points, frame, func(p Point, frame int) int { return p.Frame - frame })
}

// velocity returns the mean velocity between detection k and the next.
func (t Track) velocity(k int) r3.Vec {
	from, to := &t.Points[k], &t.Points[k+1]
	return r3.Scale(1/(to.Time-from.Time), r3.Sub(to.Q, from.Q))
}

// Axes lists the coordinate axes along which the particles differ or move.
func Axes(tracks []Track) (axes []int) {
	for axis, coordinate := range []r3.Vec{{X: 1}, {Y: 1}, {Z: 1}} {
		differs := func(p Point) bool { return r3.Dot(r3.Sub(p.Q, tracks[0].First().Q), coordinate) != 0 }
		if slices.ContainsFunc(tracks, func(t Track) bool { return slices.ContainsFunc(t.Points, differs) }) {
			axes = append(axes, axis)
		}
	}
	return axes
}

// quantile sorts the values, and returns the one below which the given share of them lies.
func quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[int(share*float64(len(values)))]
}

// stride returns every how many detections to look at, so that statistics cost little
// however large the data are.
func stride(tracks []Track) int {
	const enough = 100_000
	points := 0
	for _, t := range tracks {
		points += len(t.Points)
	}
	return 1 + points/enough
}
