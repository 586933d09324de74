package fused

import (
	"math"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph/internal/batch"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/kernel"
)

// A tile is windows that one core moves together: one or more copies of the
// system, each with a window in every lane.
type tile struct {
	windows []batch.Window // lane after lane, copy after copy
	system  *data.System
	field   kernel.Field
	steps   int // between frames
	dt      float64

	// These are laid out in slots.
	targets        [][]float64 // for each frame
	weight         []float64
	kick, halfKick []float64 // dt/m and half of it

	lists neighbourLists

	loss      float64
	tablesBar []float64
	escape    float64 // the r² that was outside the table, if escaped
	escaped   bool
}

// scratch is a worker's memory.
type scratch struct {
	path                     []float64 // the positions at every step
	v, force, qBar, residual []float64
}

func newTile(group batch.Group, first, copies, steps int, pairing data.Pairing) *tile {
	system := group[0].System
	size := copies * system.Len() * kernel.Slot
	t := &tile{
		system: system, steps: steps, dt: group[0].Interval / float64(steps),
		weight: make([]float64, size), kick: make([]float64, size), halfKick: make([]float64, size),
	}
	for range group[0].Frames {
		t.targets = append(t.targets, make([]float64, size))
	}
	for lane := range copies * kernel.Lanes {
		window := group.Lane(first + lane)
		t.windows = append(t.windows, window)
		for i := range 3 * system.Len() {
			at := t.index(lane, i)
			t.weight[at], t.kick[at] = window.Weight, t.dt/system.Masses[i/3]
			t.halfKick[at] = t.kick[at] / 2
			for frame, state := range window.Frames {
				t.targets[frame][at] = state.Q[i]
			}
		}
	}
	t.field = kernel.NewField(geometry.NewSpace(system.Box.Vectors, system.Box.Periodic), pairing.Reach())
	t.lists = newNeighbourLists(t, pairing)
	return t
}

// index returns where a lane keeps its coordinate i.
func (t *tile) index(lane, i int) int {
	return (lane/kernel.Lanes*3*t.system.Len()+i)*kernel.Lanes + lane%kernel.Lanes
}

func (t *tile) size() int       { return len(t.weight) }
func (t *tile) totalSteps() int { return t.steps * (len(t.targets) - 1) }

// kickAt returns the factors of a step's kick. The loss sees only positions, so
// the two half kicks between drifts of velocity Verlet merge into one.
func (t *tile) kickAt(step int) []float64 {
	if step == 0 {
		return t.halfKick
	}
	return t.kick
}

// forward rolls the tile out into s.path. It reports whether every distance was
// inside the tables.
func (t *tile) forward(s *scratch, tables []float64, tableSize int) bool {
	size := t.size()
	v, force := s.v[:size], s.force[:size]
	for lane := range t.windows {
		for i := range 3 * t.system.Len() {
			start := &t.windows[lane].Frames[0]
			s.path[t.index(lane, i)], v[t.index(lane, i)] = start.Q[i], start.V[i]
		}
	}
	clear(force)
	for step := range t.totalSteps() {
		q := s.path[step*size:][:size]
		pairs := t.lists.at(step, q, tableSize)
		if done := kernel.PairForces(force, q, tables, pairs, &t.field); done < len(pairs) {
			t.escape = t.outside(q, pairs[done])
			return false
		}
		kernel.KickDrift(s.path[(step+1)*size:][:size], q, v, force, t.kickAt(step), t.dt)
	}
	return true
}

// outside returns an r² of the pair that the tables lack.
func (t *tile) outside(q []float64, pair kernel.Pair) float64 {
	for lane := range kernel.Lanes {
		_, s := t.field.Separation(q, pair, lane)
		// The kernel may have rounded across the table's edge.
		for _, near := range [2]float64{s * (1 - 1e-12), s * (1 + 1e-12)} {
			near = min(near, t.field.Reach2)
			if piece, _, _ := kernel.Locate(near, t.field.Shift); piece-t.field.First >= t.field.Count {
				return near
			}
		}
	}
	return math.NaN()
}

// backward scores the path, and takes the loss's derivative back along it to the
// tables.
func (t *tile) backward(s *scratch, tables []float64) {
	size := t.size()
	qBar, vBar, forceBar, residual := s.qBar[:size], s.v[:size], s.force[:size], s.residual[:size]
	clear(qBar)
	clear(vBar)
	clear(t.tablesBar)
	t.loss = 0
	for frame := len(t.targets) - 1; frame >= 0; frame-- {
		step := frame * t.steps
		kernel.Add(residual, 1, s.path[step*size:], -1, t.targets[frame])
		kernel.MulAdd(qBar, 2, residual, t.weight, 1, qBar)
		kernel.Mul(residual, residual, residual)
		kernel.Mul(residual, residual, t.weight)
		t.loss += kernel.Sum(residual)
		for end := max(step-t.steps, 0); step > end; {
			step--
			kernel.KickDriftAdjoint(forceBar, vBar, qBar, t.kickAt(step), t.dt)
			q, pairs := s.path[step*size:], t.lists.used(step)
			kernel.PairForcesAdjoint(qBar, t.tablesBar, forceBar, q, tables, pairs, &t.field)
		}
	}
}
