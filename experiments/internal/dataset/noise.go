package dataset

import (
	"math/rand/v2"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
)

// noise blurs positions, along the axes that the config gives. Velocities and accelerations stay exact.
type noise struct {
	deviation float64
	axes      int
	rng       *rand.Rand
}

func newNoise(c *config.Config, seed, stream uint64) noise {
	return noise{c.Data.Noise, c.System.Axes(), rand.New(rand.NewPCG(seed, stream))}
}

// on returns the states as they are seen, and leaves the given ones as they are.
func (n noise) on(states []data.State) []data.State {
	if n.deviation == 0 {
		return states
	}
	seen := slices.Clone(states)
	for k := range seen {
		seen[k].Q = slices.Clone(seen[k].Q)
		for position := range slices.Chunk(seen[k].Q, 3) {
			for axis := range n.axes {
				position[axis] += n.deviation * n.rng.NormFloat64()
			}
		}
	}
	return seen
}

func (n noise) onWindows(windows []data.Trajectory) []data.Trajectory {
	seen := slices.Clone(windows)
	for i := range seen {
		seen[i].Frames = n.on(seen[i].Frames)
	}
	return seen
}

// onSamples returns none for a nil sampler.
func (n noise) onSamples(s *sampler) []Samples {
	if s == nil {
		return nil
	}
	return []Samples{{s.System, n.on(s.States), s.Accelerations}}
}
