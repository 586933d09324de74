package present

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
)

const (
	// falseWinner is the chance that any setting is told apart from the best, if all are alike.
	falseWinner = 0.05
	// listedRivals is how many settings a finding names beside the best.
	listedRivals = 6
)

// A ranking has the settings that bear on one measure of a model, best first.
type ranking struct {
	kind model.Kind
	measure
	axes   []int
	groups []group
}

// rank orders the settings by the centre of a measure. A setting counts only if all its seeds have one.
func (l layout) rank(cells []Cell, kind model.Kind, m measure) ranking {
	r := ranking{kind: kind, measure: m}
	for _, axis := range l.settingAxes() {
		if l.bearsOn(axis, cells, kind, m) {
			r.axes = append(r.axes, axis)
		} else { // the other values repeat the same runs, which must not count as more seeds
			cells = groupBy(cells, axis)[0].cells
		}
	}
	incomplete := func(g group) bool { return g.spread(kind, m).count < len(g.cells) }
	r.groups = slices.DeleteFunc(groupBy(cells, r.axes...), incomplete)
	slices.SortStableFunc(r.groups, func(a, b group) int {
		return cmp.Compare(a.spread(kind, m).centre, b.spread(kind, m).centre)
	})
	return r
}

// bearsOn reports whether a model's measure changes along an axis, all other keys being equal.
func (l layout) bearsOn(axis int, cells []Cell, kind model.Kind, m measure) bool {
	var others []int
	for i := range l {
		if l.leader(i) != axis {
			others = append(others, i)
		}
	}
	return slices.ContainsFunc(groupBy(cells, others...), func(g group) bool {
		s := g.spread(kind, m)
		return s.count > 0 && (s.low != s.high || s.count < len(l[axis].Values))
	})
}

// ownError returns the measure by which a model's cells are compared.
func ownError(cells []Cell, kind model.Kind) measure {
	for _, m := range []measure{forceError, unexplained} {
		if anyHas(cells, kind, m) {
			return m
		}
	}
	return validationLoss
}

// bestFindings names the best setting of each model, and those that its seeds do not tell from it.
func (l layout) bestFindings(cells []Cell) (findings []string) {
	for _, kind := range trained(cells) {
		measures := []measure{ownError(cells, kind), epochsToTarget}
		if len(lossesOf(cells, kind)) > 1 { // the values of two losses cannot be compared
			measures = slices.DeleteFunc(measures[:1], func(m measure) bool { return m.name == validationLoss.name })
		}
		for _, m := range measures {
			if r := l.rank(cells, kind, m); len(r.groups) > 1 && !l.changesTheTask(r.axes) {
				findings = append(findings, l.wordRanking(r))
			}
		}
	}
	return findings
}

// changesTheTask reports whether some axes change the system or how it is judged. No setting of those is a best one.
func (l layout) changesTheTask(axes []int) bool {
	return slices.ContainsFunc(axes, func(axis int) bool {
		table, _, _ := strings.Cut(l[axis].Key, ".")
		return slices.Contains([]string{"name", "system", "evaluation"}, table)
	})
}

// HasOneSystem reports whether all cells learn the same system, so that their losses can be compared.
func (s RunSet) HasOneSystem() bool {
	return !slices.ContainsFunc(s.Axes, func(a config.Axis) bool { return strings.HasPrefix(a.Key, "system.") })
}

// BestCell returns the cell with the best MCLNN, and a note on the choice.
func (s RunSet) BestCell() (best Cell, note string, found bool) {
	l, m := layout(s.Axes), validationLoss
	changesLoss := func(a config.Axis) bool {
		return a.Key == "mclnn.loss" || (strings.HasPrefix(a.Key, "data.") && a.Key != "data.trajectories" && a.Key != "data.seed")
	}
	if slices.ContainsFunc(l, changesLoss) {
		m = ownError(s.Cells, model.MCLNN)
	}
	cells := slices.DeleteFunc(slices.Clone(s.Cells), func(c Cell) bool { return math.IsNaN(c.measure(model.MCLNN, m)) })
	if len(cells) == 0 {
		return Cell{}, "", false
	}
	best = slices.MinFunc(cells, func(a, b Cell) int { return cmp.Compare(a.measure(model.MCLNN, m), b.measure(model.MCLNN, m)) })
	settings := strings.Join(l.settings(l.all(), group{values: best.Values}), ", ")
	return best, fmt.Sprintf("the sweep's best cell is %s (%s), with a %s of %s",
		best.Folder, settings, m.title, report.Number(best.measure(model.MCLNN, m))), true
}

func (l layout) wordRanking(r ranking) string {
	name := func(g group) string { return strings.Join(l.settings(r.axes, g), " and ") }
	best, rivals := r.groups[0], r.rivals()
	lowest := fmt.Sprintf("%s has its lowest %s, %s, with %s.", looks[r.kind].label, r.title, best.describe(r.kind, r.measure), name(best))
	switch {
	case len(best.cells) == 1:
		return lowest + " The settings are not told apart by one seed: add --seeds 5."
	case len(rivals) == 0:
		return lowest + " Its seeds tell that setting from every other."
	case len(rivals) == len(r.groups)-1:
		return fmt.Sprintf("In the %s of %s, the settings are not told apart by their seeds. The lowest is %s.",
			r.title, looks[r.kind].label, best.describe(r.kind, r.measure))
	}
	listed := strings.Join(sample.Each(rivals[:min(len(rivals), listedRivals)], name), "; ")
	if more := len(rivals) - listedRivals; more > 0 {
		listed += fmt.Sprintf("; and %d more", more)
	}
	return lowest + " These are not told apart from it by their seeds: " + listed + "."
}

// rivals returns the settings that are not told apart from the best. The level of each test has
// Bonferroni's correction for all pairs, since the data picked the best.
func (r ranking) rivals() []group {
	logs := func(g group) []float64 {
		return sample.Each(g.cells, func(c Cell) float64 { return math.Log(c.measure(r.kind, r.measure)) })
	}
	best, pairs := logs(r.groups[0]), len(r.groups)*(len(r.groups)-1)/2
	return slices.DeleteFunc(slices.Clone(r.groups[1:]), func(g group) bool {
		return welch(best, logs(g)) < falseWinner/float64(pairs)
	})
}

// welch returns the two-sided p-value of Welch's t-test, that two samples have the same mean.
func welch(a, b []float64) float64 {
	na, nb := float64(len(a)), float64(len(b))
	meanA, varianceA := stat.MeanVariance(a, nil)
	meanB, varianceB := stat.MeanVariance(b, nil)
	ea, eb := varianceA/na, varianceB/nb // the squared standard errors
	if !(ea+eb > 0) {
		return 1
	}
	freedom := (ea + eb) * (ea + eb) / (ea*ea/(na-1) + eb*eb/(nb-1))
	t := math.Abs(meanA-meanB) / math.Sqrt(ea+eb)
	return 2 * distuv.StudentsT{Sigma: 1, Nu: freedom}.Survival(t)
}
