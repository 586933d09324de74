package fit

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

const (
	// A trial of an embedding energy takes channelTrialPositions, and the angles among trialNeighbours.
	channelTrialPositions, trialNeighbours = 1000, 18
	// A pair law can follow a cold metal closely. An embedding energy is tried from faintMisfit on.
	faintMisfit = 1e-3
	// Its many curves take something off any error. They are no remedy if they leave mostLeftByChannels of the accelerations.
	mostLeftByChannels = 0.5
)

// mayEmbed reports whether the data are of matter, and the model could have more of an embedding energy than it has.
func (h hearing) mayEmbed() bool {
	d, t := h.model.Design, h.motion.traits()
	if has(d, lagrangian.Rubs) || (has(d, lagrangian.ManyBody) && !hasChannels(d)) { // the trials have neither
		return false
	}
	d.Angular = true // the check says whether it can have that
	return h.mayBeMatter() && !t.random && !h.model.Design.Terms().Embedding.Angular && d.Check() == nil
}

// tryChannels returns the fit's own design and the best one, which may be the same, after quick trials.
// Angles are dear, and are tried only on request.
func (h hearing) tryChannels(withAngles bool) (plain, best remedy) {
	r := h.sampled(channelTrialPositions)
	pairs, explained, err := guessPairs(h.model.Design, h.model.Training, r)
	if err != nil {
		return plain, best
	}
	free, err := r.matching().Score(leastsq.NoForce{}, nil)
	if err != nil {
		return plain, best
	}
	noForce := free.Loss / free.Count
	resultOf := func(loss float64, t tableFit, moves ...Move) remedy {
		return remedy{
			moves: moves, unexplained: math.Sqrt(loss / noForce), squares: loss, count: free.Freedom, parameters: t.table.Size(),
		}
	}
	tried := []remedy{resultOf((1-explained)*noForce, pairs)}
	for _, move := range []Move{addEmbedding, addAngles} {
		if move == addAngles && !withAngles {
			break
		}
		if t, loss, err := tryChannel(pairs, move == addAngles); err == nil {
			tried = append(tried, resultOf(loss, t, move))
		}
	}
	if hasChannels(h.model.Design) && len(tried) > 1 {
		tried = tried[1:]
		tried[0].moves = nil
	}
	best = tried[0]
	for _, more := range tried[1:] {
		if more.mends(best, h.worstMisfit(), !h.options.Forces) && more.isWorthItsPrice(best) {
			best = more
		}
	}
	return tried[0], best
}

func (r remedy) isWorthItsPrice(plain remedy) bool {
	return chooseRemedy([]remedy{plain, r}, leastHelp, 1).parameters == r.parameters
}

// guessPairs returns the first guess for the nearest design with a plain table, and the share that it explains.
func guessPairs(d model.Design, record model.Training, r residuals) (tableFit, float64, error) {
	m, err := model.New(tabular(d), 0)
	if err != nil {
		return tableFit{}, 0, err
	}
	m.Training = record
	return unrecorded().guess(draft{model: *m}, r)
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

var metals = strings.Fields(`Li Be Na Mg Al K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn
	Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Th Pa U Np Pu`)

// warnOfMetal completes the verdict on a pair law, which can fit a metal's forces well and still miss its pressure.
func (h hearing) warnOfMetal(v *Verdict) {
	d, species := h.model.Design, h.model.Training.Species
	if has(d, lagrangian.ManyBody) || v.Grade == None {
		return
	}
	isFaint := faintMisfit < h.misfit(h.trained) && v.Misfit <= worthDiagnosing // a trial sees only the training data
	if isFaint && h.mayEmbed() && v.Advice() == nil {
		if plain, best := h.tryChannels(false); best.moves != nil {
			v.blame(diagnosis{plain: plain, remedy: best, assumed: h.motion.traits().name}.ofRemedy())
		}
	}
	isOther := func(s data.Species) bool { return !slices.Contains(metals, s.Type) }
	switch {
	case hasKind(v.Advice(), "embedding", "angular"):
		v.report(Finding{Kind: "many_body"})
	case species != nil && !slices.ContainsFunc(species, isOther) && h.mayEmbed():
		v.report(Finding{Kind: "metal"})
	}
}
