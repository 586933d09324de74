package model

import (
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// Training records the data that a model was trained on.
type Training struct {
	// Interval is the time between frames, and Steps the integrator steps in it.
	Interval float64 `json:"interval"`
	Steps    int     `json:"steps"`
	// Species lists the distinct particles. It is empty if there were over 64.
	Species []Species `json:"species,omitempty"`
	// Distances has an entry for each kind of pair.
	Distances []Coverage `json:"distances,omitempty"`
	// Unexplained is the RMS error of held-out rollouts over that of free flight.
	// It roughly estimates the force's relative error. Zero means unknown.
	Unexplained float64 `json:"unexplained,omitempty"`
}

// Failed reports whether the model did hardly better than no force at all, so
// that its law means nothing.
func (t Training) Failed() bool { return t.Unexplained > 0.7 }

// A Species is a type of particle with its mass.
type Species struct {
	Type string  `json:"type,omitempty"`
	Mass float64 `json:"mass"`
}

// Coverage is where the distances of one kind of pair lay.
type Coverage struct {
	// Ranges are the intervals that hold data, in rising order.
	Ranges [][2]float64 `json:"ranges"`
	// Histogram lists the mean distance and the share of each occupied bin.
	Histogram [][2]float64 `json:"histogram"`
}

const (
	maxSpecies    = 64
	histogramBins = 200
	// gapBins empty bins in a row separate two ranges.
	gapBins = 10
	// leastLeverage, relative to the greatest, is what a pair needs to count.
	leastLeverage = 0.01
)

// Describe returns the record of training on the windows, with the given number
// of steps between frames.
func (d Design) Describe(windows []data.Trajectory, steps int) Training {
	t := Training{Steps: steps}
	for _, window := range windows {
		t.Interval = window.Interval
		for i, mass := range window.System.Masses {
			species := Species{Mass: mass}
			if window.System.Types != nil {
				species.Type = window.System.Types[i]
			}
			if len(t.Species) <= maxSpecies && !slices.Contains(t.Species, species) {
				t.Species = append(t.Species, species)
			}
		}
	}
	if len(t.Species) > maxSpecies {
		t.Species = nil
	}
	if d.Kind == MCLNN {
		t.Distances = d.coverage(windows)
	}
	return t
}

// eachTellingPair visits the interacting pairs that show in the motion. Under
// mass coupling two planets tell next to nothing beside their pull to the sun.
func (d Design) eachTellingPair(system *data.System, q []float64, visit func(kind int, r float64)) {
	least := 0.0
	if d.Pairing.MassCoupled {
		least = leastLeverage * slices.Max(system.Masses)
	}
	d.Pairing.Each(system, q, d.Pairing.Reach(), func(pair data.Pair, r float64) {
		if system.Masses[pair.I]+system.Masses[pair.J] >= least {
			visit(pair.Kind, r)
		}
	})
}

// A bin summarises the distances that were added to it.
type bin struct{ low, high, sum, count float64 }

func (b *bin) add(r float64) {
	if b.count == 0 {
		b.low = r
	}
	b.low, b.high, b.sum, b.count = min(b.low, r), max(b.high, r), b.sum+r, b.count+1
}

func (d Design) coverage(windows []data.Trajectory) []Coverage {
	each := func(visit func(kind int, r float64)) {
		for _, window := range windows {
			for _, frame := range window.Frames {
				d.eachTellingPair(window.System, frame.Q, visit)
			}
		}
	}
	whole, bins := make([]bin, d.Pairing.Kinds()), make([][histogramBins]bin, d.Pairing.Kinds())
	each(func(kind int, r float64) { whole[kind].add(r) })
	each(func(kind int, r float64) {
		index := 0
		if place := math.Log(r/whole[kind].low) / math.Log(whole[kind].high/whole[kind].low); place > 0 {
			index = min(int(place*histogramBins), histogramBins-1)
		}
		bins[kind][index].add(r)
	})
	coverage := make([]Coverage, len(whole))
	for kind := range coverage {
		c, previous := &coverage[kind], -gapBins-1
		for i, b := range bins[kind] {
			if b.count == 0 {
				continue
			}
			if i-previous > gapBins {
				c.Ranges = append(c.Ranges, [2]float64{b.low, b.high})
			}
			c.Ranges[len(c.Ranges)-1][1], previous = b.high, i
			c.Histogram = append(c.Histogram, [2]float64{b.sum / b.count, b.count / whole[kind].count})
		}
	}
	return coverage
}

// Extent returns the least and greatest distance, or zeros if there was none.
func (c Coverage) Extent() (low, high float64) {
	if len(c.Ranges) == 0 {
		return 0, 0
	}
	return c.Ranges[0][0], c.Ranges[len(c.Ranges)-1][1]
}

// holds allows a thousandth beyond the ends, which frames sample only so finely.
func (c Coverage) holds(r float64) bool {
	return slices.ContainsFunc(c.Ranges, func(span [2]float64) bool { return span[0]*0.999 <= r && r <= span[1]*1.001 })
}

// coverageOf returns the record of one kind of pair, which may be empty.
func (t Training) coverageOf(kind int) Coverage {
	if kind < len(t.Distances) {
		return t.Distances[kind]
	}
	return Coverage{}
}

func (t Training) check(d Design) error {
	if len(t.Distances) != 0 && len(t.Distances) != d.Pairing.Kinds() {
		return fault.Input("training.distances: %d entries, but the model has %d kinds of pair", len(t.Distances), d.Pairing.Kinds())
	}
	good := t.Interval >= 0 && t.Steps >= 0 && t.Unexplained >= 0 && geometry.Finite(t.Interval, t.Unexplained)
	for _, c := range t.Distances {
		for _, pair := range slices.Concat(c.Ranges, c.Histogram) {
			good = good && pair[0] > 0 && pair[1] > 0
		}
	}
	if !good || slices.ContainsFunc(t.Species, func(s Species) bool { return !(s.Mass > 0) }) {
		return fault.Input("training: times, masses and distances must be positive")
	}
	return nil
}
