package fit

import "github.com/mclnn-go/mclnn/model/internal/lagrangian"

// These leads come from quick trials of further terms.

// A quickFit that leaves under curedShare of the accelerations rules other causes out.
const curedShare = 0.2

func (q inquiry) cure() []lead {
	plain, best := q.tables()
	if best.unexplained() < curedShare && best.beats(plain.goodness) {
		return q.termOfTable()
	}
	return nil
}

// termOfTable offers the best quick trial. Those lack any embedding energy, so beside one they must be conclusive.
func (q inquiry) termOfTable() []lead {
	plain, best := q.tables()
	if hasChannels(q.model.Design) && q.groundsFor(plain, best) != conclusive {
		return nil
	}
	return q.ofTrial(plain, best)
}

// groundsFor says what a quick trial shows. The error of estimated accelerations can hide a gain, so a part of the fit's own misfit is a sign.
func (q inquiry) groundsFor(plain, other quickFit) grounds {
	asFitted := plain.upTo(q.squaredMisfit(plain))
	switch {
	case other.moves == nil:
	case other.beats(plain.goodness), other.beats(asFitted) && q.motion.traits().exactPositions:
		return conclusive
	case other.beats(asFitted.oneOfTwo()):
		return sign
	}
	return refuted
}

func (q inquiry) ofTrial(plain, best quickFit) []lead {
	found := Finding{Kind: "quick_trial", Numbers: numbers{"before": plain.unexplained(), "after": best.unexplained()}, Moves: best.moves}
	grounds := q.groundsFor(plain, best)
	switch {
	case grounds == refuted:
		return nil
	case grounds == sign:
		found.Kind = "refit"
	case q.verdict.isOfRandomMotion(): // the noise hides by how much the pair force has stood in for what the model lacks
		found = Finding{Kind: "trial_amid_kicks", Moves: best.moves}
	}
	return []lead{{found, grounds}}
}

// weakTerm offers the single move that helps short rollouts most.
func (q inquiry) weakTerm() []lead {
	if _, isRelative := q.judgeRelative(); !q.motion.traits().exactStarts || isRelative || has(q.model.Design, lagrangian.Embeds|lagrangian.Networks) {
		return nil
	}
	tried := q.tryAll(q.variantMaker().singles(), q.sampled(trialPositions), q.rollOut)
	if plain, best := tried[0], tried.best(); best.moves != nil && best.beats(plain.oneOfTwo()) {
		return []lead{{Finding{Kind: "refit", Moves: best.moves}, sign}}
	}
	return nil
}

// termOfNetwork offers the best regression with a network. That can follow any misfit in few data, so that is only a sign.
func (q inquiry) termOfNetwork() []lead {
	if _, isRelative := q.judgeRelative(); isRelative || q.verdict.isOfRandomMotion() || q.groundsFor(q.networks()) == refuted {
		return nil
	}
	_, best := q.networks()
	return []lead{{Finding{Kind: "refit", Moves: best.moves}, sign}}
}

// clearNetwork lets a network go before the terms of a table that would only stand in for it.
func (q inquiry) clearNetwork() []lead {
	if q.groundsFor(q.tables()) == conclusive || q.termOfNetwork() == nil || q.groundsFor(q.networks()) != conclusive {
		return nil
	}
	return q.termOfNetwork()
}
