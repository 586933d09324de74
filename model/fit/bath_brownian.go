package fit

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// brownian has so much friction that inertia plays no part. Its equations are single steps.
type brownian struct{}

func (brownian) traits() traits { return traits{name: model.Brownian, random: true} }

// begin takes all of a step for noise.
func (brownian) begin(b bath, windows []*leastsq.Window) bath {
	var steps []float64
	for _, w := range windows {
		_, state := w.Snapshot(leastsq.Margin)
		steps = append(steps, floats.Dot(state.V, state.V)*w.Interval()/(float64(len(state.V)/3)*w.FreeAxes()))
	}
	b.Diffusion = stat.Mean(steps, nil) / 2
	return b
}

func (k brownian) stencil(m thermal, _ *leastsq.Window) leastsq.Stencil {
	order := 3
	if m.coarse {
		order = 2
	}
	s := k.adamsMoulton(m, order)
	s.Lag = m.instrumentLag()
	return s
}

// linear sets a step only against the force at its start.
func (k brownian) linear(m thermal, _ *leastsq.Window) leastsq.Stencil { return k.adamsMoulton(m, 1) }

func (brownian) adamsMoulton(m thermal, order int) leastsq.Stencil {
	s := leastsq.AdamsMoulton(order, m.Diffusion)
	s.Mobilities = m.mobilities()
	return s
}

// settle takes the relaxation times in a frame to be the square of the force's relative change in a frame.
func (brownian) settle(m thermal, t tableFit, _ *leastsq.Point) (settled, error) {
	return m.fitBath(t, 1, func(turn float64) float64 { return turn * turn })
}

func (brownian) measure(m thermal, t tableFit) (bath, moments, error) {
	trapezoid := m // it is symmetric in time, and leaves the kicks whole
	trapezoid.coarse = true
	tried, err := t.contrastUnder(trapezoid, m)
	if err != nil {
		return bath{}, moments{}, err
	}
	windows := momentsOf(tried, m.interval, unitMasses)
	b := m.ofSteps(windows)
	b.DiffusionByType = b.diffusionByType(tried)
	return b, total(windows), nil
}

// ofSteps returns the bath that the moments of the steps show, by Vestergaard's covariance-based estimator.
func (b bath) ofSteps(windows []moments) bath {
	all := total(windows)
	shaky := all.beyondChance(1) != 0 // blur relates steps the other way round than noise does
	// Taking the drift of N particles off, as trackers do, takes 1/N of each kick with it. That
	// correlates the kicks by −1/(N − 1), and leaves their differences whole.
	isCentred := all.correlation()*math.Sqrt(all.pairs) < -clearCovariance
	return b.shaken(all, shaky, 1).jackknife(windows, func(b bath, m moments) bath {
		b.Diffusion = b.kicks(m) * b.interval / 2
		if isCentred {
			b.Diffusion *= 1 - m.correlation()
		}
		return b
	})
}

func (brownian) finished(m thermal, _ int) model.Thermal { return m.Thermal }

// Colloids of different sizes diffuse at different rates, and by Einstein's relation give way to
// a force in the same proportion.

// diffusionByType measures each type on its own. It returns nil unless a χ² test tells them apart.
func (b bath) diffusionByType(t contrast) map[string]model.Measurement {
	var systems []*data.System
	for _, w := range t.windows {
		systems = append(systems, w.System)
	}
	types := data.DistinctTypes(systems...)
	if len(types) < 2 || !t.windows[0].Linkage.IsZero() { // links share the kicks out
		return nil
	}
	byType, scatter := map[string]model.Measurement{}, 0.0
	for _, name := range types {
		own := b.ofSteps(momentsOf(t, b.interval, only(name)))
		if deviation := own.StandardErrors["diffusion"]; own.Diffusion > 0 && deviation > 0 {
			byType[name] = model.Measurement{Value: &own.Diffusion, StandardError: deviation}
			z := (own.Diffusion - b.Diffusion) / deviation
			scatter += z * z
		}
	}
	if len(byType) < 2 || !isSignificant(distuv.ChiSquared{K: float64(len(byType) - 1)}.Survival(scatter)) {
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
