package dynamics

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/mclnn-go/mclnn/internal/chebyshev"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/spline"
)

// A table has a curve of a distance and its slope, which is all that forces need. It is a lanes.Curve.
type table struct {
	// usual has the distances that pairs under a cutoff mostly have. It is read in vectors, and is blank where it is inexact.
	usual *spline.Curve
	// Each octave of other distances is filled when it is first read, and by itself. So it does not matter which core reads first.
	functions [2]chebyshev.Function
	octaves   [2][chebyshev.Octaves]atomic.Pointer[chebyshev.Table]
	filling   *sync.Mutex
}

// newTable takes a cutoff of 0 for none, and the lock that guards the functions.
func newTable(value, slope chebyshev.Function, cutoff float64, lock *sync.Mutex) (t *table, err error) {
	const nearestUsual = 1.0 / 6 // of the cutoff
	t = &table{functions: [2]chebyshev.Function{value, slope}, filling: lock}
	if cutoff == 0 {
		return t, nil
	}
	basis := spline.NewBasis(nearestUsual*cutoff, cutoff, splines)
	if t.usual, err = basis.Interpolate(value); err != nil {
		return nil, err
	}
	return t, t.usual.BlankInexact(slope, slopeTolerance)
}

// slopeTolerance is the relative error of a slope beyond which the octaves take over from a spline's piece.
const slopeTolerance = 1e-7

func (t *table) Read(dst []float64, order int, x, logs []float64) {
	if t.usual == nil {
		for i := range dst {
			dst[i] = t.fromOctave(order, x[i])
		}
		return
	}
	for i := 0; i < len(dst); i++ {
		i += t.usual.ReadInside(dst[i:], order, 1, x[i:], logs[i:])
		if i < len(dst) {
			dst[i] = t.fromOctave(order, x[i])
		}
	}
	if math.IsNaN(kernel.Sum(dst)) {
		t.fillBlanks(dst, order, x)
	}
}

func (t *table) fillBlanks(dst []float64, order int, x []float64) {
	for i, y := range dst {
		if math.IsNaN(y) {
			dst[i] = t.fromOctave(order, x[i])
		}
	}
}

// fromOctave returns NaN where the function is not finite.
func (t *table) fromOctave(order int, r float64) float64 {
	octave := &t.octaves[order][chebyshev.Octave(r*r)]
	if octave.Load() == nil && !t.fill(octave, order, r*r) {
		return math.NaN()
	}
	return octave.Load().At(r * r)
}

// fill makes the octave that holds r² = s, and reports whether it could.
func (t *table) fill(octave *atomic.Pointer[chebyshev.Table], order int, s float64) bool {
	t.filling.Lock()
	defer t.filling.Unlock()
	if octave.Load() != nil { // another core came first
		return true
	}
	fresh := chebyshev.NewTable(0, t.functions[order])
	if !fresh.Cover(s, s) {
		return false
	}
	octave.Store(fresh)
	return true
}
