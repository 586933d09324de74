package fit

import (
	"slices"

	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// A camera that looks at a slant gives the axes unequal scales. No law of distance then fits.

// A strain has the changes in the scales of y and z, and the shear of x and y.
type strain [3]float64

func (s strain) of(vectors []float64) []float64 {
	strained := slices.Clone(vectors)
	for v := range slices.Chunk(strained, 3) {
		v[0], v[1], v[2] = v[0]+s[2]*v[1], (1+s[0])*v[1]+s[2]*v[0], (1+s[1])*v[2]
	}
	return strained
}

func (s strain) ofWindows(windows []*leastsq.Window) (strained []*leastsq.Window) {
	for _, w := range windows {
		w := new(*w)
		w.Frames = slices.Clone(w.Frames)
		for k := range w.Frames {
			f := &w.Frames[k]
			f.Q, f.V, f.A = s.of(f.Q), s.of(f.V), s.of(f.A)
		}
		strained = append(strained, w)
	}
	return strained
}

// slantedCamera offers the strain that would mend the fit, if that helps at least as much as any term.
func (q inquiry) slantedCamera() []lead {
	const probe, sweeps, mostStrain = 0.02, 2, 0.3
	h, r := q.assessment, q.sampled(trialPositions)
	axes := r.windows[0].Axes
	mayBeSlanted := h.motion.traits().rollsOut && len(axes) >= 2 && axes[1] == 1 && !r.windows[0].System.Box.IsPeriodic()
	if !mayBeSlanted || hasNetworks(h.model.Design) { // a trial leaves networks as they are, so a strain could mend their errors
		return nil
	}
	under := func(s strain, k int, change float64) quickFit {
		strained, m := r, *h.model
		s[k] += change
		strained.windows = s.ofWindows(r.windows)
		m.Training.Distances = m.Design.Describe(leastsq.Trajectories(strained.windows, 0), 0).Distances
		retrial := h
		retrial.model = &m
		result, _ := retrial.try(variant{design: m.Design.Without(lagrangian.Embeds)}, strained, h.regress)
		return result
	}
	// The squared error is nearly a parabola in each number.
	var best strain
	for range sweeps {
		for k := range best {
			if k == 1 && len(axes) < 3 {
				continue
			}
			low, here, high := under(best, k, -probe).left, under(best, k, 0).left, under(best, k, probe).left
			if bend := low + high - 2*here; bend > 0 {
				best[k] = min(max(best[k]+probe*(low-high)/(2*bend), -mostStrain), mostStrain)
			}
		}
	}
	mended := under(best, 0, 0)
	plain, term := q.tables()
	if h.data.Kinematics.Noisy {
		plain.goodness = plain.upTo(h.squaredMisfit(plain))
	}
	if !(mended.left > 0) || !mended.beats(plain.goodness) || (term.moves != nil && term.left < mended.left) {
		return nil
	}
	changes := numbers{"y_scale": 1 + best[0], "angle": 2 * best[2]}
	if len(axes) == 3 {
		changes["z_scale"] = 1 + best[1]
	}
	return []lead{{Finding: Finding{Kind: "slanted_camera", Numbers: changes}}}
}
