package learn

import (
	"slices"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model"
)

// Recall returns the record of a model that is trained already, with its loss on the lesson's
// validation data. main is the state of its main stage, or nil if the checkpoint is gone.
func (t *Trainer) Recall(m *model.Model, lesson dataset.Lesson, main *train.State) (l *Learned, err error) {
	if main == nil {
		main = train.NewState(m.Weights)
	}
	l = &Learned{Model: m, Loss: lesson.Learner.Loss, Optimizer: lesson.Learner.Optimizer}
	l.Stages = []train.Stage{{Name: string(m.Design.Kind), State: main}}
	l.Outdated = outdated(l, lesson)
	l.ValidationLoss, err = t.score(l, t.engine(l), lesson.Validation)
	return l, err
}

// outdated says how the training of a model from a release up to version 3 differs from today's, if it does.
func outdated(l *Learned, lesson dataset.Lesson) string {
	const mostWeightsOfBFGS = 1200
	main := l.Main()
	if main.Chosen != nil || main.Validation == nil { // only those releases validated and chose nothing
		return ""
	}
	last := main.Validation[len(main.Validation)-1].Loss
	switch {
	case lesson.TrainsLate:
		return "it was trained on states that are now held out"
	case l.Optimizer == config.BFGS && len(l.Model.Weights) > mostWeightsOfBFGS:
		return "it was trained by L-BFGS"
	case l.Optimizer == config.Adam && (lesson.Design.Gated || needsGuess(lesson)):
		return "its first stage ran BFGS in place of Adam"
	case lesson.Learner.Keep == config.KeepValidation && slices.ContainsFunc(main.Validation, func(p train.Point) bool { return p.Loss < last }):
		return "its weights are the best by the training loss, and not by validation"
	}
	return ""
}
