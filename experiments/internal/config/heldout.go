package config

import "cmp"

// DataSeed returns the seed that draws the training data's starts and noise.
func (c *Config) DataSeed() uint64 {
	if c.Data.Seed != nil {
		return uint64(*c.Data.Seed)
	}
	return uint64(c.Seed)
}

// HeldOut returns how many trajectories validate, and the frames that are set aside for them. By
// default those are the paper's 2,000, or fewer for a large system, whatever the amount of training data.
func (c *Config) HeldOut() (trajectories, frames int) {
	const paper, fewest, pairFrames = 2000, 100, 200_000
	d, n := c.Data, max(c.System.Len(), 1)
	if d.Validation > 0 {
		return d.Validation, d.Validation * d.Points
	}
	frames = max(min(paper, pairFrames/(n*n)), fewest, d.Points)
	return frames / max(d.Points, 1), frames
}

// TrainsLate reports whether some training data come from one simulation after its held-out states.
func (c *Config) TrainsLate() bool {
	validating, _ := c.HeldOut()
	return !c.FromFiles() && !c.System.IsRandom() && c.Data.Jitter == 0 && c.Data.Trajectories > validating
}

// FramesJudgedInTraining returns how many frames the evaluation took when the models were trained.
// Training data may lie just beyond those.
func (c *Config) FramesJudgedInTraining() int {
	return cmp.Or(c.Evaluation.Reserved, c.Evaluation.Starts*c.Evaluation.Frames)
}
