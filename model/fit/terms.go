package fit

import (
	"slices"

	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// This file has what a fit asks of a design's terms.

func has(d model.Design, features lagrangian.Features) bool { return d.Terms().Has(features) }

func hasChannels(d model.Design) bool { return has(d, lagrangian.Embeds) }

func feelsOutside(d model.Design) bool { return has(d, lagrangian.FromOutside) }

// hasNetworks reports whether a design has weights that are neither constants nor those of a curve that a spline can stand for.
func hasNetworks(d model.Design) bool { return has(d, lagrangian.Networks) }

// hasOtherCurves reports whether the forces are linear in some curve beside V.
func hasOtherCurves(d model.Design) bool {
	return slices.ContainsFunc(d.Terms().Curves, func(c *curve.Learned) bool {
		return c.Role != curve.Potential && c.InLaw.Splined && !c.InLaw.Factor
	})
}

// hasOtherForces reports whether a design has forces that could explain the motion with no learned V.
func hasOtherForces(d model.Design) bool {
	hasOthers := has(d, lagrangian.FromOutside|lagrangian.Given) || !d.Linkage.IsZero() || hasOtherCurves(d)
	return hasOthers && !has(d, lagrangian.Embeds|lagrangian.Networks)
}

// isCorrection reports whether V is not the whole energy of the pairs, since another term has a part of that or could take it.
func isCorrection(d model.Design) bool {
	terms := d.Terms()
	return terms.Pairs == nil || terms.Pairs.Beside() != "" || terms.HasDensities()
}

// tabular returns the nearest design that has a V, and that one regression can fit.
func tabular(d model.Design) model.Design {
	d = d.Without(lagrangian.Networks | lagrangian.Embeds | lagrangian.HasDrag | lagrangian.HasPairFriction)
	if d.Terms().Potentials == nil {
		d.Written = model.Written{}
	}
	return d
}

// pairsOf returns the model without any embedding energy. Its other networks keep their weights.
func pairsOf(m model.Model) model.Model {
	if curves := m.Design.Terms().Embedding.Curves(); len(curves) > 0 {
		m.Design = m.Design.Without(lagrangian.Embeds)
		m.Weights = slices.Concat(m.Weights[:curves[0].First], m.Weights[curves[len(curves)-1].InLaw.End:])
	}
	return m
}
