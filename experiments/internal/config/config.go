// Package config reads, checks and writes the TOML description of an experiment.
//
// A Source is the keys as a user gave them. Resolving it applies the defaults
// and gives a Config. The struct tags below are the only list of keys.
package config

import (
	"slices"

	"github.com/mclnn-go/mclnn/model"
)

// Version is the version of the config format. Each adds keys, and Parse allows for the defaults of earlier ones.
const Version = 4

// The optimisers. Gauss-Newton works on residuals, and so trains only MCLNN.
const (
	BFGS        = "bfgs"
	Adam        = "adam"
	GaussNewton = "gauss_newton"
)

// The losses: the error of rollouts' positions, and that of the accelerations in single states.
const (
	TrajectoryLoss   = "trajectory"
	AccelerationLoss = "acceleration"
)

// Which weights of a training count: the best by validation, the best by the training loss, or the last.
const (
	KeepValidation = "validation"
	KeepTraining   = "training"
	KeepLast       = "last"
)

// The schedules of Adam's rate.
const (
	Constant = "constant"
	Cosine   = "cosine"
)

// Kinds are the models that a config can train, in order. Each has a table of its name.
var Kinds = []model.Kind{model.MCLNN, model.Baseline, model.OriginalLNN, model.NeuralODE, model.HNN, model.LGNN, model.GNN}

// A Config describes one run. The tag "only" confines a key to generated data or
// to data from files, and "zero" leaves an unset one out of the stored config.
type Config struct {
	Version     int          `key:"version"`
	Name        string       `key:"name"`
	Seed        int          `key:"seed"`
	System      System       `key:"system" only:"generated"`
	Data        Data         `key:"data"`
	MCLNN       MCLNN        `key:"mclnn"`
	Baseline    Baseline     `key:"baseline"`
	OriginalLNN Learner      `key:"original_lnn"`
	NeuralODE   Baseline     `key:"neural_ode"`
	HNN         Baseline     `key:"hnn"`
	LGNN        LGNN         `key:"lgnn"`
	GNN         GraphNetwork `key:"gnn"`
	Larger      Start        `key:"larger_system" only:"generated"`
	Evaluation  struct {
		Frames int `key:"frames"`
		Starts int `key:"starts"`
		// Sizes lists other numbers of particles to try the models on, each from SizeStarts starts.
		Sizes      []int `key:"sizes"`
		SizeStarts int   `key:"size_starts"`
		// Reserved is set where trained models are judged anew: see FramesJudgedInTraining.
		Reserved int `key:"reserved_frames" zero:"omit"`
	} `key:"evaluation" only:"generated"`
	Report Report `key:"report"`
}

// System is the true law, and the state that it starts from.
type System struct {
	// Potential is a name or a formula. Potentials are formulas that replace it for two types, keyed "A:B".
	Potential  string            `key:"potential"`
	Potentials map[string]string `key:"potentials"`
	// Lagrangian and Dissipation, in the language of the manual, stand in place of all other laws.
	Lagrangian  string             `key:"lagrangian" zero:"omit"`
	Dissipation string             `key:"dissipation" zero:"omit"`
	Constants   map[string]float64 `key:"constants"`
	K           float64            `key:"k"`
	R0          float64            `key:"r0"`
	G           float64            `key:"G"`
	ThreeBody   float64            `key:"three_body"`
	LightSpeed  float64            `key:"light_speed"`
	Drag        float64            `key:"drag"`
	CubicDrag   float64            `key:"cubic_drag"`
	Field       []float64          `key:"field"`
	Trap        []float64          `key:"trap"`
	Start
}

