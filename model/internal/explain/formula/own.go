package formula

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

// A user's form comes with no first guess. So many are drawn, and the best few are refined.
const guesses, refinedGuesses = 4000, 6

// An ownProblem fits a user's form by variable projection. It solves for the amplitudes, and
// searches the other constants, which are called its shape.
type ownProblem struct {
	*problem
	form              *expression.Formula
	amplitudes, shape []int
}

// A candidate is a value for each constant, with the relative error of the force.
type candidate struct {
	values []float64
	error  float64
}

// Own fits a user's form, and with a cutoff also tries its force shifted to end there. The constants
// have no standard errors if the samples cannot tell them apart.
func Own(form *expression.Formula, s Samples) (Fit, error) {
	if len(form.Constants) > maxColumns {
		return Fit{}, fault.Input("the formula has %d constants, over the limit of %d: write some as numbers",
			len(form.Constants), maxColumns)
	}
	p := newOwnProblem(form, s, false)
	if name := p.idleConstant(); name != "" {
		return Fit{}, fault.Input("%s does not change the force at the distances in the data, "+
			"so motion cannot tell it: remove it, or write it as a number", name)
	}
	best := p.search()
	if s.Cutoff > 0 {
		shifted := newOwnProblem(form, s, true)
		if other := shifted.search(); other.error < best.error {
			p, best = shifted, other
		}
	}
	if math.IsInf(best.error, 1) {
		return Fit{}, fault.Input("the formula cannot be fitted for r from %.3g to %.3g: "+
			"make it finite there, and give no two of its terms the same shape", s.R[0], s.R[len(s.R)-1])
	}
	f := Fit{Symbols: form.String(), Terms: []string{"own"}, Shifted: p.shifted, Error: best.error}
	f.own = &own{form, 1}
	for k, standardError := range p.standardErrors(best) {
		f.Constants = append(f.Constants, Constant{form.Constants[k], best.values[k], standardError})
	}
	return f, nil
}

func newOwnProblem(form *expression.Formula, s Samples, shifted bool) ownProblem {
	p := ownProblem{problem: newProblem(s, shifted), form: form}
	for k, isAmplitude := range form.Amplitudes() {
		if isAmplitude {
			p.amplitudes = append(p.amplitudes, k)
		} else {
			p.shape = append(p.shape, k)
		}
	}
	return p
}

// weightedForce returns the form's force at the samples, times the roots of their weights.
func (p ownProblem) weightedForce(values []float64) []float64 {
	atCutoff := 0.0
	if p.shifted {
		_, atCutoff = p.form.At(p.Cutoff, values)
	}
	force := make([]float64, len(p.R))
	for i, r := range p.R {
		_, slope := p.form.At(r, values)
		force[i] = p.roots[i] * (atCutoff - slope)
	}
	return force
}

// guess draws each constant as a pure number or a power of a length in the data, within a factor of a hundred.
func (p ownProblem) guess(rng *rand.Rand) []float64 {
	powers, signs := []float64{0, 0, 1, 1, -1, -1, 2, -2}, []float64{1, 1, 1, -1}
	values := make([]float64, len(p.form.Constants))
	for k := range values {
		unit := math.Pow(p.R[rng.IntN(len(p.R))], powers[rng.IntN(len(powers))])
		values[k] = signs[rng.IntN(len(signs))] * unit * math.Pow(100, 2*rng.Float64()-1)
	}
	return values
}

// idleConstant names a constant that has no effect on the force under any guess, if there is one.
func (p ownProblem) idleConstant() string {
	rng := rand.New(rand.NewPCG(1, 1))
	for k, name := range p.form.Constants {
		idle := true
		for i := 0; idle && i < guesses; i++ {
			values := p.guess(rng)
			before := p.weightedForce(values)
			values[k] *= 2
			idle = slices.Equal(before, p.weightedForce(values))
		}
		if idle {
			return name
		}
	}
	return ""
}

// complete returns the shape of the given values with its best amplitudes.
func (p ownProblem) complete(values []float64) candidate {
	c := candidate{slices.Clone(values), math.Inf(1)}
	for _, k := range p.amplitudes {
		c.values[k] = 0
	}
	fixed := p.weightedForce(c.values)
	var columns [][]float64
	for _, k := range p.amplitudes {
		c.values[k] = 1
		column := p.weightedForce(c.values)
		floats.Sub(column, fixed)
		columns = append(columns, column)
		c.values[k] = 0
	}
	amplitudes, miss := leastSquares(columns, floats.SubTo(fixed, p.target, fixed))
	if !(miss < math.Inf(1)) {
		return c
	}
	for i, k := range p.amplitudes {
		c.values[k] = amplitudes[i]
	}
	c.error = miss / norm(p.target)
	return c
}

