package present

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/experiments/internal/score"
	"github.com/mclnn-go/mclnn/internal/text"
)

// Scores is the table of a model's errors on files. Any of the scores may be nil.
func Scores(
	positions *score.Positions, forces *score.Forces, energies *score.Energies, beyond *score.Beyond, units data.Units,
) (t report.Table) {
	var area, force, perAtom string
	energy, length := units.Names()
	if length != "" && units != "lj" {
		area = " " + length + "²"
	}
	if energy != "" && units != "lj" {
		force, perAtom = " "+energy+"/"+length, " "+energy
	}
	digits := func(x *float64, unit string) string {
		if x == nil {
			return "infinite"
		}
		return strconv.FormatFloat(*x, 'g', 6, 64) + unit
	}
	if p := positions; p != nil {
		t.Add("Positions", fmt.Sprintf("%d trajectories, of which %d diverged", p.Trajectories, p.Diverged))
		t.Add("· mean squared error", digits(p.MSE, area))
		t.Add("· its median over the trajectories", digits(p.Median, area))
		t.Add("· with no force at all", digits(&p.FreeFlight, area))
		if p.Beyond != nil {
			t.Add("· runs beyond the training distances", countedNames(p.Beyond))
		}
		if p.Jumped != nil {
			t.Add("· runs whose energy jumps", countedNames(p.Jumped))
		}
	}
	if f := forces; f != nil {
		t.Add("Forces", fmt.Sprintf("%d frames", f.Frames))
		t.Add("· RMS error", digits(&f.RMSE, force))
		t.Add("· mean absolute error", digits(&f.MAE, force))
		t.Add("· relative RMS error", digits(f.Relative, ""))
	}
	if e := energies; e != nil {
		t.Add("Energy per atom", fmt.Sprintf("%d frames", e.Frames))
		t.Add("· RMS error", digits(&e.RMSE, perAtom))
		t.Add("· mean absolute error", digits(&e.MAE, perAtom))
	}
	if beyond != nil {
		t.Add("Beyond the training distances",
			fmt.Sprintf("%.3g%% of the files' distances, in %.3g%% of their frames", 100*beyond.Distances, 100*beyond.Frames))
	}
	return t
}

// countedNames gives the number of some names, and the first few.
func countedNames(names []string) string {
	const shown = 8
	words := fmt.Sprintf("%d: %s", len(names), text.OneLine(strings.Join(names[:min(len(names), shown)], ", ")))
	if len(names) > shown {
		words += ", and more in the JSON"
	}
	return words
}

// HeldOut is the table that compares the models of a run on files. compared is false if none was rolled out.
func HeldOut(o *evaluate.Outcome) (t report.Table, compared bool) {
	t.Name = "held_out"
	t.Caption = "Rollouts of held-out windows, each from the state that smoothing estimates at its first frame. " +
		"MSE is the mean squared error of a coordinate, and the median is over the windows. " +
		"Unexplained is the RMS error over that of no force at all. Noise in the estimates counts against all models alike."
	t.Add("Model", "Held-out MSE", "Median", "Unexplained", "Diverged")
	for _, kind := range o.Metrics.Kinds() {
		if p := o.Metrics.Of(kind).HeldOut; p != nil {
			t.Add(looks[kind].label, number(p.MSE), number(p.Median), report.Number(unexplained.of(o.Metrics.Of(kind))),
				fmt.Sprintf("%d of %d", p.Diverged, p.Trajectories))
		}
	}
	return t, len(t.Rows) > 1
}

func heldOutFinding(label string, p *score.Positions) string {
	if p.Diverged > 0 {
		return fmt.Sprintf("%s diverges in %d of %d held-out windows.", label, p.Diverged, p.Trajectories)
	}
	return fmt.Sprintf("From estimated starts of held-out windows, %s leaves %s of the error that no force would leave.",
		label, report.Number(p.Unexplained()))
}
