package leastsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// Starts says how the states at the windows' anchors are fitted.
type Starts int

const (
	// KnownStarts are not fitted.
	KnownStarts Starts = iota
	// ExactStarts have tangents of their own, which cost as the square of the particles.
	ExactStarts
	// FreeFlightStarts are taken to move their own particle alone, along a straight line.
	// That holds while a window is short beside the motion, and costs next to nothing.
	FreeFlightStarts
	// KnownVelocities are ExactStarts of which only the positions are fitted.
	KnownVelocities
)

// Shooting compares a window's positions with a rollout from its anchor.
type Shooting struct {
	*Window
	Starts Starts
	// Step is the integrator's longest. Each gap between frames is cut into equal steps.
	Step float64
	// Horizon is the share of the window, round its anchor, that counts.
	Horizon float64
}

// Unknowns implements Block.
func (b Shooting) Unknowns() []float64 {
	if b.Starts == KnownStarts {
		return nil
	}
	return b.Start()
}

// minHorizon is the fewest frames on each side of the anchor, if there are that many.
const minHorizon = 2

func (b Shooting) fill(s *workspace, field Field, start []float64) error {
	a := b.holding(field.For(b.System, s.worker))
	if b.Starts == KnownStarts {
		start = b.Start()
	}
	var own []int
	for i := range start {
		isKnown := b.Starts == KnownStarts || (b.Starts == KnownVelocities && i >= len(start)/2)
		isFrozen := slices.Contains(b.Frozen, i%(len(start)/2)/3) && b.Starts == ExactStarts
		if !isKnown && !isFrozen && slices.Contains(b.Axes, i%3) {
			own = append(own, i)
		}
	}
	ownColumns := 0
	if s.derive && b.Starts != FreeFlightStarts {
		ownColumns = len(own)
	}
	s.begin(len(start)/2, ownColumns)
	if err := b.rollOut(s, a, start, own[:ownColumns]); err != nil {
		return err
	}
	b.compare(s)
	s.own = own
	if b.Starts == FreeFlightStarts {
		b.projectOutLines(s)
	} else if b.Starts == ExactStarts && a.Linkage() != nil {
		return b.holdForbidden(s, a, start)
	}
	return nil
}

// holdForbidden keeps a step from changing the part of a start's velocities that a linkage forbids. No
// residual depends on that part, so it adds rows that do, each with a miss of zero.
func (b Shooting) holdForbidden(s *workspace, a sites.Accelerator, start []float64) error {
	m, n := &s.motion, len(start)/2
	first := slices.IndexFunc(s.own, func(i int) bool { return i >= n }) // of the velocities
	var coordinates []int
	for _, i := range s.own[first:] {
		coordinates = append(coordinates, i-n)
	}
	s.absorbed = -a.Linkage().Forbids(coordinates)
	if !s.derive {
		return nil
	}
	reset(m, start, s.own)
	if err := m.Begin(a); err != nil {
		return err
	}
	column := s.parameters + 1 + first
	for k, i := range coordinates {
		row := make([]float64, s.columns)
		row[column+k] = b.Interval()
		floats.AddScaled(row[column:][:len(coordinates)], -b.Interval(), m.DV[i*m.Columns+column:][:len(coordinates)])
		s.rows = append(s.rows, row...)
	}
	return nil
}

// counted returns the frames within the horizon.
func (b Shooting) counted() (first, last int) {
	within := func(frames int) int { return min(frames, max(minHorizon, int(math.Round(b.Horizon*float64(frames))))) }
	return b.Anchor - within(b.Anchor), b.Anchor + within(len(b.Frames)-1-b.Anchor)
}

