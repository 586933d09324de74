package fit

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

const (
	// A trial of an embedding energy takes channelTrialPositions, and the angles among trialNeighbours.
	channelTrialPositions, trialNeighbours = 1000, 18
	// Its many curves take something off any error. They are no quickFit if they leave mostLeftByChannels of the accelerations.
	mostLeftByChannels = 0.5
	// A gain of over mostOfMisfit times the fit's squared misfit only mimics the error of estimated accelerations.
	mostOfMisfit = 4
)

// mayEmbed reports whether the data are of matter, and the model could have more of an embedding energy than it has.
func (h assessment) mayEmbed() bool {
	d, t := h.model.Design, h.motion.traits()
	if has(d, lagrangian.HasPairFriction) || (has(d, lagrangian.ManyBody) && !hasChannels(d)) { // the trials have neither
		return false
	}
	d.Angular = true // the check says whether it can have that
	return h.mayBeMatter() && !t.random && !h.model.Design.Terms().Embedding.Angular && d.Check() == nil
}

// embedding offers an embedding energy, or angles for one, if a quick trial speaks for that. Angles are dear, and need a clear misfit.
func (q inquiry) embedding() []lead {
	moves := []Move{addEmbedding, addAngles}
	switch {
	case !q.mayEmbed() || (q.doubt <= clearMisfit && hasChannels(q.model.Design)):
		return nil
	case q.doubt <= clearMisfit:
		moves = moves[:1]
	}
	tried := q.tryChannels(moves)
	if hasChannels(q.model.Design) && len(tried) > 1 {
		tried = tried[1:]
	}
	return q.ofChannelTrials(tried)
}

// ofChannelTrials offers the last of some ever dearer trials that gains on those before it. An earlier one that gained
// comes first all the same, since a sketch can end in a poor minimum where a whole fit does not.
func (q inquiry) ofChannelTrials(tried []quickFit) []lead {
	var lesser []lead
	best := 0
	for i, more := range tried {
		grounds, gain := q.groundsFor(tried[best], more), tried[best].left-more.left
		isLikely := grounds == conclusive || (grounds == sign && q.motion.traits().rollsOut && gain < mostOfMisfit*q.squaredMisfit(more))
		if isLikely && more.unexplained() < mostLeftByChannels {
			if best > 0 {
				lesser = append(lesser, lead{Finding{Kind: "refit", Moves: tried[best].moves}, cheaper})
			}
			best = i
		}
	}
	if best == 0 {
		return nil
	}
	return append(lesser, q.ofTrial(tried[0], tried[best])...)
}

// tryChannels returns the trial of pairs alone, and then that after each move, as far as they succeed.
func (h assessment) tryChannels(moves []Move) (tried []quickFit) {
	r := h.sampled(channelTrialPositions)
	pairs, err := guessPairs(h.model.Design, h.model.Training, r)
	if err != nil {
		return nil
	}
	tried = append(tried, quickFit{goodness: pairs.goodness})
	for _, move := range moves {
		t, loss, err := tryChannel(pairs.fit, move == addAngles)
		if err != nil {
			break
		}
		result, err := r.goodnessOf(loss, t.table.Size())
		if err != nil {
			break
		}
		tried = append(tried, quickFit{[]Move{move}, result})
	}
	return tried
}

// tryChannel adds one channel to a guess of the pairs, and anneals a sketch of it. It returns the loss too.
func tryChannel(pairs tableFit, withAngles bool) (tableFit, float64, error) {
	m := model.Model{Design: pairs.model.Design, Training: pairs.model.Training}
	m.Design.Embedding = true
	if withAngles {
		m.Design.Angular, m.Design.AngularCutoff = true, nearNeighbours(m.Design.Pairing, pairs.windows)
	}
	t, err := pairs.extendedTo(draft{model: m})
	if err != nil {
		return t, 0, err
	}
	return unrecorded().anneal(context.Background(), "trial", t.sketched(0, rand.New(rand.NewPCG(0, 0))))
}

// nearNeighbours returns the distance within which a particle has trialNeighbours, or 0 if it has no more under the cutoff.
func nearNeighbours(pairing data.Pairing, windows []*leastsq.Window) float64 {
	w := slices.MaxFunc(windows, func(a, b *leastsq.Window) int { return len(a.Tracks) - len(b.Tracks) })
	system, state := w.Snapshot(w.Anchor)
	var distances []float64
	pairing.Each(system, state.Q, pairing.Reach(), func(_ data.Pair, r float64) { distances = append(distances, r) })
	slices.Sort(distances)
	if last := trialNeighbours * system.Len() / 2; pairing.Cutoff > 0 && last < len(distances) {
		return distances[last]
	}
	return 0
}
