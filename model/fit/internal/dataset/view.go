package dataset

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// A View is the region in which a recording sees particles: about the convex hull of its
// positions, along the axes that are not periodic.
type View struct {
	faces []face
	// Low and High are the corners of the box round it.
	Low, High r3.Vec
}

// A face bounds the view by normal · q ≤ offset. It is open if tracks come and go through it,
// so that there are unseen particles behind it.
type face struct {
	normal r3.Vec
	offset float64
	open   bool
}

// A detection is a position, and whether its track is broken off before or after it.
type detection struct {
	q    r3.Vec
	ends bool
}

// A face is open if tracks end at leastEnds of the detections within nearSteps of it; a random walk
// gives about a third. They must be fewestEnds more than lost detections could give, by clearEnds
// standard deviations.
const nearSteps, leastEnds, fewestEnds, clearEnds = 2, 0.1, 3, 4

func viewOf(r *data.Recording, axes []int) View {
	detections, step := detectionsOf(r)
	v := View{Low: detections[0].q, High: detections[0].q}
	for _, d := range detections {
		v.Low = r3.Vec{X: min(v.Low.X, d.q.X), Y: min(v.Low.Y, d.q.Y), Z: min(v.Low.Z, d.q.Z)}
		v.High = r3.Vec{X: max(v.High.X, d.q.X), Y: max(v.High.Y, d.q.Y), Z: max(v.High.Z, d.q.Z)}
	}
	bounded := slices.DeleteFunc(slices.Clone(axes), func(axis int) bool { return r.System.Box.Periodic[axis] })
	for _, normal := range directions(bounded) {
		f := face{normal: normal, offset: math.Inf(-1)}
		for _, d := range detections {
			f.offset = max(f.offset, r3.Dot(normal, d.q))
		}
		v.faces = append(v.faces, f)
	}
	var inside tally
	near := make([]tally, len(v.faces))
	for _, d := range detections {
		isInside := true
		for k, f := range v.faces {
			if f.isNear(d.q, step) {
				near[k].add(d.ends)
				isInside = false
			}
		}
		if isInside {
			inside.add(d.ends)
		}
	}
	for k, t := range near {
		v.faces[k].open = t.isOpenBeside(inside)
	}
	return v
}

// isOpenBeside reports whether far more tracks end near a face than inside the view.
func (t tally) isOpenBeside(inside tally) bool {
	expected := inside.share() * t.all
	return t.ends >= fewestEnds+expected+clearEnds*math.Sqrt(expected) && t.share() > leastEnds
}

type tally struct{ ends, all float64 }

func (t *tally) add(ends bool) {
	t.all++
	if ends {
		t.ends++
	}
}

func (t tally) share() float64 { return t.ends / max(t.all, 1) }

// detectionsOf returns all positions of a recording, and the RMS length of a step.
func detectionsOf(r *data.Recording) (all []detection, step float64) {
	var squares, steps float64
	for k, f := range r.Frames {
		before, after := r.Frames[max(k-1, 0)], r.Frames[min(k+1, len(r.Frames)-1)]
		space := spaceOf(f.Box)
		for i, particle := range f.Present {
			_, came := slices.BinarySearch(before.Present, particle)
			next, stays := slices.BinarySearch(after.Present, particle)
			all = append(all, detection{geometry.At(f.Q, i), !came || !stays})
			if stays && k+1 < len(r.Frames) {
				squares += r3.Norm2(space.Shortest(r3.Sub(geometry.At(after.Q, next), geometry.At(f.Q, i))))
				steps++
			}
		}
	}
	return all, math.Sqrt(squares / steps)
}

func spaceOf(box data.Box) geometry.Space { return geometry.NewSpace(box.Vectors, box.Periodic) }

