package model

import (
	"cmp"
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
	// SpeciesExtents has, under mass coupling, the least and greatest distance between
	// each two Species, numbered like kinds of pair. Zeros mean that there was no such pair.
	SpeciesExtents [][2]float64 `json:"species_extents,omitempty"`
	// Units are those of the data, if they are known.
	Units data.Units `json:"units,omitempty"`
	// MassesAssumed says that the data had no masses, so that each was taken as 1.
	MassesAssumed bool `json:"masses_assumed,omitempty"`
	// Thermal is the heat bath, unless the motion was Newtonian.
	Thermal *Thermal `json:"thermal,omitempty"`
	// FromForces says that the law was fitted to the forces in a file. Unless the Units are known,
	// it is then in the unit of those. ForceUnit is that unit in mass × length / time², if the
	// motion showed it.
	FromForces bool    `json:"from_forces,omitempty"`
	ForceUnit  float64 `json:"force_unit,omitempty"`
	// Unexplained is the RMS error of held-out rollouts over that of free flight.
	// It roughly estimates the force's relative error. Zero means unknown.
	Unexplained float64 `json:"unexplained,omitempty"`
	// Verdict is "explained", "partial" or "none" for a fit to observed data.
	Verdict string `json:"verdict,omitempty"`
	// Bands has the uncertainty of such a fit, for each kind of pair.
	Bands []Band `json:"bands,omitempty"`
	// ConstantModes are likewise those of the errors of the design's Constants.
	ConstantModes [][]float64 `json:"constant_modes,omitempty"`
}

// Failed reports whether the model did hardly better than no force at all, so
// that its law means nothing.
func (t Training) Failed() bool {
	return t.Verdict == "none" || (t.Verdict == "" && t.Unexplained > 0.7)
}

// Partial reports whether the model left so much of the motion unexplained that its law
// may be far from the true one.
func (t Training) Partial() bool {
	return t.Verdict == "partial" || (t.Verdict == "" && t.Unexplained > 0.05 && !t.Failed())
}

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
	// leastPull, relative to the strongest on either particle, is what a pair needs to count.
	leastPull = 0.01
)

