package curve

import "github.com/mclnn-go/mclnn/graph"

// Scales are the typical sizes in a model's data. With them a pair network f
// gives V(r) = Energy × sinh f(ln(r/Length) / LogWidth), which can span decades
// in distance and in force. Without them V(r) = f(r), as in the paper. A baseline's
// network takes (q − Centre)/Length and v/Speed.
type Scales struct {
	Length   float64    `json:"length"`
	LogWidth float64    `json:"log_width"`
	Energy   float64    `json:"energy"` // per unit mᵢmⱼ under mass coupling
	Speed    float64    `json:"speed"`
	Mass     float64    `json:"mass"`
	Centre   [3]float64 `json:"centre,omitzero"`
}

// OrOnes returns the scales, with ones if there are none.
func (s Scales) OrOnes() Scales {
	if s == (Scales{}) {
		return Scales{Length: 1, Energy: 1, Speed: 1, Mass: 1}
	}
	return s
}

// Input returns what a network takes for a distance.
func (s Scales) Input(r graph.Expr) graph.Expr {
	if s == (Scales{}) {
		return r
	}
	return r.Scale(1 / s.Length).Log().Scale(1 / s.LogWidth)
}

// Output turns what a network gives into a function of distance with the given typical size.
func (s Scales) Output(y graph.Expr, size float64) graph.Expr {
	if s == (Scales{}) {
		return y
	}
	return Sinh(y).Scale(size)
}