// directions returns unit vectors in the span of the axes, about 22° apart.
func directions(axes []int) (units []r3.Vec) {
	vectors := [][3]float64{{}}
	for _, axis := range axes {
		for _, v := range vectors {
			for _, x := range []float64{-2, -1, 1, 2} {
				v[axis] = x
				vectors = append(vectors, v)
			}
		}
	}
	for _, v := range vectors {
		if slices.Contains(v[:], 1) || slices.Contains(v[:], -1) { // the others repeat these
			units = append(units, r3.Unit(geometry.At(v[:], 0)))
		}
	}
	return units
}

func (f face) depth(q r3.Vec) float64 { return f.offset - r3.Dot(f.normal, q) }

func (f face) isNear(q r3.Vec, step float64) bool { return f.depth(q) < nearSteps*step }

// IsOpen reports whether there are unseen particles round the view.
func (v View) IsOpen() bool { return slices.ContainsFunc(v.faces, func(f face) bool { return f.open }) }

// Surrounds reports whether all within reach of a position is seen.
func (v View) Surrounds(q r3.Vec, reach float64) bool {
	return !slices.ContainsFunc(v.faces, func(f face) bool { return f.open && f.depth(q) < reach })
}

// holds reports whether a position is at least a margin inside every face.
func (v View) holds(q r3.Vec, margin float64) bool {
	return !slices.ContainsFunc(v.faces, func(f face) bool { return f.depth(q) < margin })
}

// IsBulk reports whether the particles go on along every axis: periodically, or unseen.
func (v View) IsBulk() bool {
	isWall := func(f face) bool {
		alongAxis := math.Abs(f.normal.X)+math.Abs(f.normal.Y)+math.Abs(f.normal.Z) == 1
		return alongAxis && !f.open
	}
	return !slices.ContainsFunc(v.faces, isWall)
}

// filled returns the share of the box round the view that the view fills.
func (v View) filled() float64 {
	const side = 40
	extent, inside := r3.Sub(v.High, v.Low), 0.0
	for i := range side * side * side {
		place := func(k int) float64 { return (float64(k%side) + 0.5) / side }
		offset := r3.Vec{X: place(i) * extent.X, Y: place(i/side) * extent.Y, Z: place(i/side/side) * extent.Z}
		q := r3.Add(v.Low, offset)
		if !slices.ContainsFunc(v.faces, func(f face) bool { return f.depth(q) < 0 }) {
			inside++
		}
	}
	return inside / (side * side * side)
}

// box returns the recording's box, periodic along the axes of the motion alone. Where it had no period, it goes round the view.
func (v View) box(r *data.Recording, axes []int) data.Box {
	box, extent := r.System.Box, r3.Sub(v.High, v.Low)
	for _, axis := range axes {
		if !box.Periodic[axis] {
			box.Vectors[axis], box.Periodic[axis] = [3]float64{}, true
			box.Vectors[axis][axis] = [3]float64{extent.X, extent.Y, extent.Z}[axis]
		}
	}
	for axis := range box.Periodic {
		box.Periodic[axis] = slices.Contains(axes, axis)
	}
	return box
}

// density returns the recording's particles in a unit of length, area or volume.
func (v View) density(r *data.Recording, axes []int) float64 {
	space := spaceOf(v.box(r, axes))
	return float64(r.Positions()) / float64(len(r.Frames)) / (space.Volume() * v.filled())
}

// A Bulk is a part of a uniform suspension, as one recording sees it.
type Bulk struct {
	View
	*data.Recording
	Axes []int
	// Density counts particles in a unit of length, area or volume.
	Density float64
	// Box is periodic, and holds the view.
	Box data.Box
}

// Bulk returns the largest recording as a bulk sample, unless it has walls or a surface.
func (o *Observed) Bulk() (Bulk, bool) {
	s, axes := o.largest(), o.Train[0].Axes
	if !s.view.IsBulk() || o.Plan.Barostat {
		return Bulk{}, false
	}
	return Bulk{s.view, s.Recording, axes, s.view.density(s.Recording, axes), s.view.box(s.Recording, axes)}, true
}
