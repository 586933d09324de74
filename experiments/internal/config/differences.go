package config

import (
	"slices"
	"strings"
)

// NoValue stands for a key that has no effect on a run.
const NoValue = "–"

// Differences returns an axis for each key in which some configs differ, and each config's values on
// those. Layers that were swept by their width or depth are shown by those.
func Differences(configs []*Config, swept []Axis) (axes []Axis, values [][]string) {
	keys := Keys()
	columns := make([][]string, len(keys))
	configs = byWidthAndDepth(configs, swept)
	for _, c := range configs {
		for k, f := range c.fields() {
			columns[k] = append(columns[k], c.label(f))
		}
	}
	// The system's name stands for its positions and velocities, which no table has room for.
	isStart := func(key string) bool {
		return strings.HasSuffix(key, ".positions") || strings.HasSuffix(key, ".velocities")
	}
	var shown []int
	named := false
	for k, key := range keys {
		switch {
		case len(distinct(columns[k])) < 2 || key == "version" || key == "name" || key == "evaluation.reserved_frames" || isPresentation(key):
		case isStart(key):
			named = true
		default:
			shown = append(shown, k)
		}
	}
	if named {
		shown = slices.Insert(shown, 0, slices.Index(keys, "name"))
	}
	values = make([][]string, len(configs))
	for n, k := range shown {
		axis := Axis{Key: keys[k], Linked: n > 0 && keys[shown[n-1]] != "seed" && goTogether(columns[shown[n-1]], columns[k])}
		for _, value := range distinct(columns[k]) {
			axis.Values = append(axis.Values, value)
		}
		axes = append(axes, axis)
		for i := range configs {
			values[i] = append(values[i], columns[k][i])
		}
	}
	return axes, values
}

// byWidthAndDepth returns copies with a width and a depth in place of the layers, for each model that was swept so.
func byWidthAndDepth(configs []*Config, swept []Axis) (copies []*Config) {
	for _, c := range configs {
		copies = append(copies, new(*c))
	}
	for _, kind := range Kinds {
		isSwept := func(a Axis) bool { return a.Key == string(kind)+".width" || a.Key == string(kind)+".depth" }
		isUneven := func(c *Config) bool { return slices.Min(c.Learner(kind).Hidden) != slices.Max(c.Learner(kind).Hidden) }
		if !slices.ContainsFunc(swept, isSwept) || slices.ContainsFunc(configs, isUneven) {
			continue
		}
		for _, c := range copies {
			l := c.Learner(kind)
			l.Width, l.Depth, l.Hidden = l.Hidden[0], len(l.Hidden), nil
		}
	}
	return copies
}

func (c *Config) label(f field) string {
	switch {
	case c.ignores(f.key) != "" || !f.appliesTo(c.FromFiles()):
		return NoValue
	case !f.isGiven():
		return "default"
	}
	return Label(f.plain())
}

// distinct returns the values in the order in which they first occur.
func distinct(column []string) (values []string) {
	seen := map[string]bool{NoValue: true}
	for _, value := range column {
		if !seen[value] {
			seen[value], values = true, append(values, value)
		}
	}
	return values
}

// goTogether reports whether each of two columns determines the other.
func goTogether(a, b []string) bool {
	pairs := make([]string, len(a))
	for i := range pairs {
		pairs[i] = a[i] + "\n" + b[i]
	}
	return len(distinct(pairs)) == len(distinct(a)) && len(distinct(a)) == len(distinct(b))
}
