package plot

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model/internal/explain"
	"github.com/mclnn-go/mclnn/model/internal/explain/formula"
	"github.com/mclnn-go/mclnn/model/internal/record"
)

// maxPlottedKinds bounds the curves of a model with many types.
const maxPlottedKinds = 10

// potential gives V(r) and then F(r), for each kind of pair that has data. With error bars, two
// more curves show the bands alone, which are too thin to see on the first two.
func (p plotter) potential() (Plot, error) {
	const caption = "The learned pair potential. Motion fixes it only up to a constant, so one is removed. " +
		"Outside the shaded training ranges it is a guess."
	plot := Plot{Name: "potential", Caption: caption}
	if p.Pairing.MassCoupled {
		plot.Caption += " It is per unit of the product of the masses."
	} else if p.Pairing.ChargeCoupled {
		plot.Caption += " It is per unit of the product of the charges."
	}
	if p.Training.Bands != nil {
		plot.Caption += " The band holds the noise, the misfit's scatter and the integrator's bias. " +
			"It leaves out wrong masses, times or lengths, and forces that the model lacks."
	}
	kinds := 0
	for kind, coverage := range p.Training.Distances[:min(len(p.Potentials), len(p.Training.Distances))] {
		if low, high := coverage.Extent(); low == high || kinds == maxPlottedKinds {
			continue
		}
		curves, err := p.plotsOf(kind, coverage)
		if err != nil {
			return plot, err
		}
		plot.Curves = append(plot.Curves, curves...)
		kinds++
	}
	return plot, nil
}

// distancesToPlot spans the training data with a margin. A wide span with no true law beside it is logarithmic.
func (p plotter) distancesToPlot(coverage record.Coverage) (r []float64, logX bool) {
	low, high := coverage.Extent()
	margin := 0.2 * (high - low)
	r = evenly(max(low-margin, 0.6*low), min(high+margin, p.Pairing.Reach()))
	logX = p.truth == nil && high > 15*low
	if logX {
		floats.LogSpan(r, r[0], r[len(r)-1])
	}
	r[len(r)-1] = min(r[len(r)-1], p.Pairing.Reach())
	return r, logX
}

// plotsOf returns V and F of one kind of pair, and then their deviations if they have error bars.
// With no force, V and F are their own deviations.
func (p plotter) plotsOf(kind int, coverage record.Coverage) ([]Curve, error) {
	r, logX := p.distancesToPlot(coverage)
	pair := strings.Replace(p.Pairing.Name(kind), ":", " with ", 1)
	v := Curve{XLabel: "distance r", X: r, LogX: logX, Trained: coverage.Ranges}
	f := v
	v.Title, v.YLabel = strings.TrimSpace("Potential "+pair), "V(r)"
	f.Title, f.YLabel = strings.TrimSpace("Force "+pair), "F(r)"
	var err error
	if v.Learned, f.Learned, err = p.PairLaw(kind, r); err != nil {
		return nil, err
	}
	fixed := len(r) - 1 // where V is taken to be known
	if p.truth != nil && len(p.truth.Potentials) > kind {
		potential := p.truth.Potentials[kind]
		v.True = sample.Each(r, potential.Energy)
		f.True = sample.Each(r, func(r float64) float64 { return potential.ForceOverR(r*r) * r })
		v.alignAt((coverage.Ranges[0][0] + coverage.Ranges[0][1]) / 2)
	} else if p.Pairing.Cutoff == 0 { // V is zero where the force is least
		low, _ := coverage.Extent()
		nearest := f // V is not known across a gap in the distances, and changes most in the nearest range
		nearest.Trained = coverage.Ranges[:1]
		fixed = floats.NearestIdx(r, low) + floats.MinIdx(sample.Each(nearest.within(f.Learned), math.Abs))
		floats.AddConst(-v.Learned[fixed], v.Learned)
	}
	modes, err := p.ForceModes(kind, r)
	if err != nil {
		return nil, err
	}
	if modes != nil {
		if kind < len(p.formulas) && p.formulas[kind].Good {
			p.addFormula(&v, &f, explain.Best(p.formulas[kind]), fixed)
		}
		v.Low, v.High = record.BandAround(v.Learned, record.EnergyModes(modes, r, fixed))
		f.Low, f.High = record.BandAround(f.Learned, modes)
	}
	curves := []Curve{v, f}
	noForce := floats.Norm(f.Learned, 1) == 0
	if modes != nil && !noForce {
		curves = append(curves, v.deviation(), f.deviation())
	}
	for i := range curves {
		isForce, bandAlone := i%2 == 1, i >= 2 || noForce
		curves[i].inLengthUnits(p.Training)
		curves[i].inEnergyUnits(p.Training, isForce)
		curves[i].focus()
		if bandAlone { // the band is wide at the rarest distances, and would flatten the rest
			common := curves[i]
			common.Trained = [][2]float64{coverage.Bulk()}
			common.focus()
			curves[i].YRange = common.YRange
		} else if p.truth == nil {
			curves[i].showWell()
		}
	}
	return curves, nil
}

// addFormula draws a formula beside the network. Its V is the integral of its force, by the
// trapezoidal rule, and meets the network's at r[fixed].
func (p plotter) addFormula(v, f *Curve, best formula.Fit, fixed int) {
	const finer = 50 // than the curve, for the integral
	r := f.X
	v.Guide, f.Guide = make([]float64, len(r)), best.Force(r, p.Pairing.Cutoff)
	for i := 1; i < len(r); i++ {
		between := floats.Span(make([]float64, finer+1), r[i-1], r[i])
		force := best.Force(between, p.Pairing.Cutoff)
		sum := floats.Sum(force) - (force[0]+force[finer])/2
		v.Guide[i] = v.Guide[i-1] - sum*(r[i]-r[i-1])/finer
	}
	floats.AddConst(v.Learned[fixed]-v.Guide[fixed], v.Guide)
	v.GuideLabel, f.GuideLabel = "Formula", "Formula"
}

// deviation returns the curve less its guide, or less itself if it has none.
func (c Curve) deviation() Curve {
	reference, title := c.Guide, ", less the formula"
	if reference == nil {
		reference, title = c.Learned, ": its uncertainty"
	}
	for _, values := range []*[]float64{&c.Learned, &c.Low, &c.High, &c.Guide} {
		if *values != nil {
			*values = floats.SubTo(make([]float64, len(reference)), *values, reference)
		}
	}
	c.Title, c.YLabel = c.Title+title, "Δ"+c.YLabel
	return c
}

// showWell limits the y axis to a few depths of a potential well, which a hard core would flatten.
func (c *Curve) showWell() {
	const wellsHigh = 3
	values := c.within(c.Learned)
	bottom := floats.MinIdx(values)
	depth := slices.Max(values[bottom:]) - values[bottom]
	// A dip of under a thousandth of the core, or within the band, is as likely to be an error.
	doubt := 1e-3 * (values[0] - values[bottom])
	if c.High != nil {
		rim := bottom + floats.MaxIdx(values[bottom:])
		doubt = max(doubt, c.within(c.High)[bottom]-values[bottom], c.within(c.High)[rim]-values[rim])
	}
	if top := values[bottom] + wellsHigh*depth; top < values[0] && depth > doubt {
		c.YRange = [2]float64{values[bottom], top}
	}
}
