package record

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/numeric"
)

// Coverage is where the distances of one kind of pair lay.
type Coverage struct {
	// Ranges are the intervals that hold data, in rising order.
	Ranges [][2]float64 `json:"ranges"`
	// Histogram lists the mean distance and the share of each occupied bin.
	Histogram [][2]float64 `json:"histogram"`
}

const (
	// HistogramBins is the most that a histogram has.
	HistogramBins = 200
	// gapBins empty bins in a row separate two ranges.
	gapBins = 10
)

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
		if numeric.Finite(n[count]) && n[count-1] <= n[count]/10 {
			return count
		}
	}
	return 0
}

// A Measurer visits some positive numbers of one system at the positions q, each with its kind.
type Measurer = func(q []float64, visit func(kind int, r float64))

// CoverageIn bins the measured numbers of each kind, evenly in ln r. A first pass finds the ends.
func CoverageIn(windows []data.Trajectory, kinds int, measurerOf func(*data.System) Measurer) []Coverage {
	each := func(visit func(kind int, r float64)) {
		for _, window := range windows {
			measure := measurerOf(window.System)
			for _, frame := range window.Frames {
				measure(frame.Q, visit)
			}
		}
	}
	each = remembering(each)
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
	bins := make([][HistogramBins]bin, len(whole))
	each(func(kind int, r float64) {
		low, high := whole[kind].low, whole[kind].high
		if r < low {
			return
		}
		index := 0
		if place := math.Log(r/low) / math.Log(high/low); place > 0 {
			index = min(int(place*HistogramBins), HistogramBins-1)
		}
		bins[kind][index].add(r)
	})
	coverage := make([]Coverage, len(whole))
	for kind := range coverage {
		coverage[kind] = newCoverage(bins[kind][:], whole[kind].count)
	}
	return coverage
}

// remembering returns a walk that repeats the numbers of its first time, unless they are too many to keep.
func remembering(walk func(visit func(kind int, r float64))) func(visit func(kind int, r float64)) {
	const mostKept = 1 << 21
	type measured struct {
		kind int
		r    float64
	}
	var kept []measured
	return func(visit func(kind int, r float64)) {
		if 0 < len(kept) && len(kept) < mostKept {
			for _, m := range kept {
				visit(m.kind, m.r)
			}
			return
		}
		walk(func(kind int, r float64) {
			if visit(kind, r); len(kept) < mostKept {
				if len(kept) == cap(kept) { // append would grow a long list by only a quarter
					kept = slices.Grow(kept, len(kept))
				}
				kept = append(kept, measured{kind, r})
			}
		})
	}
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

// Widen extends a range of distances to hold low and high. Zeros stand for an empty range.
func Widen(extent [2]float64, low, high float64) [2]float64 {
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

// Samples returns distances that stand for the data, with their shares. They are the histogram's,
// unless that has too few because the ranges are narrow and far apart, as for a moon and its sun.
func (c Coverage) Samples(fewest int) (samples [][2]float64) {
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

// Quantile returns the least distance of the histogram that has over the given share at or below it.
func (c Coverage) Quantile(share float64) (r float64) {
	below := 0.0
	for _, bin := range c.Histogram {
		if below <= share {
			r = bin[0]
		}
		below += bin[1]
	}
	return r
}

// Bulk returns the range of all distances but the nearest and the farthest thousandth.
func (c Coverage) Bulk() [2]float64 {
	const rare = 1e-3
	return [2]float64{c.Quantile(rare), c.Quantile(1 - rare)}
}

// Holds reports whether r is in a range. It allows a thousandth beyond the ends, since
// frames can miss the extremes.
func (c Coverage) Holds(r float64) bool {
	return slices.ContainsFunc(c.Ranges, func(span [2]float64) bool {
		return span[0]*0.999 <= r && r <= span[1]*1.001
	})
}