// A Start is a set of particles, with their initial positions and velocities, or with the way to draw those.
type Start struct {
	Mass       []float64   `key:"mass"` // one for all, or one each
	Positions  [][]float64 `key:"positions"`
	Velocities [][]float64 `key:"velocities"`
	Bonds      [][2]int    `key:"bonds"`
	Types      []string    `key:"types"`
	// Lengths are those of the links in a random chain. A short list is repeated.
	Lengths []float64 `key:"lengths"`
	Links   [][2]int  `key:"links"`
	Fixed   []int     `key:"fixed"`
	// A pattern is the word that a config has in place of that list.
	BondsPattern, LinksPattern Pattern
	Random
}

// Random describes starts that are drawn. It is zero for a given start.
type Random struct {
	Layout     string  `key:"layout" zero:"omit"`
	Particles  int     `key:"particles"`
	Dimensions int     `key:"dimensions"`
	Spread     float64 `key:"spread"`
	Speed      float64 `key:"speed"`
}

// Data says how trajectories are made or read. For files, a zero Stride, Points
// or Trajectories is chosen from the data.
type Data struct {
	Files        []string           `key:"files" only:"files"`
	Interval     float64            `key:"interval" only:"files"`
	Masses       map[string]float64 `key:"masses" only:"files"`
	Box          []float64          `key:"box" only:"files"`
	Columns      []string           `key:"columns" only:"files"`
	Offsets      map[string]float64 `key:"offsets" only:"files"`
	Units        string             `key:"units" only:"files"`
	OwnTypes     bool               `key:"own_types" only:"files"`
	Forces       bool               `key:"forces" only:"files"`
	ForceColumn  string             `key:"force_column" only:"files"`
	Gradients    bool               `key:"gradients" only:"files"`
	EnergyWeight float64            `key:"energy_weight" only:"files"`
	Motion       string             `key:"motion" only:"files"`

	Dt           float64 `key:"dt" only:"generated"`
	Substeps     int     `key:"substeps" only:"generated"`
	Stride       int     `key:"stride"`
	Points       int     `key:"points"`
	Trajectories int     `key:"trajectories"`

	// Seed is nil to follow the run's. A zero Validation is chosen by HeldOut.
	Seed          *int    `key:"seed" only:"generated" zero:"omit"`
	Validation    int     `key:"validation_trajectories" only:"generated" zero:"omit"`
	Jitter        float64 `key:"jitter" only:"generated"`
	Noise         float64 `key:"noise" only:"generated"`
	Pieces        int     `key:"pieces" only:"generated" zero:"omit"`
	DropParticles int     `key:"drop_particles" only:"generated"`
}

// Learner is what all models have: a network, a loss and an optimiser.
type Learner struct {
	Enabled bool   `key:"enabled"`
	Loss    string `key:"loss"`
	Samples int    `key:"samples"` // for the loss on accelerations
	Init    string `key:"init"`
	Hidden  []int  `key:"hidden"`
	// Width and Depth change Hidden, and are then zero.
	Width       int     `key:"width" zero:"omit"`
	Depth       int     `key:"depth" zero:"omit"`
	Activation  string  `key:"activation"`
	Optimizer   string  `key:"optimizer"`
	LR          float64 `key:"lr"`
	Schedule    string  `key:"lr_schedule"`
	Batch       int     `key:"batch_size"`
	WeightDecay float64 `key:"weight_decay"`
	Epochs      int     `key:"epochs"`
	StopLoss    float64 `key:"stop_loss"`
	Patience    int     `key:"patience"`
	Keep        string  `key:"keep"`
}

