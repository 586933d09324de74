package dataset

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// scalesForPairs lets MCLNN's network take ln r and give asinh V. Random starts need that, since
// their distances span decades and reach into steep cores. Under noise the plain network does better,
// since it follows a core that few data show more closely.
func scalesForPairs(record model.Training, trajectories []data.Trajectory) model.Scales {
	var distances, v []float64
	for _, coverage := range record.Distances {
		for _, span := range coverage.Ranges {
			distances = append(distances, span[:]...)
		}
	}
	for _, t := range trajectories {
		for _, state := range t.Frames {
			v = append(v, state.V...)
		}
	}
	var s model.Scales
	s.Length, s.LogWidth = geometry.LogScales(slices.Min(distances), slices.Max(distances))
	s.Speed, s.Mass = size(v), stat.Mean(trajectories[0].System.Masses, nil)
	s.Energy = s.Mass * s.Speed * s.Speed
	return s
}

// scalesForBaseline brings a baseline's inputs and output to order one, whatever the units of the files.
func scalesForBaseline(estimates []fit.Estimate) model.Scales {
	var q, v, a []float64
	for _, e := range estimates {
		for k, state := range e.Frames {
			q, v, a = append(q, state.Q...), append(v, state.V...), append(a, e.Accelerations[k]...)
		}
	}
	s := model.Scales{LogWidth: 1, Mass: stat.Mean(estimates[0].System.Masses, nil)}
	for position := range slices.Chunk(q, 3) {
		floats.AddScaled(s.Centre[:], 3/float64(len(q)), position)
	}
	for position := range slices.Chunk(q, 3) {
		floats.Sub(position, s.Centre[:])
	}
	s.Length, s.Speed = size(q), size(v)
	s.Energy = s.Mass * size(a) * s.Length
	return s
}

// size is the root mean square, or 1 in place of zero.
func size(x []float64) float64 { return cmp.Or(floats.Norm(x, 2)/math.Sqrt(float64(len(x))), 1) }
