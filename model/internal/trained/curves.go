package trained

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
	"github.com/mclnn-go/mclnn/model/internal/record"
)

// These functions serve every curve. They take its argument as users know it, which for an angle is in radians.

// Tabulate returns a curve's values and slopes.
func (m *Model) Tabulate(c *curve.Learned, at []float64) (values, slopes []float64, err error) {
	values, slopes, err = m.WithSlopes(c.At, argumentsOf(c, at))
	for i := range slopes {
		_, inner := c.Quantity.Of(at[i])
		slopes[i] *= inner
	}
	return values, slopes, err
}

func argumentsOf(c *curve.Learned, at []float64) []float64 {
	return sample.Each(at, func(x float64) float64 { argument, _ := c.Quantity.Of(x); return argument })
}

// BandOf returns a curve's error bars, if a fit has given it any.
func (m *Model) BandOf(c *curve.Learned) (_ record.Band, known bool) {
	if kind := slices.Index(m.Potentials, c); 0 <= kind && kind < len(m.Training.Bands) {
		return m.Training.Bands[kind], true
	}
	band, known := m.Training.CurveBands[c.Name]
	return band, known
}

// Modes returns each mode of the error of a curve's values, or nil if the model records none.
// An energy is known only up to a constant, and has no error at at[fixed].
func (m *Model) Modes(c *curve.Learned, at []float64, fixed int) [][]float64 {
	band, known := m.BandOf(c)
	if !known {
		return nil
	}
	x := argumentsOf(c, at)
	modes := band.ModesAt(x)
	if c.IsEnergy {
		return record.EnergyModes(modes, x, fixed)
	}
	for i := 0; c.Ending == curve.WithEnvelope && c.Cutoff > 0 && i < len(modes); i++ {
		floats.Mul(modes[i], sample.Each(x, func(r float64) float64 { return math.Pow(max(1-r/float64(c.Cutoff), 0), 2) }))
	}
	return modes
}

// Recorded returns the ranges of a curve's argument in the training data, as far as the record has them.
func (m *Model) Recorded(c *curve.Learned) [][2]float64 {
	var extent [2]float64
	switch band, fitted := m.BandOf(c); {
	case c.Quantity == curve.Cosine:
		extent[1] = math.Pi
	case c.Quantity == curve.Torsion:
		extent = [2]float64{-math.Pi, math.Pi}
	case c.Quantity == curve.Number && fitted:
		extent = [2]float64{band.Low, band.High}
	case c.Quantity == curve.Number:
		extent = [2]float64{c.Ends.Below.Edge, c.Ends.Above.Edge}
	case c.Bonded != nil && m.Training.Bonded != nil:
		return inRadians(m.Training.Bonded[c.Bonded[0]].Ranges, c.Quantity)
	default:
		extent = m.Training.DistancesOf(c.Pairs...)
		extent[1] = min(extent[1], cmp.Or(float64(c.Cutoff), extent[1]))
	}
	if extent == [2]float64{} || extent[0] > extent[1] {
		return nil
	}
	return [][2]float64{extent}
}

func inRadians(ranges [][2]float64, q curve.Quantity) [][2]float64 {
	ranges = slices.Clone(ranges)
	for i := 0; q.IsAngle() && i < len(ranges); i++ {
		floats.Scale(lagrangian.Degree, ranges[i][:])
	}
	return ranges
}

// Seen returns those ranges for every curve. It measures in the windows what the record lacks.
func (m *Model) Seen(windows []data.Trajectory) (map[*curve.Learned][][2]float64, error) {
	seen := map[*curve.Learned][][2]float64{}
	for _, c := range m.Curves {
		if c.Quantity == curve.Speed {
			_, fastest := Speeds(windows)
			seen[c] = [][2]float64{{1, 1 + math.Pow(fastest/m.Scales.OrOnes().Speed, 2)}}
		} else if c.Quantity != curve.Number {
			seen[c] = m.Recorded(c)
		}
	}
	for _, f := range m.Functions {
		if f.Networks != nil || f.Arguments[0] != curve.Number {
			continue
		}
		arguments, err := m.Arguments(f.Curves, m.Weights, lagrangian.SomeFrames(windows))
		if err != nil {
			return nil, err
		}
		for i, x := range arguments {
			if x != nil {
				seen[f.Curves[i]] = [][2]float64{{slices.Min(x), slices.Max(x)}}
			}
		}
	}
	return seen, nil
}

// Hull returns the least and the greatest number of some rising ranges, or zeros.
func Hull(ranges [][2]float64) (low, high float64) { return record.Coverage{Ranges: ranges}.Extent() }

// Speeds returns the range of the speeds in some windows.
func Speeds(windows []data.Trajectory) (slowest, fastest float64) {
	slowest = math.Inf(1)
	for _, window := range windows {
		for _, frame := range window.Frames {
			for i := range len(frame.V) / 3 {
				speed := r3.Norm(geometry.At(frame.V, i))
				slowest, fastest = min(slowest, speed), max(fastest, speed)
			}
		}
	}
	return slowest, fastest
}
