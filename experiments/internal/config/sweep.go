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
		return nil, fault.Input(`%s has no [sweep] table: add one, with a line like "mclnn.hidden" = [[4, 4], [8, 8]], or use mclnn run`, s.Origin)
	}
	count := 1.0
	for _, axis := range s.Axes {
		count *= float64(len(axis.Values))
	}
	if count > MaxCells {
		return nil, fault.Input("%s: the sweep has %.0f cells, over the limit of %d: try fewer values, or split it", s.Origin, count, MaxCells)
	}
	cells := make([]Cell, int(count))
	for i := range cells {
		cell := Cell{make([]any, len(s.Axes)), &Source{values: maps.Clone(s.values)}}
		settings, rest := make([]string, len(s.Axes)), i
		for a, axis := range slices.Backward(s.Axes) {
			cell.Values[a], rest = axis.Values[rest%len(axis.Values)], rest/len(axis.Values)
			cell.Source.values[axis.Key], settings[a] = cell.Values[a], axis.Key+" = "+text.Clip(Literal(cell.Values[a]))
		}
		cell.Source.Origin = fmt.Sprintf("%s, cell %d (%s)", s.Origin, i+1, strings.Join(settings, ", "))
		cells[i] = cell
	}
	return cells, nil
}

// Name returns the name that the source gives.
func (s *Source) Name() string { return Label(s.values["name"]) }
