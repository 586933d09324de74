package tracks

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Velocities is how well the velocities in a file agree with those estimated from its positions.
type Velocities struct {
	Given bool
	// Factor is the least-squares scale from the file's velocities to the estimated ones, and Cosine
	// is the cosine similarity of the two.
	Factor, Cosine float64
	// Resolution is the relative error of the velocities from the positions, noise aside.
	Resolution float64
	noisy      bool
	// brief says that the tracks are too short to show how far apart their frames are.
	brief bool
}

// A fourth difference takes briefTrack detections.
const briefTrack = 5

// A position's velocity is resolved if a smoother of lower degree changes it by under finestResolution.
// Points that are not have no say, if at least leastResolved of all are.
const finestResolution, leastResolved = 0.005, 0.1

const (
	// Velocities are the positions' own but for a factor from a cosine of alignedCosine on, or with no noise from roughCosine on.
	alignedCosine, roughCosine = 0.99, 0.9
	// They are others if their angle is resolutionsOff times the Resolution. Under noise, it takes a cosine
	// under unrelatedCosine, at a Resolution finer than coarseResolution.
	resolutionsOff, unrelatedCosine, coarseResolution = 4, 0.5, 0.1
)

// products are sums over the given velocities and the estimated ones.
type products struct{ given2, estimated2, both, count float64 }

func (p *products) add(given, estimated r3.Vec) {
	p.given2 += r3.Norm2(given)
	p.estimated2 += r3.Norm2(estimated)
	p.both += r3.Dot(given, estimated)
	p.count++
}

func (p *products) standFor(all products) bool { return p.count > leastResolved*all.count }

func isResolved(velocity, coarser r3.Vec) bool {
	return r3.Norm(r3.Sub(velocity, coarser)) < finestResolution*r3.Norm(velocity)
}

// CompareVelocities judges the file's velocities by the middles of the tracks, where the frames can follow them.
func CompareVelocities(tracks []Track, m Motion) Velocities {
	smoother, every := m.Smoother(), stride(tracks)
	coarser := Smoother{Width: smoother.Width - 2, Degree: smoother.Degree - 2}
	var all, resolved products
	shortest := smoother.Width
	for i, t := range tracks {
		margin := min(smoother.Width, len(t.Points)-1) / 2
		shortest = min(shortest, len(t.Points))
		for k := margin + i%every; k < len(t.Points)-margin; k += every * (1 + len(t.Points)/200) {
			p := t.Points[k]
			if p.V == nil {
				return Velocities{}
			}
			given, estimated := r3.Vec{X: p.V[0], Y: p.V[1], Z: p.V[2]}, smoother.At(t, p.Frame, p.Time).V
			all.add(given, estimated)
			if !m.Noisy && isResolved(estimated, coarser.At(t, p.Frame, p.Time).V) {
				resolved.add(given, estimated)
			}
		}
	}
	if resolved.standFor(all) {
		all = resolved
	}
	v := Velocities{Given: true, Factor: 1, Cosine: 1, noisy: m.Noisy, brief: shortest < briefTrack}
	if all.estimated2 > 0 {
		given2 := max(all.given2, math.SmallestNonzeroFloat64)
		v.Factor, v.Cosine = all.both/given2, all.both/math.Sqrt(given2)/math.Sqrt(all.estimated2)
	}
	// A sinusoid alone would be off by phase⁶/140. Collisions hold faster motion.
	v.Resolution = finestResolution + 0.05*math.Pow(m.Phase, 4)
	if m.Noisy || shortest < smoother.Width {
		v.Resolution += 0.04
	}
	return v
}

// AreScaled reports whether the velocities are the positions' own but for a clear factor, as under a wrong time step.
func (v Velocities) AreScaled() bool {
	const clearFactor = 0.1
	return v.Doubt() != "" && v.Cosine > alignedCosine && math.Abs(v.Factor-1) > clearFactor
}

// Doubt says what is wrong with the file's velocities, or is empty. Frames that are far
// apart or noisy say little against them.
func (v Velocities) Doubt() string {
	angle := math.Sqrt(max(0, 1-v.Cosine*v.Cosine))
	switch {
	case !v.Given:
	case v.brief && (v.Cosine < alignedCosine || math.Abs(math.Log2(v.Factor)) < 1): // only a wrong unit shows then
	case math.Abs(v.Factor-1) > v.Resolution && (v.Cosine > alignedCosine || (!v.noisy && v.Cosine > roughCosine)):
		return fmt.Sprintf("the positions move %.4g times as fast as the file's velocities say", v.Factor)
	case v.Cosine < -alignedCosine:
		return "the file's velocities point against the motion of its positions"
	case (!v.noisy && angle > resolutionsOff*v.Resolution) || (v.Resolution < coarseResolution && v.Cosine < unrelatedCosine):
		return fmt.Sprintf("the file's velocities are %.3g%% off those of its positions", 100*angle)
	}
	return ""
}
