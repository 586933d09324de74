package fit

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/dataset"
)

// A PairCorrelation is g(r): how many pairs are a distance apart, over how many an ideal gas has.
// A fit never sees it, so it tests the law.
type PairCorrelation struct {
	R          []float64 `json:"r"`
	Data       []float64 `json:"data"`
	Simulation []float64 `json:"simulation"`
	// Difference is the RMS difference between the two, and Time how long each simulation ran.
	Difference float64 `json:"difference"`
	Time       float64 `json:"time"`
}

const (
	correlationBins = 50
	// g(r) is averaged over so many frames, of about countedParticles in all.
	mostCountedFrames, countedParticles = 400, 60_000
	// The simulations take about simulatedSteps for all particles together, and at least fewestSteps.
	simulatedSteps, fewestSteps, mostReplicas = 1_500_000, 100, 8
)

// A histogram counts the neighbours of particles by their distance, up to a reach.
type histogram struct {
	reach   float64
	counts  [correlationBins]float64
	centres float64
}

func (h *histogram) add(box data.Box, q []float64, isCentre func(r3.Vec) bool) {
	weights := make([]float64, len(q)/3)
	for i := range weights {
		if isCentre(geometry.At(q, i)) {
			weights[i] = 1
		}
	}
	space := geometry.NewSpace(box.Vectors, box.Periodic)
	space.Neighbours(q, h.reach, func(i, j int, r2 float64) {
		h.counts[min(int(math.Sqrt(r2)/h.reach*correlationBins), correlationBins-1)] += weights[i] + weights[j]
	})
	h.centres += floats.Sum(weights)
}

// correlation divides the counts by those of an ideal gas.
func (h *histogram) correlation(density float64, dimensions int) (r, g []float64) {
	width := h.reach / correlationBins
	ball := func(r float64) float64 {
		return []float64{2 * r, math.Pi * r * r, 4 * math.Pi * r * r * r / 3}[dimensions-1]
	}
	for bin, count := range h.counts {
		inner := float64(bin) * width
		r = append(r, inner+width/2)
		g = append(g, count/(h.centres*density*(ball(inner+width)-ball(inner))))
	}
	return r, g
}

// compareStructure simulates the suspension for as long as the data last, so that both have had the
// same time to settle. It returns nil if that is not possible.
func compareStructure(ctx context.Context, bulk dataset.Bulk, m *model.Model, workers int) (*PairCorrelation, error) {
	observed := histogram{reach: m.Design.Pairing.Cutoff}
	simulated := observed
	isCentre := func(q r3.Vec) bool { return bulk.Surrounds(q, observed.reach) }
	frames := min(mostCountedFrames, max(2, countedParticles/m.Design.Particles))
	for _, f := range sample.Spread(bulk.Frames, frames) {
		observed.add(f.Box, f.Q, isCentre)
	}
	dt := m.Training.Interval / float64(m.Training.Steps)
	affordable := max(simulatedSteps/m.Design.Particles, fewestSteps)
	steps := min(int((bulk.Frames[len(bulk.Frames)-1].Time-bulk.Frames[0].Time)/dt), affordable)
	steps = max(steps, 1)
	replicas := min(affordable/steps, mostReplicas)
	stride := max(steps*replicas/frames, 1)
	for replica := range replicas {
		s := newSuspension(bulk, m, uint64(replica), workers)
		if observed.reach == 0 || observed.centres == 0 || m.Accepts(s.finalSystem()) != nil {
			return nil, nil
		}
		err := s.close(ctx)
		if err == nil {
			count := func(q []float64) { simulated.add(s.system.Box, s.seen(q), isCentre) }
			err = s.run(ctx, steps/stride+1, stride, count)
		}
		if train.IsNumerical(err) {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
	}
	if simulated.centres == 0 {
		return nil, nil
	}
	g := &PairCorrelation{Time: float64(steps) * dt}
	g.R, g.Data = observed.correlation(bulk.Density, len(bulk.Axes))
	_, g.Simulation = simulated.correlation(bulk.Density, len(bulk.Axes))
	g.Difference = floats.Distance(g.Data, g.Simulation, 2) / math.Sqrt(correlationBins)
	return g, nil
}
