package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// Coverage is where the distances of one kind of pair lay.
type Coverage struct {
	// Ranges are the intervals that hold data, in rising order.
	Ranges [][2]float64 `json:"ranges"`
	// Histogram lists the mean distance and the share of each occupied bin.
	Histogram [][2]float64 `json:"histogram"`
}

const (
	histogramBins = 200
	// gapBins empty bins in a row separate two ranges.
	gapBins = 10
	// leastPull, relative to the strongest on either particle, is what a pair needs to count.
	leastPull = 0.01
)

// significantPairs visits the interacting pairs whose force shows in the motion. Under
// mass coupling, those are the pairs that cause a noticeable part of either particle's
// acceleration: beside the Sun, Mars hardly moves the Earth, but the Earth does move the Moon.
// Since the true law is unknown, a pair counts if that holds under a constant force or an
// inverse-square one.
func (d Design) significantPairs(system *data.System) measurer {
	p, excluded := d.Pairing, d.exclusions().in(system)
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

// A bin summarises the distances that were added to it.
type bin struct{ low, high, sum, count float64 }

func (b *bin) add(r float64) {
	if b.count == 0 {
		b.low = r
	}
	b.low, b.high = min(b.low, r), max(b.high, r)
	b.sum += r
	b.count++
}

// nearestFew keeps the least distances, in rising order.
type nearestFew [4]float64

func newNearestFew() nearestFew {
	return nearestFew{math.Inf(1), math.Inf(1), math.Inf(1), math.Inf(1)}
}

func (n *nearestFew) add(r float64) {
	if last := len(n) - 1; r < n[last] {
		n[last] = r
		slices.Sort(n[:])
	}
}

// strays counts the outliers among the least distances: those below a gap of a factor of ten.
// Such a pair was caught as it passed through zero, and says nothing about the gap.
func (n *nearestFew) strays() int {
	for count := len(n) - 1; count > 0; count-- {
		if geometry.Finite(n[count]) && n[count-1] <= n[count]/10 {
			return count
		}
	}
	return 0
}

// A measurer visits some positive numbers of one system at the positions q, each with its kind.
type measurer func(q []float64, visit func(kind int, r float64))

// coverageIn bins the measured numbers of each kind, evenly in ln r. A first pass finds the ends.
func coverageIn(windows []data.Trajectory, kinds int, measurerOf func(*data.System) measurer) []Coverage {
	each := func(visit func(kind int, r float64)) {
		for _, window := range windows {
			measure := measurerOf(window.System)
			for _, frame := range window.Frames {
				measure(frame.Q, visit)
			}
		}
	}
	whole := make([]bin, kinds)
	nearest := slices.Repeat([]nearestFew{newNearestFew()}, len(whole))
	each(func(kind int, r float64) {
		whole[kind].add(r)
		nearest[kind].add(r)
	})
	for kind := range whole {
		strays := nearest[kind].strays()
		whole[kind].low = nearest[kind][strays]
		whole[kind].count -= float64(strays)
	}
	bins := make([][histogramBins]bin, len(whole))
	each(func(kind int, r float64) {
		low, high := whole[kind].low, whole[kind].high
		if r < low {
			return
		}
		index := 0
		if place := math.Log(r/low) / math.Log(high/low); place > 0 {
			index = min(int(place*histogramBins), histogramBins-1)
		}
		bins[kind][index].add(r)
	})
	coverage := make([]Coverage, len(whole))
	for kind := range coverage {
		coverage[kind] = newCoverage(bins[kind][:], whole[kind].count)
	}
	return coverage
}

// newCoverage lists the occupied bins, and joins neighbouring ones into ranges. total is the sum of their counts.
func newCoverage(bins []bin, total float64) (c Coverage) {
	previous := -gapBins - 1
	for i, b := range bins {
		if b.count == 0 {
			continue
		}
		if i-previous > gapBins {
			c.Ranges = append(c.Ranges, [2]float64{b.low, b.high})
		}
		c.Ranges[len(c.Ranges)-1][1] = b.high
		c.Histogram = append(c.Histogram, [2]float64{b.sum / b.count, b.count / total})
		previous = i
	}
	return c
}

// widen extends a range of distances to hold low and high. Zeros stand for an empty range.
func widen(extent [2]float64, low, high float64) [2]float64 {
	if extent[0] == 0 {
		extent[0] = low
	}
	return [2]float64{min(extent[0], low), max(extent[1], high)}
}

// Extent returns the least and greatest distance, or zeros if there was none.
func (c Coverage) Extent() (low, high float64) {
	if len(c.Ranges) == 0 {
		return 0, 0
	}
	return c.Ranges[0][0], c.Ranges[len(c.Ranges)-1][1]
}

// samples returns distances that stand for the data, with their shares. They are the histogram's,
// unless that has too few because the ranges are narrow and far apart, as for a moon and its sun.
func (c Coverage) samples(fewest int) (samples [][2]float64) {
	if len(c.Histogram) >= fewest || len(c.Ranges) < 2 {
		return c.Histogram
	}
	for _, span := range c.Ranges {
		share := 0.0
		for _, bin := range c.Histogram {
			if span[0] <= bin[0] && bin[0] <= span[1] {
				share += bin[1]
			}
		}
		for _, r := range slices.Compact(floats.Span(make([]float64, fewest), span[0], span[1])) {
			samples = append(samples, [2]float64{r, share / float64(fewest)})
		}
	}
	return samples
}

// quantile returns the least distance of the histogram that has over the given share at or below it.
func (c Coverage) quantile(share float64) (r float64) {
	below := 0.0
	for _, bin := range c.Histogram {
		if below <= share {
			r = bin[0]
		}
		below += bin[1]
	}
	return r
}

// bulk returns the range of all distances but the nearest and the farthest thousandth.
func (c Coverage) bulk() [2]float64 {
	const rare = 1e-3
	return [2]float64{c.quantile(rare), c.quantile(1 - rare)}
}

// holds reports whether r is in a range. It allows a thousandth beyond the ends, since
// frames can miss the extremes.
func (c Coverage) holds(r float64) bool {
	return slices.ContainsFunc(c.Ranges, func(span [2]float64) bool {
		return span[0]*0.999 <= r && r <= span[1]*1.001
	})
}

// UntrainedShare returns the share of a system's distances, at the positions q, that lie outside those of training.
func (m *Model) UntrainedShare(system *data.System, q []float64) float64 {
	return m.untrainedTally(m.Weigh(system))(q)
}

// untrainedTally returns a function that takes one frame after another, and gives the share of all their
// distances so far that lie outside those of training. The lengths of bonds and their angles count as distances.
func (m *Model) untrainedTally(system *data.System) func(q []float64) float64 {
	var all, outside float64
	counter := func(trained []Coverage, measure measurer) func(q []float64) {
		return func(q []float64) {
			measure(q, func(kind int, x float64) {
				all++
				if !trained[kind].holds(x) {
					outside++
				}
			})
		}
	}
	var counters []func(q []float64)
	if len(m.Training.Distances) > 0 && m.hasPairForce() {
		counters = append(counters, counter(m.Training.Distances, m.Design.significantPairs(system)))
	}
	if len(m.Training.Bonded) > 0 {
		counters = append(counters, counter(m.Training.Bonded, topology(m.Design.Topology).measurer(system)))
	}
	return func(q []float64) float64 {
		for _, count := range counters {
			count(q)
		}
		return outside / max(all, 1)
	}
}
