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
	tested := "held-out data"
	if l.Untested {
		tested = "the training data (the held-out data show no force, and cannot test it)"
	}
	miss := fmt.Sprintf("on %s it leaves %.2g%% of the error that no force at all would leave", tested, 100*v.Unexplained)
	noiseFloor := float64(o.Data.Survey.Dimensions) * o.Data.Survey.Noise * o.Data.Survey.Noise
	atNoise := max(l.ValidationLoss, l.Main().BestLoss) <= 1.3*noiseFloor
	advice := "Look for wrong masses, unseen particles, a wrong cutoff, or forces that are not between pairs."
	if atNoise {
		advice = "What is left is the noise, which hides most of the force: record more data, or more precisely."
	}
	switch {
	case v.Unexplained <= 0.05:
		v.Grade, v.Text = Explained, "The learned law explains the motion: "+miss+"."
	case v.Unexplained <= 0.5 && atNoise:
		v.Grade, v.Text = Explained, "The learned law explains the motion down to its noise: "+miss+"."
	case !m.Training.Failed():
		v.Grade, v.Text = Partial, "The learned law explains only part of the motion: "+miss+". "+advice
	default:
		v.Grade, v.Text = None, fmt.Sprintf("No pair law explains this motion: on %s the best one found leaves %.0f%% or more of the error that no force at all would leave. "+
			"The motion may be random, overdamped or lost in noise, or the frames too far apart. Do not use the model.", tested, 100*v.Unexplained)
	}
	o.Metrics.Verdict = v
}
