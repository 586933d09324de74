package dataset

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/fit/internal/tracks"
)

// A cutter turns stretches into windows.
type cutter struct {
	// fewest is how many particles a window needs.
	fewest   int
	axes     []int
	smoother tracks.Smoother
	// velocities says that the file's velocities are better guesses than the smoother's.
	velocities bool
	systems    systemPool
}

// window returns a stretch as a window, or nil if it has too few particles. Its estimates may draw on frames beyond its
// ends, but they are only where the fit begins: no loss holds any but its own positions.
func (c *cutter) window(s stretch) *leastsq.Window {
	w, members := c.cast(s), s.members()
	for frame := s.first; w != nil && frame < s.end; frame++ {
		w.Frames = append(w.Frames, c.frame(s.source, members, frame))
	}
	return w
}

// cast returns the window with its particles, and no frames yet.
func (c *cutter) cast(s stretch) *leastsq.Window {
	members := s.members()
	if len(members) < max(c.fewest, 1) {
		return nil
	}
	w := &leastsq.Window{Axes: c.axes, Anchor: s.len() / 2}
	w.Recording = [2]float64{s.Frames[0].Time, s.Frames[len(s.Frames)-1].Time}
	var particles []int32
	for place, i := range members {
		if s.frozen[int32(s.tracks[i].Particle)] {
			w.Frozen = append(w.Frozen, place)
		}
		for _, axis := range s.railed[int32(s.tracks[i].Particle)] {
			w.Railed = append(w.Railed, 3*place+axis)
		}
		w.Tracks = append(w.Tracks, s.firstTrack+i)
		particles = append(particles, int32(s.tracks[i].Particle))
	}
	w.System = c.systems.intern(s.subsystem(particles, s.System.Box))
	return w
}

func (c *cutter) frame(s *source, members []int, frame int) leastsq.Frame {
	vector := func() []float64 { return make([]float64, 3*len(members)) }
	f := leastsq.Frame{Time: s.Frames[frame].Time, Seen: make([]bool, len(members)), Observed: vector(), A: vector()}
	f.Q, f.V = vector(), vector()
	for i, member := range members {
		t := s.tracks[member]
		e := c.smoother.At(t.Between(frame), frame, f.Time)
		observed := e.Q
		if place, seen := t.Find(frame); seen && !s.frozen[int32(t.Particle)] {
			f.Seen[i], observed = true, t.Points[place].Q
			if v := t.Points[place].V; c.velocities && v != nil {
				e.V = r3.Vec{X: v[0], Y: v[1], Z: v[2]}
			}
		}
		geometry.Set(f.Observed, i, observed)
		geometry.Set(f.Q, i, e.Q)
		geometry.Set(f.V, i, e.V)
		geometry.Set(f.A, i, e.A)
	}
	return f
}

// isCollision compares the squared force at a cut with that at the median one. Noise in one coordinate passes
// for a collision at one cut in fifty, which does no harm.
func isCollision(force, usual float64) bool {
	const timesUsualInCollision = 12
	return force > timesUsualInCollision*usual
}

// spareCollisions joins two parts where a collision was cut, and so would show in neither.
func (c *cutter) spareCollisions(parts []stretch) (spared []stretch) {
	forces := make([]float64, len(parts)) // at the cut after each part
	for i := 0; i+1 < len(parts); i++ {
		before, after, members := parts[i], parts[i+1], parts[i].members()
		if before.source != after.source || before.end != after.first || !slices.Equal(members, after.members()) {
			continue
		}
		time := (before.Frames[before.end-1].Time + before.Frames[before.end].Time) / 2
		for _, member := range members {
			forces[i] += r3.Norm2(c.smoother.At(before.tracks[member], before.end, time).A)
		}
	}
	usual := sample.Median(forces)
	for i := 0; i < len(parts); i++ {
		spared = append(spared, parts[i])
		if isCollision(forces[i], usual) && len(parts) > 3 {
			i++
			spared[len(spared)-1].end = parts[i].end
		}
	}
	return spared
}

// sightings returns how many positions a window holds, and the fewest of one particle.
func sightings(w *leastsq.Window) (all, fewest int) {
	fewest = len(w.Frames)
	for i := range w.Tracks {
		count := 0
		for _, f := range w.Frames {
			if f.Seen[i] {
				count++
			}
		}
		all += count
		if !slices.Contains(w.Frozen, i) {
			fewest = min(fewest, count)
		}
	}
	return all, fewest
}

// One in heldOutEvery windows validates. In Brownian motion it is one in heldOutAmidKicks: there
// the law needs all the data that it can get, and its verdict comes from its error bars.
const heldOutEvery, heldOutAmidKicks = 5, 20

func (o *Observed) heldOutEvery() int {
	if o.Survey.Motion == model.Brownian {
		return heldOutAmidKicks
	}
	return heldOutEvery
}

// A trait is what the choice of held-out windows knows about one.
type trait struct {
	// force is the mean squared acceleration, and the others are distances of pairs.
	force, nearest, farthest float64
	// isNovel says that no earlier window with an energy has the same particles.
	isNovel bool
}

func traitOf(w *leastsq.Window, pairing data.Pairing) trait {
	t := trait{nearest: math.Inf(1)}
	for k, f := range w.Frames {
		for _, a := range f.A {
			t.force += a * a / float64(len(w.Frames)*len(f.A))
		}
		system, state := w.Snapshot(k)
		pairing.Each(system, state.Q, pairing.Reach(), func(_ data.Pair, r float64) {
			t.nearest, t.farthest = min(t.nearest, r), max(t.farthest, r)
		})
	}
	return t
}

// holdOut chooses among two or more windows those that validate. They are a stratified
// sample by force, so they test the law however rare collisions are. The windows with the
// extreme distances train, and so do novel ones if they are few, so that the test is of the law and
// not of a guess beyond it.
func holdOut(traits []trait, every int) (held []bool) {
	order := make([]int, len(traits))
	for i := range order {
		order[i] = i
	}
	nearest := slices.MinFunc(order, func(a, b int) int { return cmp.Compare(traits[a].nearest, traits[b].nearest) })
	farthest := slices.MaxFunc(order, func(a, b int) int { return cmp.Compare(traits[a].farthest, traits[b].farthest) })
	order = slices.DeleteFunc(order, func(i int) bool { return i == nearest || (i == farthest && len(traits) > 2) })
	count := max(1, (len(traits)+every/2)/every)
	if usual := slices.DeleteFunc(slices.Clone(order), func(i int) bool { return traits[i].isNovel }); 2*len(usual) > len(traits) {
		order = usual
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(traits[b].force, traits[a].force) })
	held = make([]bool, len(traits))
	for _, i := range sample.Spread(order[min(1, len(order)-count):], count) {
		held[i] = true
	}
	return held
}

// AsWindows returns generated trajectories as windows, which start from their first states.
func AsWindows(trajectories []data.Trajectory) (windows []*leastsq.Window) {
	for _, t := range trajectories {
		r := t.Recording()
		c := cutter{axes: []int{0, 1, 2}, smoother: tracks.Motion{}.Smoother(), velocities: true}
		w := c.window(stretch{&source{Recording: r, tracks: tracks.Of(r)}, 0, len(r.Frames)})
		w.System, w.Anchor, w.Frames[0].State = t.System, 0, t.Frames[0]
		windows = append(windows, w)
	}
	return windows
}
