package leastsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/kernel"
)

// A Part is one block's share of an evaluation.
type Part struct {
	Residuals []Residual

	loss, squares, freedom float64
	normal, moments        []float64
	gradient               []float64
	own                    []int
	energies               []EnergyMiss
	response               []float64
	err                    error
}

func (p *Part) compute(b Block, field Field, unknowns []float64, s *workspace, noise *Noise) error {
	if err := b.fill(s, field, unknowns); err != nil {
		return err
	}
	p.weigh(b.Source(), s, noise)
	p.own, p.response, p.energies = s.own, s.response, s.energies
	if !s.derive {
		return nil
	}
	return p.reduce(s)
}

// weigh records the residuals and their loss. It whitens the rows, and scales each by the root of
// its weight. That is iteratively reweighted least squares.
func (p *Part) weigh(w *Window, s *workspace, noise *Noise) {
	p.Residuals = slices.Clone(s.places)
	p.loss, p.squares = s.pending, s.pending
	axes := len(w.Axes)
	missOf := func(k int) r3.Vec {
		var miss [3]float64
		for a, axis := range w.Axes {
			miss[axis] = s.row(k*axes + a)[s.parameters]
		}
		return geometry.At(miss[:], 0)
	}
	for k := range p.Residuals {
		r := &p.Residuals[k]
		r.Miss, r.CauchyLoss = missOf(k), leastSquares
		if s.trust != nil {
			r.CauchyLoss = s.trust[r.Particle]
		}
	}
	noise.whiten(s, w, p.Residuals)
	for k := range p.Residuals {
		r, innovation := &p.Residuals[k], missOf(k)
		r.Colour = r3.Sub(r.Miss, innovation)
		loss, weight := r.loss(r3.Norm2(innovation))
		p.loss += loss
		p.squares += weight * r3.Norm2(innovation)
		if rows := s.rows[k*axes*s.columns : (k+1)*axes*s.columns]; s.derive && weight != 1 {
			kernel.Affine(rows, math.Sqrt(weight), rows, 0)
		}
	}
	p.freedom = float64(max(len(p.Residuals)*axes-len(s.own)-s.absorbed, 0))
}

// reduce forms the block's normal equations, and eliminates its own unknowns from them. In a
// bundle it leaves its rows for later.
func (p *Part) reduce(s *workspace) error {
	if s.pools && !s.instrumented {
		s.pooled = append(s.pooled, s.rows...)
		p.gradient = make([]float64, s.parameters)
		for row := range slices.Chunk(s.rows, s.columns) {
			floats.AddScaled(p.gradient, row[s.parameters], row[:s.parameters])
		}
		return nil
	}
	width, gram := s.parameters+1, gramOf(s.rows, s.columns)
	if s.instrumented {
		moments := mat.DenseCopyOf(gram.Slice(width, width+s.parameters, 0, width+s.parameters))
		p.moments, p.gradient = moments.RawMatrix().Data, mat.Col(nil, s.parameters, moments)
		return nil
	}
	normal := mat.DenseCopyOf(gram.Slice(0, width, 0, width))
	if own := len(s.own); own > 0 && s.response == nil {
		coupling := gram.Slice(width, width+own, 0, width)
		response, ok := solve(symmetric(gram.Slice(width, width+own, width, width+own)), coupling)
		if !ok {
			return data.ErrDiverged
		}
		var explained mat.Dense
		explained.Mul(coupling.T(), response)
		normal.Sub(normal, &explained)
		p.response = response.RawMatrix().Data
	}
	p.normal, p.gradient = normal.RawMatrix().Data, slices.Clone(normal.RawRowView(s.parameters)[:s.parameters])
	return nil
}
