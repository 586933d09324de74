package learn

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/graph"
)

// prior keeps a network from fitting noise with sharp features. For n residuals of
// unknown variance and standard normal weights w, the posterior peaks where
// loss × exp(|w|²/n) is least. The factor is usually within a percent of one.
type prior struct {
	inner     graph.Loss
	weights   int
	residuals float64
}

func newPrior(inner graph.Loss, p *problem, weights int) prior {
	residuals := 0
	for _, window := range p.scored() {
		residuals += 3 * window.System.Len() * len(window.Frames)
	}
	return prior{inner, weights, float64(residuals)}
}

func (p prior) Evaluate(x, gradient []float64) (float64, error) {
	loss, err := p.inner.Evaluate(x, gradient)
	if err != nil {
		return 0, err
	}
	w := x[:p.weights]
	// With more weights than residuals, the exponent would swamp the data.
	strength := 1 / max(p.residuals, float64(p.weights))
	factor := math.Exp(strength * floats.Dot(w, w))
	if gradient != nil {
		floats.AddScaled(gradient[:p.weights], 2*strength*loss, w)
		floats.Scale(factor, gradient)
	}
	return loss * factor, nil
}
