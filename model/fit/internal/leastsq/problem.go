package leastsq

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/parallel"
)

// batchFloats bounds the memory of the blocks' equations while they wait to be added.
const batchFloats = 1 << 21

// A Problem is blocks of residuals. It is not safe for concurrent use.
type Problem struct {
	Blocks []Block
	Camera
	Energies   Energies
	trust      [][]CauchyLoss
	firsts     []int // where each block's unknowns begin among all, and where the last ones end
	team       *parallel.Team
	workspaces []workspace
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
// trust has an entry for each particle of each window, or is nil for plain least squares.
func NewProblem(windows []*Window, block func(*Window) Block, trust [][]CauchyLoss, workers int) *Problem {
	p := &Problem{trust: trust, team: parallel.NewTeam(workers), firsts: []int{0}}
	p.workspaces = make([]workspace, p.team.Size())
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
	// discounted is the part of the EnergyLoss that the equations leave out, since it comes from wrong energies.
	discounted float64
	// moments holds Zᵀ[J r Z], if the blocks have instruments Z.
	moments []float64
	// withDistortion is the equations before any distortion was eliminated, and distortionResponse how that follows a step.
	withDistortion     *mat.SymDense
	distortionResponse *mat.Dense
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
	for batch := range slices.Chunk(p.bundles(width), max(p.team.Size(), batchFloats/(width*width))) {
		p.team.Run(len(batch), func(worker, task int) {
			s := &p.workspaces[worker]
			s.worker, s.derive, s.parameters, s.distortion = worker, derive, parameters, distortion
			p.computeBundle(e.Parts, batch[task], field, unknowns, s)
		})
		for i := batch[0].first; i < batch[len(batch)-1].end; i++ {
			if e.Parts[i].err != nil {
				return nil, e.Parts[i].err
			}
			e.add(&e.Parts[i])
		}
	}
	p.Energies.addTo(e)
	if p.Distortion != nil {
		if err := p.Distortion.completes(e, distortion); err != nil {
			return nil, err
		}
	}
	if e.moments != nil && numeric.Finite(e.moments...) {
		if err := p.project(e); err != nil {
			return nil, err
		}
	}
	if !numeric.Finite(e.Loss) || !numeric.Finite(e.moments...) || !numeric.Finite(e.normal.RawSymmetric().Data...) {
		return nil, data.ErrDiverged
	}
	return e, nil
}

// A bundle is blocks that share one matrix of normal equations. For a small molecule, that
// matrix would cost far more than the rows of its frame.
type bundle struct{ first, end int }

// bundles joins blocks with no unknowns of their own, and fewer rows than the equations are wide.
func (p *Problem) bundles(width int) (all []bundle) {
	const fewestBundles = 4 // so that the cores share even a wide problem
	rowsOf := func(b Block) int { return len(b.Source().Axes) * len(b.Source().Tracks) * len(b.Source().Frames) }
	allRows, room := 0, 0 // the room is that of the last bundle
	for _, b := range p.Blocks {
		allRows += rowsOf(b)
	}
	for i, b := range p.Blocks {
		rows := rowsOf(b)
		isSmall := rows < width && p.firsts[len(p.Blocks)] == 0
		switch {
		case isSmall && room > 0:
			all[len(all)-1].end++
		case isSmall:
			all, room = append(all, bundle{i, i + 1}), min(2*width, allRows/fewestBundles)
		default:
			all, room = append(all, bundle{i, i + 1}), 0
		}
		room -= rows
	}
	return all
}

func (p *Problem) computeBundle(parts []Part, b bundle, field Field, unknowns []float64, s *workspace) {
	s.pools, s.pooled = b.end-b.first > 1, s.pooled[:0]
	for i := b.first; i < b.end; i++ {
		s.wantsEnergies, s.energies = p.Energies.Weight > 0, nil
		if p.trust != nil {
			s.trust = p.trust[i]
		}
		parts[i].err = parts[i].compute(p.Blocks[i], field, unknowns[p.firsts[i]:p.firsts[i+1]], s, &p.Noise)
	}
	if width := s.parameters + 1; len(s.pooled) > 0 {
		parts[b.first].normal = mat.DenseCopyOf(gramOf(s.pooled, s.columns).Slice(0, width, 0, width)).RawMatrix().Data
	}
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
func (e *Evaluation) IsSaturated() bool {
	const leastUnsaturated = 0.8 // of the loss, in the weighted squares
	return e.squares < leastUnsaturated*e.Loss
}
