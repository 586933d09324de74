package fit

import (
	"cmp"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/dataset"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/record"
)

// Wild residuals are taken for damage while they are at most mostDamage of all. If they come
// in runs, they must also hold at most mostDamagedEffect of the force's effect. Beyond that
// they are where the law fails, as in a collision that it cannot follow.
const mostDamage, mostDamagedEffect = 0.1, 0.25

// damage says which residuals of each window do not count against the law.
func damage(t contrast) (damaged [][]bool) {
	var wild, effect, effectInRuns float64
	strongest := strongestEffect(t.free)
	for i, part := range t.free.Parts {
		damaged = append(damaged, make([]bool, len(part.Residuals)))
		wildOnes := make([]int, t.windows[i].System.Len())
		for k, free := range part.Residuals {
			effect += r3.Norm2(free.Miss)
			if t.fitted == nil || !isStray(t.rollsOut, t.fitted.Parts[i].Residuals[k], free) || t.isOwnMiss(i, k, strongest) {
				continue
			}
			damaged[i][k] = true
			wild++
			wildOnes[free.Particle]++
			if wildOnes[free.Particle] > 1 {
				effectInRuns += r3.Norm2(free.Miss)
			}
		}
	}
	if wild > mostDamage*t.free.Count || effectInRuns > mostDamagedEffect*effect {
		for _, window := range damaged {
			clear(window)
		}
	}
	return damaged
}

// strongestEffect returns the largest residual under no force.
func strongestEffect(free *leastsq.Evaluation) (strongest float64) {
	for _, part := range free.Parts {
		for _, r := range part.Residuals {
			strongest = max(strongest, r3.Norm(r.Miss))
		}
	}
	return strongest
}

// isOwnMiss reports whether a residual is the law's fault, however wild. So it is beyond the law's data, and
// with exact positions wherever the law foretells more than any of the data show.
func (t contrast) isOwnMiss(window, k int, strongest float64) bool {
	foretold := r3.Sub(t.fitted.Parts[window].Residuals[k].Miss, t.free.Parts[window].Residuals[k].Miss)
	return t.untrained[t.windows[window]] || (t.exactPositions && r3.Norm(foretold) > strongest)
}

// isStray reports whether a residual may be damage. A single equation that the law gets mostly
// right is not, however exact the others are: it is a collision that the frames are too coarse for.
func isStray(rolledOut bool, fitted, free leastsq.Residual) bool {
	const largestMiss = 0.5 // as a share of the miss with no force
	isMostlyRight := r3.Norm(fitted.Miss) <= largestMiss*r3.Norm(free.Miss)
	return fitted.IsWild() && (rolledOut || !isMostlyRight)
}

// sumUp adds the squared residuals of a contrast, but for damage.
func sumUp(t contrast) sums { return sumUpWithout(t, nil) }

// sumUpWithout also leaves out some windows.
func sumUpWithout(t contrast, left map[*leastsq.Window]bool) (s sums) {
	fitted := cmp.Or(t.fitted, t.free)
	for i, damaged := range damage(t) {
		for k, r := range fitted.Parts[i].Residuals {
			if !damaged[k] && !left[t.windows[i]] {
				s.missed += r3.Norm2(r.Miss)
				s.free += r3.Norm2(t.free.Parts[i].Residuals[k].Miss)
				s.count++
			}
		}
	}
	s.freedom = max(1, fitted.Freedom*s.count/fitted.Count)
	return s
}

// strays lists where a particle strayed so far from the rollout that it had no say.
func strays(d *dataset.Observed, t contrast) (incidents []dataset.Incident) {
	for _, u := range t.unfollowed {
		incidents = append(incidents, d.Incident("close pass", u.Tracks[u.particle], u.Frames[u.Anchor].Time))
	}
	for i, damaged := range damage(t) {
		for k, r := range t.free.Parts[i].Residuals {
			if w := t.windows[i]; damaged[k] {
				incidents = append(incidents, d.Incident("stray point", w.Tracks[r.Particle], w.Frames[r.Frame].Time))
			}
		}
	}
	return incidents
}

// followedDistances returns a model's record of distances without the few frames that had no say in
// its law, such as those of a close pass that no rollout could follow. The law is not known there.
func followedDistances(m model.Model, t contrast) []record.Coverage {
	var followed []data.Trajectory
	all := 0
	for i, damaged := range damage(t) {
		w, astray := t.windows[i], map[int]bool{}
		for k, r := range t.free.Parts[i].Residuals {
			astray[r.Frame] = astray[r.Frame] || damaged[k]
		}
		for k := range w.Frames {
			if system, state := w.Snapshot(k); !astray[k] {
				followed = append(followed, data.Trajectory{System: m.Weigh(system), Frames: []data.State{state}})
			}
		}
		all += len(w.Frames)
	}
	if left := all - len(followed); !t.rollsOut || !areFewAstray(left, all) {
		return m.Training.Distances
	}
	return m.Design.Describe(followed, 0).Distances
}

func areFewAstray(frames, all int) bool {
	const mostFramesAstray = 0.05
	return frames > 0 && float64(frames) <= mostFramesAstray*float64(all)
}

// beyond returns the contrast of held-out windows, knowing those in which a model fails beyond its data. In a
// rollout that takes a particle that strays for several frames, and frames that can follow the motion.
func (t contrast) beyond(m *model.Model) contrast {
	t.untrained = map[*leastsq.Window]bool{}
	for i, w := range t.windows {
		isSuspect := t.fitted != nil && (t.exactPositions || (t.rollsOut && isTroubled(t.fitted.Parts[i]) && !hasCloseEncounter(w)))
		for k := 0; isSuspect && k < len(w.Frames) && !t.untrained[w]; k++ {
			system, state := w.Snapshot(k)
			t.untrained[w] = m.UntrainedShare(system, state.Q) > 0
		}
	}
	return t
}
