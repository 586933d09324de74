package score

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
)

// Energies compares the model's potential energy per atom with the frames' energies.
type Energies struct {
	RMSE   float64 `json:"rmse"`
	MAE    float64 `json:"mae"`
	Frames int     `json:"frames"`
	// Centred says that the model lacks the offset of some composition, so that the mean error of each such was taken off.
	Centred bool `json:"centred,omitempty"`
}

// OfEnergies scores the frames that have both an energy and forces. It returns nil if there are
// none, or for a baseline. With no offset for a composition, it needs two frames of that.
func OfEnergies(m *model.Model, recordings []*data.Recording) (*Energies, error) {
	var frames []data.Trajectory
	var given, factors []float64
	for _, r := range recordings {
		for _, f := range r.Frames {
			if f.Energy != nil && f.Forces != nil {
				frames = append(frames, trajectoryOf(r, f))
				given, factors = append(given, *f.Energy), append(factors, toFile(m, r))
			}
		}
	}
	if frames == nil || m.Design.Kind != model.MCLNN {
		return nil, nil
	}
	misses, err := energiesIn(m, frames)
	if err != nil {
		return nil, err
	}
	for i, f := range frames {
		misses[i] = (factors[i]*misses[i] - given[i]) / float64(f.System.Len())
	}
	e := new(Energies)
	for i, miss := range centred(misses, frames) {
		if !m.Training.KnowsOffsetOf(frames[i].System) {
			misses[i], e.Centred = miss, true
		}
	}
	misses = slices.DeleteFunc(misses, math.IsNaN)
	e.Frames = len(misses)
	e.RMSE = floats.Norm(misses, 2) / math.Sqrt(float64(e.Frames))
	e.MAE = floats.Norm(misses, 1) / float64(e.Frames)
	return e, nil
}

// centred returns the misses less their mean among the frames that have each type in the same proportion.
// A frame that is alone in that tells nothing, and gets NaN.
func centred(misses []float64, frames []data.Trajectory) []float64 {
	misses = slices.Clone(misses)
	compositions := make([]string, len(frames))
	ofComposition := map[string][]float64{}
	for i, f := range frames {
		for _, name := range data.DistinctTypes(f.System) {
			others := slices.DeleteFunc(slices.Clone(f.System.Types), func(other string) bool { return other == name })
			compositions[i] += fmt.Sprintf("%q %g ", name, float64(len(others))/float64(f.System.Len()))
		}
		ofComposition[compositions[i]] = append(ofComposition[compositions[i]], misses[i])
	}
	means := map[string]float64{}
	for composition, own := range ofComposition {
		means[composition] = stat.Mean(own, nil)
	}
	for i, composition := range compositions {
		misses[i] -= means[composition]
		if len(ofComposition[composition]) == 1 {
			misses[i] = math.NaN()
		}
	}
	return misses
}
