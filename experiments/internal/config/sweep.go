package config

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

// MaxCells is the size of the largest sweep.
const MaxCells = 10_000

// An Axis is a key of a sweep, with the values to try.
type Axis struct {
	Key    string
	Values []any
	// Linked axes advance in step with the axis before them, and so add no cells.
	Linked bool
}

// sweptKeys returns the keys in a comma-separated list, in their proper spelling.
func sweptKeys(list string) (keys []string, err error) {
	for _, name := range strings.Split(list, ",") {
		name = strings.TrimSpace(name)
		if name == "" {
			return nil, fmt.Errorf("the sweep of %q has an empty key: put commas only between keys", list)
		}
		key, err := canonical(name)
		if err != nil {
			return nil, err
		}
		if slices.Contains(keys, key) {
			return nil, sweptTwice(key)
		}
		keys = append(keys, key)
	}
	return keys, nil
}

func sweptTwice(key string) error { return fmt.Errorf("%s is swept twice: remove one", key) }

// checkNewAxes refuses a line of a [sweep] table that repeats a key of an earlier line.
// Only --set may replace an axis.
func (s *Source) checkNewAxes(line string) error {
	list, swept := strings.CutPrefix(line, sweepTable+".")
	if !swept {
		return nil
	}
	keys, err := sweptKeys(list)
	for _, key := range keys {
		if s.findAxis(key) >= 0 {
			return sweptTwice(key)
		}
	}
	return err
}

// putAxes sweeps a comma-separated list of keys together through a list of values.
func (s *Source) putAxes(list string, value any, dir string) error {
	keys, err := sweptKeys(list)
	if err != nil {
		return err
	}
	values, isList := value.([]any)
	if !isList || len(values) == 0 {
		return fmt.Errorf("sweep.%s must be a list of the values to try", keys[0])
	}
	for k, key := range keys {
		axis := Axis{Key: key, Values: located(key, values, dir).([]any), Linked: k > 0}
		if i := s.findAxis(key); i >= 0 && len(keys) == 1 && !s.isLinked(i) {
			s.Axes[i] = axis // it keeps its place in the order
			continue
		}
		s.dropAxis(key)
		s.Axes = append(s.Axes, axis)
	}
	return nil
}

// findAxis returns the index of the axis that sweeps a key, or -1.
func (s *Source) findAxis(key string) int {
	return slices.IndexFunc(s.Axes, func(a Axis) bool { return join("", a.Key) == join("", key) })
}

func (s *Source) isLinked(axis int) bool {
	return s.Axes[axis].Linked || (axis+1 < len(s.Axes) && s.Axes[axis+1].Linked)
}

// dropAxis ends the sweep of a key, if it has one.
func (s *Source) dropAxis(key string) {
	i := s.findAxis(key)
	if i < 0 {
		return
	}
	if i+1 < len(s.Axes) && !s.Axes[i].Linked {
		s.Axes[i+1].Linked = false
	}
	s.Axes = slices.Delete(s.Axes, i, i+1)
}

// A Cell is one combination of a sweep's values.
type Cell struct {
	// Values has one for each axis.
	Values []any
	// Source is the sweep's config with those values.
	Source *Source
}

// Count returns the number of combinations.
func (s *Source) Count() (int, error) {
	if len(s.Axes) == 0 {
		return 0, fault.Input("%s has no [sweep] table: "+
			`add one, with a line like "mclnn.hidden" = [[4, 4], [8, 8]], or use mclnn run`, s.Origin)
	}
	count := 1.0
	for _, axis := range s.Axes {
		if !axis.Linked {
			count *= float64(len(axis.Values))
		}
	}
	if count > MaxCells {
		return 0, fault.Input("%s: the sweep has %.0f cells, over the limit of %d: try fewer values, or split it",
			s.Origin, count, MaxCells)
	}
	return int(count), nil
}

// Configs resolves every combination.
func (s *Source) Configs() ([]*Config, error) {
	count, err := s.Count()
	configs := make([]*Config, count)
	for i := 0; i < count && err == nil; i++ {
		configs[i], err = s.Cell(i).Source.Resolve()
	}
	return configs, err
}

// Cell returns combination i, whose digits in a mixed radix pick the value of each axis. The last axis changes fastest.
func (s *Source) Cell(i int) Cell {
	source := &Source{values: maps.Clone(s.values), tuned: s.tuned}
	values, settings := make([]any, len(s.Axes)), make([]string, len(s.Axes))
	digits := i
	for a, axis := range slices.Backward(s.Axes) {
		value := axis.Values[digits%len(axis.Values)]
		if !axis.Linked {
			digits /= len(axis.Values)
		}
		values[a] = value
		source.store(axis.Key, value)
		settings[a] = axis.Key + " = " + text.Clip(text.Literal(value))
	}
	source.Origin = fmt.Sprintf("%s, cell %d (%s)", s.Origin, i+1, strings.Join(settings, ", "))
	return Cell{Values: values, Source: source}
}

// SweptSeeds returns the values of the seed's axis, or nil if it has none.
func (s *Source) SweptSeeds() []any {
	if i := s.findAxis("seed"); i >= 0 {
		return s.Axes[i].Values
	}
	return nil
}

// SweepSeeds adds a sweep over so many seeds: the earlier ones and those after them, or else from the source's own on.
func (s *Source) SweepSeeds(count int, earlier []any) error {
	seeds, err := s.Seeds(count)
	if err != nil {
		return err
	}
	for i := 0; earlier != nil && i < count; i++ {
		if i >= len(earlier) || !assign(reflect.ValueOf(&seeds[i]).Elem(), earlier[i]) {
			seeds[i] = slices.Max(seeds[:max(i, 1)]) + 1
		}
	}
	return s.Set("sweep.seed=" + text.Literal(seeds))
}

// Seeds returns count consecutive seeds, from the source's own on.
func (s *Source) Seeds(count int) (seeds []int, err error) {
	first := defaults(false).Seed
	if s.gives("seed") && !assign(reflect.ValueOf(&first).Elem(), s.values["seed"]) {
		return nil, fault.Input("%s: seed must be a whole number", s.Origin)
	}
	if count < 1 || count > maxSeeds {
		return nil, fault.Input("--seeds must be from 1 to %d, not %d", maxSeeds, count)
	}
	for i := range count {
		seeds = append(seeds, first+i)
	}
	return seeds, nil
}
