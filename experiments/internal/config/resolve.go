package config

import (
	"fmt"
	"reflect"
	"slices"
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
		return fmt.Errorf("data.dt is the step of generated data: with data.files, give the time between frames as data.interval")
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
		return fmt.Errorf("%s is %s, but must be %s", f.key, text.Clip(Literal(given)), expected(f))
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

// TOML writes the config with every value resolved.
func (c *Config) TOML() []byte {
	values := map[string]any{}
	for _, f := range c.fields() {
		if kind := f.value.Kind(); f.appliesTo(c.FromFiles()) && ((kind != reflect.Slice && kind != reflect.Map) || f.value.Len() > 0) {
			values[f.key] = f.value.Interface()
		}
	}
	return (&Source{values: values}).TOML()
}

// TOML writes the keys that were given, and the sweep.
func (s *Source) TOML() []byte {
	var out strings.Builder
	fmt.Fprintf(&out, "version = %d\n", Version)
	current := ""
	for _, key := range Keys()[1:] {
		value, given := s.values[key]
		if !given {
			continue
		}
		table, name, inTable := strings.Cut(key, ".")
		if !inTable {
			table, name = "", key
		}
		if table != current {
			fmt.Fprintf(&out, "\n[%s]\n", table)
		}
		if masses, ok := value.([]float64); ok && name == "mass" && len(masses) == 1 {
			value = masses[0]
		}
		fmt.Fprintf(&out, "%s = %s\n", name, Literal(value))
		current = table
	}
	var linked []string
	for i, axis := range s.Axes {
		if i == 0 {
			fmt.Fprintf(&out, "\n[%s]\n", sweepTable)
		}
		linked = append(linked, axis.Key)
		if i+1 == len(s.Axes) || !s.Axes[i+1].Linked {
			fmt.Fprintf(&out, "%q = %s\n", strings.Join(linked, ", "), Literal(axis.Values))
			linked = nil
		}
	}
	return []byte(out.String())
}

// chosenInV1 are the keys under which a fit of version 1 stored its own choices.
var chosenInV1 = []string{
	"data.stride", "data.points", "data.trajectories", "mclnn.optimizer", "mclnn.epochs", "mclnn.cutoff",
}

// IsFitV1 reports whether the config is that of a fit, in version 1 of the format.
func (c *Config) IsFitV1() bool { return c.Version == 1 && c.FromFiles() }

// Continues reports whether c can resume a run of the earlier config: it must be
// the same, or only have more epochs.
func (c *Config) Continues(earlier *Config) (moreEpochs bool, differences []string) {
	before, open := earlier.fields(), defaults(true).fields()
	for i, f := range c.fields() {
		was, is := Literal(before[i].value.Interface()), Literal(f.value.Interface())
		switch {
		case was == is, f.key == "version":
		case earlier.IsFitV1() && slices.Contains(chosenInV1, f.key) && is == Literal(open[i].value.Interface()):
		case strings.HasSuffix(f.key, ".epochs") && f.value.Int() > before[i].value.Int():
			moreEpochs = true
		default:
			differences = append(differences, fmt.Sprintf("%s was %s and is now %s", f.key, text.Clip(was), text.Clip(is)))
		}
	}
	return moreEpochs, differences
}
