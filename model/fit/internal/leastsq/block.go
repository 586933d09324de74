package leastsq

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// A Block is one kind of residual, for one window.
type Block interface {
	// Source returns the window.
	Source() *Window
	// Unknowns returns a first guess of the numbers that are fitted for this block alone.
	Unknowns() []float64
	// fill computes the residuals, and their derivatives if the workspace has columns for them.
	fill(s *workspace, f Field, unknowns []float64) error
}

// A Residual is the model's value less the observed one, for one particle in one frame.
type Residual struct {
	Frame, Particle int
	Miss            r3.Vec
	// Colour is the part of the Miss that whitening takes away.
	Colour r3.Vec
	// CauchyLoss is what its particle had.
	CauchyLoss
	// Lost says that the rollout had left the data for good. The miss is then only a stand-in.
	Lost bool
}

// Innovation is the whitened miss, on which the loss is.
func (r Residual) Innovation() r3.Vec { return r3.Sub(r.Miss, r.Colour) }

// A workspace is a worker's memory for one block. It has a row for each number observed, and
// these columns: the derivatives by the parameters, the residual, and either any derivatives
// by the block's own unknowns, or an instrument for each parameter.
type workspace struct {
	worker     int
	trust      []CauchyLoss // in each particle, or nil
	derive     bool         // whether derivatives are wanted at all
	parameters int
	columns    int
	rows       []float64
	// places says what each run of len(Axes) rows is for.
	places []Residual
	// own lists the unknown that each of the last columns is for.
	own []int
	// A block may instead eliminate its unknowns itself, and leave here how they follow a
	// step: a row for each entry of own, to be multiplied by the step and a last 1.
	response []float64
	// pending is the loss that such a block expects to shed when its unknowns follow.
	pending float64
	// absorbed counts unknowns that the block has projected out of its rows and forgets, less those that no residual depends on.
	absorbed     int
	instrumented bool
	motion       sites.Motion
	// pools says that the block is one of a bundle, whose rows are pooled.
	pools  bool
	pooled []float64
	// energies has the misses of the frames that give an energy, if wantsEnergies is set.
	wantsEnergies bool
	energies      []EnergyMiss
	// distortion, if not nil, is the camera's. Any derivatives by it take the last of the parameters' columns.
	distortion []float64
	// path holds a rollout, and whitening the memory for whitening its rows.
	path      path
	whitening whitening
}

// begin empties the workspace, and sizes the motion, for the given number of columns of own unknowns.
func (s *workspace) begin(coordinates, ownColumns int) *sites.Motion {
	s.columns = padded(s.parameters + 1 + ownColumns)
	s.rows, s.places, s.own, s.response = s.rows[:0], s.places[:0], nil, nil
	s.pending, s.absorbed, s.instrumented = 0, 0, false
	return s.sizeMotion(coordinates, ownColumns)
}

func (s *workspace) sizeMotion(coordinates, ownColumns int) *sites.Motion {
	m := &s.motion
	m.Expected = nil
	m.Columns, m.Parameters = 0, s.parameters
	if s.parameters+ownColumns > 0 {
		m.Columns = padded(s.parameters + 1 + ownColumns)
	}
	m.Q, m.V, m.A = kernel.Zeros(m.Q, coordinates), kernel.Zeros(m.V, coordinates), kernel.Zeros(m.A, coordinates)
	m.DA = kernel.Zeros(m.DA, coordinates*m.Columns)
	return m
}

// padded rounds a number of columns up to whole vectors.
func padded(columns int) int { return (columns + kernel.Lanes - 1) / kernel.Lanes * kernel.Lanes }

// add appends the rows of each particle that was seen in a frame. tangents are those of
// the model's values.
func (s *workspace) add(w *Window, frame int, model, tangents, observed []float64) {
	for particle, seen := range w.Frames[frame].Seen {
		if !seen {
			continue
		}
		s.places = append(s.places, Residual{Frame: frame, Particle: particle})
		for _, axis := range w.Axes {
			i := 3*particle + axis
			if len(tangents) > 0 {
				s.rows = append(s.rows, tangents[i*s.columns:(i+1)*s.columns]...)
			} else {
				s.rows = append(s.rows, make([]float64, s.columns)...)
			}
			s.rows[len(s.rows)-s.columns+s.parameters] = model[i] - observed[i]
		}
	}
}

func (s *workspace) row(i int) []float64 { return s.rows[i*s.columns : (i+1)*s.columns] }

// Matching compares the accelerations in a window's estimated states with the estimated
// ones. It needs no rollout, and for a Table it is a linear regression.
type Matching struct{ *Window }

// Unknowns implements Block.
func (Matching) Unknowns() []float64 { return nil }

func (b Matching) fill(s *workspace, field Field, _ []float64) error {
	a := b.holding(field.For(b.System, s.worker))
	m := s.begin(3*b.System.Len(), 0)
	m.DQ, m.DV = nil, nil
	for i, f := range b.Frames {
		copy(m.Q, f.Q)
		copy(m.V, f.V)
		m.Time, m.Expected = f.Time, f.A
		if err := m.Accelerate(a); err != nil {
			return err
		}
		s.add(b.Window, i, m.A, m.DA, f.A)
	}
	return nil
}
