package dataset

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// A framer cuts windows for leastsq.Differences, straight from the frames. It follows no
// track for longer than a stencil reaches.
type framer struct {
	axes []int
	// forces says that the equations are for the file's forces, which forceUnit converts.
	forces    bool
	forceUnit float64
	// energies says that the file's energies count too.
	energies bool
	// reach is how far inside its view a particle must be for its equation to count.
	reach float64
	// linkage is the design's.
	linkage data.Linkage
	// systems holds the casts of all frames, with few repeats.
	systems []*data.System
}

// margin is how many frames a window has on each side of those with equations.
func (f *framer) margin() int {
	if f.forces {
		return 0
	}
	return leastsq.Margin
}

// stretches returns the runs of frames that can have equations.
func (f *framer) stretches(sources []*source) (all []stretch) {
	for _, s := range sources {
		joins := func(k int) bool {
			return !f.forces && IsOneInterval(s.Frames[k].Time-s.Frames[k-1].Time, s.Interval)
		}
		for first, end := 0, 1; first < len(s.Frames); end++ {
			if end < len(s.Frames) && joins(end) {
				continue
			}
			run := stretch{s, first + f.margin(), end - f.margin()}
			unusable := f.forces && (s.Frames[first].Forces == nil || slices.Contains(s.unbalanced, first))
			if run.len() > 0 && !unusable {
				all = append(all, run)
			}
			first = end
		}
	}
	return all
}

// IsOneInterval reports whether two frames so far apart in time follow each other evenly.
func IsOneInterval(gap, interval float64) bool {
	const mostJitter = 1e-3
	return math.Abs(gap-interval) < mostJitter*interval
}

// A window has equations for at most mostPoints frames and mostEquations particles in all. The
// residuals' correlation in time shows from fewestPoints frames on.
const fewestPoints, mostPoints, mostEquations = 4, 40, 8000

// A piece is a stretch, in which every so many particles have equations, from an offset on.
type piece struct {
	stretch
	every, offset int
}

// pieces divides the stretches, for frames of so many particles. If the frames are too few for
// the wanted windows, it divides their particles too.
func pieces(stretches []stretch, points, particles int) (all []piece) {
	const wanted = 2 * heldOutEvery
	parts := divide(stretches, points)
	copies := min((wanted+len(parts)-1)/len(parts), particles)
	every := max(copies, particles*points/mostEquations)
	for _, part := range parts {
		for offset := range copies {
			all = append(all, piece{part, every, offset})
		}
	}
	return all
}

// windows returns a window for each piece that has an equation or an energy, and the number of their equations.
func (f *framer) windows(pieces []piece) (windows []*leastsq.Window, equations int) {
	for _, p := range pieces {
		w := f.window(p)
		if count := f.chooseEquations(w, p); count > 0 || w.Frames[0].Energy != nil {
			windows = append(windows, w)
			equations += count
		}
	}
	return windows, equations
}

func (f *framer) window(p piece) *leastsq.Window {
	first, end := p.first-f.margin(), p.end+f.margin()
	var particles []int32
	for _, frame := range p.Frames[first:end] {
		particles = append(particles, frame.Present...)
	}
	slices.Sort(particles)
	particles = slices.Compact(particles)
	w := &leastsq.Window{Axes: f.axes, Linkage: f.linkage, Anchor: (end - first) / 2}
	w.System = p.subsystem(particles, p.Frames[first].Box)
	for _, particle := range particles {
		w.Tracks = append(w.Tracks, p.firstTrack+int(particle))
	}
	var cast *leastsq.Subset
	for k := first; k < end; k++ {
		frame := p.Frames[k]
		if k == first || frame.Box != p.Frames[k-1].Box || !slices.Equal(frame.Present, p.Frames[k-1].Present) {
			cast = p.cast(frame, particles)
			f.systems = append(f.systems, cast.System)
		}
		w.Frames = append(w.Frames, f.frame(p.source, k, cast, len(particles)))
	}
	if given := p.Frames[first]; f.energies && p.offset == 0 && given.Energy != nil && !isPlaceholder(given) {
		w.Frames[0].Energy = new(f.forceUnit * *given.Energy)
	}
	return w
}

