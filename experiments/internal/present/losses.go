package present

import (
	"io"
	"math"
	"strconv"

	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/learn"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/text"
)

func lossCaption(o *evaluate.Outcome) string {
	caption := "The best training loss so far, and the validation loss of those weights."
	if len(o.Learned) > 1 {
		caption += " MCLNN's loss is on positions and a baseline's on accelerations, so the two do not compare."
	}
	if len(o.Learned[0].Stages) > 1 {
		caption += " Only the last stage of the fit is shown. It starts from the one before, and may need just one epoch."
	}
	return caption
}

func lossPanel(learned []*learn.Learned, title string) figure.Panel {
	panel := figure.Panel{Title: title, XLabel: "epoch", YLabel: "loss", LogX: true, LogY: true}
	for _, l := range learned {
		look, stage := looks[l.Model.Design.Kind], l.Main()
		training := look.series(nil, nil)
		best, next := math.Inf(1), 0
		for i, loss := range stage.History {
			best = min(best, loss)
			if i >= next || i == len(stage.History)-1 {
				training.X, training.Y = append(training.X, float64(i+1)), append(training.Y, best)
				next = i + 1 + i/100 // points 1% apart are enough on a logarithmic axis
			}
		}
		panel.Series = append(panel.Series, training)
		if len(stage.Validation) > 0 {
			panel.Series = append(panel.Series, figure.Series{
				Label: look.label + " validation", Style: look.style.Markers(1.6),
				X: apply(stage.Validation, func(p train.Point) float64 { return float64(p.Epoch) }),
				Y: apply(stage.Validation, func(p train.Point) float64 { return p.Loss }),
			})
		}
	}
	return panel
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
