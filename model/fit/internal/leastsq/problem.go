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
	"github.com/mclnn-go/mclnn/internal/parallel"
)

// batchFloats bounds the memory of the blocks' equations while they wait to be added.
const batchFloats = 1 << 21

// A Problem is blocks of residuals. It is not safe for concurrent use.
type Problem struct {
	Blocks []Block
	Camera
	Energies Energies
	trust    [][]Trust
	firsts   []int // where each block's unknowns begin among all, and where the last ones end
	team     *parallel.Team
	sheets   []sheet
	// remainder is the loss that the instruments do not see, at the first linearisation.
	remainder *float64
}

// A Camera is how the positions of rollouts were measured. Its zero value is sharp, with white noise.
type Camera struct {
	Noise Noise
	// Distortion, if set, adds its numbers to the unknowns, after those of the blocks.
	Distortion *Distortion
}

// NewProblem returns the problem with a block for each window, on the given number of cores.
// trust is that in each particle of each window, or nil for plain least squares.
func NewProblem(windows []*Window, block func(*Window) Block, trust [][]Trust, workers int) *Problem {
	p := &Problem{trust: trust, team: parallel.NewTeam(workers), firsts: []int{0}}
	p.sheets = make([]sheet, p.team.Size())
	for i, w := range windows {
		p.Blocks = append(p.Blocks, block(w))
		p.firsts = append(p.firsts, p.firsts[i]+len(p.Blocks[i].Unknowns()))
	}
	return p
}

// Unknowns returns the first guess of all blocks' own unknowns.
func (p *Problem) Unknowns() (all []float64) {
	for _, b := range p.Blocks {
		all = append(all, b.Unknowns()...)
	}
	if p.Distortion != nil {
		all = append(all, p.Distortion.Mean[:]...)
	}
	return all
}

// An Evaluation is a problem under one field. Its sums are over all residuals.
type Evaluation struct {
	Loss float64
	// Count is the number of residuals, and Freedom that of their rows less the unknowns.
	Count, Freedom float64
	Parts          []Part
	// EnergyLoss is the part of the Loss that the EnergyMisses give.
	EnergyLoss   float64
	EnergyMisses []EnergyMiss

	// normal holds [J r]ᵀ[J r] for the parameters, with the blocks' unknowns at their best
	// for every step. Its last row is the gradient, and the least loss without a step.
	normal *mat.SymDense
	// squares is the weighted sum of squares, which stands for the loss in those equations.
	squares float64
	// discounted is the part of the EnergyLoss that those leave out, since it is of wrong energies.
	discounted float64
	// moments holds Zᵀ[J r Z], if the blocks have instruments Z.
	moments []float64
	// withDistortion is the equations before any distortion was eliminated, and distortionResponse how that follows a step.
	withDistortion     *mat.SymDense
	distortionResponse *mat.Dense
}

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

// Score returns the residuals and the loss.
func (p *Problem) Score(field Field, unknowns []float64) (*Evaluation, error) {
	return p.evaluate(field, unknowns, 0, false)
}

// Linearise also returns the normal equations in the field's parameters, of which there
// may be none.
func (p *Problem) Linearise(field Field, unknowns []float64, parameters int) (*Evaluation, error) {
	return p.evaluate(field, unknowns, parameters, true)
}

func (p *Problem) evaluate(field Field, unknowns []float64, parameters int, derive bool) (*Evaluation, error) {
	var distortion []float64
	if p.Distortion != nil {
		distortion = unknowns[p.firsts[len(p.Blocks)]:]
	}
	if parameters > 0 { // a law that is frozen keeps its distortion
		parameters += len(distortion)
	}
	width := parameters + 1
	e := &Evaluation{Parts: make([]Part, len(p.Blocks)), normal: mat.NewSymDense(width, nil)}
	batch := max(p.team.Size(), batchFloats/(width*width))
	for first := 0; first < len(p.Blocks); first += batch {
		parts := e.Parts[first:min(first+batch, len(p.Blocks))]
		p.team.Run(len(parts), func(worker, task int) {
			i, s := first+task, &p.sheets[worker]
			s.worker, s.derive, s.parameters, s.distortion = worker, derive, parameters, distortion
			s.wantsEnergies, s.energies = p.Energies.Weight > 0, nil
			if p.trust != nil {
				s.trust = p.trust[i]
			}
			parts[task].err = parts[task].compute(p.Blocks[i], field, unknowns[p.firsts[i]:p.firsts[i+1]], s, &p.Noise)
		})
		for i := range parts {
			if parts[i].err != nil {
				return nil, parts[i].err
			}
			e.add(&parts[i])
		}
	}
	p.Energies.addTo(e)
	if p.Distortion != nil {
		if err := p.Distortion.completes(e, distortion); err != nil {
			return nil, err
		}
	}
	if e.moments != nil && geometry.Finite(e.moments...) {
		if err := p.project(e); err != nil {
			return nil, err
		}
	}
	if !geometry.Finite(e.Loss) || !geometry.Finite(e.moments...) || !geometry.Finite(e.normal.RawSymmetric().Data...) {
		return nil, data.ErrDiverged
	}
	return e, nil
}

func (e *Evaluation) add(part *Part) {
	e.Loss += part.loss
	e.squares += part.squares
	e.Count += float64(len(part.Residuals))
	e.Freedom += part.freedom
	if part.normal != nil {
		floats.Add(e.normal.RawSymmetric().Data, part.normal)
		part.normal = nil
	}
	if e.moments == nil {
		e.moments = part.moments
	} else if part.moments != nil {
		floats.Add(e.moments, part.moments)
	}
	part.moments = nil
}

func (p *Part) compute(b Block, field Field, unknowns []float64, s *sheet, noise *Noise) error {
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
func (p *Part) weigh(w *Window, s *sheet, noise *Noise) {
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
		if r.Miss, r.Trust = missOf(k), fullTrust; s.trust != nil {
			r.Trust = s.trust[r.Particle]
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

// reduce forms the block's normal equations, and eliminates its own unknowns from them.
func (p *Part) reduce(s *sheet) error {
	width, gram := s.parameters+1, mat.NewDense(s.columns, s.columns, nil)
	// Products of a few rows at a time stay in the cache.
	const rowsAtOnce = 96
	product := make([]float64, s.columns*s.columns)
	for rows := range slices.Chunk(s.rows, rowsAtOnce*s.columns) {
		kernel.MatMul(product, rows, rows, s.columns, len(rows)/s.columns, s.columns, 1, s.columns)
		floats.Add(gram.RawMatrix().Data, product)
	}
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

// follow returns the blocks' unknowns after a step of the parameters. They take the given
// share of the step that would also remove their present error.
func (p *Problem) follow(e *Evaluation, unknowns, step []float64, share float64) []float64 {
	next, extended := slices.Clone(unknowns), append(slices.Clone(step), share)
	if e.distortionResponse != nil {
		change := times(e.distortionResponse, extended)
		floats.Scale(-1, change)
		floats.Add(next[p.firsts[len(p.Blocks)]:], change)
		extended = slices.Insert(extended, len(step), change...)
	}
	for b, part := range e.Parts {
		for k, i := range part.own {
			next[p.firsts[b]+i] -= floats.Dot(part.response[k*len(extended):][:len(extended)], extended)
		}
	}
	return next
}

// IsSaturated reports whether the robust weights are so low that one step of Gauss-Newton falls well short.
func (e *Evaluation) IsSaturated() bool { return e.squares < 0.8*e.Loss }
