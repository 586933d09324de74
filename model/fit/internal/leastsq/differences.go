package leastsq

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// Differences has a stencil's equation for each particle that a frame marks as Seen. The frames
// are evenly spaced, and each has a Subset. It needs no rollout, so particles may come and go,
// the box may change, and the motion may be random.
type Differences struct {
	*Window
	Stencil
}

// Unknowns implements Block.
func (Differences) Unknowns() []float64 { return nil }

// Interval returns the time between a window's frames, or 0 if it has just one.
func (w *Window) Interval() float64 {
	return (w.Frames[len(w.Frames)-1].Time - w.Frames[0].Time) / float64(max(len(w.Frames)-1, 1))
}

func (b Differences) fill(s *workspace, field Field, _ []float64) error {
	instruments := 0
	if b.Lag > 0 {
		instruments = s.parameters
	}
	s.begin(0, instruments)
	s.instrumented = instruments > 0
	s.motion.DQ, s.motion.DV = nil, nil
	e := equations{Differences: b, workspace: s, field: field, places: b.layOut(s)}
	for frame := range b.Frames {
		if err := e.addFrame(frame); err != nil {
			return err
		}
	}
	if !b.Linkage.IsZero() {
		if err := e.keepFreePart(); err != nil {
			return err
		}
	}
	for first, end := 0, 0; first < len(s.places) && (b.Drag || b.Barostat); first = end {
		for end < len(s.places) && s.places[end].Frame == s.places[first].Frame {
			end++
		}
		b.projectOutUnknowns(s, first, end)
	}
	return nil
}

// layOut gives the workspace its rows, with the observed side of each equation. For each frame that
// has any, it returns each particle's place among the equations, or −1.
func (b Differences) layOut(s *workspace) (places map[int][]int) {
	places = map[int][]int{}
	for frame, f := range b.Frames {
		if f.Seen == nil {
			continue
		}
		for particle, seen := range f.Seen {
			place := -1
			if seen || !b.Linkage.IsZero() { // a link passes one end's force on to the other
				place = len(s.places)
				s.places = append(s.places, Residual{Frame: frame, Particle: particle})
			}
			places[frame] = append(places[frame], place)
		}
	}
	s.rows = kernel.Zeros(s.rows, len(s.places)*len(b.Axes)*s.columns)
	for k, place := range s.places {
		f := &b.Frames[place.Frame]
		for a, axis := range b.Axes {
			i := 3*place.Particle + axis
			s.row(k*len(b.Axes) + a)[s.parameters] = -(b.A*f.A[i] + b.V*f.V[i])
		}
	}
	return places
}

// equations are those of a block, while the model's side is added to them frame by frame.
type equations struct {
	Differences
	workspace *workspace
	field     Field
	places    map[int][]int
	// earlier has the accelerations of the frame before, for all particles of the window.
	earlier []float64
}

func (e *equations) addFrame(frame int) error {
	wanted := func(offset int) bool { return e.Weights[Margin+offset] != 0 && e.places[frame-offset] != nil }
	isInstrument := e.workspace.instrumented && e.places[frame+e.Lag] != nil
	if !isInstrument && !slices.ContainsFunc([]int{-2, -1, 0, 1, 2}, wanted) {
		return nil
	}
	system, state := e.Snapshot(frame)
	a := e.field.For(system, e.workspace.worker)
	m := e.workspace.sizeMotion(len(state.Q), 0)
	copy(m.Q, state.Q)
	copy(m.V, e.velocitiesIn(frame, state))
	m.Time = state.T
	given := e.Frames[frame].Energy
	m.WantsEnergy = e.workspace.wantsEnergies && given != nil
	if err := m.Accelerate(a); err != nil {
		return err
	}
	if m.WantsEnergy {
		e.workspace.addEnergy(system, m, *given)
	}
	for k, weight := range e.Weights {
		e.add(frame, frame+Margin-k, weight, m.A, m.DA, 0)
	}
	if e.Midpoints != 0 {
		if err := e.addMidpoint(frame, a, state, m.A); err != nil {
			return err
		}
	}
	if isInstrument && e.Ballistic {
		floats.AddScaled(m.Q, float64(e.Lag)*e.Interval(), state.V)
		m.Time += float64(e.Lag) * e.Interval()
		if err := m.Accelerate(a); err != nil {
			return err
		}
	}
	if isInstrument {
		e.add(frame, frame+e.Lag, 1, nil, m.DA, e.workspace.parameters+1)
	}
	return nil
}

// add adds values of one frame's cast to the equations of another frame, and their derivatives
// from a column on. Either may be empty.
func (e *equations) add(from, to int, weight float64, values, derivatives []float64, column int) {
	places, cast, s := e.places[to], e.Frames[from].Subset, e.workspace
	if places == nil || weight == 0 {
		return
	}
	for member, particle := range cast.Members {
		factor := weight
		if e.OfForces {
			factor *= cast.System.Masses[member]
		}
		if e.Mobilities != nil && cast.System.Types != nil {
			factor *= cmp.Or(e.Mobilities[cast.System.Types[member]], 1)
		}
		for k := 0; k < len(e.Axes) && places[particle] >= 0; k++ {
			row, i := s.row(places[particle]*len(e.Axes)+k), 3*member+e.Axes[k]
			if len(values) > 0 {
				row[s.parameters] += factor * values[i]
			}
			if len(derivatives) > 0 {
				floats.AddScaled(row[column:][:s.parameters], factor, derivatives[i*s.motion.Columns:][:s.parameters])
			}
		}
	}
}

// addMidpoint corrects the equations on both sides of the step into a frame, whose accelerations
// are given. With it their rule has the weights (1, 16, 26, 16, 1)/60, half a frame apart. The
// correction is small, so its derivatives are left out.
func (e *equations) addMidpoint(frame int, a sites.Accelerator, state data.State, later []float64) error {
	const iterations = 3
	cast, known := e.Frames[frame].Subset, e.earlier
	e.earlier = cast.scatter(later, e.System.Len())
	if known == nil || (e.places[frame-1] == nil && e.places[frame] == nil) {
		return nil
	}
	earlier, h := cast.Gather(known), e.Interval()
	mean := make([]float64, len(later))
	kernel.Add(mean, 0.5, earlier, 0.5, later)
	m := sites.Motion{Q: make([]float64, len(later)), V: state.V, A: slices.Clone(mean), Time: state.T - h/2}
	for range iterations { // Numerov's rule for half the step places the particles
		for i, q := range state.Q {
			m.Q[i] = q - state.V[i]*h/2 - (2*mean[i]+10*m.A[i])*h*h/96
		}
		if err := m.Accelerate(a); err != nil {
			return err
		}
	}
	bulge, rise := floats.SubTo(mean, m.A, mean), floats.SubTo(earlier, later, earlier)
	for side, sign := range [2]float64{-1, 1} {
		e.add(frame, frame-side, e.Midpoints*4/15, bulge, nil, 0)
		e.add(frame, frame-side, e.Midpoints*sign/15, rise, nil, 0)
	}
	return nil
}
