package present

import (
	"slices"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
)

const seedKey = "seed"

// A layout is the axes of a sweep.
type layout []config.Axis

func (l layout) all() (axes []int) {
	for i := range l {
		axes = append(axes, i)
	}
	return axes
}

// varied returns the axes other than the seed, unless that is the only one.
func (l layout) varied() (axes []int) {
	for i, axis := range l {
		if axis.Key != seedKey || len(l) == 1 {
			axes = append(axes, i)
		}
	}
	return axes
}

// leader returns the first of the linked axes that one belongs to.
func (l layout) leader(axis int) int {
	for l[axis].Linked {
		axis--
	}
	return axis
}

// besides returns the axes that vary independently of the given ones, the seed aside.
func (l layout) besides(given ...int) []int {
	return slices.DeleteFunc(l.varied(), func(i int) bool {
		leads := func(axis int) bool { return l.leader(axis) == i }
		return l[i].Linked || len(l[i].Values) == 1 || slices.ContainsFunc(given, leads)
	})
}

// settings words the values that a group has on some axes.
func (l layout) settings(axes []int, g group) []string {
	settings := make([]string, len(axes))
	for i, axis := range axes {
		settings[i] = l[axis].Key + " = " + g.values[i]
	}
	return settings
}

// settingAxes returns the axes that vary independently, the seed aside even where it is the only one.
func (l layout) settingAxes() []int {
	return slices.DeleteFunc(l.besides(), func(axis int) bool { return l[axis].Key == seedKey })
}
