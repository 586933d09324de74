package score

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model"
)

// Forces compares the model's forces with the frames' forces.
type Forces struct {
	RMSE float64 `json:"rmse"`
	MAE  float64 `json:"mae"`
	// Relative is the RMSE over the RMS of the given forces. It is nil if those are all zero.
	Relative *float64 `json:"relative,omitempty"`
	Frames   int      `json:"frames"`

	// The sums over all components.
	squares, absolute, count float64
	given2, predicted2, dot  float64
}

// OfForces scores the frames that have forces, or returns nil.
func OfForces(ctx context.Context, m *model.Model, recordings []*data.Recording) (*Forces, error) {
	f, predictor := new(Forces), NewPredictor(m)
	for _, r := range recordings {
		frames := slices.DeleteFunc(slices.Clone(r.Frames), func(f data.Frame) bool { return f.Forces == nil })
		predicted, err := predictor.forcesIn(ctx, r, frames)
		if err != nil {
			return nil, err
		}
		for k, frame := range frames {
			given := slices.Clone(frame.Forces)
			if err := dropLinkForces(m.Design.Linkage, systemOf(r, frame), frame.Q, predicted[k], given); err != nil {
				return nil, fmt.Errorf("%s: %w", r.Path, err)
			}
			f.add(predicted[k], given, r.Axes)
		}
	}
	if f.Frames == 0 {
		return nil, nil
	}
	f.RMSE = math.Sqrt(f.squares / f.count)
	f.MAE = f.absolute / f.count
	f.Relative = numeric.IfFinite(math.Sqrt(f.squares / f.given2))
	return f, nil
}

// dropLinkForces leaves the part of some forces that no link or pin can take up. A file may have the rest or not.
func dropLinkForces(linkage data.Linkage, system *data.System, q, predicted, given []float64) error {
	if linkage.IsZero() {
		return nil
	}
	links := sites.NewLinkage(linkage, system)
	return cmp.Or(links.Project(q, predicted), links.Project(q, given))
}

func (f *Forces) add(predicted, forces []float64, axes int) {
	for i, given := range forces {
		f.squares += (predicted[i] - given) * (predicted[i] - given)
		f.absolute += math.Abs(predicted[i] - given)
		f.given2 += given * given
		f.predicted2 += predicted[i] * predicted[i]
		f.dot += given * predicted[i]
	}
	f.Frames++
	f.count += float64(axes * len(forces) / 3)
}

// Factor returns what the model's forces would have to be multiplied by. isUnit reports whether
// that is negative, or two or more, and takes away most of the error, as a wrong sign or unit would.
func (f *Forces) Factor() (factor float64, isUnit bool) {
	factor = f.dot / f.predicted2
	left := f.given2 - factor*f.dot
	return factor, (factor < 0 || math.Abs(math.Log2(factor)) >= 1) && left < f.given2/4
}
