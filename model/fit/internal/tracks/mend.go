package tracks

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// A Damage is a way in which a tracker goes wrong.
type Damage string

// The kinds of damage.
const (
	Wild    Damage = "wild point"    // a detection far from its neighbours in time; it is dropped
	Swapped Damage = "swapped label" // a track that goes on under another's label; it is joined
	Broken  Damage = "broken track"  // a track that goes on under a new label; it is joined
	Jump    Damage = "jump"          // a track that goes on elsewhere; it is cut
)

// An Incident is damage to one particle's track.
type Incident struct {
	Damage   Damage
	Particle int
	Time     float64
}

const (
	// longestGap, in intervals, is bridged. After a longer one a particle could be anywhere.
	longestGap = 5.5
	// fewestPoints make a track. Two fit any law.
	fewestPoints = 3

	// Hampel's filter compares a step with the median of the steps within hampelReach. A
	// jump departs from that by hampelSpreads times their own spread.
	hampelReach, hampelSpreads = 3, 4
	// It also departs by usualChanges times the median change from step to step, which is
	// ten standard deviations of noise, and by fastShare of the step of a fast particle,
	// which a collision seen at its turning point does not.
	usualChanges, fastShare = 6, 0.5
	// Positions that are rounded to a pixel may rest for most frames. A jump there is of fewestPixels at least.
	fewestPixels = 3
)

// A fragment is a piece of a track with no jump or long gap.
type fragment struct {
	Track
	afterJump, beforeJump bool
	previous, next        *fragment
}

// Mend returns the recording's tracks, less wild points, and with each following one body.
// They are in the order of their particles, of which one may have several.
func Mend(r *data.Recording) (mended []Track, incidents []Incident) {
	whole := Of(r)
	least := max(leastJump(whole), fewestPixels*pixelOf(whole))
	var fragments []*fragment
	for _, t := range whole { // one may be noisier than the rest
		for _, f := range cut(t, max(least, leastJump([]Track{t})/2), longestGap*r.Interval) {
			if len(f.Points) >= fewestPoints || (len(f.Points) == 2 && !f.afterJump && !f.beforeJump) {
				fragments = append(fragments, f)
				continue
			}
			for _, p := range f.Points {
				if f.afterJump || f.beforeJump {
					incidents = append(incidents, Incident{Wild, f.Particle, p.Time})
				}
			}
		}
	}
	space := geometry.NewSpace(r.System.Box.Vectors, r.System.Box.Periodic)
	link(fragments, r, &space, least)
	for _, f := range fragments {
		if f.previous == nil {
			t, found := f.join(&space)
			mended, incidents = append(mended, t), append(incidents, found...)
		}
	}
	slices.SortStableFunc(incidents, func(a, b Incident) int { return cmp.Compare(a.Time, b.Time) })
	return slices.DeleteFunc(mended, func(t Track) bool { return len(t.Points) < fewestPoints }), incidents
}

// leastJump returns the length below which a departure may be ordinary motion or noise.
func leastJump(tracks []Track) float64 {
	var steps, changes []float64
	every := stride(tracks)
	for i, t := range tracks {
		for k := i % every; k+2 < len(t.Points); k += every {
			gap := t.Points[k+1].Time - t.Points[k].Time
			steps = append(steps, gap*r3.Norm(t.velocity(k)))
			changes = append(changes, gap*r3.Norm(r3.Sub(t.velocity(k+1), t.velocity(k))))
		}
	}
	return max(usualChanges*quantile(changes, 0.5), fastShare*quantile(steps, 0.9))
}

// pixelOf returns the shortest step, if particles that move also stand quite still at times. Otherwise it is 0.
func pixelOf(tracks []Track) (pixel float64) {
	const fewestStarts = 3 // a wild point of a frozen particle makes one
	for _, t := range tracks {
		shortest, starts := math.Inf(1), 0
		for k := 2; k < len(t.Points); k++ {
			if step := r3.Norm(r3.Sub(t.Points[k].Q, t.Points[k-1].Q)); step > 0 {
				shortest = min(shortest, step)
				if t.Points[k-1].Q == t.Points[k-2].Q {
					starts++
				}
			}
		}
		if starts >= fewestStarts {
			pixel = min(cmp.Or(pixel, shortest), shortest)
		}
	}
	return pixel
}

