package present

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model"
)

const (
	curvePoints = 300
	// shownKinds bounds the panels of a model with many types.
	shownKinds = 10

	potentialCaption = "The learned pair potential. Motion fixes it only up to a constant, so one is removed. Outside the shaded training ranges it is a guess."
)

func curve(low, high float64) []float64 { return floats.Span(make([]float64, curvePoints), low, high) }

// pairPanels returns V(r) and F(r) for one kind of pair, beside the truth if that is known.
func pairPanels(o *evaluate.Outcome, kind int, title string) (energy, force figure.Panel, err error) {
	m := o.MCLNN()
	coverage := m.Training.Distances[kind]
	low, high := coverage.Extent()
	margin := 0.2 * (high - low)
	r := curve(max(low-margin, 0.6*low), min(high+margin, m.Design.Pairing.Reach()))
	logX := o.Law == nil && high > 15*low
	if logX {
		floats.LogSpan(r, r[0], r[len(r)-1])
	}
	v, f, err := m.PairLaw(kind, r)
	if err != nil {
		return energy, force, err
	}
	inside := func(values []float64) (trained []float64) {
		for i, x := range r {
			if low <= x && x <= high {
				trained = append(trained, values[i])
			}
		}
		return append(trained, values[len(r)/2])
	}
	panel := func(label string, values []float64) figure.Panel {
		least, most := slices.Min(inside(values)), slices.Max(inside(values))
		room := 0.7 * (most - least)
		return figure.Panel{
			Title: title, XLabel: "distance r", YLabel: label, LogX: logX, Bands: coverage.Ranges,
			YRange: [2]float64{max(least-room, slices.Min(values)), min(most+room, slices.Max(values))},
		}
	}
	potential, factor, known := o.TruePotential()
	if !known {
		if m.Design.Pairing.Cutoff == 0 { // V is zero where the force is least
			floats.AddConst(-inside(v)[floats.MinIdx(apply(inside(f), math.Abs))], v)
		}
		energy, force = panel("V(r)", v), panel("F(r)", f)
	} else {
		trueV := apply(r, func(r float64) float64 { return factor * potential.Energy(r) })
		trueF := apply(r, func(r float64) float64 { return factor * potential.ForceOverR(r*r) * r })
		anchor := floats.NearestIdx(r, (coverage.Ranges[0][0]+coverage.Ranges[0][1])/2)
		floats.AddConst(trueV[anchor]-v[anchor], v)
		energy, force = panel("V(r)", trueV), panel("F(r)", trueF)
		energy.Series, force.Series = []figure.Series{truth.series(r, trueV)}, []figure.Series{truth.series(r, trueF)}
	}
	energy.Series, force.Series = append(energy.Series, mclnn.series(r, v)), append(force.Series, mclnn.series(r, f))
	return energy, force, nil
}

// shownPairs returns the kinds of pair that have data, with their titles.
func shownPairs(m *model.Model) (kinds []int, titles []string) {
	for kind, coverage := range m.Training.Distances {
		if low, high := coverage.Extent(); low < high && len(kinds) < shownKinds {
			kinds, titles = append(kinds, kind), append(titles, strings.Replace(m.Design.PairName(kind), ":", " with ", 1))
		}
	}
	return kinds, titles
}

// learnedFunctions plots everything that MCLNN has learned.
func learnedFunctions(o *evaluate.Outcome) ([]*figure.Figure, error) {
	m := o.MCLNN()
	potential := &figure.Figure{Name: "potential", Caption: potentialCaption, Columns: 2}
	if m.Design.Pairing.MassCoupled {
		potential.Caption += " It is per unit of the product of the masses."
	}
	kinds, titles := shownPairs(m)
	for i, kind := range kinds {
		energy, force, err := pairPanels(o, kind, titles[i])
		if err != nil {
			return nil, err
		}
		energy.Title, force.Title = strings.TrimSpace("Potential "+titles[i]), strings.TrimSpace("Force "+titles[i])
		potential.Panels = append(potential.Panels, energy, force)
	}
	figures := []*figure.Figure{potential}
	for _, term := range []struct {
		present bool
		draw    func(*evaluate.Outcome) (*figure.Figure, error)
	}{{m.Design.ThreeBody && len(kinds) > 0, threeBodyFigure}, {m.Design.Kinetic, kineticFigure}, {m.Design.Friction, frictionFigure}} {
		if !term.present {
			continue
		}
		f, err := term.draw(o)
		if err != nil {
			return nil, err
		}
		figures = append(figures, f)
	}
	return slices.DeleteFunc(figures, func(f *figure.Figure) bool { return len(f.Panels) == 0 }), nil
}

