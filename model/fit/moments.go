package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// A heat bath shows in what the law leaves over: the random kicks.

// lags is how many autocovariances are kept, from lag 0 on.
const lags = 4

// moments are sums over one coordinate of many equations. They add up across windows.
type moments struct {
	// kicks has the products of a particle's residuals some frames apart, and counts their number.
	kicks, counts [lags]float64
	// These are squares: of the steps' velocities, of the law's part in the equations, and of its
	// change from frame to frame.
	speeds, effects, changes float64
	// These are products with the particle's velocity 1 and 2 frames before: of the residual, and of
	// its velocity in the equation.
	drags, velocities [2]float64
	// shared has the products of two particles' residuals in one frame, and pairs their number.
	shared, pairs float64
}

func (m *moments) add(other moments, factor float64) {
	floats.AddScaled(m.kicks[:], factor, other.kicks[:])
	floats.AddScaled(m.counts[:], factor, other.counts[:])
	floats.AddScaled(m.drags[:], factor, other.drags[:])
	floats.AddScaled(m.velocities[:], factor, other.velocities[:])
	m.speeds += factor * other.speeds
	m.effects += factor * other.effects
	m.changes += factor * other.changes
	m.shared += factor * other.shared
	m.pairs += factor * other.pairs
}

func total(parts []moments) (sum moments) {
	for _, part := range parts {
		sum.add(part, 1)
	}
	return sum
}

// momentsOf returns the moments of each window, but for wild residuals. Each counts by its particle's
// mass, and not at all if that is 0. The kicks are scaled to what they would be in frames the given interval apart.
func momentsOf(t contrast, interval float64, masses func(*leastsq.Window) []float64) (all []moments) {
	type sample struct {
		frame        int
		kick, effect r3.Vec
	}
	for i, w := range t.windows {
		var m moments
		axes, mass := w.FreeAxes(), masses(w)
		scale := w.Interval() / interval
		history := make([][lags]sample, w.System.Len())
		earlier, members := make([]r3.Vec, len(w.Frames)), make([]float64, len(w.Frames)) // the kicks of each frame so far
		for k, r := range t.fitted.Parts[i].Residuals {
			if r.IsWild() || mass[r.Particle] == 0 {
				continue
			}
			now := sample{r.Frame, r.Miss, r3.Sub(r.Miss, t.free.Parts[i].Residuals[k].Miss)}
			past, weight := &history[r.Particle], mass[r.Particle]
			past[r.Frame%lags] = now
			for lag := range lags {
				before := past[(r.Frame+lags-lag)%lags]
				if before.frame != r.Frame-lag || before.frame < leastsq.Margin {
					continue
				}
				m.kicks[lag] += weight * scale * r3.Dot(now.kick, before.kick)
				m.counts[lag] += axes
				if lag == 1 {
					m.changes += weight * r3.Norm2(r3.Sub(now.effect, before.effect))
				}
			}
			m.shared += scale * r3.Dot(now.kick, earlier[r.Frame])
			m.pairs += axes * members[r.Frame]
			earlier[r.Frame], members[r.Frame] = r3.Add(earlier[r.Frame], now.kick), members[r.Frame]+1
			f := &w.Frames[r.Frame]
			step := geometry.At(f.V, r.Particle)
			central := r3.Add(step, r3.Scale(w.Interval()/2, geometry.At(f.A, r.Particle)))
			for k := range m.drags {
				velocity := geometry.At(w.Frames[r.Frame-1-k].V, r.Particle)
				m.drags[k] += weight * r3.Dot(r.Miss, velocity)
				m.velocities[k] += weight * r3.Dot(central, velocity)
			}
			m.speeds += weight * r3.Norm2(step)
			m.effects += weight * r3.Norm2(now.effect)
		}
		all = append(all, m)
	}
	return all
}

// covariance returns the autocovariance of a particle's residuals, so many frames apart.
func (m moments) covariance(lag int) float64 { return m.kicks[lag] / max(m.counts[lag], 1) }

// correlation returns that between the residuals of two particles in one frame, for unit masses.
func (m moments) correlation() float64 { return m.shared / max(m.pairs, 1) / m.covariance(0) }

// longRun returns the variance that a residual adds to a long sum of them, if they are related up
// to the given lag. An error of position adds nothing to it, since the next step takes it back.
func (m moments) longRun(lag int) float64 {
	variance := m.covariance(0)
	for k := 1; k <= lag; k++ {
		variance += 2 * m.covariance(k)
	}
	return variance
}

// A covariance is significant from clearCovariance standard errors on.
const clearCovariance = 3

// beyondChance returns by how much a covariance exceeds what chance gives, with its sign.
func (m moments) beyondChance(lag int) float64 {
	// Bartlett's formula, for residuals that are related only at shorter lags.
	variance := m.covariance(0) * m.covariance(0)
	for k := 1; k < lag; k++ {
		variance += 2 * m.covariance(k) * m.covariance(k)
	}
	chance := clearCovariance * math.Sqrt(variance/max(m.counts[lag], 1))
	return math.Copysign(max(math.Abs(m.covariance(lag))-chance, 0), m.covariance(lag))
}

// turn returns by how much the law's part changes from frame to frame, relative to its size.
func (m moments) turn() float64 {
	if m.effects == 0 {
		return 0
	}
	return math.Sqrt(m.changes / max(m.counts[1], 1) / (m.effects / m.counts[0]))
}

func unitMasses(w *leastsq.Window) []float64 { return slices.Repeat([]float64{1}, w.System.Len()) }