// MCLNN configures the main model.
type MCLNN struct {
	Learner
	TargetLoss    float64            `key:"target_loss"`
	Engine        string             `key:"engine"`
	Continuation  bool               `key:"continuation" only:"generated"`
	Search        bool               `key:"auto" only:"files" zero:"omit"`
	Lagrangian    string             `key:"lagrangian"`
	Dissipation   string             `key:"dissipation" zero:"omit"`
	Constants     map[string]float64 `key:"constants"`
	Cutoff        float64            `key:"cutoff"`
	Coupling      string             `key:"coupling"`
	Types         bool               `key:"types"`
	Bonds         [][2]int           `key:"bonds"`
	LearnBonds    bool               `key:"learn_bonds"`
	ThreeBody     bool               `key:"three_body"`
	Embedding     bool               `key:"embedding"`
	Angular       bool               `key:"angular"`
	AngularCutoff float64            `key:"angular_cutoff"`
	Channels      int                `key:"channels"`
	Kinetic       bool               `key:"kinetic"`
	Friction      bool               `key:"friction"`
	Topology      string             `key:"topology"`
	Known         string             `key:"known"`
	PairFriction  bool               `key:"pair_friction"`
	External      string             `key:"external"`
	LearnMasses   bool               `key:"learn_masses"`
	// Links and Fixed are Auto, a TOML list, or nil if they are not given. They hold for the baselines too.
	Links any `key:"links"`
	Fixed any `key:"fixed"`

	BondsPattern, LinksPattern Pattern
}

// Auto stands in place of a file or a list, for what is to be found in the data.
const Auto = "auto"

// FromFiles reports whether the data are read, not generated.
func (c *Config) FromFiles() bool { return len(c.Data.Files) > 0 }

// Learner returns the table of one model.
func (c *Config) Learner(kind model.Kind) *Learner {
	switch kind {
	case model.Baseline:
		return &c.Baseline.Learner
	case model.OriginalLNN:
		return &c.OriginalLNN
	case model.NeuralODE:
		return &c.NeuralODE.Learner
	case model.HNN:
		return &c.HNN.Learner
	case model.LGNN:
		return &c.LGNN.Learner
	case model.GNN:
		return &c.GNN.Learner
	}
	return &c.MCLNN.Learner
}

// Enabled lists the models to train.
func (c *Config) Enabled() []model.Kind {
	return slices.DeleteFunc(slices.Clone(Kinds), func(kind model.Kind) bool { return !c.Learner(kind).Enabled })
}

// Fits reports whether MCLNN is fitted to files by package fit, which gives a verdict.
func (c *Config) Fits() bool {
	return c.FromFiles() && c.MCLNN.Enabled && c.MCLNN.Loss == TrajectoryLoss
}

func defaults(fromFiles bool) *Config {
	learner := Learner{
		Loss: AccelerationLoss, Hidden: []int{10, 10}, Activation: "squareplus",
		Optimizer: BFGS, LR: 1e-3, Schedule: Constant, Epochs: 5000, StopLoss: 1e-13, Keep: KeepValidation,
	}
	if fromFiles { // the units of the loss are unknown, so training stops on a lack of progress, not at a value
		learner.StopLoss, learner.Patience = 0, 200
	}
	c := &Config{Version: Version, Seed: 100}
	c.setBaselines(learner)
	c.MCLNN = MCLNN{Learner: learner, Engine: "auto", Coupling: "none", External: "none", Types: true, Channels: 1}
	c.MCLNN.Enabled, c.MCLNN.Loss = true, TrajectoryLoss
	if fromFiles {
		c.Data.Motion, c.Data.EnergyWeight = "newtonian", 1
		c.MCLNN.Optimizer, c.MCLNN.Keep = GaussNewton, KeepTraining
		c.MCLNN.Epochs = 0 // chosen later, to suit the optimiser
		return c
	}
	c.MCLNN.Epochs, c.MCLNN.TargetLoss, c.MCLNN.Continuation = 3000, 1e-8, true
	c.Baseline.Enabled = true
	c.System = System{K: 1, R0: 1, G: 1, Start: Start{Mass: []float64{1}}}
	c.Data = Data{Dt: 0.01, Substeps: 1, Stride: 10, Points: 20, Trajectories: 100}
	c.Evaluation.Frames, c.Evaluation.Starts, c.Evaluation.SizeStarts = 100, 20, 4
	return c
}

// DefaultLoss returns the loss that a model has in the paper.
func DefaultLoss(kind model.Kind) string { return defaults(false).Learner(kind).Loss }