// compare gives the workspace its rows, from the path.
func (b Shooting) compare(s *workspace) {
	first, last := b.counted()
	s.rows = slices.Grow(s.rows, (last-first+1)*b.System.Len()*len(b.Axes)*s.columns)
	for frame := first; frame <= last; frame++ {
		places, observed := len(s.places), b.Frames[frame].Observed
		if s.path.reaches(frame) {
			q, tangents := s.path.seen(frame, s.distortion, s.parameters)
			s.add(b.Window, frame, q, tangents, observed)
			continue
		}
		s.add(b.Window, frame, observed, nil, observed)
		for k := places; k < len(s.places); k++ {
			s.places[k].Lost = true
			s.row(k * len(b.Axes))[s.parameters] = s.path.lostAt
		}
	}
}

// reset puts the motion at a start, with a tangent column for each of the listed unknowns.
func reset(m *sites.Motion, start []float64, unknowns []int) {
	n := len(m.Q)
	copy(m.Q, start)
	copy(m.V, start[n:])
	m.DQ, m.DV = kernel.Zeros(m.DQ, len(m.DA)), kernel.Zeros(m.DV, len(m.DA))
	for k, i := range unknowns {
		tangents := m.DQ
		if i >= n {
			tangents = m.DV
		}
		tangents[i%n*m.Columns+m.Parameters+1+k] = 1
	}
}

// bentShare is about how much of a start's squared error the forces bend out of its line.
const bentShare = 0.05

// hasFewFrames reports whether a line is no better a start than the anchor's own position.
func (w *Window) hasFewFrames() bool {
	const fewFrames = 4
	return len(w.Frames) <= fewFrames
}

// projectOutLines takes from each particle's rows their best straight line in time, which
// a change of its start would remove.
func (b Shooting) projectOutLines(s *workspace) {
	n, axes, width := b.System.Len(), len(b.Axes), s.parameters+1
	placesOf, spare := make([][]int, n), make([]int, n*len(b.Frames))
	for i := range placesOf {
		placesOf[i] = spare[i*len(b.Frames):][:0]
	}
	for k, place := range s.places {
		placesOf[place.Particle] = append(placesOf[place.Particle], k)
	}
	// The response has the lines' values at the anchor, and then their slopes.
	s.response = make([]float64, 2*n*axes*width)
	offsets, slopes := s.response[:n*axes*width], s.response[n*axes*width:]
	var times []float64
	var rows [][]float64
	for coordinate := range n * axes {
		times, rows = times[:0], rows[:0]
		for _, k := range placesOf[coordinate/axes] {
			times = append(times, b.Frames[s.places[k].Frame].Time-b.Frames[b.Anchor].Time)
			rows = append(rows, s.row(k*axes+coordinate%axes))
		}
		offset, slope := offsets[coordinate*width:][:width], slopes[coordinate*width:][:width]
		removeLine(offset, slope, times, rows)
		// So few frames average no noise away. The anchor's own position is then the better start,
		// since a hard collision bends the line so much that its offset leads astray.
		if anchor := slices.Index(times, 0); anchor >= 0 && b.hasFewFrames() {
			kernel.Add(offset, 1, offset, 1, rows[anchor])
		}
		for _, t := range times {
			line := offset[s.parameters] + t*slope[s.parameters]
			s.pending += bentShare * line * line
		}
	}
}

// removeLine takes the best straight line in time off some rows, and adds its offset and slope to the given ones.
func removeLine(offset, slope, times []float64, rows [][]float64) {
	count, spread := float64(len(times)), 0.0
	mean := floats.Sum(times) / count
	for _, t := range times {
		spread += (t - mean) * (t - mean)
	}
	for k, t := range times {
		toSlope := 0.0
		if count > 1 {
			toSlope = (t - mean) / spread
		}
		kernel.Add(slope, 1, slope, toSlope, rows[k])
		kernel.Add(offset, 1, offset, 1/count-mean*toSlope, rows[k])
	}
	for k, t := range times {
		row := rows[k][:len(offset)]
		kernel.Add(row, 1, row, -1, offset)
		kernel.Add(row, 1, row, -t, slope)
	}
}

// IsApproximate reports whether the derivatives are approximate, since the starts are taken to fly freely.
func (p *Problem) IsApproximate() bool {
	b, isShooting := p.Blocks[0].(Shooting)
	return isShooting && b.Starts == FreeFlightStarts
}
