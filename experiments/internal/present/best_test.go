package present

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

func TestWelchsTestIsSciPys(t *testing.T) {
	testkit.Close(t, "p", []float64{welch([]float64{1, 2, 4}, []float64{5, 9, 8, 14})}, []float64{0.030290750627794936}, 1e-10)
}

// widths sweeps two widths for each model, and some seeds. A seed multiplies an error by 1, 2, 3 and so on.
func widths(seeds int, main, baseline [2]float64) string {
	axes := layout{{Key: "mclnn.width", Values: []any{0, 1}}, {Key: "baseline.width", Values: []any{0, 1}}, {Key: seedKey, Values: make([]any, seeds)}}
	var cells []Cell
	for i := range 4 * seeds {
		a, b, seed := i/seeds/2, i/seeds%2, float64(i%seeds+1)
		metrics := &evaluate.Metrics{
			MCLNN:    &evaluate.ModelMetrics{ForceError: new(seed * main[a])},
			Baseline: &evaluate.ModelMetrics{ForceError: new(seed * baseline[b])},
		}
		cells = append(cells, Cell{Values: strings.Fields(fmt.Sprint(a, b, seed)), Status: Done, Metrics: metrics})
	}
	return strings.Join(axes.bestFindings(cells), "\n")
}

func TestEachModelHasItsOwnBestIfItsSeedsTellIt(t *testing.T) {
	// With these three seeds, p is 0.05 at a factor of 3.53.
	for findings, wanted := range map[string][]string{
		widths(3, [2]float64{1, 3.6}, [2]float64{3.6, 1}): {"with mclnn.width = 0. Its seeds tell", "with baseline.width = 1. Its seeds tell"},
		widths(3, [2]float64{1, 3.4}, [2]float64{3.6, 1}): {"of MCLNN, the settings are not told apart", "with baseline.width = 1. Its seeds tell"},
		widths(1, [2]float64{1, 1e6}, [2]float64{1, 1}):   {"with mclnn.width = 0. The settings are not told apart by one seed"},
	} {
		for _, want := range wanted {
			if !strings.Contains(findings, want) || strings.Count(findings, "\n")+1 != len(wanted) {
				t.Errorf("want %q in:\n%s", want, findings)
			}
		}
	}
}

func TestASeedThatFailedCountsAsTheWorst(t *testing.T) {
	done := func(x float64) Cell {
		return Cell{Status: Done, Metrics: &evaluate.Metrics{MCLNN: &evaluate.ModelMetrics{ForceError: &x}}}
	}
	failed, pending := Cell{Status: Failed}, Cell{}
	median := func(cells ...Cell) float64 { return group{cells: cells}.spread(model.MCLNN, forceError).centre }
	testkit.Close(t, "medians", []float64{median(done(1), done(3), failed), median(done(1), done(3), pending)}, []float64{3, 2}, 0)
	if most := median(done(1), failed, failed); !math.IsNaN(most) {
		t.Errorf("with most seeds failed, the median is %g", most)
	}
}
