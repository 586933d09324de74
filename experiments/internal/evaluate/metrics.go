// Package evaluate measures trained models on states that they have not seen.
package evaluate

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/learn"
	"github.com/mclnn-go/mclnn/experiments/internal/score"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// Earlier versions have fewer keys. Before version 4, the counts to the target cover only the main stage.
const metricsVersion = 4

// Metrics is the content of metrics.json. What could not be measured is left
// out, and a Failure says why. No number is ever NaN.
type Metrics struct {
	Version     int           `json:"version"`
	Name        string        `json:"name"`
	Seed        int           `json:"seed"`
	MCLNN       *ModelMetrics `json:"mclnn,omitempty"`
	Baseline    *ModelMetrics `json:"baseline,omitempty"`
	OriginalLNN *ModelMetrics `json:"original_lnn,omitempty"`
	NeuralODE   *ModelMetrics `json:"neural_ode,omitempty"`
	HNN         *ModelMetrics `json:"hnn,omitempty"`
	LGNN        *ModelMetrics `json:"lgnn,omitempty"`
	GNN         *ModelMetrics `json:"gnn,omitempty"`
	// Failed says why the training of a model failed. Such a model has no metrics.
	Failed map[model.Kind]string `json:"failed,omitempty"`
	Larger *LargerMetrics        `json:"larger_system,omitempty"`
	// Sizes has the runs with each of evaluation.sizes.
	Sizes   map[int]map[model.Kind]OfSize `json:"sizes,omitempty"`
	Data    *Survey                       `json:"data,omitempty"`
	Verdict *fit.Verdict                  `json:"verdict,omitempty"`
	// Lagrangian and Dissipation are MCLNN's, in the language of the manual.
	Lagrangian      string                       `json:"lagrangian,omitempty"`
	Dissipation     string                       `json:"dissipation,omitempty"`
	Constants       map[string]model.Measurement `json:"constants,omitempty"`
	Formulas        []model.Explanation          `json:"formulas,omitempty"`
	Masses          map[string]model.Measurement `json:"masses,omitempty"`
	External        []model.Field                `json:"external,omitempty"`
	Thermal         *model.Thermal               `json:"thermal,omitempty"`
	PairCorrelation *fit.PairCorrelation         `json:"pair_correlation,omitempty"`
}

// Training is how a model was trained. Judging it anew leaves that as it is.
type Training struct {
	// Loss is "trajectory" or "acceleration". The values of the two cannot be compared.
	Loss      string  `json:"loss"`
	TrainLoss float64 `json:"train_loss"`
	// Epochs counts the main stage. The other counts of epochs and seconds are of all stages.
	Epochs       int     `json:"epochs"`
	TotalEpochs  int     `json:"total_epochs,omitempty"`
	TrainSeconds float64 `json:"train_seconds"`
	Stop         string  `json:"stop"`
	Optimizer    string  `json:"optimizer"`
	Weights      int     `json:"weights"`
	// TrainingStates is how many frames or samples the model saw.
	TrainingStates  int      `json:"training_states"`
	EpochsToTarget  *float64 `json:"epochs_to_target,omitempty"`
	SecondsToTarget *float64 `json:"seconds_to_target,omitempty"`

	Engine      string           `json:"engine"`
	EngineCheck *fit.EngineCheck `json:"engine_check,omitempty"`
	Bonds       [][2]int         `json:"bonds,omitempty"`
	Links       [][2]string      `json:"links,omitempty"`
	Fixed       []string         `json:"fixed,omitempty"`
}

// ModelMetrics describes one model.
type ModelMetrics struct {
	Training
	// EarlierMethod says how the training, by an earlier release, differs from today's.
	EarlierMethod  string   `json:"earlier_method,omitempty"`
	ValidationLoss *float64 `json:"validation_loss,omitempty"`
	// ForceError is of the total force in the test states, and PairForceError
	// of F(r) over the training distances. Both are relative RMS errors.
	ForceError     *float64 `json:"force_error,omitempty"`
	PairForceError *float64 `json:"pair_force_error,omitempty"`
	// ForceErrorInside leaves out the states that have a distance beyond the training ranges. BeyondShare is their share.
	ForceErrorInside *float64 `json:"force_error_inside,omitempty"`
	BeyondShare      *float64 `json:"beyond_share,omitempty"`
	Score
	Moved  *Score  `json:"moved_start,omitempty"`
	Starts *Starts `json:"unseen_starts,omitempty"`
	// HeldOut compares the models of a run on files, by rollouts from the same estimated states.
	HeldOut *score.Positions `json:"held_out,omitempty"`
}

// Numbers returns one model's numbers by their keys in metrics.json, with dots for nesting. It leaves out lists.
func (m *Metrics) Numbers(kind model.Kind) map[string]float64 {
	numbers := map[string]float64{}
	var add func(key string, value any)
	add = func(key string, value any) {
		switch value := value.(type) {
		case float64:
			numbers[strings.TrimPrefix(key, ".")] = value
		case map[string]any:
			for name, inner := range value {
				add(key+"."+name, inner)
			}
		}
	}
	asTree := func(value any) (tree any) {
		content, _ := json.Marshal(value) // it cannot fail, since no number is NaN
		_ = json.Unmarshal(content, &tree)
		return tree
	}
	add("", asTree(m.Of(kind)))
	for size, models := range m.Sizes {
		if runs := models[kind]; runs.Count > 0 {
			add(fmt.Sprint("sizes.", size), asTree(runs))
		}
	}
	return numbers
}

