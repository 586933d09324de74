package evaluate

import (
	"context"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/model"
)

// This file tries the models on other numbers of particles than they were trained on.

// OfSize sums up a model's runs with one of those numbers.
type OfSize struct {
	Rollouts
	Count int `json:"count"`
	// Diverged is the share of the runs that blow up.
	Diverged float64 `json:"diverged"`
	// Failure says why there are no runs.
	Failure string `json:"failure,omitempty"`
}

const noStart = "steps of data.dt can follow no random start of so many: raise the spread"

// modelFor returns a copy of m for another system, or why it cannot run that. Bonds, links and masses are
// facts of a system and not of the law, so the start's own replace the model's.
func modelFor(start config.Start, m *model.Model) (_ *model.Model, obstacle string) {
	system := start.Bodies()
	if m.Design.Pairing.Bonds != nil {
		m = m.WithBonds(start.Len(), start.Bonds)
	}
	if !m.Design.Linkage.IsZero() && m.Design.Kind.RunsAnySize() {
		m = m.WithLinkage(start.Len(), start.Linkage())
	}
	unweighed := *m
	unweighed.Design.Masses = model.Masses{}
	if err := unweighed.Accepts(system); err != nil {
		return nil, err.Error()
	}
	if hasUntrainedPair(m, system) {
		return nil, "two of their types never met in training: give larger_system.types"
	}
	return &unweighed, ""
}

// hasUntrainedPair reports whether a system needs a pair potential for which MCLNN had no data.
func hasUntrainedPair(m *model.Model, system *data.System) bool {
	pairing := m.Design.Pairing
	if m.Design.Kind != model.MCLNN || pairing.Types == nil {
		return false
	}
	isUntrained := func(pair data.Pair) bool { return len(m.Training.Distances[pair.Kind].Ranges) == 0 }
	return slices.ContainsFunc(pairing.All(system), isUntrained)
}

// tryLarger scores the models on the larger system, and records why any cannot run it.
func (o *Outcome) tryLarger(ctx context.Context, models []*model.Model, state data.State) {
	start := o.Config.LargerStart()
	metrics := &LargerMetrics{Particles: start.Len(), Others: map[model.Kind]Score{}, Unable: map[model.Kind]string{}}
	o.Metrics.Larger = metrics
	record := func(kind model.Kind, s Score) {
		if kind == model.MCLNN {
			metrics.Score = s
		} else {
			metrics.Others[kind] = s
		}
	}
	var able []*model.Model
	for _, m := range models {
		switch other, obstacle := modelFor(start, m); {
		case !m.Design.Kind.RunsAnySize() && obstacle != "":
			metrics.Unable[m.Design.Kind] = obstacle
		case state.Q == nil:
			record(m.Design.Kind, Score{Failure: noStart})
		case obstacle != "":
			record(m.Design.Kind, Score{Failure: obstacle})
		default:
			able = append(able, other)
		}
	}
	if able == nil {
		return
	}
	o.Larger = o.compare(ctx, o.Config.System.Law(start), runnersOf(able...), start.Bodies(), state)
	for i, m := range able {
		record(m.Design.Kind, o.Larger.score(i))
	}
}

// trySize runs the models that can from some starts of so many particles.
func (o *Outcome) trySize(j *judge, models []*model.Model, size int, states []data.State) map[model.Kind]OfSize {
	start, results := o.Config.System.OfSize(size), map[model.Kind]OfSize{}
	var able []*model.Model
	for _, m := range models {
		if other, obstacle := modelFor(start, m); obstacle != "" {
			results[m.Design.Kind] = OfSize{Failure: obstacle}
		} else {
			able = append(able, other)
		}
	}
	for i, runs := range o.fromEachStart(j, o.Config.System.Law(start), start.Bodies(), able, states) {
		result := OfSize{Failure: noStart}
		if starts := sumUpRuns(runs, 0); starts != nil {
			result = OfSize{Rollouts: starts.Rollouts, Count: starts.Count, Diverged: starts.Diverged}
		}
		results[able[i].Design.Kind] = result
	}
	return results
}
