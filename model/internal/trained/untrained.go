package trained

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model/internal/record"
)

// UntrainedTally returns a function that takes one frame after another, and gives the share of all their
// distances so far that lie outside those of training. The lengths of bonds and their angles count as distances.
func (m *Model) UntrainedTally(system *data.System) func(q []float64) float64 {
	var all, outside float64
	counter := func(trained []record.Coverage, measure record.Measurer) func(q []float64) {
		return func(q []float64) {
			measure(q, func(kind int, x float64) {
				all++
				if !trained[kind].Holds(x) {
					outside++
				}
			})
		}
	}
	var counters []func(q []float64)
	if len(m.Training.Distances) > 0 && m.hasPairForce() {
		counters = append(counters, counter(m.Training.Distances, significantPairs(m.List, system)))
	}
	if len(m.Training.Bonded) > 0 {
		counters = append(counters, counter(m.Training.Bonded, m.Topology.Measurer(system)))
	}
	return func(q []float64) float64 {
		for _, count := range counters {
			count(q)
		}
		return outside / max(all, 1)
	}
}

// CheckPairs refuses positions with a pair of types that the training data never held. Such a pair has no law.
func (m *Model) CheckPairs(system *data.System, q []float64) (err error) {
	if m.CheckAllTrained() == nil {
		return nil
	}
	significantPairs(m.List, m.Weigh(system))(q, func(kind int, _ float64) {
		if err == nil && m.IsUntrained(kind) {
			err = m.NoLawFor(kind)
		}
	})
	return err
}

// CheckAllTrained refuses a model that lacks the law of some pair of types.
func (m *Model) CheckAllTrained() error {
	for kind := range m.Training.Distances {
		if m.IsUntrained(kind) && m.Pairing.Types != nil && m.hasPairForce() {
			return m.NoLawFor(kind)
		}
	}
	return nil
}

// IsUntrained reports whether the training data held no pair of a kind. Its network
// then still has its random weights.
func (m *Model) IsUntrained(kind int) bool {
	return len(m.Training.Distances) > 0 && len(m.Training.Distances[kind].Ranges) == 0
}

// NoLawFor is the error for such a kind.
func (m *Model) NoLawFor(kind int) error {
	return fault.Input("the training data held no pair %s, so it has no law: fit data that have one", m.Pairing.Name(kind))
}