// Describe returns the record of training on the windows, with the given number
// of steps between frames.
func (d Design) Describe(windows []data.Trajectory, steps int) Training {
	t := Training{Steps: steps}
	for _, window := range windows {
		t.Interval = window.Interval
		for i := range window.System.Len() {
			species := speciesOf(window.System, i)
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
	if d.Pairing.MassCoupled && t.Species != nil {
		t.SpeciesExtents = speciesExtents(d.Pairing, t.Species, windows)
	}
	return t
}

func speciesOf(system *data.System, particle int) Species {
	species := Species{Mass: system.Masses[particle]}
	if system.Types != nil {
		species.Type = system.Types[particle]
	}
	return species
}

func speciesExtents(pairing data.Pairing, species []Species, windows []data.Trajectory) [][2]float64 {
	extents := make([][2]float64, len(species)*(len(species)+1)/2)
	for _, window := range windows {
		index := make([]int, window.System.Len())
		for i := range index {
			index[i] = slices.Index(species, speciesOf(window.System, i))
		}
		for _, frame := range window.Frames {
			pairing.Each(window.System, frame.Q, pairing.Reach(), func(pair data.Pair, r float64) {
				e := &extents[pairing.Kind(index[pair.I], index[pair.J])]
				e[0], e[1] = min(cmp.Or(e[0], r), r), max(e[1], r)
			})
		}
	}
	return extents
}

// extentOf returns the distances between two species as one range, or as none.
func (t Training) extentOf(a, b Species) (ranges [][2]float64, recorded bool) {
	i, j := slices.Index(t.Species, a), slices.Index(t.Species, b)
	if t.SpeciesExtents == nil || i < 0 || j < 0 {
		return nil, false
	}
	if extent := t.SpeciesExtents[data.Pairing{}.Kind(i, j)]; extent[0] > 0 {
		ranges = [][2]float64{extent}
	}
	return ranges, true
}

// eachSignificantPair visits the interacting pairs that show in the motion. Under mass
// coupling that is a pair which has a share in either particle's acceleration: Mars
// means nothing to the Earth beside the Sun, but the Earth means much to the Moon. The
// law may be what is in doubt, so a share under a constant or an inverse-square force counts.
func (d Design) eachSignificantPair(system *data.System, q []float64, visit func(kind int, r float64)) {
	p := d.Pairing
	if !p.MassCoupled {
		p.Each(system, q, p.Reach(), func(pair data.Pair, r float64) { visit(pair.Kind, r) })
		return
	}
	pulls := func(by int, r float64) [2]float64 { return [2]float64{system.Masses[by], system.Masses[by] / (r * r)} }
	strongest := make([][2]float64, system.Len())
	p.Each(system, q, p.Reach(), func(pair data.Pair, r float64) {
		for _, ends := range [2][2]int{{pair.I, pair.J}, {pair.J, pair.I}} {
			for law, pull := range pulls(ends[1], r) {
				strongest[ends[0]][law] = max(strongest[ends[0]][law], pull)
			}
		}
	})
	counts := func(on, by int, r float64) bool {
		pull := pulls(by, r)
		return pull[0] >= leastPull*strongest[on][0] || pull[1] >= leastPull*strongest[on][1]
	}
	p.Each(system, q, p.Reach(), func(pair data.Pair, r float64) {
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
	b.low, b.high, b.sum, b.count = min(b.low, r), max(b.high, r), b.sum+r, b.count+1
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

// strays counts those that are a tenth of the next or less. Such a pair was caught as it
// passed through zero, and says nothing about the decades between.
func (n *nearestFew) strays() int {
	for count := len(n) - 1; count > 0; count-- {
		if geometry.Finite(n[count]) && n[count-1] <= n[count]/10 {
			return count
		}
	}
	return 0
}

func (d Design) coverage(windows []data.Trajectory) []Coverage {
	each := func(visit func(kind int, r float64)) {
		for _, window := range windows {
			for _, frame := range window.Frames {
				d.eachSignificantPair(window.System, frame.Q, visit)
			}
		}
	}
	whole, bins := make([]bin, d.Pairing.Kinds()), make([][histogramBins]bin, d.Pairing.Kinds())
	nearest := slices.Repeat([]nearestFew{newNearestFew()}, len(whole))
	each(func(kind int, r float64) {
		whole[kind].add(r)
		nearest[kind].add(r)
	})
	for kind := range whole {
		strays := nearest[kind].strays()
		whole[kind].low, whole[kind].count = nearest[kind][strays], whole[kind].count-float64(strays)
	}
	each(func(kind int, r float64) {
		if r < whole[kind].low {
			return
		}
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

// bulk returns the range of all distances but the nearest and the farthest thousandth.
func (c Coverage) bulk() (span [2]float64) {
	const rare = 1e-3
	below := 0.0
	for _, bin := range c.Histogram {
		if below <= rare {
			span[0] = bin[0]
		}
		if below < 1-rare {
			span[1] = bin[0]
		}
		below += bin[1]
	}
	return span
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
	good := t.Interval >= 0 && t.Steps >= 0 && t.Unexplained >= 0 && t.ForceUnit >= 0
	good = good && geometry.Finite(t.Interval, t.Unexplained, t.ForceUnit)
	for _, c := range t.Distances {
		for _, pair := range slices.Concat(c.Ranges, c.Histogram) {
			good = good && pair[0] > 0 && pair[1] > 0
		}
	}
	for _, extent := range t.SpeciesExtents {
		good = good && 0 <= extent[0] && extent[0] <= extent[1]
	}
	if pairs := len(t.Species) * (len(t.Species) + 1) / 2; t.SpeciesExtents != nil && len(t.SpeciesExtents) != pairs {
		return fault.Input("training.species_extents: %d entries, but there are %d pairs of species",
			len(t.SpeciesExtents), pairs)
	}
	if len(t.Bands) != 0 && len(t.Bands) != len(t.Distances) {
		return fault.Input("training.bands: %d entries, but training.distances has %d", len(t.Bands), len(t.Distances))
	}
	first, end := d.Constants()
	if slices.ContainsFunc(t.ConstantModes, func(mode []float64) bool { return len(mode) != end-first }) {
		return fault.Input("training.constant_modes: each needs %d numbers", end-first)
	}
	for _, band := range t.Bands {
		if err := band.check(); err != nil {
			return err
		}
	}
	if !slices.Contains([]string{"", "explained", "partial", "none"}, t.Verdict) {
		return fault.Input("training.verdict: %q is not explained, partial or none", t.Verdict)
	}
	if err := t.Units.Check(); err != nil {
		return fault.Input("training.units: %w", err)
	}
	if !good || slices.ContainsFunc(t.Species, func(s Species) bool { return !(s.Mass > 0) }) {
		return fault.Input("training: times, masses and distances must be positive")
	}
	return t.Thermal.check(d)
}
