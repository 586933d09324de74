// Package chebyshev tabulates a function of distance for the kernels.
//
// The function is sampled on panels: an octave of r at level 0, halved with each
// level. The Chebyshev series through a panel's samples gives both an estimate
// of its error and the short polynomial pieces that the kernels read. Panels are
// fixed by the bits of r², so no value depends on how far a table extends.
package chebyshev

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

const (
	// Samples is the number of points on a panel.
	Samples = 16
	// MaxLevel is the finest level.
	MaxLevel = 7

	pieceBits = 4
	// PanelSize is the number of coefficients on a panel.
	PanelSize = kernel.Terms << pieceBits

	// Tolerance bounds the last terms of a panel's series, relative to its largest
	// value. The error of the table is smaller still.
	Tolerance = 1e-10
)

// A Span is the octaves from Low to High, both included.
type Span struct{ Low, High int }

// Octaves is how many there are, with those of NaN.
const Octaves = 1 << 11

// Octave returns the number of the octave that holds r² = s.
func Octave(s float64) int { return int(math.Float64bits(s) >> 53) }

// With returns the least span that holds both.
func (s Span) With(other Span) Span { return Span{min(s.Low, other.Low), max(s.High, other.High)} }

// A Grid is a span at one level of refinement.
type Grid struct {
	Span
	Level int
}

// Panels returns how many panels the grid has.
func (g Grid) Panels() int { return (g.High - g.Low + 1) << g.Level }

// FirstPanel returns the number of the grid's first panel, among all panels of the level.
func (g Grid) FirstPanel() int { return g.Low << g.Level }

// shift is the number of bits of r² below the piece number.
func (g Grid) shift() uint64 { return uint64(53 - pieceBits - g.Level) }

// Describe tells a field where the pieces of the grid's tables lie.
func (g Grid) Describe(f *kernel.Field) {
	f.Shift = g.shift()
	f.First = uint64(g.FirstPanel()) << pieceBits
	f.Count = uint64(g.Panels()) << pieceBits
}

// Points returns the distances at which the grid samples a function.
func (g Grid) Points() []float64 {
	points := make([]float64, 0, g.Panels()*Samples)
	for panel := range g.Panels() {
		low, high := panelEnds(g.FirstPanel()+panel, g.Level)
		for i := range Samples {
			points = append(points, (low+high)/2+(high-low)/2*chebyshevNode(i, Samples))
		}
	}
	return points
}

func panelEnds(panel, level int) (low, high float64) {
	end := func(panel int) float64 { return math.Sqrt(math.Float64frombits(uint64(panel) << (53 - level))) }
	return end(panel), end(panel + 1)
}

func chebyshevNode(i, n int) float64 { return math.Cos(math.Pi * (float64(i) + 0.5) / float64(n)) }

// toSeries maps a panel's samples to its Chebyshev coefficients.
var toSeries = sync.OnceValue(func() *mat.Dense {
	m := mat.NewDense(Samples, Samples, nil)
	for k := range Samples {
		for i := range Samples {
			m.Set(k, i, math.Cos(float64(k)*math.Pi*(float64(i)+0.5)/Samples)*min(float64(k+1), 2)/Samples)
		}
	}
	return m
})

// Resolved reports whether a panel's samples determine the function between
// them. size is the function's size elsewhere, below whose round-off nothing counts.
func Resolved(samples []float64, size, tolerance float64) bool {
	var tail [2]float64
	kernel.MatMulTransposed(tail[:], samples, toSeries().RawMatrix().Data[(Samples-2)*Samples:], 1, Samples, 2)
	return math.Abs(tail[0])/8+math.Abs(tail[1]) <= tolerance*max(Largest(samples), size/10)
}

// Largest returns the greatest absolute value.
func Largest(values []float64) (size float64) {
	for _, x := range values {
		size = max(size, math.Abs(x))
	}
	return size
}

// A Resampler maps the samples of f on a panel to the pieces of f(r)/r^power.
type Resampler struct {
	matrix []float64 // Samples × PanelSize, for the same panel of the octave of r = 1
	scale  float64   // from that octave to the panel's own
}

type resamplerKey struct{ level, index, power int }

var resamplers sync.Map // of resamplerKey to []float64

// NewResampler takes the number of a panel among all of its level.
func NewResampler(panel, level, power int) Resampler {
	key := resamplerKey{level, panel & (1<<level - 1), power}
	matrix, ok := resamplers.Load(key)
	if !ok {
		matrix, _ = resamplers.LoadOrStore(key, key.matrix())
	}
	return Resampler{matrix.([]float64), math.Ldexp(1, power*(Octave(1)-panel>>level))}
}

func (k resamplerKey) matrix() []float64 {
	panel := Octave(1)<<k.level + k.index
	low, high := panelEnds(panel, k.level)
	series := mat.NewDense(kernel.Terms, Samples, nil)
	matrix := mat.NewDense(Samples, PanelSize, nil)
	for piece := range 1 << pieceBits {
		for i, r := range piecePoints(panel<<pieceBits+piece, k.level) {
			angle := math.Acos((2*r - low - high) / (high - low)) // Tⱼ(cos θ) = cos jθ
			divisor := math.Pow(r, float64(k.power))
			for j := range Samples {
				series.Set(i, j, math.Cos(float64(j)*angle)/divisor)
			}
		}
		var values mat.Dense
		values.Mul(series, toSeries())
		matrix.Slice(0, Samples, piece*kernel.Terms, (piece+1)*kernel.Terms).(*mat.Dense).Copy(toPieces(&values))
	}
	return matrix.RawMatrix().Data
}

// Apply stores the coefficients of the panel.
func (r Resampler) Apply(coefficients, samples []float64) {
	kernel.MatMul(coefficients, samples, r.matrix, 1, Samples, PanelSize, Samples, 1)
	kernel.Affine(coefficients[:PanelSize], r.scale, coefficients, 0)
}

// Pullback is the transpose of Apply.
func (r Resampler) Pullback(samplesBar, coefficientsBar []float64) {
	kernel.MatMulTransposed(samplesBar, coefficientsBar, r.matrix, 1, PanelSize, Samples)
	kernel.Affine(samplesBar[:Samples], r.scale, samplesBar, 0)
}