func (p ownProblem) search() candidate {
	rng := rand.New(rand.NewPCG(1, 2))
	if p.shape == nil {
		return p.complete(p.guess(rng))
	}
	byError := func(a, b candidate) int { return cmp.Compare(a.error, b.error) }
	candidates := make([]candidate, guesses)
	for i := range candidates {
		candidates[i] = p.complete(p.guess(rng))
	}
	slices.SortFunc(candidates, byError)
	for i := range refinedGuesses {
		candidates[i] = p.refine(candidates[i])
	}
	best := p.refine(slices.MinFunc(candidates, byError)) // a new simplex gets on where the old one has collapsed
	// In σ¹² and the like, take σ to be positive.
	for _, k := range p.shape {
		flipped := slices.Clone(best.values)
		flipped[k] = math.Abs(flipped[k])
		if other := p.complete(flipped); other.error <= best.error {
			best = other
		}
	}
	return best
}

// refine scales each constant of the shape, by the Nelder-Mead method.
func (p ownProblem) refine(start candidate) candidate {
	best := start
	logError := func(factors []float64) float64 {
		values := slices.Clone(start.values)
		for i, k := range p.shape {
			values[k] *= factors[i]
		}
		c := p.complete(values)
		if c.error < best.error {
			best = c
		}
		return math.Log(max(c.error, 1e-15))
	}
	settings := &optimize.Settings{
		FuncEvaluations: 500 * len(p.shape),
		Converger:       &optimize.FunctionConverge{Absolute: 1e-9, Iterations: 20 * len(p.shape)},
	}
	ones := slices.Repeat([]float64{1}, len(p.shape))
	// However it ends, the best point that it tried is wanted.
	_, _ = optimize.Minimize(optimize.Problem{Func: logError}, ones, settings, &optimize.NelderMead{})
	return best
}

// standardErrors follows each mode of the force's error through the linearised fit. Samples with
// no modes are taken to be off by as much as the formula misses them, in the way that moves a constant most.
func (p ownProblem) standardErrors(c candidate) []float64 {
	errors := make([]float64, len(c.values))
	if _, miss := leastSquares(p.jacobian(c.values), p.target); math.IsInf(miss, 1) {
		return errors
	}
	for _, mode := range p.Modes {
		changes, _ := leastSquares(p.jacobian(c.values), floats.MulTo(make([]float64, len(mode)), p.roots, mode))
		for k, change := range changes {
			errors[k] = math.Hypot(errors[k], change)
		}
	}
	for k := 0; p.Modes == nil && k < len(errors); k++ {
		columns := p.jacobian(c.values)
		column := columns[k]
		_, unique := leastSquares(slices.Delete(columns, k, k+1), column) // what no other constant can do
		errors[k] = max(c.error, 1e-15) * norm(p.target) / unique
	}
	return errors
}

// jacobian returns the weighted force's derivative by each constant, from central differences.
func (p ownProblem) jacobian(values []float64) (columns [][]float64) {
	for k, value := range values {
		nudge := 1e-6 * cmp.Or(value, 1)
		above, below := slices.Clone(values), slices.Clone(values)
		above[k], below[k] = value+nudge, value-nudge
		column := p.weightedForce(above)
		floats.Sub(column, p.weightedForce(below))
		floats.Scale(1/(2*nudge), column)
		columns = append(columns, column)
	}
	return columns
}

// own is a user's form, times a factor.
type own struct {
	form   *expression.Formula
	factor float64
}

// numbers writes the form with its constants in place.
func (o own) numbers(constants []Constant) string {
	var spellings []string
	for _, c := range constants {
		digits := text.Digits(c.Value, 0, 6) // the errors of a user's constants may cancel, so each keeps its digits
		if strings.HasPrefix(digits, "-") {
			digits = "(" + digits + ")"
		}
		spellings = append(spellings, digits)
	}
	return o.scale(o.form.With(spellings))
}

func (o own) scale(text string) string {
	if o.factor == 1 {
		return text
	}
	return fmt.Sprintf("%.9g*(%s)", o.factor, text)
}

func (o own) force(s Samples, f Fit) []float64 {
	var values []float64
	for _, c := range f.Constants {
		values = append(values, c.Value)
	}
	force := newOwnProblem(o.form, s, f.Shifted).weightedForce(values)
	floats.Scale(o.factor, force)
	return force
}
