package learn

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/experiments/internal/leastsq"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model"
)

// A heat bath shows in what the law leaves over: the random kicks.

// lags is how many autocovariances are kept, from that of a residual with itself.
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
}

func (m *moments) add(other moments, factor float64) {
	floats.AddScaled(m.kicks[:], factor, other.kicks[:])
	floats.AddScaled(m.counts[:], factor, other.counts[:])
	floats.AddScaled(m.drags[:], factor, other.drags[:])
	floats.AddScaled(m.velocities[:], factor, other.velocities[:])
	m.speeds += factor * other.speeds
	m.effects += factor * other.effects
	m.changes += factor * other.changes
}

func total(parts []moments) (sum moments) {
	for _, part := range parts {
		sum.add(part, 1)
	}
	return sum
}

// momentsOf returns the moments of each window, but for wild residuals. Each counts by its particle's
// mass, and not at all if that is 0. The kicks are scaled to what they would be in frames the given interval apart.
func momentsOf(t Trial, interval float64, masses func(*leastsq.Window) []float64) (all []moments) {
	type sample struct {
		frame        int
		kick, effect r3.Vec
	}
	for i, w := range t.Windows {
		var m moments
		axes, mass, scale := float64(len(w.Axes)), masses(w), w.Interval()/interval
		history := make([][lags]sample, w.System.Len())
		for k, r := range t.Fitted.Parts[i].Residuals {
			if w.IsWild(r) || mass[r.Particle] == 0 {
				continue
			}
			now := sample{r.Frame, r.Miss, r3.Sub(r.Miss, t.Free.Parts[i].Residuals[k].Miss)}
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
			f := &w.Frames[r.Frame]
			step := geometry.At(f.V, r.Particle)
			central := r3.Add(step, r3.Scale(w.Interval()/2, geometry.At(f.A, r.Particle)))
			for k := range m.drags {
				earlier := geometry.At(w.Frames[r.Frame-1-k].V, r.Particle)
				m.drags[k] += weight * r3.Dot(r.Miss, earlier)
				m.velocities[k] += weight * r3.Dot(central, earlier)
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

// A bath is a heat bath, as far as it is known, seen in frames an interval apart.
type bath struct {
	model.Thermal
	interval float64
	// shaky says that the positions have errors of their own: noise, or the blur of an exposure.
	shaky bool
}

// reach returns the lag up to which the kicks of a motion are related, errors of position aside.
// A second difference holds two steps.
func reach(motion model.Motion) int {
	if motion == model.Brownian {
		return 0
	}
	return 1
}

// lag returns the fewest frames apart at which the residuals are unrelated.
func (b bath) lag() int {
	if b.shaky {
		return reach(b.Motion) + 2
	}
	return reach(b.Motion) + 1
}

// measured returns the bath that the moments show, given the one that they were taken under.
func (b bath) measured(m moments) bath {
	h, kicks := b.interval, max(m.longRun(b.lag()-1), 1e-3*m.covariance(0))
	if b.Motion == model.Brownian { // Vestergaard's covariance-based estimator
		b.Diffusion = kicks * h / 2
		return b
	}
	// A step's mean velocity is slower than the particle, since forces and friction bend its path.
	x := b.Friction * h
	squared := (m.speeds + m.effects*h*h/12) / m.counts[0]
	if b.shaky {
		squared = max(squared-2*h*h*m.covariance(2), 1e-3*squared)
	}
	b.Temperature = squared
	if x > 1e-4 {
		b.Temperature *= x * x / (2 * (x + math.Expm1(-x)))
	}
	if b.Motion == model.Langevin {
		b.Friction = min(max(b.Friction+b.missingFriction(m, kicks), b.Friction/10), overdamped/h)
	}
	return b
}

// missingFriction weighs two estimates by their precision. The size of the kicks tells weak friction
// best, by the fluctuation-dissipation theorem. The decay of the velocities tells strong friction.
func (b bath) missingFriction(m moments, kicks float64) float64 {
	kept, before := leastsq.FrictionFactor(b.Friction*b.interval), b.lag()-reach(b.Motion)-1
	byKicks := kicks*b.interval/(2*b.Temperature*kept*kept) - b.Friction
	byDecay := m.drags[before] / m.velocities[before]
	// A wrong friction also changes the kicks, by this much over the frames that they are summed in.
	decay := b.Friction * b.interval * float64(2*b.lag()-1)
	response := max(1-decay, 0)
	return (decay*byDecay + response*byKicks) / (decay + response*response)
}

// With friction of overdamped in a frame, the second differences hold next to no inertia.
const overdamped = 2

// constants returns the bath's constants that apply to its motion, by name.
func (b bath) constants() map[string]float64 {
	all := map[string]float64{"temperature": b.Temperature, "friction": b.Friction, "diffusion": b.Diffusion}
	for name, value := range all {
		if value == 0 {
			delete(all, name)
		}
	}
	return all
}

// remeasured is measured for the moments of all windows. It decides whether the positions are
// shaky, and finds the standard errors by the jackknife.
func (b bath) remeasured(windows []moments, meanMass float64) bath {
	all, n := total(windows), float64(len(windows))
	beyond := reach(b.Motion) + 1
	// Blur relates Brownian steps the other way round than noise does. In second differences, a
	// negative covariance only means too little friction.
	excess := all.beyondChance(beyond)
	b.shaky = b.Motion.IsRandom() && (excess > 0 || (excess < 0 && b.Motion == model.Brownian))
	b.LocalisationError = 0
	if b.shaky {
		// White noise of variance σ² gives −σ²/h² between steps, and σ²/h⁴ between second differences.
		variance := all.covariance(beyond) * math.Pow(-b.interval*b.interval, float64(beyond)) / meanMass
		b.LocalisationError = math.Sqrt(max(variance, 0))
	}
	next := b.measured(all)
	next.StandardErrors = map[string]float64{}
	for _, window := range windows {
		others := all
		others.add(window, -1)
		for name, value := range b.measured(others).constants() {
			change := (value - next.constants()[name]) * math.Sqrt((n-1)/n)
			next.StandardErrors[name] = math.Hypot(next.StandardErrors[name], change)
		}
	}
	if n < 2 {
		next.StandardErrors = nil
	}
	return next
}

// agreesWith reports whether an earlier estimate of the bath is within this one's standard errors.
func (b bath) agreesWith(earlier bath) bool {
	agrees := b.shaky == earlier.shaky && len(b.DiffusionByType) == len(earlier.DiffusionByType)
	for name, value := range b.constants() {
		agrees = agrees && math.Abs(earlier.constants()[name]-value) <= b.StandardErrors[name]
	}
	for name, own := range b.DiffusionByType {
		was := earlier.DiffusionByType[name].Value
		agrees = agrees && was != nil && math.Abs(*was-*own.Value) <= own.StandardError
	}
	return agrees
}

// allowForFluctuations widens the errors of a Langevin bath, for a system with so many coordinates.
// Its energy wanders about that of the bath, and forgets only at the rate of friction. That is
// too slow for the jackknife to see. The kicks fix friction × temperature, so both share the error.
func (b bath) allowForFluctuations(m moments, coordinates int) {
	if b.Motion != model.Langevin || b.StandardErrors == nil {
		return
	}
	independent := float64(coordinates) + m.counts[0]*b.interval*b.Friction/2
	for name, value := range b.constants() {
		b.StandardErrors[name] = max(b.StandardErrors[name], value/math.Sqrt(independent))
	}
}
