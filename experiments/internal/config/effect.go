package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
)

// ignores says why a key has no effect on a run of this config, or returns "" if it has.
func (c *Config) ignores(key string) (reason string) {
	table, name, _ := strings.Cut(key, ".")
	switch kind := model.Kind(table); {
	case slices.Contains(Kinds, kind):
		return c.learnerIgnores(kind, name)
	case isPresentation(key):
		return "it only says how results are shown"
	case key == "evaluation.size_starts" && c.Evaluation.Sizes == nil:
		return "there are no evaluation.sizes"
	case key == "data.seed" && !c.drawsData():
		return "the data have no random starts, jitter or noise"
	case key == "system.G" && !slices.Contains(c.System.laws(), gravity):
		return "the law is not gravity"
	case (key == "system.k" || key == "system.r0") && !c.System.hasSpring():
		return "the law is no spring"
	}
	return ""
}

func (c *Config) drawsData() bool {
	return c.System.IsRandom() || c.Data.Jitter > 0 || c.Data.Noise > 0
}

func (c *Config) learnerIgnores(kind model.Kind, name string) (reason string) {
	l := c.Learner(kind)
	switch {
	case !l.Enabled && name != "enabled" && !c.servesBaselines(kind, name):
		return fmt.Sprintf("%s.enabled is false", kind)
	case name == "lr" && l.Optimizer != Adam:
		return fmt.Sprintf("%s.optimizer is %q, and only \"adam\" has a rate", kind, l.Optimizer)
	case slices.Contains([]string{"lr_schedule", "batch_size", "weight_decay"}, name) && l.Optimizer != Adam:
		return fmt.Sprintf("%s.optimizer is %q, and only \"adam\" has that", kind, l.Optimizer)
	case name == "dimensions" && kind == model.LGNN && !c.LGNN.External:
		return "without lgnn.external it sees only distances and speeds"
	case name == "keep" && l.Optimizer == GaussNewton:
		return `"gauss_newton" keeps its last weights`
	case name == "samples" && l.Loss != AccelerationLoss:
		return fmt.Sprintf("%s.loss is %q, which takes no samples", kind, l.Loss)
	case name == "types" && !c.FromFiles() && len(c.System.typeNames()) < 2:
		return "the particles are of one type"
	}
	return ""
}

// servesBaselines reports whether a key in MCLNN's table bears on the other models too.
func (c *Config) servesBaselines(kind model.Kind, name string) bool {
	if kind != model.MCLNN || slices.Contains(Keys(), "baseline."+name) {
		return false
	}
	return c.FromFiles() || name == "engine" || name == "links" || name == "fixed" || (name == "bonds" && (c.LGNN.Enabled || c.GNN.Enabled))
}

// effect words the keys that have one. Configs with the same effect give the same run.
func (c *Config) effect() string {
	var words strings.Builder
	for _, f := range c.fields() {
		if c.ignores(f.key) == "" {
			fmt.Fprintln(&words, f.key, f.literal())
		}
	}
	return words.String()
}

// CheckEffects refuses a sweep with a key whose values all give the same runs. It takes the sweep's Configs.
func (s *Source) CheckEffects(configs []*Config) error {
	stride := 1 // the distance between cells that differ in one axis alone
	for _, axis := range slices.Backward(s.Axes) {
		if axis.Linked || len(axis.Values) == 1 {
			continue
		}
		changes := false
		for i := 0; i < len(configs) && !changes; i++ {
			changes = i/stride%len(axis.Values) > 0 && configs[i].effect() != configs[i-stride].effect()
		}
		if !changes {
			return fault.Input("%s: sweeping %s changes no cell, since %s: change that, or sweep another key",
				s.Origin, axis.Key, cmp.Or(configs[0].ignores(axis.Key), "its values mean the same"))
		}
		stride *= len(axis.Values)
	}
	return nil
}
