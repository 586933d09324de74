package present

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/model"
)

// isSwayedFromBeyond reports whether most of a model's squared force error comes from beyond the training distances.
func isSwayedFromBeyond(m modelMetrics) bool {
	if m == nil {
		return false
	}
	whole, inside := value(m.ForceError), value(m.ForceErrorInside)
	return whole*whole > 2*inside*inside
}

// beyondFinding says why a model's two force errors differ.
func beyondFinding(kind model.Kind, m modelMetrics) string {
	return fmt.Sprintf("%s has a force error of %s, but of %s inside the training distances. "+
		"The rest comes from the %.2g%% of the held-out states that have a pair beyond them.",
		looks[kind].label, report.Number(*m.ForceError), report.Number(*m.ForceErrorInside), 100**m.BeyondShare)
}

// beyondFindings words, for each model, the cell in which the two errors differ most.
func beyondFindings(cells []Cell) (findings []string) {
	for _, kind := range trained(cells) {
		swayed := slices.DeleteFunc(slices.Clone(cells), func(c Cell) bool { return !isSwayedFromBeyond(c.metricsOf(kind)) })
		if len(swayed) == 0 {
			continue
		}
		ratio := func(c Cell) float64 { return c.measure(kind, forceError) / c.measure(kind, forceErrorInside) }
		worst := slices.MaxFunc(swayed, func(a, b Cell) int { return cmp.Compare(ratio(a), ratio(b)) })
		findings = append(findings, fmt.Sprintf("In %s, %s", worst.Folder, beyondFinding(kind, worst.metricsOf(kind))))
	}
	return findings
}
