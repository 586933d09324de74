package dynamics

import (
	"github.com/mclnn-go/mclnn/internal/lanes"
	"github.com/mclnn-go/mclnn/internal/parallel"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/internal/spline"
)

// NewSites returns the Potential of any law, on the engine of sites, which has yet to be given a
// system. It reads each curve from a table, unless the curve is Even and has no Domain.
func NewSites(law *sites.Law, curves *Curves, team *parallel.Team) (*sites.Engine, error) {
	values := sites.Values{Weights: curves.weights, Curves: make([]lanes.Curve, len(law.Curves))}
	hasTable := func(c *sites.Curve) bool { return !c.Even || c.Domain != [2]float64{} }
	for i, c := range law.Curves {
		if !hasTable(c) {
			continue
		}
		var err error
		if values.Curves[i], err = curves.tabulate(c, law.Pairing.Cutoff); err != nil {
			return nil, err
		}
	}
	engine := law.Compile(sites.Options{Tabulated: hasTable, Team: team}).NewEngine()
	engine.Load(values)
	return engine, nil
}

// So many splines stay in the L1 cache, and hold a smooth network's slope to about 1e-10.
const splines = 256

// tabulate returns a spline for an Even curve, and a table for any other.
func (all *Curves) tabulate(c *sites.Curve, cutoff float64) (lanes.Curve, error) {
	value, slope, err := all.compile(c, 1, 1)
	if err != nil {
		return nil, err
	}
	if !c.Even {
		return newTable(value, slope, cutoff, &all.running)
	}
	basis := spline.NewEvenBasis(c.Domain[0], c.Domain[1], splines)
	pieces, err := basis.Interpolate(value)
	if err != nil {
		return nil, err
	}
	ofValues := *c
	ofValues.IsEnergy = false // a fit's spline of an energy holds its slope, but this one holds its values
	return ofValues.From(pieces), nil
}
