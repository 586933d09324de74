package timing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
)

// sampledParticles is how many particles of a frame tell about its motion.
const sampledParticles = 64

// sample returns the places of some particles in the frame.
func (f frame) sample() (places []int) {
	count := min(len(f.Present), sampledParticles)
	for k := range count {
		places = append(places, k*len(f.Present)/count)
	}
	return places
}

func (f frame) space() geometry.Space { return geometry.NewSpace(f.Box.Vectors, f.Box.Periodic) }

// displacement returns how far the particle at a place in f has moved in the other frame.
func (f frame) displacement(space *geometry.Space, place int, other frame) (d r3.Vec, seen bool) {
	there, seen := slices.BinarySearch(other.Present, f.Present[place])
	if !seen {
		return d, false
	}
	return space.Shortest(r3.Sub(geometry.At(other.Q, there), geometry.At(f.Q, place))), true
}

// moves returns the distances that sampled particles cover between two frames.
func moves(a, b frame) (distances []float64) {
	space := a.space()
	for _, place := range a.sample() {
		if d, seen := a.displacement(&space, place, b); seen {
			distances = append(distances, r3.Norm(d))
		}
	}
	return distances
}

// rms is NaN for no values.
func rms(values []float64) float64 { return floats.Norm(values, 2) / math.Sqrt(float64(len(values))) }

// median leaves out NaN, and is 0 for no values.
func median(values []float64) float64 {
	numbers := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(numbers) == 0 {
		return 0
	}
	return sample.Median(numbers)
}

// roughness is how far particles are from the cubic through the two frames before
// and after, when the frames are at the given times. The right times give the least.
func roughness(frames []frame, times []float64) (sum float64) {
	for k := 2; k+2 < len(frames); k++ {
		neighbours := [4]int{k - 2, k - 1, k + 1, k + 2}
		weights := [4]float64{1, 1, 1, 1} // Lagrange's
		for a, i := range neighbours {
			for _, j := range neighbours {
				if j != i {
					weights[a] *= (times[k] - times[j]) / (times[i] - times[j])
				}
			}
		}
		// Dividing by the weights' gain makes pure noise equally rough under any times.
		noise := math.Hypot(1, floats.Norm(weights[:], 2))
		space := frames[k].space()
		for _, place := range frames[k].sample() {
			var miss r3.Vec
			whole := true
			for a, i := range neighbours {
				d, seen := frames[k].displacement(&space, place, frames[i])
				miss = r3.Add(miss, r3.Scale(weights[a], d))
				whole = whole && seen
			}
			if whole {
				sum += r3.Norm(miss) / noise
			}
		}
	}
	return sum
}
