// Package fused rolls particles out under a tabulated pair force, and takes the
// loss's gradient back to the table.
package fused

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph/internal/batch"
	"github.com/mclnn-go/mclnn/internal/chebyshev"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/parallel"
)

const (
	// tilePairs is how many independent pairs keep a core's pipeline full.
	tilePairs = 12
	// maxEscape is how many octaves beyond the data count as divergence.
	maxEscape = 20
	// maxPanels bounds a table. Only a wild trial step of an optimiser needs more.
	maxPanels = 512
	// strayTolerance applies to a table beyond the data's distances. Only a poor fit goes
	// there, and refining for it costs a second rollout.
	strayTolerance = 1e-8
)

var (
	// ErrRetry means that the Grid has changed, and must be sampled again.
	ErrRetry = errors.New("the force table was extended or refined")

	errRough = fmt.Errorf("%w: the force is too rough to tabulate", data.ErrDiverged)
)

// A Rollout computes the trajectory loss from samples of the pair force. An
// evaluation calls Begin, then Run for as long as that returns ErrRetry. The
// result is the same whatever earlier evaluations did.
type Rollout struct {
	// Grid is where Run wants the force sampled.
	Grid chebyshev.Grid

	team     *parallel.Team
	tiles    []*tile
	scratch  []scratch
	observed [][2]float64   // for each kind, the least and greatest r² in the data
	home     chebyshev.Span // the octaves of the data
	carried  bool           // the span is an earlier evaluation's, and wider than home
	next     chebyshev.Span // the span that the next evaluation starts with

	tabulated         chebyshev.Grid // the grid that the fields below are for
	resamplers        []chebyshev.Resampler
	tables, tablesBar []float64
	job               func(worker, tile int)
}

// NewRollout prepares the windows, with the given number of steps between frames.
func NewRollout(groups []batch.Group, pairing data.Pairing, steps int, team *parallel.Team) (*Rollout, error) {
	r := &Rollout{team: team, observed: slices.Repeat([][2]float64{{math.Inf(1), 0}}, pairing.Kinds())}
	size, path := 0, 0
	for _, group := range groups {
		system := group[0].System
		if err := errors.Join(system.Check(group[0].Frames[0]), pairing.Check(system)); err != nil {
			return nil, err
		}
		space := geometry.NewSpace(system.Box.Vectors, system.Box.Periodic)
		if pairing.Bonds == nil && pairing.Cutoff > space.Width()/2 {
			return nil, fault.Input("the cutoff %g is over half the periodic box, and the fused engine takes only "+
				"nearest images: use the graph engine", pairing.Cutoff)
		}
		r.observe(group, pairing)
		copies := max(1, tilePairs/max(1, system.Len()*(system.Len()-1)/2))
		for first := 0; first < len(group); first += copies * kernel.Lanes {
			copiesLeft := (len(group) - first + kernel.Lanes - 1) / kernel.Lanes
			t := newTile(group, first, min(copies, copiesLeft), steps, pairing)
			r.tiles = append(r.tiles, t)
			size = max(size, t.size())
			path = max(path, t.size()*(t.totalSteps()+1))
		}
	}
	r.home = octavesOf(r.observed, pairing.Cutoff)
	if r.home.Low > r.home.High || r.home.Low == 0 {
		return nil, errors.New("the trajectories need pairs that interact, and none that coincide")
	}
	for range team.Size() {
		buffer := func() []float64 { return make([]float64, size) }
		r.scratch = append(r.scratch, scratch{make([]float64, path), buffer(), buffer(), buffer(), buffer()})
	}
	r.next = r.home
	r.job = r.roll
	return r, nil
}

// octavesOf returns the span that holds some ranges of r², and any cutoff. With neither, Low is above High.
func octavesOf(ranges [][2]float64, cutoff float64) chebyshev.Span {
	span := chebyshev.Span{Low: math.MaxInt, High: math.MinInt}
	for _, s := range ranges {
		if s[0] <= s[1] {
			span = span.With(chebyshev.Span{Low: chebyshev.Octave(s[0]), High: chebyshev.Octave(s[1])})
		}
	}
	if cutoff > 0 {
		octave := chebyshev.Octave(cutoff * cutoff)
		span = span.With(chebyshev.Span{Low: octave, High: octave})
	}
	return span
}

func (r *Rollout) observe(group batch.Group, pairing data.Pairing) {
	for _, window := range group {
		for _, frame := range window.Frames {
			pairing.Each(window.System, frame.Q, pairing.Reach(), func(pair data.Pair, distance float64) {
				s := &r.observed[pair.Kind]
				s[0], s[1] = min(s[0], distance*distance), max(s[1], distance*distance)
			})
		}
	}
}

// Begin starts an evaluation.
func (r *Rollout) Begin() {
	r.Grid = chebyshev.Grid{Span: r.next}
	r.carried = r.next != r.home
	r.next = r.home
}

