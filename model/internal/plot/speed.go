package plot

import (
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model/internal/trained"
)

func (p plotter) kinetic() (Plot, error) {
	if p.Kinetic == nil {
		return Plot{}, nil
	}
	learned := func(v graph.Expr, w *graph.Weights) graph.Expr { return p.Kinetic.PerMass(v.Square(), w) }
	c, err := p.ofSpeed("T(v)", learned, func(v float64) float64 { return p.truth.Kinetic(v * v) })
	c.GuideLabel = "v²/2"
	c.Guide = sample.Each(c.X, func(v float64) float64 { return v * v / 2 })
	const caption = "The learned kinetic term of the Lagrangian, for a unit mass."
	return Plot{Name: "kinetic", Caption: caption, Curves: []Curve{c}}, err
}

func (p plotter) drag() (Plot, error) {
	if p.Drag == nil {
		return Plot{}, nil
	}
	c, err := p.ofSpeed("friction force", p.Drag.Force, func(v float64) float64 { return p.truth.DragCoefficient(v*v) * v })
	const caption = "The learned friction, the slope of the dissipation function."
	return Plot{Name: "friction", Caption: caption, Curves: []Curve{c}}, err
}

// ofSpeed samples a function of speed over the speeds in the data.
func (p plotter) ofSpeed(label string, learned trained.Function, truth func(float64) float64) (c Curve, err error) {
	slowest, fastest := trained.Speeds(p.windows)
	c = Curve{XLabel: "speed", YLabel: label, X: evenly(0, 1.15*fastest), Trained: [][2]float64{{slowest, fastest}}}
	if p.truth != nil {
		c.True = sample.Each(c.X, truth)
	}
	c.Learned, err = p.Evaluate(1, c.X, learned)
	return c, err
}