// A Score compares one simulation with the truth.
type Score struct {
	MAE     *Errors `json:"mae,omitempty"`
	Failure string  `json:"failure,omitempty"`
}

// Errors are absolute errors. Those of the momenta are means over components.
type Errors struct {
	Lagrangian      float64 `json:"lagrangian"`
	Hamiltonian     float64 `json:"hamiltonian"`
	LinearMomentum  float64 `json:"linear_momentum"`
	AngularMomentum float64 `json:"angular_momentum"`
}

// List returns the errors in the order of the fields.
func (e Errors) List() [4]float64 {
	return [4]float64{e.Lagrangian, e.Hamiltonian, e.LinearMomentum, e.AngularMomentum}
}

// LargerMetrics is MCLNN's score with more particles than it was trained on.
type LargerMetrics struct {
	Particles int `json:"particles"`
	Score
	// Others has the scores of the baselines that can run it, and Unable says why the rest cannot.
	Others map[model.Kind]Score  `json:"others,omitempty"`
	Unable map[model.Kind]string `json:"unable,omitempty"`
}

// Of returns one model's score.
func (l *LargerMetrics) Of(kind model.Kind) Score {
	if kind == model.MCLNN {
		return l.Score
	}
	return l.Others[kind]
}

// Of returns the metrics of one model, or nil if the run has none.
func (m *Metrics) Of(kind model.Kind) *ModelMetrics { return *m.place(kind) }

func (m *Metrics) place(kind model.Kind) **ModelMetrics {
	switch kind {
	case model.Baseline:
		return &m.Baseline
	case model.OriginalLNN:
		return &m.OriginalLNN
	case model.NeuralODE:
		return &m.NeuralODE
	case model.HNN:
		return &m.HNN
	case model.LGNN:
		return &m.LGNN
	case model.GNN:
		return &m.GNN
	}
	return &m.MCLNN
}

// IsEarlier reports whether an earlier release wrote the metrics.
func (m *Metrics) IsEarlier() bool { return m.Version < metricsVersion }

// TakeTraining takes over what the stored metrics of the same models say of their training.
func (m *Metrics) TakeTraining(stored *Metrics) {
	m.Failed = stored.Failed
	for _, kind := range m.Kinds() {
		own, counted := m.Of(kind), m.Of(kind).Training
		own.Training, own.EarlierMethod = stored.Of(kind).Training, cmp.Or(stored.Of(kind).EarlierMethod, own.EarlierMethod)
		if stored.IsEarlier() && counted.Epochs == own.Epochs { // they counted only the main stage, and the checkpoint has all
			own.TotalEpochs, own.EpochsToTarget, own.SecondsToTarget = counted.TotalEpochs, counted.EpochsToTarget, counted.SecondsToTarget
		}
	}
}

// Kinds lists the run's models.
func (m *Metrics) Kinds() []model.Kind {
	return slices.DeleteFunc(slices.Clone(config.Kinds), func(kind model.Kind) bool { return m.Of(kind) == nil })
}

// ReadMetrics reads a metrics.json.
func ReadMetrics(path string) (*Metrics, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	m := new(Metrics)
	if err := json.Unmarshal(content, m); err != nil || len(m.Kinds()) == 0 || m.Version < 1 || m.Version > metricsVersion {
		return nil, fmt.Errorf("%s is damaged or from a newer mclnn: delete it and resume, to write it again", path)
	}
	for _, kind := range m.Kinds() {
		if m.Version < 3 { // each model then had the paper's loss
			m.Of(kind).Loss = config.DefaultLoss(kind)
		}
	}
	return m, nil
}

func trainingMetrics(l *learn.Learned) *ModelMetrics {
	main := l.Main()
	m := &ModelMetrics{EarlierMethod: l.Outdated, ValidationLoss: numeric.IfFinite(l.ValidationLoss)}
	m.Training = Training{
		Loss:           l.Loss,
		TrainLoss:      l.TrainLoss,
		Epochs:         main.Epoch(),
		Stop:           string(main.Stop),
		Optimizer:      l.Optimizer,
		Weights:        len(l.Model.Weights),
		TrainingStates: l.States,
		Engine:         string(l.Engine),
		EngineCheck:    l.Check,
		Bonds:          l.Model.Design.Pairing.Bonds,
		Links:          l.Model.Design.Linkage.Links,
		Fixed:          l.Model.Design.Linkage.Fixed,
	}
	for _, stage := range l.Stages {
		m.TotalEpochs += stage.Epoch()
		m.TrainSeconds += stage.Seconds
		if stage.Truncated {
			m.Optimizer = "l-bfgs"
		}
	}
	if l.Model.Design.Kind == model.MCLNN && main.TargetEpoch > 0 {
		m.EpochsToTarget = numeric.IfFinite(float64(m.TotalEpochs - main.Epoch() + main.TargetEpoch))
		m.SecondsToTarget = numeric.IfFinite(m.TrainSeconds - main.Seconds + main.TargetSeconds)
	}
	if m.ValidationLoss == nil {
		m.Failure = "the validation loss diverged"
	}
	return m
}
