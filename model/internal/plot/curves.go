package plot

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
	"github.com/mclnn-go/mclnn/model/internal/record"
	"github.com/mclnn-go/mclnn/model/internal/trained"
)

// maxPlottedCurves bounds the plot of a model with many types and channels.
const maxPlottedCurves = 48

func (p plotter) embedding() (Plot, error) {
	caption := "The learned energy Σᵢ U(nᵢ) of the densities nᵢ = Σⱼ ρ(rᵢⱼ)"
	if p.Embedding.Angular {
		caption += " + Σⱼ<ₖ f(rᵢⱼ) f(rᵢₖ) g(θⱼᵢₖ)"
	}
	caption += ". The curves are not unique: U undoes a factor on n, and V can take over a part of ρ."
	if p.Training.CurveBands != nil {
		caption += " The bands hold for the choice that the fit made."
	}
	return p.inRoles("many_body", caption, curve.Embedding, curve.Density, curve.Arm, curve.Angular)
}

func (p plotter) bonded() (Plot, error) {
	return p.inRoles("bonded", "The learned energy of each kind of bond and angle, less its least value.", curve.Bond, curve.BondAngle, curve.Dihedral)
}

func (p plotter) functions() (Plot, error) {
	const caption = "The learned functions of the Lagrangian. If the forces hold only the slope of one, its least value is taken off."
	return p.inRoles("functions", caption, curve.Other)
}

func (p plotter) pairFriction() (Plot, error) {
	const caption = "The learned friction between pairs, whose force is −γ(r) times the speed at which they part."
	return p.inRoles("pair_friction", caption, curve.PairDamping)
}

// inRoles plots the curves that have data, and one of the roles.
func (p plotter) inRoles(name, caption string, roles ...curve.Role) (Plot, error) {
	plot := Plot{Name: name, Caption: caption}
	for _, c := range p.Curves {
		if low, high := trained.Hull(p.seen[c]); low == high || !slices.Contains(roles, c.Role) || len(plot.Curves) == maxPlottedCurves {
			continue
		}
		drawn, err := p.curve(c)
		if err != nil {
			return plot, err
		}
		plot.Curves = append(plot.Curves, drawn)
	}
	return plot, nil
}

var titles = map[curve.Role]string{
	curve.Embedding: "Embedding energy", curve.Density: "Density", curve.Arm: "Arm", curve.Angular: "Angle",
	curve.Bond: "Bond", curve.BondAngle: "Angle", curve.Dihedral: "Dihedral", curve.PairDamping: "Friction",
}

var greek = strings.NewReplacer("rho", "ρ", "theta", "θ", "phi", "φ", "gamma", "γ")

// curve samples any curve over its data, with its band.
func (p plotter) curve(c *curve.Learned) (drawn Curve, err error) {
	drawn = Curve{X: around(c, p.seen[c]), Trained: slices.Clone(p.seen[c]), XLabel: greek.Replace(c.Takes)}
	drawn.Title = strings.TrimSpace(cmp.Or(titles[c.Role], c.Symbol) + " " + strings.Replace(c.Owner, ":", " with ", 1))
	drawn.YLabel = greek.Replace(c.Symbol + "(" + c.Takes + ")")
	if drawn.Learned, _, err = p.Tabulate(c, drawn.X); err != nil {
		return drawn, err
	}
	fixed := len(drawn.X) / 2
	if c.IsEnergy && c.Role != curve.Embedding { // that is zero for a lone atom
		fixed = floats.NearestIdx(drawn.X, drawn.Trained[0][0]) + floats.MinIdx(drawn.within(drawn.Learned))
		floats.AddConst(-drawn.Learned[fixed], drawn.Learned)
	}
	if modes := p.Modes(c, drawn.X, fixed); modes != nil {
		drawn.Low, drawn.High = record.BandAround(drawn.Learned, modes)
	}
	if c.IsInModelsUnits() {
		drawn.inEnergyUnits(p.Training, false)
	}
	switch {
	case c.Quantity.IsAngle() || c.Quantity == curve.Torsion:
		drawn.inDegrees()
	case c.Quantity == curve.Distance:
		drawn.XLabel = "distance r"
		drawn.inLengthUnits(p.Training)
	case c.Role == curve.Embedding:
		drawn.XLabel = "density n"
	}
	drawn.focus()
	return drawn, nil
}

// around returns arguments that span some ranges with a margin, as far as the curve's argument can go.
func around(c *curve.Learned, ranges [][2]float64) []float64 {
	low, high := trained.Hull(ranges)
	from, to := low-0.1*(high-low), high+0.1*(high-low)
	switch {
	case c.Quantity.IsAngle():
		from, to = max(from, 0), min(to, math.Pi)
	case c.Quantity == curve.Torsion:
		from, to = low, high
	case c.Quantity == curve.Distance:
		from, to = max(from, low/2), min(to, cmp.Or(float64(c.Cutoff), to))
	}
	return evenly(from, to)
}

func (c *Curve) inDegrees() {
	c.XLabel = "angle " + c.XLabel + ", in degrees"
	floats.Scale(1/lagrangian.Degree, c.X)
	for i := range c.Trained {
		floats.Scale(1/lagrangian.Degree, c.Trained[i][:])
	}
}
