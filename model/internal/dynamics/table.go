package dynamics

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/mclnn-go/mclnn/internal/chebyshev"
	"github.com/mclnn-go/mclnn/internal/spline"
)

// A table has a curve of a distance and its slope, which is all that forces need. It is a lanes.Curve.
type table struct {
	// usual has the distances that pairs under a cutoff mostly have. It is read in vectors.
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
	if cutoff > 0 {
		basis := spline.NewBasis(nearestUsual*cutoff, cutoff, splines)
		t.usual, err = basis.Interpolate(value)
	}
	return t, err
}

func (t *table) Read(dst []float64, order int, x, logs []float64) {
	if t.usual != nil {
		done := t.usual.ReadInside(dst, order, 1, x, logs)
		dst, x = dst[done:], x[done:]
	}
	for i, r := range x[:len(dst)] {
		if octave := &t.octaves[order][chebyshev.Octave(r*r)]; octave.Load() != nil || t.fill(octave, order, r*r) {
			dst[i] = octave.Load().Within(r * r)
		} else {
			dst[i] = math.NaN()
		}
	}
}

// fill makes the octave that holds r² = s, and reports whether the function is finite there.
func (t *table) fill(octave *atomic.Pointer[chebyshev.Table], order int, s float64) bool {
	t.filling.Lock()
	defer t.filling.Unlock()
	if fresh := chebyshev.NewTable(0, t.functions[order]); octave.Load() == nil && fresh.Cover(s, s) {
		octave.Store(fresh)
	}
	return octave.Load() != nil
}
