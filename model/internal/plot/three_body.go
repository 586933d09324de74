package plot

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
	"github.com/mclnn-go/mclnn/model/internal/record"
)

// threeBody gives the energy of isosceles triangles against their angle.
func (p plotter) threeBody() (Plot, error) {
	first := slices.IndexFunc(p.Training.Distances, func(c record.Coverage) bool { return len(c.Histogram) > 0 })
	if first < 0 || p.InRole(curve.ThreeBody) == nil {
		return Plot{}, nil
	}
	// Most pairs may lie just inside the cutoff, where the energy has faded away.
	weight := func(bin [2]float64) float64 { return bin[1] * (1 - bin[0]/p.Pairing.Reach()) }
	byWeight := func(a, b [2]float64) int { return cmp.Compare(weight(a), weight(b)) }
	side := slices.MaxFunc(p.Training.Distances[first].Histogram, byWeight)[0]
	c := Curve{XLabel: "angle between the equal sides, in degrees", YLabel: "V(i, j, k)", X: evenly(20, 160)}
	bases := sample.Each(c.X, func(degrees float64) float64 { return 2 * side * math.Sin(degrees*lagrangian.Degree/2) })
	var sides []float64
	for _, base := range bases {
		sides = append(sides, side, side, base)
	}
	var err error
	if c.Learned, err = p.Evaluate(3, sides, p.triangleEnergy); err != nil {
		return Plot{}, err
	}
	if p.truth != nil {
		c.True = sample.Each(bases, func(base float64) float64 { return p.truth.TripleEnergy(2*side*side + base*base) })
		c.alignAt(60)
	}
	caption := fmt.Sprintf("The learned three-body energy, less one constant, of a triangle with two sides of %.3g, "+
		"a common distance.", side)
	return Plot{Name: "three_body", Caption: caption, Curves: []Curve{c}}, nil
}

// triangleEnergy sums the energy over the corners of a triangle. With bonds, only the first two sides are bonds.
func (p plotter) triangleEnergy(sides graph.Expr, w *graph.Weights) graph.Expr {
	total, end := sides.Row(0).Fill(0), curve.Cutoff(cmp.Or(p.TripleCutoff, p.Pairing.Cutoff))
	for corner := 0; corner < 3 && (corner == 0 || p.Pairing.Bonds == nil); corner++ {
		a, b, c := sides.Row(corner), sides.Row((corner+1)%3), sides.Row((corner+2)%3)
		cosine := a.Square().Add(b.Square()).Sub(c.Square()).Div(a.Mul(b).Scale(2))
		total = total.Add(p.InRole(curve.ThreeBody).Networks[0]([]graph.Expr{end.Clamp(a), end.Clamp(b), cosine}, w))
	}
	return total
}
