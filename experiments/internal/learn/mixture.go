package learn

import (
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
	"github.com/mclnn-go/mclnn/model"
)

// Colloids of different sizes diffuse at different rates, and by Einstein's relation give way to
// a force in the same proportion.

// diffusionByType measures each type on its own. It returns nil unless a χ² test tells them apart.
func (b bath) diffusionByType(t Trial) map[string]model.Measurement {
	var systems []*data.System
	for _, w := range t.Windows {
		systems = append(systems, w.System)
	}
	byType, scatter := map[string]model.Measurement{}, 0.0
	types := data.DistinctTypes(systems...)
	if len(types) < 2 {
		return nil
	}
	for _, name := range types {
		own := b.remeasured(momentsOf(t, b.interval, only(name)), 1)
		if deviation := own.StandardErrors["diffusion"]; own.Diffusion > 0 && deviation > 0 {
			byType[name] = model.Measurement{Value: &own.Diffusion, StandardError: deviation}
			z := (own.Diffusion - b.Diffusion) / deviation
			scatter += z * z
		}
	}
	if len(byType) < 2 || (distuv.ChiSquared{K: float64(len(byType) - 1)}).Survival(scatter) > significance {
		return nil
	}
	return byType
}

// only returns masses of 1 for one type, and of 0 for the others.
func only(wanted string) func(*leastsq.Window) []float64 {
	return func(w *leastsq.Window) []float64 {
		masses := make([]float64, w.System.Len())
		for i, name := range w.System.Types {
			if name == wanted {
				masses[i] = 1
			}
		}
		return masses
	}
}

// mobilities returns each type's diffusion constant over the mean one, or nil if they are alike.
func (b bath) mobilities() map[string]float64 {
	if b.DiffusionByType == nil {
		return nil
	}
	relative := map[string]float64{}
	for name, own := range b.DiffusionByType {
		relative[name] = *own.Value / b.Diffusion
	}
	return relative
}
