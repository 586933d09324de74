package fit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// Under mass coupling a body is weighed by its pull on the others, whether the system is closed or
// not. For a force that is a power of r, the accelerations are linear in the masses.

func pullsByLearnedMasses(d model.Design) bool {
	return d.Terms().Pairing.MassCoupled && d.Masses.Names != nil
}

// A pull is the regression of the accelerations on the masses, for one power of r. Each body's rows
// are scaled by its own acceleration.
type pull struct {
	design   *mat.Dense
	observed []float64
	bodies   []int // of each row
}

// pulledFrames are plenty for a first guess.
const pulledFrames = 300

func newPull(windows []*leastsq.Window, masses model.Masses, power float64) (p pull) {
	var rows []float64
	sizes := make([]float64, len(masses.Names))
	for _, w := range sample.Spread(windows, pulledFrames) {
		system, state := w.Snapshot(w.Anchor)
		for i := 0; i < system.Len() && w.Frames[w.Anchor].Subset == nil; i++ {
			pulls := make([]float64, 3*len(sizes))
			for j := range system.Len() {
				if masses.Of(system, j) < 0 { // its mass is not learned, and has no column
					return pull{}
				}
				if d := r3.Sub(geometry.At(state.Q, j), geometry.At(state.Q, i)); j != i {
					geometry.Add(pulls, masses.Of(system, j), r3.Scale(math.Pow(r3.Norm(d), power-1), d))
				}
			}
			for _, axis := range w.Axes {
				for k := range sizes {
					rows = append(rows, pulls[3*k+axis])
				}
				body, a := masses.Of(system, i), w.Frames[w.Anchor].A[3*i+axis]
				p.observed, p.bodies = append(p.observed, a), append(p.bodies, body)
				sizes[body] = math.Hypot(sizes[body], a)
			}
		}
	}
	if !areEnough(len(p.observed), len(sizes)) || slices.Min(sizes) == 0 {
		return pull{}
	}
	p.design = mat.NewDense(len(p.observed), len(sizes), rows)
	for i, body := range p.bodies {
		floats.Scale(1/sizes[body], p.design.RawRowView(i))
		p.observed[i] /= sizes[body]
	}
	return p
}

// left returns the share of each body's acceleration that masses leave, at their best common scale.
func (p pull) left(masses, weights []float64) []float64 {
	var predicted mat.VecDense
	predicted.MulVec(p.design, mat.NewVecDense(len(masses), masses))
	var product, square float64
	for i, body := range p.bodies {
		weighted := weights[body] * weights[body] * predicted.AtVec(i)
		product += weighted * p.observed[i]
		square += weighted * predicted.AtVec(i)
	}
	left := slices.Repeat([]float64{exactPull}, len(masses))
	for i, body := range p.bodies {
		left[body] = math.Hypot(left[body], product/square*predicted.AtVec(i)-p.observed[i])
	}
	return left
}

// exactPull is about how well frames tell an acceleration, at best.
const exactPull = 1e-5

// solve returns the best masses when each body's rows have a weight, with the information on their
// logarithms. A mass that comes out negative is too light to show.
func (p pull) solve(weights []float64) (masses, information []float64) {
	rows, n := p.design.Dims()
	scaled, observed, norms := mat.DenseCopyOf(p.design), slices.Clone(p.observed), make([]float64, n)
	for i, body := range p.bodies {
		floats.Scale(weights[body], scaled.RawRowView(i))
		observed[i] *= weights[body]
	}
	for k := range norms {
		norms[k] = mat.Norm(scaled.ColView(k), 2)
	}
	scaled.Apply(func(_, k int, x float64) float64 { return x / norms[k] }, scaled)
	var shares mat.VecDense
	_ = shares.SolveVec(scaled, mat.NewVecDense(rows, observed)) // an ill condition shows in what is left
	masses = shares.RawVector().Data
	floats.Scale(math.Copysign(1, floats.Sum(masses)), masses) // the force may repel
	for k, share := range masses {
		masses[k] = max(share, 0.01) / norms[k]
		information = append(information, math.Pow(max(share, 0), 2))
	}
	return masses, information
}

// fit weighs each body by how well the others account for its motion, since unseen ones may pull on some.
func (p pull) fit() (masses, information, weights []float64) {
	const rounds = 6
	_, n := p.design.Dims()
	weights = slices.Repeat([]float64{100}, n)
	for range rounds {
		masses, information = p.solve(weights)
		for body, left := range p.left(masses, weights) {
			weights[body] = 1 / left
		}
	}
	return masses, information, weights
}

// pulledSpread is how far a mass's logarithm may be from its value under a pure power. Across a gap in
// the distances, nothing else keeps a mass from trading places with the law.
const pulledSpread = 0.01

// A weighing is the masses that suit the pulls best under one power.
type weighing struct {
	masses, information []float64
	// left and leftBefore are the shares of the accelerations that these masses and the model's own leave.
	left, leftBefore float64
}

// weighings returns a weighing for each power from −4 to 1, the best first.
func weighings(windows []*leastsq.Window, own model.Masses) (all []weighing) {
	for power := -4.0; power <= 1; power++ {
		p := newPull(windows, own, power)
		if p.design == nil {
			break
		}
		masses, information, weights := p.fit()
		leftBy := func(masses []float64) float64 { return stat.GeometricMean(p.left(masses, weights), nil) }
		if left := leftBy(masses); numeric.Finite(masses...) && left > 0 {
			all = append(all, weighing{masses, information, left, leftBy(own.Guesses)})
		}
	}
	slices.SortStableFunc(all, func(a, b weighing) int { return cmp.Compare(a.left, b.left) })
	return all
}

// tiedForBest returns those of the sorted weighings that no other rules out, or none if all explain the pulls badly.
func tiedForBest(all []weighing) []weighing {
	const mostLeftOfPulls, mostOverBest = 0.3, 10
	if len(all) == 0 || all[0].left >= mostLeftOfPulls {
		return nil
	}
	least := all[0].left
	return slices.DeleteFunc(all, func(w weighing) bool { return w.left > mostOverBest*least })
}

func (w weighing) improves() bool {
	const mostLeftByNewMasses = 0.5
	return w.left < mostLeftByNewMasses*w.leftBefore
}

// weighByPull returns the model with the masses of the best power, unless that explains the
// accelerations badly, or no better than the model's own masses do.
func weighByPull(m model.Model, windows []*leastsq.Window, given bool) (d draft, ok bool) {
	d.model = m
	if !m.Design.Terms().Pairing.MassCoupled {
		return d, false
	}
	own := m.Design.Masses
	tied := tiedForBest(weighings(windows, own))
	if len(tied) == 0 {
		return d, false
	}
	// On circular orbits every power suits the pulls. The centre of mass may still tell them apart.
	unbalanced := func(w weighing) bool { return !leastsq.Balances(windows, own, w.masses) }
	if balanced := slices.DeleteFunc(slices.Clone(tied), unbalanced); len(balanced) == 1 {
		tied = balanced
	}
	best := tied[0]
	d.model.Design.Masses = reweighed(own, best.masses, func(k int) float64 { return best.information[k] }, given)
	d.balance = mat.NewSymDense(len(best.masses), nil)
	for k, known := range best.information {
		d.balance.SetSym(k, k, min(known, 1/(pulledSpread*pulledSpread)))
	}
	d.onePower = len(tied) == 1
	return d, best.improves()
}
