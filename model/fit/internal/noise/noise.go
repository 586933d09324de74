// Package noise models the errors with which a camera locates particles.
//
// Each particle has errors of its own, which may differ by axis and be remembered from frame to
// frame. All particles may also share an error, if the camera shakes or drifts.
//
// Everything is done in the discrete cosine transform (DCT) of runs of consecutive frames, whose
// coefficients are nearly independent for any such noise. A [Periodogram] collects their squares,
// [Fit] finds the [Model] under which those are likeliest (Whittle's likelihood), and a
// [Whitener] divides them by their deviations, which makes the noise white.
package noise

import "math"

// A Process is noise that does not change in kind over time. It is white unless it has a Memory or a Width.
type Process struct {
	Variance float64
	// Memory is the correlation from frame to frame of an autoregression.
	Memory float64
	// Width is the frames of a running mean of white noise.
	Width int
}

// unsmoothed is the share of the variance that a running mean is taken to leave white, as rounding does.
const unsmoothed = 0.01

// correlation returns the autocorrelation, for a lag of at least one.
func (p Process) correlation(lag int) float64 {
	if p.Width > 0 {
		return (1 - unsmoothed) * max(0, 1-float64(lag)/float64(p.Width))
	}
	return math.Pow(p.Memory, float64(lag))
}

// Redundancy returns how many frames count for one in an estimate of the variance.
func (p Process) Redundancy() float64 {
	sum := 1.0
	for lag := 1; lag < LongestRun; lag++ {
		sum += 2 * p.correlation(lag) * p.correlation(lag)
	}
	return sum
}

// IsWhite reports whether frames are unrelated.
func (p Process) IsWhite() bool { return p.Memory == 0 && p.Width == 0 }

// A bin is coefficient k of the DCT of n frames.
type bin struct{ n, k int }

// frequency is in radians a frame.
func (b bin) frequency() float64 { return math.Pi * float64(b.k) / float64(b.n) }

// power returns the exact variance of a coefficient.
func (p Process) power(b bin) float64 {
	const negligible = 1e-4
	sum, f, n := 1.0, b.frequency(), float64(b.n)
	for lag := 1; lag < b.n && p.correlation(lag) > negligible; lag++ {
		overlap := 1 - float64(lag)/n
		if b.k > 0 {
			sine, cosine := math.Sincos(f * float64(lag))
			overlap = overlap*cosine - sine/(n*math.Sin(f))
		}
		sum += 2 * p.correlation(lag) * overlap
	}
	return p.Variance * sum
}

// A Model is the noise of one coordinate of a typical particle. What particles share is given for
// their mean, scaled so that their own noise keeps its variance in it.
type Model struct {
	Own, Shake Process
	// Drift is the strength of a smooth error that all share.
	Drift float64
}

// powerOfMean returns the variance of a coefficient of the particles' mean.
func (m Model) powerOfMean(b bin) float64 {
	return m.Own.power(b) + m.Shake.power(b) + m.Drift*smoothPower(b, 0)
}

// smoothPower returns the power of twice integrated white noise, which levels off below the frequency level.
func smoothPower(b bin, level float64) float64 {
	if b.k == 0 {
		return 0
	}
	return 1 / (math.Pow(b.frequency(), 4) + math.Pow(level, 4))
}

// IsShared reports whether all particles share some of the noise.
func (m Model) IsShared() bool { return m.Shake.Variance+m.Drift > 0 }
