package model

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model/internal/formula"
)

// bondedTerm is a learned energy for each kind of bond and of angle in a topology.
type bondedTerm struct {
	topology
	curves []*learnedCurve // the energy of each kind
	units  Scales
}

// The curve of an angle takes rightAngle − cos θ, which is positive, and smooth where the angle is straight.
const rightAngle = 2

func newBondedTerm(l *layout, d Design, pairs *pairTerm) bondedTerm {
	t := bondedTerm{topology: topology(d.Topology), units: d.units()}
	ofLength := func(network function, r graph.Expr) graph.Expr { return network(pairs.input(r)).Scale(t.units.Energy) }
	ofAngle := func(network function, x graph.Expr) graph.Expr {
		return network(x.Shift(-rightAngle)).Scale(t.units.Energy)
	}
	for kind := range t.Bonds {
		t.curves = append(t.curves, l.addCurve(fmt.Sprint("bond_", kind), ofLength))
	}
	for kind := range t.Angles {
		t.curves = append(t.curves, l.addCurve(fmt.Sprint("angle_", kind), ofAngle))
	}
	for kind, c := range t.curves {
		c.seen = func(p plotter) ([2]float64, error) {
			if p.Training.Bonded == nil || p.Training.Bonded[kind].Ranges == nil {
				return [2]float64{}, nil
			}
			low, high := p.Training.Bonded[kind].Extent()
			return [2]float64(t.arguments(kind, []float64{low, high})), nil
		}
	}
	return t
}

func (bondedTerm) traits() traits {
	return traits{name: "bonds and angles", conserves: allQuantities, bonded: true}
}

func (t bondedTerm) addTo(law *sites.Law) {
	for k, kind := range t.kinds() {
		curve := t.curves[k].curve(t.curves[k].at)
		curve.Splined, curve.IsEnergy, curve.Zero = true, true, t.units.Length
		term := sites.Term{Kind: sites.Pair, Energy: func(s sites.Site) graph.Expr { return s.Read(curve, s.Distance(1)) }}
		if t.isAngle(k) {
			curve.Zero = rightAngle
			term.Kind = sites.Triple
			term.Energy = func(s sites.Site) graph.Expr { return s.Read(curve, s.Cosine().Scale(-1).Shift(rightAngle)) }
		}
		term.Listed = func(system *data.System) [][3]int32 { return membersOf(kind, system.Numbers()) }
		law.Curves = append(law.Curves, curve)
		law.Terms = append(law.Terms, term)
	}
}

// arguments returns what a kind's curve takes, for lengths or for angles in degrees.
func (t bondedTerm) arguments(kind int, at []float64) []float64 {
	if !t.isAngle(kind) {
		return at
	}
	return each(at, func(angle float64) float64 { return rightAngle - math.Cos(angle*degree) })
}

// tabulate returns a kind's energy and minus its slope, by the length or by the angle in degrees.
func (t bondedTerm) tabulate(m *Model, kind int, at []float64) (table, error) {
	both, err := m.evaluate(1, t.arguments(kind, at), func(x graph.Expr, w *graph.Weights) graph.Expr {
		energy := func(x graph.Expr) graph.Expr { return t.curves[kind].at(x, w) }
		return energy(x).Stack(x.Derivative(energy).Scale(-1))
	})
	rows := table{r: at}
	rows.energy, rows.force = unstack(both)
	if t.isAngle(kind) {
		for i := range rows.force {
			rows.force[i] *= degree * math.Sin(at[i]*degree) // the slope of the argument by the angle
		}
	}
	return rows, err
}

// bondSamples returns a bond's force at the lengths that it was trained on.
func (m *Model) bondSamples(kind int) (s formula.Samples, err error) {
	t, _ := find[bondedTerm](m.Design)
	s.R, s.Weight = unzip(m.Training.Bonded[kind].samples(fewestSamples))
	if band, known := m.Training.CurveBands[t.curves[kind].name]; known {
		s.Modes = band.modesAt(s.R)
	}
	rows, err := t.tabulate(m, kind, s.R)
	s.Force = rows.force
	return s, err
}

func (t bondedTerm) plot(p plotter) (Plot, error) {
	plot := Plot{Name: "bonded", Caption: "The learned energy of each kind of bond and angle, less its least value."}
	for kind, coverage := range p.Training.Bonded {
		low, high := coverage.Extent()
		if low == high || len(plot.Curves) == 2*maxPlottedKinds {
			continue
		}
		c := Curve{YLabel: "energy", X: evenly(low, high), Trained: coverage.Ranges}
		if name := t.kinds()[kind].Kind; t.isAngle(kind) {
			c.Title, c.XLabel = "Angle "+name, "angle, in degrees"
		} else {
			c.Title, c.XLabel = "Bond "+name, "length r"
			c.inLengthUnits(p.Training)
		}
		rows, err := t.tabulate(p.Model, kind, c.X)
		if err != nil {
			return plot, err
		}
		c.Learned = rows.energy
		floats.AddConst(-slices.Min(c.Learned), c.Learned)
		if band, known := p.Training.CurveBands[t.curves[kind].name]; known {
			x := t.arguments(kind, c.X)
			c.Low, c.High = bandAround(c.Learned, energyModes(band.modesAt(x), x, floats.MinIdx(c.Learned)))
		}
		c.inEnergyUnits(p.Training, false)
		plot.Curves = append(plot.Curves, c)
	}
	return plot, nil
}
