package trained

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
	"github.com/mclnn-go/mclnn/model/internal/record"
)

// Describe returns the record of training on the windows, with the given number
// of steps between frames.
func Describe(l *lagrangian.List, windows []data.Trajectory, steps int) record.Training {
	t := record.Training{Steps: steps, LinkLengths: meanLinkLengths(l, windows)}
	for _, window := range windows {
		t.Interval = window.Interval
		for i := range window.System.Len() {
			species := record.SpeciesOf(window.System, i)
			if len(t.Species) <= record.MaxSpecies && !slices.Contains(t.Species, species) {
				t.Species = append(t.Species, species)
			}
		}
	}
	if len(t.Species) > record.MaxSpecies {
		t.Species = nil
	}
	if l.Baseline == nil {
		t.Distances = record.CoverageIn(windows, l.Pairing.Kinds(), func(s *data.System) record.Measurer { return significantPairs(l, s) })
	}
	if topology := l.Topology; topology.Bonds != nil {
		t.Bonded = record.CoverageIn(windows, len(topology.Kinds()), topology.Measurer)
	}
	if l.Pairing.MassCoupled && t.Species != nil {
		t.SpeciesExtents = speciesExtents(l.Pairing, t.Species, windows)
	}
	return t
}

// speciesExtents returns the least and greatest distance between each two species.
func speciesExtents(pairing data.Pairing, species []data.Species, windows []data.Trajectory) [][2]float64 {
	extents := make([][2]float64, len(species)*(len(species)+1)/2)
	for _, window := range windows {
		index := make([]int, window.System.Len())
		for i := range index {
			index[i] = slices.Index(species, record.SpeciesOf(window.System, i))
		}
		for _, frame := range window.Frames {
			pairing.Each(window.System, frame.Q, pairing.Reach(), func(pair data.Pair, r float64) {
				e := &extents[pairing.Kind(index[pair.I], index[pair.J])]
				*e = record.Widen(*e, r, r)
			})
		}
	}
	return extents
}

// meanLinkLengths returns the means over all frames, or nil if the trajectories have different lengths.
func meanLinkLengths(l *lagrangian.List, trajectories []data.Trajectory) []float64 {
	const alike = 0.05
	if len(l.Linkage.Links) == 0 {
		return nil
	}
	means := make([]float64, len(l.Linkage.Links))
	var byTrajectory [][]float64
	for _, t := range trajectories {
		own := make([]float64, len(means))
		for _, frame := range t.Frames {
			floats.AddScaled(own, 1/float64(len(t.Frames)), l.LinkLengths(t.System, frame.Q))
		}
		floats.AddScaled(means, 1/float64(len(trajectories)), own)
		byTrajectory = append(byTrajectory, own)
	}
	isAlike := func(a, b float64) bool { return math.Abs(a-b) <= alike*b }
	if slices.ContainsFunc(byTrajectory, func(own []float64) bool { return !slices.EqualFunc(own, means, isAlike) }) {
		return nil
	}
	return means
}

// leastPull, relative to the strongest on either particle, is what a pair needs to count.
const leastPull = 0.01

// significantPairs visits the interacting pairs whose force shows in the motion. Under
// mass coupling, those are the pairs that cause a noticeable part of either particle's
// acceleration: beside the Sun, Mars hardly moves the Earth, but the Earth does move the Moon.
// Since the true law is unknown, a pair counts if that holds under a constant force or an
// inverse-square one.
func significantPairs(l *lagrangian.List, system *data.System) record.Measurer {
	p, excluded := l.Pairing, l.Excluded(system)
	space := geometry.NewSpace(system.Box.Vectors, system.Box.Periodic)
	return func(q []float64, visit func(kind int, r float64)) {
		isExcluded := func(pair data.Pair, r float64) bool {
			const rounding = 1e-9
			isListed := excluded != nil && slices.Contains(excluded[pair.I], int32(pair.J))
			return isListed && math.Abs(r-r3.Norm(space.Between(q, pair.I, pair.J))) <= rounding*r // only the nearest image is
		}
		each := func(visit func(pair data.Pair, r float64)) {
			p.Each(system, q, p.Reach(), func(pair data.Pair, r float64) {
				if pair.Coupling != 0 && !isExcluded(pair, r) {
					visit(pair, r)
				}
			})
		}
		if p.MassCoupled {
			eachNoticeablePull(system, each, visit)
		} else {
			each(func(pair data.Pair, r float64) { visit(pair.Kind, r) })
		}
	}
}

func eachNoticeablePull(system *data.System, each func(func(data.Pair, float64)), visit func(kind int, r float64)) {
	// pulls returns the acceleration that a particle causes, under each of the two laws.
	pulls := func(by int, r float64) [2]float64 {
		mass := system.Masses[by]
		return [2]float64{mass, mass / (r * r)}
	}
	strongest := make([][2]float64, system.Len())
	each(func(pair data.Pair, r float64) {
		for _, ends := range [2][2]int{{pair.I, pair.J}, {pair.J, pair.I}} {
			on, by := ends[0], ends[1]
			for law, pull := range pulls(by, r) {
				strongest[on][law] = max(strongest[on][law], pull)
			}
		}
	})
	counts := func(on, by int, r float64) bool {
		pull := pulls(by, r)
		return pull[0] >= leastPull*strongest[on][0] || pull[1] >= leastPull*strongest[on][1]
	}
	each(func(pair data.Pair, r float64) {
		if counts(pair.I, pair.J, r) || counts(pair.J, pair.I, r) {
			visit(pair.Kind, r)
		}
	})
}