// cast returns the particles of a frame, with their places among those of a window.
func (s *source) cast(frame data.Frame, particles []int32) *leastsq.Subset {
	c := &leastsq.Subset{System: s.subsystem(frame.Present, frame.Box), Members: make([]int32, len(frame.Present))}
	for i, particle := range frame.Present {
		place, _ := slices.BinarySearch(particles, particle)
		c.Members[i] = int32(place)
	}
	return c
}

// frame returns frame k with the V and A of a leastsq.Stencil. They are zero where a track is too short for them.
func (f *framer) frame(s *source, k int, cast *leastsq.Subset, particles int) leastsq.Frame {
	vector := func() []float64 { return make([]float64, 3*particles) }
	from := s.Frames[k]
	frame := leastsq.Frame{Time: from.Time, State: data.State{Q: vector(), V: vector()}, A: vector(), Subset: cast}
	frame.Observed = frame.Q
	for i, member := range cast.Members {
		geometry.Set(frame.Q, int(member), geometry.At(from.Q, i))
		if f.forces {
			geometry.Set(frame.A, int(member), r3.Scale(f.forceUnit, geometry.At(from.Forces, i)))
		}
		if f.forces && from.V != nil {
			geometry.Set(frame.V, int(member), geometry.At(from.V, i))
		}
	}
	if f.forces {
		return frame
	}
	back, forth := s.velocitiesTo(k, k-1), s.velocitiesTo(k, k+1)
	for i, member := range cast.Members {
		if back[i].known {
			geometry.Set(frame.V, int(member), back[i].Vec)
		}
		if back[i].known && forth[i].known {
			geometry.Set(frame.A, int(member), r3.Scale(1/s.Interval, r3.Sub(forth[i].Vec, back[i].Vec)))
		}
	}
	return frame
}

type velocity struct {
	r3.Vec
	known bool
}

// velocitiesTo returns the mean velocity of a frame's particles between it and another. A box
// that changes carries them with it, and that part of the move is left out.
func (s *source) velocitiesTo(k, other int) []velocity {
	from := s.Frames[k]
	velocities := make([]velocity, len(from.Present))
	if other < 0 || other >= len(s.Frames) {
		return velocities
	}
	to := s.Frames[other]
	here, there := spaceOf(from.Box), spaceOf(to.Box)
	for i, particle := range from.Present {
		j, seen := slices.BinarySearch(to.Present, particle)
		if !seen {
			continue
		}
		q := geometry.At(to.Q, j)
		if to.Box != from.Box {
			q = there.Carry(q, &here)
		}
		move := here.Shortest(r3.Sub(q, geometry.At(from.Q, i)))
		velocities[i] = velocity{r3.Scale(1/(to.Time-from.Time), move), true}
	}
	return velocities
}

// chooseEquations marks as Seen the particles that last through a stencil, and have all their
// neighbours in view. That is judged before their kicks, lest the choice depend on those.
func (f *framer) chooseEquations(w *leastsq.Window, p piece) (count int) {
	margin := f.margin()
	lasted := make([]int, len(w.Tracks)) // frames in a row, up to the present one
	for k, frame := range w.Frames {
		present := make([]int, len(lasted))
		for i, member := range frame.Subset.Members {
			at := sighting{p.first - margin + k, int32(w.Tracks[member] - p.firstTrack)}
			isPin := slices.Contains(f.linkage.Fixed, w.System.Name(int(member)))
			if !p.spikes[at] && !p.bridged[at] && !isPin && !p.isHeld(p.Frames[at.frame], i, f.forces) {
				present[member] = lasted[member] + 1
			}
		}
		lasted = present
		if k < 2*margin {
			continue
		}
		seen, earliest := make([]bool, len(lasted)), w.Frames[k-2*margin].Q
		for i := p.offset; i < len(seen); i += p.every {
			if lasted[i] > 2*margin && p.view.Surrounds(geometry.At(earliest, i), f.reach) {
				seen[i] = true
				count++
			}
		}
		w.Frames[k-margin].Seen = seen
	}
	return count
}