// speedFigure plots a learned function of speed. want gives the true one.
func speedFigure(o *evaluate.Outcome, name, caption, label string, learned func([]float64) ([]float64, error), want func(speed float64) float64) (*figure.Figure, error) {
	slowest, fastest := math.Inf(1), 0.0
	for _, window := range o.Data.Train {
		for _, frame := range window.Frames {
			for i := range window.System.Len() {
				speed := r3.Norm(geometry.At(frame.V, i))
				slowest, fastest = min(slowest, speed), max(fastest, speed)
			}
		}
	}
	speeds := curve(0, 1.15*fastest)
	values, err := learned(speeds)
	panel := figure.Panel{XLabel: "speed", YLabel: label, Bands: [][2]float64{{slowest, fastest}}}
	if o.Law != nil {
		panel.Series = append(panel.Series, truth.series(speeds, apply(speeds, want)))
	}
	panel.Series = append(panel.Series, mclnn.series(speeds, values))
	return grid(name, caption, panel), err
}

func kineticFigure(o *evaluate.Outcome) (*figure.Figure, error) {
	f, err := speedFigure(o, "kinetic", "The learned kinetic term of the Lagrangian, for a unit mass.", "T(v)",
		o.MCLNN().KineticEnergy, func(v float64) float64 { return o.Law.Kinetic(v * v) })
	panel := &f.Panels[0]
	speeds := panel.Series[0].X
	panel.Series = append(panel.Series, figure.Series{Label: "v²/2", Style: figure.Reference, X: speeds, Y: apply(speeds, func(v float64) float64 { return v * v / 2 })})
	return f, err
}

func frictionFigure(o *evaluate.Outcome) (*figure.Figure, error) {
	return speedFigure(o, "friction", "The learned friction, the slope of the dissipation function.", "friction force",
		o.MCLNN().FrictionForce, func(v float64) float64 { return o.Law.DragCoefficient(v*v) * v })
}

// threeBodyFigure plots the energy of isosceles triangles against their angle.
func threeBodyFigure(o *evaluate.Outcome) (*figure.Figure, error) {
	m := o.MCLNN()
	kinds, _ := shownPairs(m)
	histogram := m.Training.Distances[kinds[0]].Histogram
	leg := slices.MaxFunc(histogram, func(a, b [2]float64) int { return cmp.Compare(a[1], b[1]) })[0]
	degrees := curve(20, 160)
	bases := apply(degrees, func(angle float64) float64 { return 2 * leg * math.Sin(angle*math.Pi/360) })
	var sides []float64
	for _, base := range bases {
		sides = append(sides, leg, leg, base)
	}
	learned, err := m.TriangleEnergy(sides)
	if err != nil {
		return nil, err
	}
	panel := figure.Panel{XLabel: "angle between the equal sides, in degrees", YLabel: "V(i, j, k)"}
	if anchor := floats.NearestIdx(degrees, 60); o.Law != nil {
		want := apply(bases, func(base float64) float64 { return o.Law.TripleEnergy(2*leg*leg + base*base) })
		floats.AddConst(want[anchor]-learned[anchor], learned)
		panel.Series = append(panel.Series, truth.series(degrees, want))
	}
	panel.Series = append(panel.Series, mclnn.series(degrees, learned))
	return grid("three_body", "The learned three-body energy of a triangle with two sides of the commonest distance, less one constant.", panel), nil
}

// distances plots where the data have pairs.
func distances(m *model.Model) []*figure.Figure {
	var panels []figure.Panel
	kinds, titles := shownPairs(m)
	for i, kind := range kinds {
		coverage := m.Training.Distances[kind]
		low, high := coverage.Extent()
		column := func(k int) []float64 {
			return apply(coverage.Histogram, func(bin [2]float64) float64 { return bin[k] })
		}
		panels = append(panels, figure.Panel{
			Title: titles[i], XLabel: "distance r", YLabel: "share of pairs in a bin", LogX: high > 15*low, LogY: true, Bands: coverage.Ranges,
			Series: []figure.Series{{Label: "Data", Style: truth.style.Markers(1.6), X: column(0), Y: column(1)}},
		})
	}
	if panels == nil {
		return nil
	}
	return []*figure.Figure{grid("distances", "The distances in the training data, in 200 bins of equal ratio. The law is least certain where they are rare.", panels...)}
}