// cut splits a track at its jumps and long gaps.
func cut(t Track, leastJump, longestGap float64) (fragments []*fragment) {
	current, first := new(fragment), 0
	for k := range t.Points {
		ends := k+1 == len(t.Points) || t.Points[k+1].Time-t.Points[k].Time > longestGap
		current.beforeJump = !ends && t.jumps(k, leastJump)
		if ends || current.beforeJump {
			current.Track = Track{Particle: t.Particle, Points: t.Points[first : k+1 : k+1]}
			fragments = append(fragments, current)
			current, first = &fragment{afterJump: current.beforeJump}, k+1
		}
	}
	return fragments
}

// jumps reports whether the step after detection k is a jump.
func (t Track) jumps(k int, leastJump float64) bool {
	const width = 2*hampelReach + 1
	if len(t.Points) <= width {
		return false
	}
	first := min(max(k-hampelReach, 0), len(t.Points)-1-width)
	var x, y, z, spreads [width]float64
	for i := range width {
		v := t.velocity(first + i)
		x[i], y[i], z[i] = v.X, v.Y, v.Z
	}
	median := r3.Vec{X: quantile(x[:], 0.5), Y: quantile(y[:], 0.5), Z: quantile(z[:], 0.5)}
	departure := r3.Norm(r3.Sub(t.velocity(k), median))
	// Near an end the median lags behind a collision, so the trend of the next steps counts too.
	if place := k - first; place != hampelReach {
		inward := cmp.Compare(hampelReach, place)
		next, further := t.velocity(k+inward), t.velocity(k+2*inward)
		trend := r3.Sub(r3.Scale(2, next), further)
		departure = min(departure, r3.Norm(r3.Sub(t.velocity(k), trend)))
	}
	if departure*(t.Points[k+1].Time-t.Points[k].Time) <= leastJump {
		return false
	}
	for i := range width {
		spreads[i] = r3.Norm(r3.Sub(t.velocity(first+i), median))
	}
	return departure > hampelSpreads*quantile(spreads[:], 0.5)
}

// link pairs fragments that end with those that go on from there, the best matches first.
func link(fragments []*fragment, r *data.Recording, space *geometry.Space, leastJump float64) {
	type match struct {
		from, to *fragment
		miss     float64
	}
	starting := map[int][]*fragment{}
	for _, f := range fragments {
		starting[f.First().Frame] = append(starting[f.First().Frame], f)
	}
	var matches []match
	for _, from := range fragments {
		for frame := from.Last().Frame + 1; frame < len(r.Frames); frame++ {
			intervals := (r.Frames[frame].Time - from.Last().Time) / r.Interval
			if intervals > longestGap {
				break
			}
			for _, to := range starting[frame] {
				// A swapped label brings the wrong mass and type with it. A new one does not.
				possible := to.afterJump || alike(r.System, from.Particle, to.Particle)
				miss := extrapolationMiss(from.Track, to.Track, space)
				if possible && miss < max(intervals, 1)*leastJump {
					matches = append(matches, match{from, to, miss})
				}
			}
		}
	}
	slices.SortStableFunc(matches, func(a, b match) int { return cmp.Compare(a.miss, b.miss) })
	for _, m := range matches {
		if m.from.next == nil && m.to.previous == nil {
			m.from.next, m.to.previous = m.to, m.from
		}
	}
}

func alike(s *data.System, i, j int) bool {
	return s.Masses[i] == s.Masses[j] && (s.Types == nil || s.Types[i] == s.Types[j])
}

// extrapolationMiss returns by how much two tracks miss each other, if each flies on.
func extrapolationMiss(from, to Track, space *geometry.Space) float64 {
	gap := to.First().Time - from.Last().Time
	step := space.Shortest(r3.Sub(to.First().Q, from.Last().Q))
	forward := r3.Sub(step, r3.Scale(gap, from.velocity(len(from.Points)-2)))
	back := r3.Sub(step, r3.Scale(gap, to.velocity(0)))
	return (r3.Norm(forward) + r3.Norm(back)) / 2
}

// join returns the track that begins with the fragment.
func (f *fragment) join(space *geometry.Space) (t Track, incidents []Incident) {
	t = f.Track
	if f.afterJump && f.First().Frame > fewestPoints {
		incidents = append(incidents, Incident{Jump, f.Particle, f.First().Time})
	}
	for f = f.next; f != nil; f = f.next {
		switch {
		case f.Particle == f.previous.Particle:
		case f.afterJump:
			incidents = append(incidents, Incident{Swapped, f.previous.Particle, f.First().Time})
		default:
			incidents = append(incidents, Incident{Broken, f.previous.Particle, f.First().Time})
		}
		for _, p := range f.Points {
			if space.IsPeriodic() {
				p.Q = nearestImage(space, p.Q, t.Last().Q)
			}
			t.Points = append(t.Points, p)
		}
	}
	return t, incidents
}