// Run returns the loss, given −V′ at the Grid's points for each kind in turn.
func (r *Rollout) Run(samples []float64) (float64, error) {
	if !numeric.Finite(samples...) {
		return 0, r.giveUp(data.ErrDiverged)
	}
	if !r.resolves(samples, r.inData, chebyshev.Tolerance) {
		return 0, r.refine()
	}
	r.tabulate(samples)
	r.team.Run(len(r.tiles), r.job)
	if err := r.extend(); err != nil {
		return 0, err
	}
	loss := 0.0
	clear(r.tablesBar)
	for _, t := range r.tiles {
		loss += t.loss
		kernel.Add(r.tablesBar, 1, r.tablesBar, 1, t.tablesBar)
	}
	if !r.resolves(samples, r.visited, strayTolerance) {
		return 0, r.refine()
	}
	for kind := range r.observed {
		for panel := range r.Grid.Panels() {
			if r.visited(kind, panel) {
				octave := r.Grid.Low + panel>>r.Grid.Level
				r.next = r.next.With(chebyshev.Span{Low: octave, High: octave})
			}
		}
	}
	return loss, nil
}

// Pullback stores the derivative of the last Run's loss by its samples.
func (r *Rollout) Pullback(samplesBar []float64) {
	for i := range len(samplesBar) / chebyshev.Samples {
		resampler := r.resamplers[i%len(r.resamplers)]
		resampler.Pullback(samplesBar[i*chebyshev.Samples:], r.tablesBar[i*chebyshev.PanelSize:])
	}
}

// inData reports whether the data reach into a panel of the Grid.
func (r *Rollout) inData(kind, panel int) bool {
	of := func(s float64) int { return int(math.Float64bits(s)>>(53-r.Grid.Level)) - r.Grid.FirstPanel() }
	return of(r.observed[kind][0]) <= panel && panel <= of(r.observed[kind][1])
}

// visited reports whether the last rollout's loss depends on a panel.
func (r *Rollout) visited(kind, panel int) bool {
	bars := r.tablesBar[(kind*r.Grid.Panels()+panel)*chebyshev.PanelSize:][:chebyshev.PanelSize]
	for i := 0; i < chebyshev.PanelSize; i += kernel.Terms {
		if bars[i] != 0 {
			return true
		}
	}
	return false
}

// resolves reports whether the samples are fine enough on the chosen panels.
func (r *Rollout) resolves(samples []float64, chosen func(kind, panel int) bool, tolerance float64) bool {
	panels := r.Grid.Panels()
	for kind := range r.observed {
		on := func(panel int) []float64 { return samples[(kind*panels+panel)*chebyshev.Samples:][:chebyshev.Samples] }
		size := 0.0
		for panel := range panels {
			if r.inData(kind, panel) {
				size = max(size, chebyshev.Largest(on(panel)))
			}
		}
		for panel := range panels {
			if chosen(kind, panel) && !chebyshev.Resolved(on(panel), size, tolerance) {
				return false
			}
		}
	}
	return true
}

func (r *Rollout) refine() error {
	if r.Grid.Level == chebyshev.MaxLevel {
		return errRough
	}
	r.Grid.Level++
	return r.retry()
}

// retry asks for samples on the changed Grid, if that is not too large.
func (r *Rollout) retry() error {
	if r.Grid.Panels() > maxPanels {
		return r.giveUp(errRough)
	}
	return ErrRetry
}

// giveUp returns err, unless a span carried over from before may be to blame.
func (r *Rollout) giveUp(err error) error {
	if !r.carried {
		return err
	}
	r.Grid, r.carried = chebyshev.Grid{Span: r.home}, false
	return ErrRetry
}

// extend widens the Grid to the distances at which tiles left it.
func (r *Rollout) extend() error {
	for _, t := range r.tiles {
		if !t.escaped {
			continue
		}
		octave := chebyshev.Octave(t.escape)
		if !numeric.Finite(t.escape) || octave < r.home.Low-maxEscape || octave > r.home.High+maxEscape {
			return data.ErrDiverged
		}
		r.Grid.Span = r.Grid.With(chebyshev.Span{Low: octave, High: octave})
	}
	if r.Grid == r.tabulated {
		return nil
	}
	return r.retry()
}

func (r *Rollout) tabulate(samples []float64) {
	if g := r.Grid; g != r.tabulated {
		size := len(samples) / chebyshev.Samples * chebyshev.PanelSize
		resize := func(s []float64) []float64 { return slices.Grow(s[:0], size)[:size] }
		r.tabulated, r.resamplers = g, r.resamplers[:0]
		r.tables, r.tablesBar = resize(r.tables), resize(r.tablesBar)
		for panel := range g.Panels() {
			r.resamplers = append(r.resamplers, chebyshev.NewResampler(g.FirstPanel()+panel, g.Level, 1))
		}
		for _, t := range r.tiles {
			t.tablesBar = resize(t.tablesBar)
			g.Describe(&t.field)
		}
	}
	for i := range len(samples) / chebyshev.Samples {
		r.resamplers[i%len(r.resamplers)].Apply(r.tables[i*chebyshev.PanelSize:], samples[i*chebyshev.Samples:])
	}
}

func (r *Rollout) roll(worker, index int) {
	t, s := r.tiles[index], &r.scratch[worker]
	tableSize := r.Grid.Panels() * chebyshev.PanelSize
	t.escaped = !t.forward(s, r.tables, tableSize)
	if !t.escaped {
		t.backward(s, r.tables)
	}
}
