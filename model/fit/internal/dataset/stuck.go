package dataset

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
)

// A bead that sticks to the slide gets no further in many frames than in one, and its steps are
// much shorter than those of the free ones.
const (
	fewestStuckFrames = 20
	// mostSpread bounds the variance of its positions, over its squared step. Noise about one place has a half.
	mostSpread = 1.0
	// mostStep bounds its squared step, over that of the free beads.
	mostStep = 0.5
)

// A walk is where a particle was seen, with no jumps across a periodic box.
type walk []footprint

type footprint struct {
	frame int
	q     r3.Vec
}

// walks returns one for each particle.
func (s *source) walks() []walk {
	all := make([]walk, s.System.Len())
	for k, f := range s.Frames {
		space := spaceOf(f.Box)
		for i, particle := range f.Present {
			q, w := geometry.At(f.Q, i), all[particle]
			if w != nil {
				last := w[len(w)-1].q
				q = r3.Add(last, space.Shortest(r3.Sub(q, last)))
			}
			all[particle] = append(w, footprint{k, q})
		}
	}
	return all
}

// squaredStep returns that from a footprint to the next.
func (w walk) squaredStep(from int) float64 { return r3.Norm2(r3.Sub(w[from+1].q, w[from].q)) }

// meanStep returns the mean squared step.
func (w walk) meanStep() (mean float64) {
	for k := range len(w) - 1 {
		mean += w.squaredStep(k) / float64(len(w)-1)
	}
	return mean
}

// stays reports whether a walk is long enough to tell, and gets no further in all its steps than in one.
func (w walk) stays() bool {
	var mean r3.Vec
	variance, n := 0.0, float64(len(w))
	for _, f := range w {
		mean = r3.Add(mean, r3.Scale(1/n, r3.Sub(f.q, w[0].q)))
	}
	for _, f := range w {
		variance += r3.Norm2(r3.Sub(r3.Sub(f.q, w[0].q), mean)) / n
	}
	return len(w) >= fewestStuckFrames && variance <= mostSpread*w.meanStep()
}

func (w walk) isStuck(freeStep float64) bool { return w.meanStep() < mostStep*freeStep && w.stays() }

// relativeTo returns the walk as seen from another, in the frames that both have.
func (w walk) relativeTo(other walk) (relative walk) {
	for _, f := range w {
		if k, seen := slices.BinarySearchFunc(other, f.frame, func(o footprint, frame int) int { return o.frame - frame }); seen {
			relative = append(relative, footprint{f.frame, r3.Sub(f.q, other[k].q)})
		}
	}
	return relative
}

// splitByPace cuts a walk at the likeliest change in the size of its steps. It returns the calmer part first.
func (w walk) splitByPace() (calm, lively walk) {
	steps := float64(len(w) - 1)
	mean := w.meanStep()
	logLikelihood := func(sum, count float64) float64 { return -count * math.Log(max(sum/count, 1e-12*mean)) }
	best, before := math.Inf(-1), 0.0
	for k := 1; k < len(w)-1; k++ {
		before += w.squaredStep(k - 1)
		if l := logLikelihood(before, float64(k)) + logLikelihood(mean*steps-before, steps-float64(k)); l > best {
			best, calm, lively = l, w[:k+1], w[k:]
		}
	}
	if calm.meanStep() > lively.meanStep() {
		return lively, calm
	}
	return calm, lively
}

// freeStep returns the usual squared step of the walks that get somewhere, or 0 if none does.
func freeStep(walks []walk) float64 {
	var steps []float64
	for _, w := range walks {
		if len(w) >= fewestStuckFrames && !w.stays() {
			steps = append(steps, w.meanStep())
		}
	}
	if steps == nil {
		return 0
	}
	return sample.Median(steps)
}

// findStuck records when each particle sticks to the slide: in all its frames, or in the first or last of them.
func (s *source) findStuck() {
	walks := s.walks()
	free := freeStep(walks)
	s.stuck = map[int32][2]float64{}
	for particle, w := range walks {
		if s.frozen[int32(particle)] {
			continue
		}
		if !w.isStuck(free) {
			calm, lively := w.splitByPace()
			// The bar is higher for a part, which was picked for its short steps.
			if w = calm; !w.isStuck(min(free, mostStep*lively.meanStep())) {
				continue
			}
		}
		s.stuck[int32(particle)] = [2]float64{s.Frames[w[0].frame].Time, s.Frames[w[len(w)-1].frame].Time}
	}
}

// slideMarkers returns the walks of beads that move as one while others wander. They stick to a slide
// that drifts, or from whose film the mean motion was taken off.
func slideMarkers(walks []walk) (markers []walk) {
	walks = slices.DeleteFunc(walks, func(w walk) bool { return len(w) < fewestStuckFrames })
	if len(walks) == 0 {
		return nil
	}
	calmest := slices.MinFunc(walks, func(a, b walk) int { return cmp.Compare(a.meanStep(), b.meanStep()) })
	var relative []walk
	for _, w := range walks {
		relative = append(relative, w.relativeTo(calmest))
	}
	free := freeStep(relative)
	for i, w := range walks {
		if relative[i].isStuck(free) {
			markers = append(markers, w)
		}
	}
	if calmest.stays() || len(markers) < 2 {
		return nil
	}
	return markers
}

// steadySlide takes the motion of any slide off all positions, and reports whether there was any.
func (s *source) steadySlide() bool {
	markers := slideMarkers(s.walks())
	moves, counts := make([]r3.Vec, len(s.Frames)), make([]float64, len(s.Frames))
	for _, w := range markers {
		for k, f := range w[1:] {
			if w[k].frame == f.frame-1 {
				moves[f.frame] = r3.Add(moves[f.frame], r3.Sub(f.q, w[k].q))
				counts[f.frame]++
			}
		}
	}
	var back r3.Vec
	for k := 0; markers != nil && k < len(s.Frames); k++ {
		f := &s.Frames[k]
		back = r3.Sub(back, r3.Scale(1/max(counts[k], 1), moves[k]))
		f.Q = slices.Clone(f.Q) // it is the caller's
		for i := range f.Present {
			geometry.Add(f.Q, i, back)
		}
	}
	return markers != nil
}
