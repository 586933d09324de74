package score

import (
	"context"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
)

// Beyond says how much of the recordings lies outside the ranges of a model's training, where its law is a guess.
type Beyond struct {
	// Frames is the share of the frames that have such a distance, and Distances the mean share of those in a frame.
	Frames    float64 `json:"frames"`
	Distances float64 `json:"distances"`
}

// OfDistances returns nil for a model that records no distances.
func OfDistances(ctx context.Context, m *model.Model, recordings []*data.Recording) (*Beyond, error) {
	if m.Training.Distances == nil {
		return nil, nil
	}
	b, frames := new(Beyond), 0.0
	for _, r := range recordings {
		for _, f := range r.Frames {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if share := m.UntrainedShare(systemOf(r, f), f.Q); share > 0 {
				b.Frames++
				b.Distances += share
			}
			frames++
		}
	}
	return &Beyond{b.Frames / frames, b.Distances / frames}, nil
}
