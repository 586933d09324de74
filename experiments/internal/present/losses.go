package present

import (
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/learn"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/internal/text"
)

// losses are the kinds of loss, each with the label of its axis. Two kinds never share a panel.
var losses = []struct{ name, label string }{
	{config.TrajectoryLoss, "loss on positions"},
	{config.AccelerationLoss, "loss on accelerations"},
}

// lossFigure has a panel for each task and kind of loss.
func lossFigure(tasks ...Seeds) *figure.Figure {
	caption := "The best training loss so far, and the validation loss of those weights."
	if len(tasks[0]) > 1 {
		caption = tasks[0].caption("The best training loss so far.")
	}
	if len(tasks[0][0].Learned[0].Stages) > 1 {
		caption += " Only the last stage of the fit is shown. It starts from the one before, and may need just one epoch."
	}
	var panels []figure.Panel
	for _, loss := range losses {
		for _, task := range tasks {
			panel := figure.Panel{XLabel: "epoch", YLabel: loss.label, LogX: true, LogY: true}
			if len(tasks) > 1 {
				panel.Title = task.name()
			}
			for i, l := range task[0].Learned {
				if l.Loss == loss.name {
					stages := sample.Each(task, func(o *evaluate.Outcome) train.Stage { return o.Learned[i].Main() })
					panel.Series = append(panel.Series, lossSeries(looks[l.Model.Design.Kind], stages)...)
				}
			}
			if panel.Series != nil {
				panels = append(panels, panel)
			}
		}
	}
	return grid("loss", caption, panels...)
}

// lossSeries plots one model's main stage under each seed. A seed that has stopped keeps its last loss.
func lossSeries(l look, seeds []train.Stage) []figure.Series {
	last := slices.Max(sample.Each(seeds, func(s train.Stage) int { return s.Epoch() }))
	var epochs []float64
	for epoch := 1; epoch < last; epoch += 1 + epoch/100 { // points 1% apart are enough on a logarithmic axis
		epochs = append(epochs, float64(epoch))
	}
	if last == 0 {
		return []figure.Series{l.series(nil, nil)}
	}
	epochs = append(epochs, float64(last))
	median, band := l.medianInBand(epochs, sample.Each(seeds, func(s train.Stage) []float64 { return bestLosses(s, epochs) }))
	switch validation := seeds[0].Validation; {
	case len(seeds) > 1:
		return []figure.Series{band, median}
	case len(validation) > 0:
		x := sample.Each(validation, func(p train.Point) float64 { return float64(p.Epoch) })
		y := sample.Each(validation, func(p train.Point) float64 { return p.Loss })
		return []figure.Series{median, look{l.label + " validation", l.style}.markers(1.6).series(x, y)}
	}
	return []figure.Series{median}
}

// bestLosses returns the least loss so far at each of the given epochs, which must rise.
func bestLosses(s train.Stage, epochs []float64) []float64 {
	best, seen := math.Inf(1), 0
	return sample.Each(epochs, func(epoch float64) float64 {
		for ; seen < min(int(epoch), s.Epoch()); seen++ {
			best = min(best, s.History[seen])
		}
		return best
	})
}

// WriteHistory writes a row for each epoch. A loss that was not finite, or not
// measured, is empty.
func WriteHistory(w io.Writer, learned []*learn.Learned) error {
	const rowsPerWrite = 1000
	cell := func(loss float64) string {
		if math.IsInf(loss, 1) {
			return ""
		}
		return text.Float(loss)
	}
	rows := [][]string{{"model", "stage", "epoch", "train_loss", "best_loss", "validation_loss"}}
	for _, l := range learned {
		kind := string(l.Model.Design.Kind)
		for _, stage := range l.Stages {
			best, validation := math.Inf(1), stage.Validation
			for i, loss := range stage.History {
				best = min(best, loss)
				heldOut := ""
				if len(validation) > 0 && validation[0].Epoch == i+1 {
					heldOut, validation = cell(validation[0].Loss), validation[1:]
				}
				rows = append(rows, []string{kind, stage.Name, strconv.Itoa(i + 1), cell(loss), cell(best), heldOut})
				if len(rows) == rowsPerWrite {
					if err := text.WriteCSV(w, rows...); err != nil {
						return err
					}
					rows = rows[:0]
				}
			}
		}
	}
	return text.WriteCSV(w, rows...)
}
