package dataset

import (
	"math"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/mclnn-go/mclnn/data"
)

// motion is what finite differences tell about trajectories. White noise of
// variance σ² gives an mth difference the mean square C(2m, m) σ², while smooth
// motion of angular frequency ω shrinks by 2 sin(ωΔt/2) with each order.
type motion struct {
	noise        float64 // σ, RMS over three coordinates; an upper bound if there is next to none
	phase        float64 // ωΔt: how far the fast motion turns from frame to frame
	acceleration float64 // RMS of a particle
	speed        float64 // RMS of a particle
	noisy        bool    // the noise shows in second differences
}

const (
	// visibleNoise is relative to the second differences. Less could just as well
	// be hard collisions between frames.
	visibleNoise = 0.04
	// maxDifferences bounds the work of one mean square.
	maxDifferences = 2_000_000
)

// meanSquare returns that of the differences of the given order between frames
// lag apart, over all coordinates. It is NaN if no segment is long enough.
func meanSquare(segments []data.Trajectory, order, lag int) float64 {
	stencil := make([]float64, order+1)
	for k := range stencil {
		stencil[k] = float64(combin.Binomial(order, k) * (1 - 2*(k%2)))
	}
	size := 0
	for _, s := range segments {
		size += len(s.Frames) * len(s.Frames[0].Q)
	}
	var sum, count float64
	for _, s := range segments {
		for first := 0; first+order*lag < len(s.Frames); first += 1 + size/maxDifferences {
			for i, origin := range s.Frames[first].Q {
				difference := 0.0
				for k, c := range stencil {
					difference += c * (s.Frames[first+k*lag].Q[i] - origin)
				}
				sum, count = sum+difference*difference, count+1
			}
		}
	}
	return sum / count
}

func measure(segments []data.Trajectory) motion {
	variance := math.Inf(1)
	for order := 3; order <= 10; order++ {
		if estimate := meanSquare(segments, order, 1) / float64(combin.Binomial(2*order, order)); estimate < variance {
			variance = estimate
		}
	}
	interval := segments[0].Interval
	m := motion{noise: math.Sqrt(variance), noisy: variance > visibleNoise*visibleNoise*meanSquare(segments, 2, 1)}
	// Widen the lag until the fourth difference stands clear of the noise.
	for lag := 1; ; lag += max(1, lag/3) {
		second, fourth := meanSquare(segments, 2, lag), meanSquare(segments, 4, lag)
		if lag > 1 && math.IsNaN(fourth) {
			return m
		}
		second = max(second-6*variance, second/4)
		time := float64(lag) * interval
		m.acceleration, m.speed = math.Sqrt(3*second)/(time*time), math.Sqrt(3*meanSquare(segments, 1, lag))/time
		if m.phase = 0.5 / float64(lag); fourth > 4*70*variance {
			m.phase = 2 * math.Asin(min(1, math.Pow((fourth-70*variance)/second, 0.25)/2)) / float64(lag)
			return m
		}
	}
}
