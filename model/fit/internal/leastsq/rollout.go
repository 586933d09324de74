package leastsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// A path is a rollout's positions in each frame, followed by their tangents.
type path struct {
	window *Window
	// margin is how many frames it goes on beyond those that count, for a blur to reach.
	margin, coordinates, columns int
	// It has the frames from first to last, of which any margins may lie outside the window.
	first, last int
	values      []float64
	// lostAt is the miss at which it was given up, if it was.
	lostAt  float64
	scratch [3][]float64
	// atAnchor is where both directions begin.
	atAnchor sites.Motion
}

func (p *path) at(frame int) []float64 {
	size := p.coordinates * (1 + p.columns)
	return p.values[(frame+p.margin)*size:][:size]
}

func (p *path) keep(frame int, m *sites.Motion) {
	copy(p.at(frame), m.Q)
	copy(p.at(frame)[p.coordinates:], m.DQ)
	p.first, p.last = min(p.first, frame), max(p.last, frame)
}

// reaches reports whether the rollout got to a frame, and through the margin round it.
func (p *path) reaches(frame int) bool { return p.first+p.margin <= frame && frame <= p.last-p.margin }

// rollOut fills the workspace's path, forward and back from the anchor.
func (b Shooting) rollOut(s *workspace, a sites.Accelerator, start []float64, unknowns []int) error {
	m, p := &s.motion, &s.path
	p.window, p.margin, p.coordinates, p.columns = b.Window, 0, len(m.Q), m.Columns
	if s.distortion != nil {
		p.margin = blurReach
	}
	p.first, p.last, p.lostAt = b.Anchor, b.Anchor, math.Inf(1)
	p.values = kernel.Zeros(p.values, (len(b.Frames)+2*p.margin)*p.coordinates*(1+p.columns))
	if s.trust != nil && b.Starts == ExactStarts {
		p.lostAt = b.hopelessMiss()
	}
	reset(m, start, unknowns)
	m.Time = b.Frames[b.Anchor].Time
	p.keep(b.Anchor, m)
	if err := begin(m, a, len(unknowns) > 0); err != nil {
		return p.unlessLost(err)
	}
	p.atAnchor.CopyState(m)
	first, last := b.counted()
	if err := p.unlessLost(b.roll(s, a, 1, last+p.margin, len(unknowns)/2)); err != nil {
		return err
	}
	m.CopyState(&p.atAnchor)
	return p.unlessLost(b.roll(s, a, -1, first-p.margin, len(unknowns)/2))
}

// begin is Motion.Begin. It saves the work on tangents of the state that are all zero.
func begin(m *sites.Motion, a sites.Accelerator, hasUnknowns bool) error {
	if tangents := m.DQ; !hasUnknowns && a.Linkage() == nil {
		m.DQ = nil
		defer func() { m.DQ = tangents }()
	}
	return m.Begin(a)
}

// unlessLost drops the error of a rollout whose missed frames get a stand-in.
func (p *path) unlessLost(err error) error {
	if train.IsNumerical(err) && numeric.Finite(p.lostAt) {
		return nil
	}
	return err
}

// roll goes from the anchor to a frame, in one direction of time, or until it has lost the data.
func (b Shooting) roll(s *workspace, a sites.Accelerator, direction, end, starts int) error {
	m := &s.motion
	for frame := b.Anchor; frame != end; frame += direction {
		gap := b.timeOf(frame+direction) - b.timeOf(frame)
		steps := math.Ceil(math.Abs(gap) / b.Step * (1 - 1e-3)) // even frames must not differ by round-off
		steps *= float64(max(b.Refinement, 1))
		for left := int(steps); left > 0; left-- {
			step := m.Step
			if left == 1 && frame+direction == end {
				step = m.LastStep
			}
			if err := step(a, gap/steps); err != nil {
				return err
			}
		}
		if numeric.Finite(s.path.lostAt) && (!b.isWithin(s.path.lostAt, frame+direction, m.Q) || isChaotic(m, starts)) {
			return nil
		}
		s.path.keep(frame+direction, m)
	}
	return nil
}

// isChaotic reports whether an error in one of so many starting positions has grown so far that
// the normal equations would lose their digits.
func isChaotic(m *sites.Motion, starts int) bool {
	const mostGrowth = 1e5
	for row := 0; starts > 0 && row < len(m.Q); row++ {
		if !(floats.Norm(m.DQ[row*m.Columns+m.Parameters+1:][:starts], math.Inf(1)) < mostGrowth) {
			return true
		}
	}
	return false
}

// hopelessMiss returns a miss that free flight would stay well within. A rollout that is further off
// has blown up, as after a close pass, and its derivatives would swamp all others.
func (w *Window) hopelessMiss() float64 {
	const timesFreeFlight = 3
	anchor, worst := &w.Frames[w.Anchor], 0.0
	for _, f := range w.Frames {
		for i := range f.Seen {
			flown := r3.Add(geometry.At(anchor.Q, i), r3.Scale(f.Time-anchor.Time, geometry.At(anchor.V, i)))
			worst = max(worst, r3.Norm(r3.Sub(flown, geometry.At(f.Observed, i))))
		}
	}
	return timesFreeFlight * worst
}

// isWithin reports whether all positions are within a distance of a frame's, or just finite if it is outside the window.
func (w *Window) isWithin(distance float64, frame int, q []float64) bool {
	if frame < 0 || frame >= len(w.Frames) {
		return numeric.Finite(q...)
	}
	for i := range w.Frames[frame].Seen {
		if !(r3.Norm(r3.Sub(geometry.At(q, i), geometry.At(w.Frames[frame].Observed, i))) <= distance) {
			return false
		}
	}
	return true
}

// timeOf goes on evenly beyond the window.
func (w *Window) timeOf(frame int) float64 {
	inside := min(max(frame, 0), len(w.Frames)-1)
	return w.Frames[inside].Time + float64(frame-inside)*w.Interval()
}

// holding returns an accelerator under which the frozen particles and railed coordinates stay where they are.
func (w *Window) holding(a sites.Accelerator) sites.Accelerator {
	coordinates := slices.Clone(w.Railed)
	for _, i := range w.Frozen {
		coordinates = append(coordinates, 3*i, 3*i+1, 3*i+2)
	}
	if linkage := a.Linkage(); linkage != nil {
		linkage.Hold(coordinates)
	}
	if coordinates == nil {
		return a
	}
	return held{a, coordinates}
}

type held struct {
	sites.Accelerator
	coordinates []int
}

func (h held) Accelerate(m *sites.Motion) error {
	err := h.Accelerator.Accelerate(m)
	for _, i := range h.coordinates {
		m.A[i] = 0
		clear(m.DA[i*m.Columns:][:m.Columns])
	}
	return err
}
