package dataset

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/data"
)

// A smoother is a Savitzky-Golay filter: it fits a polynomial to the frames round
// each one, and reads position and velocity off it.
type smoother struct {
	width, degree int
	stencils      map[[2]int]*mat.Dense // by width and place; rows give value and slope
}

func newSmoother(m motion) *smoother {
	s := &smoother{width: 7, degree: 6, stencils: map[[2]int]*mat.Dense{}}
	if m.noisy {
		s.width, s.degree = 2*min(max(int(1.5/m.phase), 3), 100)+1, 4
	}
	return s
}

func (s *smoother) stencil(width, place int) *mat.Dense {
	key := [2]int{width, place}
	if s.stencils[key] == nil {
		terms := min(s.degree+1, width)
		powers, identity := mat.NewDense(width, terms, nil), mat.NewDense(width, width, nil)
		for k := range width {
			identity.Set(k, k, 1)
			for j := range terms {
				powers.Set(k, j, math.Pow(float64(k-place)/float64(width), float64(j)))
			}
		}
		s.stencils[key] = new(mat.Dense)
		if err := s.stencils[key].Solve(powers, identity); err != nil {
			panic(err) // the matrix does not depend on the data, and has full rank
		}
	}
	return s.stencils[key]
}

// state returns the smoothed state at one frame of t.
func (s *smoother) state(t data.Trajectory, frame int) data.State {
	width := min(s.width, len(t.Frames))
	first := min(max(frame-width/2, 0), len(t.Frames)-width)
	stencil, origin := s.stencil(width, frame-first), t.Frames[frame].Q
	state, offset := data.State{Q: make([]float64, len(origin)), V: make([]float64, len(origin))}, make([]float64, len(origin))
	for k, f := range t.Frames[first : first+width] {
		floats.SubTo(offset, f.Q, origin)
		floats.AddScaled(state.Q, stencil.At(0, k), offset)
		floats.AddScaled(state.V, stencil.At(1, k)/(float64(width)*t.Interval), offset)
	}
	floats.Add(state.Q, origin)
	return state
}

// apply returns t smoothed.
func (s *smoother) apply(t data.Trajectory) data.Trajectory {
	smoothed := t
	smoothed.Frames = make([]data.State, len(t.Frames))
	for frame := range t.Frames {
		smoothed.Frames[frame] = s.state(t, frame)
	}
	return smoothed
}

// A comparison is of a file's velocities with those of its positions. All is NaN if
// it has none.
type comparison struct {
	difference float64 // relative RMS
	factor     float64 // that would match them best
	cosine     float64
}

func (s *smoother) compare(segments []data.Trajectory) comparison {
	var given2, estimated2, product float64
	for _, t := range segments {
		margin := min(s.width, len(t.Frames)-1) / 2
		for frame := margin; frame < len(t.Frames)-margin; frame += 1 + len(t.Frames)/200 {
			given, estimated := t.Frames[frame].V, s.state(t, frame).V
			if given == nil {
				return comparison{math.NaN(), math.NaN(), math.NaN()}
			}
			given2, estimated2, product = given2+floats.Dot(given, given), estimated2+floats.Dot(estimated, estimated), product+floats.Dot(given, estimated)
		}
	}
	return comparison{
		difference: math.Sqrt(max(0, given2+estimated2-2*product) / estimated2),
		factor:     product / max(given2, math.SmallestNonzeroFloat64),
		cosine:     product / math.Sqrt(given2*estimated2),
	}
}
