package config

import (
	"fmt"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/internal/text"
)

// TOML writes the config with every value resolved.
func (c *Config) TOML() []byte { return c.resolved().TOML() }

// TOMLWithoutFolders does too, but tells nothing of where the user keeps files. It is for what may be published.
func (c *Config) TOMLWithoutFolders() []byte {
	s := c.resolved()
	for key, value := range s.values {
		if path, isOne := value.(string); isPath(key) && isOne && path != "" {
			s.values[key] = filepath.Base(path)
		} else if paths, isList := value.([]string); isPath(key) && isList {
			s.values[key] = sample.Each(paths, filepath.Base)
		}
	}
	return s.TOML()
}

func (c *Config) resolved() *Source {
	values := map[string]any{}
	for _, f := range c.fields() {
		kind := f.value.Kind()
		empty := (kind == reflect.Slice || kind == reflect.Map) && f.value.Len() == 0
		if f.appliesTo(c.FromFiles()) && !empty && f.isGiven() {
			values[f.key] = f.plain()
		}
	}
	for table, start := range map[string]Start{"system": c.System.Start, "larger_system": c.Larger} {
		if start.IsRandom() {
			continue
		}
		for _, f := range appendFields(nil, reflect.ValueOf(start.Random), table, "") {
			delete(values, f.key)
		}
	}
	return &Source{values: values}
}

// TOML writes the keys that were given, and the sweep.
func (s *Source) TOML() []byte {
	var out strings.Builder
	fmt.Fprintf(&out, "version = %d\n", Version)
	current := ""
	for _, key := range Keys()[1:] { // all but version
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
		fmt.Fprintf(&out, "%s = %s\n", name, text.Literal(value))
		current = table
	}
	s.writeSweep(&out)
	return []byte(out.String())
}

// writeSweep writes the [sweep] table, with linked axes on one line.
func (s *Source) writeSweep(out *strings.Builder) {
	if len(s.Axes) > 0 {
		fmt.Fprintf(out, "\n[%s]\n", sweepTable)
	}
	var keys []string
	for i, axis := range s.Axes {
		keys = append(keys, axis.Key)
		if i+1 == len(s.Axes) || !s.Axes[i+1].Linked {
			fmt.Fprintf(out, "%q = %s\n", strings.Join(keys, ", "), text.Literal(axis.Values))
			keys = nil
		}
	}
}
