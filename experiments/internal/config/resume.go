package config

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model"
)

// chosenInV1 are the keys under which a fit of version 1 stored its own choices.
var chosenInV1 = []string{
	"data.stride", "data.points", "data.trajectories", "mclnn.optimizer", "mclnn.epochs", "mclnn.cutoff",
}

// IsFitV1 reports whether the config is that of a fit, in version 1 of the format.
func (c *Config) IsFitV1() bool { return c.Version == 1 && c.FromFiles() }

// Continues reports whether c can resume a run of the earlier config: it must be
// the same, or only have more epochs.
func (c *Config) Continues(earlier *Config) (moreEpochs bool, differences []string) {
	before, unset := earlier.fields(), defaults(true).fields()
	for i, f := range c.fields() {
		was, is := before[i].literal(), f.literal()
		switch {
		case was == is, f.key == "version", isPresentation(f.key):
		case earlier.Version < 4 && c.hasNewDefault(f.key, earlier):
		case earlier.IsFitV1() && slices.Contains(chosenInV1, f.key) && is == unset[i].literal():
		case strings.HasSuffix(f.key, ".epochs") && f.value.Int() > before[i].value.Int():
			moreEpochs = true
			if l := c.Learner(model.Kind(strings.TrimSuffix(f.key, ".epochs"))); l.Enabled && l.Optimizer == Adam && l.Schedule != Constant {
				differences = append(differences, fmt.Sprintf("%s was %s, and its schedule has let the rate fall by then", f.key, was))
			}
		default:
			difference := fmt.Sprintf("%s was %s and is now %s", f.key, text.Clip(was), text.Clip(is))
			differences = append(differences, difference)
		}
	}
	return moreEpochs, differences
}

// ResumeKey is the same for any two configs of which one may continue the other.
func (c *Config) ResumeKey() string {
	var words strings.Builder
	for _, f := range c.fields() {
		mayDiffer := strings.HasSuffix(f.key, ".epochs") || isPresentation(f.key) ||
			slices.Contains([]string{"version", "data.validation_trajectories", "mclnn.engine", "mclnn.continuation"}, f.key) ||
			(c.FromFiles() && slices.Contains(chosenInV1, f.key))
		if !mayDiffer {
			fmt.Fprintln(&words, f.literal())
		}
	}
	return words.String()
}

// hasNewDefault reports whether a key differs from that of an earlier release's run only by a default of that release.
func (c *Config) hasNewDefault(key string, earlier *Config) bool {
	switch key {
	case "data.validation_trajectories":
		return c.Data.Validation == 0 && earlier.Data.Validation == earlier.Data.Trajectories
	case "mclnn.continuation":
		return c.MCLNN.Continuation
	case "mclnn.engine": // they give the same numbers
		return earlier.MCLNN.Engine == Auto && c.MCLNN.Engine == string(model.Graph)
	}
	return false
}

// Recipe identifies all that the training of a baseline depends on. Runs with one recipe train it alike, to the bit.
func (c *Config) Recipe(baseline model.Kind) string {
	bare := Config{Seed: c.Seed, System: c.System, Data: c.Data, MCLNN: MCLNN{Engine: c.MCLNN.Engine}}
	bare.MCLNN.Links, bare.MCLNN.Fixed = c.MCLNN.Links, c.MCLNN.Fixed
	if c.TrainsLate() {
		bare.Evaluation.Reserved = c.FramesJudgedInTraining()
	}
	if c.FromFiles() { // MCLNN's terms decide how the files are cut into windows
		bare.MCLNN = c.MCLNN
		bare.MCLNN.Learner, bare.MCLNN.TargetLoss = Learner{}, 0
	}
	if baseline.IsGraphNetwork() {
		bare.MCLNN.Bonds = c.MCLNN.Bonds
	}
	recipe := append(bare.TOML(), baseline...)
	for _, f := range c.fields() {
		if strings.HasPrefix(f.key, string(baseline)+".") {
			recipe = fmt.Appendln(recipe, f.key, f.literal())
		}
	}
	return fmt.Sprintf("%x", sha256.Sum256(recipe))[:16]
}
