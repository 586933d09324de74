package fit

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/dataset"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// An Estimate is a stretch of motion as its tracks alone tell it, with no law: smoothed positions,
// with their velocities and accelerations.
type Estimate struct {
	data.Trajectory
	Accelerations [][]float64
}

// Estimates returns the windows of a problem of Newtonian motion, so that a rival model can be trained
// and tried on the same windows. A window is split wherever its frames are not evenly spaced.
func (p *Problem) Estimates() (training, heldOut []Estimate) {
	interval := p.data.Survey.Interval
	return estimatesOf(p.data.Train, interval), estimatesOf(p.data.Validation, interval)
}

// Untrained returns the design as the data complete it, and the record of those data.
func (p *Problem) Untrained() (model.Design, model.Training) { return p.data.Design, p.data.Training }

func estimatesOf(windows []*leastsq.Window, interval float64) (all []Estimate) {
	for _, w := range windows {
		for k, f := range w.Frames {
			if k == 0 || !dataset.IsOneInterval(f.Time-w.Frames[k-1].Time, interval) {
				all = append(all, Estimate{Trajectory: data.Trajectory{System: w.System, Time: f.Time, Interval: interval}})
			}
			last := &all[len(all)-1]
			last.Frames, last.Accelerations = append(last.Frames, f.State), append(last.Accelerations, f.A)
		}
	}
	return all
}
