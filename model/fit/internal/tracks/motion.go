package tracks

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"
)

// Motion is what finite differences tell about tracks.
//
// Each difference is scaled so that white noise keeps its variance, at any order and any
// times. Smooth motion of angular frequency ω shrinks by about sin(ωΔt/2) with each order.
type Motion struct {
	// Noise is the standard deviation of a coordinate, or 0 if none can be made out.
	Noise float64
	// Noisy says that the noise is no longer small beside the effect of the force in a frame.
	Noisy bool
	// Phase is ωΔt, by how much the fast motion turns from frame to frame.
	Phase float64
	// Speed and Acceleration are RMS values for a particle.
	Speed, Acceleration float64
}

const (
	// Noise is detected when differences of highOrder are at least plateau times the size of those
	// two orders below. Smooth motion does that only if it turns by two radians a frame or more.
	highOrder, plateau = 8, 0.7
	// visibleNoise is relative to the second differences. Less could just as well be hard
	// collisions between frames.
	visibleNoise = 0.1
	// A mean square counts as signal once it is clearOfNoise times that of the noise.
	clearOfNoise = 4.5
	// A square over wildSquare times the mean is not Gaussian: it is five standard deviations.
	wildSquare = 25
)

// Measure surveys tracks that are about interval apart in time, and move along so many axes.
func Measure(tracks []Track, interval float64, axes int) Motion {
	high := squaredDifferences(tracks, highOrder, 1)
	var m Motion
	noise := trimmedMean(high)
	lower := trimmedMean(squaredDifferences(tracks, highOrder-2, 1))
	if noise > plateau*plateau*lower {
		m.Noise = math.Sqrt(noise / float64(axes))
	}
	// Wild points that are left count as white noise too. Without any, this is a bound.
	white := 0.0
	if len(high) > 0 {
		white = mean(high)
	}
	m.Noisy = m.Noise > 0 && white > visibleNoise*visibleNoise*mean(squaredDifferences(tracks, 2, 1))
	// Widen the lag until the fourth difference stands clear of the noise.
	for lag := 1; ; lag += max(1, lag/3) {
		fourth := mean(squaredDifferences(tracks, 4, lag))
		if lag > 1 && math.IsNaN(fourth) {
			return m
		}
		if lag > 1 && m.Noise > 0 { // noise with a memory grows with the lag too, but far more slowly than motion
			white = max(white, mean(squaredDifferences(tracks, 4, (lag+1)/2)))
		}
		// The factors 2, 6 and 70 undo the scaling.
		second, time := mean(squaredDifferences(tracks, 2, lag)), float64(lag)*interval
		second = 6 * max(second-white, second/4)
		m.Speed = math.Sqrt(2*mean(squaredDifferences(tracks, 1, lag))) / time
		m.Acceleration = math.Sqrt(second) / (time * time)
		m.Phase = 0.5 / float64(lag)
		if isSignal(fourth, white) {
			sine := math.Pow(70*(fourth-white)/second, 0.25) / 2 // of half the phase in one lag
			m.Phase = 2 * math.Asin(min(1, sine)) / float64(lag)
			return m
		}
	}
}

func isSignal(square, ofNoise float64) bool { return square > clearOfNoise*ofNoise }

// squaredDifferences returns the squared lengths of the scaled divided differences of the
// given order, between detections lag apart.
func squaredDifferences(tracks []Track, order, lag int) (squares []float64) {
	every := stride(tracks)
	for i, t := range tracks {
		for first := i % every; first+order*lag < len(t.Points); first += every {
			points := t.Points[first : first+order*lag+1]
			perSpan := 1 / (points[order*lag].Time - points[0].Time)
			var sum r3.Vec
			var gain float64
			for j := 0; j < len(points); j += lag {
				product := 1.0
				for k := 0; k < len(points); k += lag {
					if k != j {
						product *= (points[j].Time - points[k].Time) * perSpan
					}
				}
				weight := 1 / product
				sum = r3.Add(sum, r3.Scale(weight, r3.Sub(points[j].Q, points[0].Q)))
				gain += weight * weight
			}
			squares = append(squares, r3.Norm2(sum)/gain)
		}
	}
	return squares
}

// mean is NaN for no values.
func mean(values []float64) float64 { return floats.Sum(values) / float64(len(values)) }

// trimmedMean returns the mean of the squares that are not wild. It sorts them.
func trimmedMean(squares []float64) float64 {
	estimate := quantile(squares, 0.5)
	for range 3 {
		kept := 0
		for kept < len(squares) && squares[kept] <= wildSquare*estimate {
			kept++
		}
		estimate = mean(squares[:kept])
	}
	return estimate
}
