package fit

import (
	"iter"
	"math"
	"sync"
)

// An inquiry looks into one verdict. It makes each trial at most once, and only when that is needed.
type inquiry struct {
	assessment
	verdict Verdict
	// doubt is the misfit that is to be explained.
	doubt float64
	// onlyBeyond says that the law misses only where held-out windows leave its data.
	onlyBeyond       bool
	variantMaker     func() variantMaker
	tables, networks func() (plain, best quickFit)
	shown            func() shownMotion
}

func (h assessment) inquire(v Verdict) inquiry {
	q := inquiry{assessment: h, verdict: v, doubt: v.Misfit, variantMaker: sync.OnceValue(h.variantMaker), shown: sync.OnceValue(h.classify)}
	positions := trialPositions
	q.onlyBeyond = v.Misfit > clearMisfit && !v.isOfRandomMotion() && h.missesOnlyBeyond()
	switch {
	case v.has("shared_kicks") && !h.motion.traits().inertia && q.linksAgainstKicks() == nil: // every trial would take the flow for a force
		q.doubt = 0
	case v.isOfRandomMotion(): // the kicks can hide a term from the verdict, and not from a trial
		q.doubt, positions = max(v.Misfit, clearMisfit), kickedPositions
	case v.has("noisy_forces"): // and so can that noise
		q.doubt = max(v.Misfit, clearMisfit)
	case v.Misfit <= clearMisfit || q.onlyBeyond: // a trial sees only the training data
		q.doubt = min(h.misfit(h.trained), clearMisfit)
	}
	q.tables = sync.OnceValues(func() (plain, best quickFit) {
		return h.choose(h.tryAll(q.variantMaker().tables(), h.sampled(positions), h.regress))
	})
	q.networks = sync.OnceValues(func() (plain, best quickFit) {
		return h.choose(h.tryAll(q.variantMaker().networks(), h.sampled(trialPositions/2), h.regress))
	})
	return q
}

// choose returns the plain trial and the one to offer. That is one that halves the trials' error, or else the fit's own misfit.
// The trials lack any embedding energy of the fit, and then cannot see so small a thing as its misfit.
func (h assessment) choose(t trials) (plain, best quickFit) {
	if best = t.simplest(1); best.moves == nil && !hasChannels(h.model.Design) {
		best = t.simplest(t[0].upTo(h.squaredMisfit(t[0])).oneOfTwo().misfit)
	}
	return t[0], best
}

// squaredMisfit returns the fit's own, as a share of what a trial is measured by. That includes the trial's noise.
func (h assessment) squaredMisfit(trial quickFit) float64 {
	return math.Pow(h.worstMisfit(), 2) * max(1-trial.left, 0)
}

func (q inquiry) leads() iter.Seq[lead] {
	return func(yield func(lead) bool) {
		for _, s := range suspicions {
			if q.doubt <= s.from {
				continue
			}
			for _, l := range s.leads(q) {
				if (l.grounds == conclusive || !q.tableFits()) && !yield(l) {
					return
				}
			}
		}
	}
}

// tableFits reports whether a clear misfit is the networks' alone. Any other whole fit could then do better by luck.
func (q inquiry) tableFits() bool {
	const bound = clearMisfit * clearMisfit
	s := q.verdict.goodness()
	ofNetworks := s.left - s.left/max(q.shortfall, 1)
	return !q.verdict.isOfRandomMotion() && s.misfit > bound && s.misfit-ofNetworks <= bound
}

// missesOnlyBeyond reports whether the law holds in all windows but those that leave its data.
func (h assessment) missesOnlyBeyond() bool {
	inside := sumUpWithout(h.testing, h.testing.untrained)
	return 0 < inside.count && inside.count < h.heldOut.count && max(h.misfit(h.trained), h.misfit(inside)) <= clearMisfit
}
