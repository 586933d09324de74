package learn

import (
	"cmp"
	"maps"
	"slices"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model"
)

// Reload returns the record of a model that is trained already, with its loss on the task's
// validation data. states are the stages in the run's checkpoint, which may be gone.
func (t *Trainer) Reload(m *model.Model, task dataset.Task, states map[string]*train.State) (l *Learned, err error) {
	l = newLearned(m, task)
	for _, name := range slices.Sorted(maps.Keys(states)) {
		if m.Design.Kind == model.MCLNN && !slices.Contains(config.Kinds, model.Kind(name)) { // only MCLNN has stages before its main one
			l.Stages = append(l.Stages, train.Stage{Name: name, State: states[name]})
		}
	}
	main := string(m.Design.Kind)
	l.Stages = append(l.Stages, train.Stage{Name: main, State: cmp.Or(states[main], train.NewState(m.Weights))})
	l.Outdated = outdated(l, task)
	l.ValidationLoss, err = t.score(l, t.engine(l), task.Validation)
	return l, err
}

// outdated says how the training of a model from a release up to version 3 differs from today's, if it does.
func outdated(l *Learned, task dataset.Task) string {
	const mostWeightsOfBFGS = 1200
	main := l.Main()
	if !main.Migrated || main.Validation == nil {
		return ""
	}
	wasBetter := func(p train.Point) bool { return p.Loss < main.Validation[len(main.Validation)-1].Loss }
	switch {
	case task.TrainsLate:
		return "it was trained on states that are now held out"
	case l.Optimizer == config.BFGS && len(l.Model.Weights) > mostWeightsOfBFGS:
		return "it was trained by L-BFGS"
	case l.Optimizer == config.Adam && (task.Design.Terms().Gates != nil || needsGuess(task)):
		return "its first stage ran BFGS in place of Adam"
	case task.Learner.Keep == config.KeepValidation && main.Chosen == nil && slices.ContainsFunc(main.Validation, wasBetter):
		return "its weights are the best by the training loss, and not by validation"
	}
	return ""
}
