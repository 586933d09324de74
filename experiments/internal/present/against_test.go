package present

import (
	"slices"
	"strconv"
	"testing"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/figure"
)

// plotAgainstPoints sweeps 5 and 10 points, both losses and three seeds. Each measure is the points,
// times 1000 for the second loss, plus the seed.
func plotAgainstPoints() map[string]figure.Panel {
	axes := layout{{Key: "data.points", Values: []any{5, 10}}, {Key: "mclnn.loss", Values: []any{"", ""}}, {Key: seedKey, Values: []any{0, 1, 2}}}
	var cells []Cell
	for _, points := range []int{5, 10} {
		for i, loss := range []string{config.TrajectoryLoss, config.AccelerationLoss} {
			for seed := range 3 {
				x := float64(points*(1+999*i) + seed)
				metrics := &evaluate.Metrics{MCLNN: &evaluate.ModelMetrics{Training: evaluate.Training{Loss: loss}, ValidationLoss: &x, ForceError: &x}}
				cells = append(cells, Cell{Values: []string{strconv.Itoa(points), loss, strconv.Itoa(seed)}, Status: Done, Metrics: metrics})
			}
		}
	}
	panels := map[string]figure.Panel{}
	for _, p := range against(axes, 0, cells)[0].Panels {
		panels[p.YLabel] = p
	}
	return panels
}

func TestASecondKeyGetsLinesOfItsOwnAndOnlySeedsWidenTheBars(t *testing.T) {
	lines := plotAgainstPoints()["force error"].Series
	if len(lines) != 2 || lines[1].Label != "MCLNN, mclnn.loss = acceleration" {
		t.Fatalf("the lines are %+v", lines)
	}
	if got := slices.Concat(lines[0].Low, lines[0].Y, lines[0].High); !slices.Equal(got, []float64{5, 10, 6, 11, 7, 12}) {
		t.Errorf("the first line's least, median and greatest values are %v", got)
	}
}

func TestTwoLossesDoNotShareAnAxis(t *testing.T) {
	panels := plotAgainstPoints()
	for label, want := range map[string]float64{"validation loss (trajectory)": 6, "validation loss (acceleration)": 5001} {
		if lines := panels[label].Series; len(lines) != 1 || lines[0].Y[0] != want {
			t.Errorf("%s has %+v", label, lines)
		}
	}
}
