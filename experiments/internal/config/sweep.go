package config

import (
	"fmt"
	"maps"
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

// putAxis sweeps keys together through a list of values.
func (s *Source) putAxis(keys []string, value any, dir string) error {
	values, isList := value.([]any)
	for k, key := range keys {
		key, err := canonical(strings.TrimSpace(key))
		if err != nil {
			return err
		}
		if !isList || len(values) == 0 {
			return fmt.Errorf("sweep.%s must be a list of the values to try", key)
		}
		axis := Axis{key, located(key, values, dir).([]any), k > 0}
		i := slices.IndexFunc(s.Axes, func(a Axis) bool { return a.Key == key })
		if i >= 0 && len(keys) == 1 && !s.isLinked(i) {
			s.Axes[i] = axis
			continue
		}
		s.dropAxis(key)
		axis.Linked = axis.Linked && len(s.Axes) > 0
		s.Axes = append(s.Axes, axis)
	}
	return nil
}

func (s *Source) isLinked(axis int) bool {
	return s.Axes[axis].Linked || (axis+1 < len(s.Axes) && s.Axes[axis+1].Linked)
}

// dropAxis ends the sweep of a key, if it has one.
func (s *Source) dropAxis(key string) {
	i := slices.IndexFunc(s.Axes, func(a Axis) bool { return strings.EqualFold(a.Key, key) })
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

// Cells returns every combination. The last axis changes fastest.
func (s *Source) Cells() ([]Cell, error) {
	if len(s.Axes) == 0 {
		return nil, fault.Input("%s has no [sweep] table: "+
			`add one, with a line like "mclnn.hidden" = [[4, 4], [8, 8]], or use mclnn run`, s.Origin)
	}
	count := 1.0
	for _, axis := range s.Axes {
		if !axis.Linked {
			count *= float64(len(axis.Values))
		}
	}
	if count > MaxCells {
		return nil, fault.Input("%s: the sweep has %.0f cells, over the limit of %d: try fewer values, or split it",
			s.Origin, count, MaxCells)
	}
	cells := make([]Cell, int(count))
	for i := range cells {
		cells[i] = s.cell(i)
	}
	return cells, nil
}

// cell returns combination i, whose digits in a mixed radix pick the value of each axis.
func (s *Source) cell(i int) Cell {
	source := &Source{values: maps.Clone(s.values)}
	values, settings := make([]any, len(s.Axes)), make([]string, len(s.Axes))
	digits := i
	for a, axis := range slices.Backward(s.Axes) {
		value := axis.Values[digits%len(axis.Values)]
		if !axis.Linked {
			digits /= len(axis.Values)
		}
		values[a] = value
		source.values[axis.Key] = value
		settings[a] = axis.Key + " = " + text.Clip(Literal(value))
	}
	source.Origin = fmt.Sprintf("%s, cell %d (%s)", s.Origin, i+1, strings.Join(settings, ", "))
	return Cell{Values: values, Source: source}
}
