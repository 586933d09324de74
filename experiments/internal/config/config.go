// Package config reads, checks and writes the TOML description of an experiment.
//
// A Source is the keys as a user gave them. Resolving it applies the defaults
// and gives a Config. The struct tags below are the only list of keys.
package config

// Version is the version of the config format. Each adds keys to the one before.
const Version = 2

// GaussNewton names the optimiser that works on residuals, and so trains only MCLNN.
const GaussNewton = "gauss_newton"

// A Config describes one run. The tag "only" confines a key to generated data or
// to data from files.
type Config struct {
	Version     int      `key:"version"`
	Name        string   `key:"name"`
	Seed        int      `key:"seed"`
	System      System   `key:"system" only:"generated"`
	Data        Data     `key:"data"`
	MCLNN       MCLNN    `key:"mclnn"`
	Baseline    Baseline `key:"baseline" only:"generated"`
	OriginalLNN Baseline `key:"original_lnn" only:"generated"`
	Larger      Start    `key:"larger_system" only:"generated"`
	Evaluation  struct {
		Frames int `key:"frames"`
		Starts int `key:"starts"`
	} `key:"evaluation" only:"generated"`
}

// System is the true law, and the state that it starts from.
type System struct {
	Potential  string    `key:"potential"`
	K          float64   `key:"k"`
	R0         float64   `key:"r0"`
	G          float64   `key:"G"`
	ThreeBody  float64   `key:"three_body"`
	LightSpeed float64   `key:"light_speed"`
	Drag       float64   `key:"drag"`
	CubicDrag  float64   `key:"cubic_drag"`
	Field      []float64 `key:"field"`
	Trap       []float64 `key:"trap"`
	Start
}

// A Start is a set of particles, with their initial positions and velocities.
type Start struct {
	Mass       []float64   `key:"mass"` // one for all, or one each
	Positions  [][]float64 `key:"positions"`
	Velocities [][]float64 `key:"velocities"`
	Bonds      [][2]int    `key:"bonds"`
}

// Data says how trajectories are made or read. For files, a zero Stride, Points
// or Trajectories is chosen from the data.
type Data struct {
	Files    []string           `key:"files" only:"files"`
	Interval float64            `key:"interval" only:"files"`
	Masses   map[string]float64 `key:"masses" only:"files"`
	Box      []float64          `key:"box" only:"files"`
	Units    string             `key:"units" only:"files"`
	OwnTypes bool               `key:"own_types" only:"files"`
	Forces   bool               `key:"forces" only:"files"`
	Motion   string             `key:"motion" only:"files"`

	Dt           float64 `key:"dt" only:"generated"`
	Substeps     int     `key:"substeps" only:"generated"`
	Stride       int     `key:"stride"`
	Points       int     `key:"points"`
	Trajectories int     `key:"trajectories"`

	Validation    int     `key:"validation_trajectories" only:"generated"`
	Jitter        float64 `key:"jitter" only:"generated"`
	DropParticles int     `key:"drop_particles" only:"generated"`
}

// Learner is what all models have: a network and an optimiser.
type Learner struct {
	Hidden     []int   `key:"hidden"`
	Activation string  `key:"activation"`
	Optimizer  string  `key:"optimizer"`
	LR         float64 `key:"lr"`
	Epochs     int     `key:"epochs"`
	StopLoss   float64 `key:"stop_loss"`
	Patience   int     `key:"patience"`
}

// MCLNN configures the main model.
type MCLNN struct {
	Learner
	Init        string   `key:"init"`
	TargetLoss  float64  `key:"target_loss"`
	Engine      string   `key:"engine"`
	Cutoff      float64  `key:"cutoff"`
	Coupling    string   `key:"coupling"`
	Types       bool     `key:"types" only:"files"`
	Bonds       [][2]int `key:"bonds"`
	LearnBonds  bool     `key:"learn_bonds"`
	ThreeBody   bool     `key:"three_body"`
	Kinetic     bool     `key:"kinetic"`
	Friction    bool     `key:"friction"`
	External    string   `key:"external"`
	LearnMasses bool     `key:"learn_masses"`
}

// Baseline configures a model that is trained on accelerations.
type Baseline struct {
	Enabled bool `key:"enabled"`
	Samples int  `key:"samples"`
	Learner
}

// FromFiles reports whether the data are read, not generated.
func (c *Config) FromFiles() bool { return len(c.Data.Files) > 0 }

func defaults(fromFiles bool) *Config {
	learner := Learner{
		Hidden: []int{10, 10}, Activation: "squareplus",
		Optimizer: "bfgs", LR: 1e-3,
		Epochs: 3000, StopLoss: 1e-13,
	}
	c := &Config{Version: Version, Seed: 100}
	c.MCLNN = MCLNN{Learner: learner, TargetLoss: 1e-8, Engine: "auto", Coupling: "none", External: "none", Types: true}
	if fromFiles {
		c.Data.Motion = "newtonian"
		c.MCLNN.Optimizer = GaussNewton
		c.MCLNN.Epochs = 0 // chosen later, to suit the optimiser
		// The units of the loss are unknown, so training stops on a lack of progress, not at a value.
		c.MCLNN.StopLoss, c.MCLNN.TargetLoss = 0, 0
		c.MCLNN.Patience = 200
		return c
	}
	c.System = System{K: 1, R0: 1, G: 1, Start: Start{Mass: []float64{1}}}
	c.Data = Data{Dt: 0.01, Substeps: 1, Stride: 10, Points: 20, Trajectories: 100}
	learner.Epochs = 5000
	c.Baseline = Baseline{Enabled: true, Learner: learner}
	c.OriginalLNN = Baseline{Learner: learner}
	c.OriginalLNN.Hidden = []int{24, 24}
	c.Evaluation.Frames, c.Evaluation.Starts = 100, 20
	return c
}
