package config

import (
	"fmt"
	"strings"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

// Resolve applies the defaults, and checks every value. It ignores the Axes.
func (s *Source) Resolve() (*Config, error) {
	_, fromFiles := s.values[filesKey]
	c := defaults(fromFiles)
	for _, f := range c.fields() {
		if value, given := s.values[f.key]; given {
			if err := f.set(value, fromFiles); err != nil {
				return nil, fault.Input("%s: %w", s.Origin, err)
			}
		}
	}
	if !fromFiles {
		s.derive(c)
	}
	if err := c.check(fromFiles); err != nil {
		return nil, fault.Input("%s: %w", s.Origin, err)
	}
	return c, nil
}

func (f field) set(value any, fromFiles bool) error {
	switch {
	case f.appliesTo(fromFiles):
	case f.key == "baseline.enabled" && value == false:
		return nil
	case f.key == "data.dt":
		return fmt.Errorf("data.dt is the step of generated data: " +
			"with data.files, give the time between frames as data.interval")
	case fromFiles:
		return fmt.Errorf("%s applies only to generated data: remove it, or data.files", f.key)
	default:
		return fmt.Errorf("%s applies only to data from files: remove it, or add data.files", f.key)
	}
	given := value
	if _, isList := value.([]any); !isList && (f.key == filesKey || strings.HasSuffix(f.key, ".mass")) {
		value = []any{value}
	}
	if word, ok := value.(string); ok && f.key != "name" && f.key != initKey {
		value = strings.ToLower(strings.TrimSpace(word))
	}
	if !assign(f.value, value) {
		return fmt.Errorf("%s is %s, but must be %s", f.key, text.Clip(text.Literal(given)), expected(f))
	}
	return nil
}

// derive fills in the defaults that follow other keys.
func (s *Source) derive(c *Config) {
	if c.Data.Validation == 0 {
		c.Data.Validation = c.Data.Trajectories
	}
	for table, b := range map[string]*Baseline{"baseline": &c.Baseline, "original_lnn": &c.OriginalLNN} {
		if s.values[table+".activation"] == nil {
			b.Activation = c.MCLNN.Activation
		}
		if s.values[table+".optimizer"] == nil && c.MCLNN.Optimizer != GaussNewton {
			b.Optimizer = c.MCLNN.Optimizer
		}
		if s.values[table+".lr"] == nil {
			b.LR = c.MCLNN.LR
		}
	}
}
