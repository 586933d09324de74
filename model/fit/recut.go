package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// A hard collision or a close pass can spoil the rollout of a whole window. Such a window is cut
// in two, and gets shorter steps. Most of it then counts again, and often the collision too.

// A window is cut down to shortestPiece frames, and gets up to finestSteps times as many steps.
const shortestPiece, finestSteps = 4, 8

// isTroubled reports whether some particle strays from a rollout in several frames, as no wild point does.
func isTroubled(part leastsq.Part) bool {
	wild := map[int]int{}
	for _, r := range part.Residuals {
		if r.IsWild() {
			wild[r.Particle]++
			if wild[r.Particle] > 1 {
				return true
			}
		}
	}
	return false
}

// replacing returns the residuals with each window replaced by the given ones. Those that stay keep their starts.
func (r residuals) replacing(by func(i int) []*leastsq.Window) residuals {
	next, unknowns := r, r.unknowns
	next.windows, next.trust, next.unknowns = nil, nil, nil
	for i, w := range r.windows {
		start := unknowns[:len(w.Start())]
		for _, piece := range by(i) {
			if piece == w {
				next.unknowns = append(next.unknowns, start...)
			} else {
				next.unknowns = append(next.unknowns, piece.Start()...)
			}
			next.windows, next.trust = append(next.windows, piece), append(next.trust, r.trust[i])
		}
		unknowns = unknowns[len(start):]
	}
	next.unknowns = append(next.unknowns, unknowns...) // any distortion's
	return next
}

// recut returns the residuals with the windows that are troubled in an evaluation cut and refined.
func (r residuals) recut(e *leastsq.Evaluation) residuals {
	return r.replacing(func(i int) []*leastsq.Window {
		w := r.windows[i]
		if !isTroubled(e.Parts[i]) {
			return []*leastsq.Window{w}
		}
		finer := *w
		finer.Refinement = min(2*max(w.Refinement, 1), finestSteps)
		if len(w.Frames) < 2*shortestPiece {
			return []*leastsq.Window{&finer}
		}
		return finer.Halves()
	})
}

// trusting returns the residuals with no doubt in the windows that are troubled in an evaluation.
func (r residuals) trusting(e *leastsq.Evaluation) residuals {
	r.trust = slices.Clone(r.trust)
	for i, part := range e.Parts {
		if isTroubled(part) {
			r.trust[i] = slices.Clone(r.trust[i])
			for particle := range r.trust[i] {
				r.trust[i][particle].Tolerance = math.Inf(1)
			}
		}
	}
	return r
}

// withoutHopeless sets aside the troubled windows in which the law misses over smallMisfit of the
// force's effect. Those with no swift pass to blame must be few.
func (r residuals) withoutHopeless(t contrast) residuals {
	hopeless, blameless, all := make([]bool, len(r.windows)), 0, 0
	for i, part := range t.fitted.Parts {
		var missed, free float64
		for k, residual := range part.Residuals {
			missed += r3.Norm2(residual.Miss)
			free += r3.Norm2(t.free.Parts[i].Residuals[k].Miss)
		}
		hopeless[i] = isTroubled(part) && missed > smallMisfit*smallMisfit*free && !t.untrained[r.windows[i]]
		if hopeless[i] && !hasCloseEncounter(r.windows[i]) {
			blameless += len(r.windows[i].Frames)
		}
		all += len(r.windows[i].Frames)
	}
	if !slices.Contains(hopeless, true) || !slices.Contains(hopeless, false) || areManyBlameless(blameless, all) {
		return r
	}
	kept := r.replacing(func(i int) []*leastsq.Window {
		if hopeless[i] {
			return nil
		}
		return r.windows[i : i+1]
	})
	for i, part := range t.free.Parts {
		if hopeless[i] {
			worst := slices.MaxFunc(part.Residuals, byMiss)
			kept.unfollowed = append(slices.Clip(kept.unfollowed), unfollowed{r.windows[i], worst.Particle})
		}
	}
	return kept
}

func areManyBlameless(frames, all int) bool {
	const mostBlameless = 1.0 / 3
	return float64(frames)/float64(all) > mostBlameless
}

// hasCloseEncounter reports whether two particles ever move further between frames than they are apart.
func hasCloseEncounter(w *leastsq.Window) bool {
	space := geometry.NewSpace(w.System.Box.Vectors, w.System.Box.Periodic)
	for k := 1; k < len(w.Frames); k++ {
		for j := range w.System.Len() {
			for i := range j {
				before, after := space.Between(w.Frames[k-1].Observed, i, j), space.Between(w.Frames[k].Observed, i, j)
				if r3.Norm(r3.Sub(after, before)) > min(r3.Norm(before), r3.Norm(after)) {
					return true
				}
			}
		}
	}
	return false
}

// An unfollowed is a window that was set aside, with the particle that swerves most in it.
type unfollowed struct {
	*leastsq.Window
	particle int
}

func byMiss(a, b leastsq.Residual) int { return cmp.Compare(r3.Norm2(a.Miss), r3.Norm2(b.Miss)) }

// mendWindows cuts the troubled windows, until they are mended or can be cut no more.
func (f fitter) mendWindows(ctx context.Context, t tableFit, at *leastsq.Point) (_ tableFit, _ *leastsq.Point, err error) {
	for round := 1; slices.ContainsFunc(at.Parts, isTroubled); round++ {
		if round > recuts {
			if t, err = f.settleTroubled(ctx, t, at); err != nil {
				return t, nil, err
			}
			return f.refit(ctx, "table, on the windows that are left", t)
		}
		t.residuals = t.recut(at.Evaluation)
		if t, at, err = f.refit(ctx, fmt.Sprint("shorter windows, round ", round), t); err != nil {
			return t, nil, err
		}
	}
	return t, at, nil
}

// settleTroubled decides about the windows that cutting has not mended. A collision that is harder
// than all others looks wild until the law has followed it, so they first get full trust. If that
// gives no better fit, they are set aside.
func (f fitter) settleTroubled(ctx context.Context, t tableFit, at *leastsq.Point) (tableFit, error) {
	fitted, trusting := at.Evaluation, t
	trusting.residuals = t.trusting(fitted)
	trusting, from, err := trusting.smoothed(trusting.objective(trusting.problem(1)), t.point())
	if err == nil {
		trusting, _, err = f.improveFrom(ctx, "hard collisions", trusting, from)
	}
	var rival *leastsq.Evaluation
	trusting.trust = t.trust // so that the two losses compare
	if err == nil {
		rival, err = trusting.score(trusting.problem(1))
	}
	if err == nil && rival.Loss < fitted.Loss {
		t, fitted = trusting, rival
	} else if err != nil && !train.IsNumerical(err) {
		return t, err
	}
	tried, err := contrastOf(t.residuals, fitted)
	if err != nil {
		return t, err
	}
	t.residuals = t.withoutHopeless(tried)
	if t.unfollowed != nil {
		t.model = f.redescribed(t.model, t.residuals)
	}
	return t, nil
}
