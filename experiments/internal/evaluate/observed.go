package evaluate

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
)

// shownWindows is how many held-out windows are simulated for the report.
const shownWindows = 12

// A Grade is how well a law explains observed motion.
type Grade string

// The grades.
const (
	Explained Grade = "explained"
	Partial   Grade = "partial"
	None      Grade = "none"
)

// A Verdict judges the law that was fitted to observed data.
type Verdict struct {
	Grade Grade  `json:"grade"`
	Text  string `json:"text"`
	// Unexplained is the RMS error of held-out rollouts over that of free flight.
	Unexplained    float64 `json:"unexplained"`
	FreeFlightLoss float64 `json:"free_flight_loss"`
}

func (o *Outcome) againstData() {
	l, m := o.Learned[0], o.MCLNN()
	corrections := l.Corrections
	for _, window := range o.Data.Validation[:min(shownWindows, len(o.Data.Validation))] {
		start := window.Frames[0].Clone()
		if n := len(start.Q); corrections != nil {
			floats.Add(start.Q, corrections[:n])
			floats.Add(start.V, corrections[n:2*n])
			corrections = corrections[2*n:]
		}
		rollout := roll(model.MCLNN, len(window.Frames), o.Data.Steps, func() (data.Simulation, error) {
			return m.Start(window.System, start, window.Interval/float64(o.Data.Steps))
		})
		o.HeldOut = append(o.HeldOut, &Comparison{window.System, window.Time, window.Interval, Rollout{States: window.Frames}, []Rollout{rollout}})
	}

	v := &Verdict{Unexplained: m.Training.Unexplained, FreeFlightLoss: l.FreeFlight}
	miss := fmt.Sprintf("on held-out data it leaves %.2g%% of the error that no force at all would leave", 100*v.Unexplained)
	noiseFloor := 3 * o.Data.Survey.Noise * o.Data.Survey.Noise
	switch o.Metrics.Verdict = v; {
	case v.Unexplained <= 0.05:
		v.Grade, v.Text = Explained, "The learned law explains the motion: "+miss+"."
	case v.Unexplained <= 0.5 && l.ValidationLoss <= 1.3*noiseFloor:
		v.Grade, v.Text = Explained, "The learned law explains the motion down to its noise: "+miss+"."
	case !m.Training.Failed():
		v.Grade, v.Text = Partial, "The learned law explains only part of the motion: "+miss+
			". Look for wrong masses, unseen particles, a wrong cutoff, or forces that are not between pairs."
	default:
		v.Grade, v.Text = None, fmt.Sprintf("No pair law explains this motion: on held-out data the best one found leaves %.0f%% or more of the error that no force at all would leave. "+
			"The motion may be random or overdamped, or the frames too far apart. Do not use the model.", 100*v.Unexplained)
	}
}
