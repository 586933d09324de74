package chebyshev

import (
	"slices"

	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/numeric"
)

const (
	// maxOctaves bounds a table to distances within a factor of 1e19. Only motion that
	// diverges needs more.
	maxOctaves = 64
	// negligible is the fraction of a function's largest value below which detail is not resolved.
	negligible = 1e-6
	// finestTable is the level at which a table stops refining. A panel that is still not resolved has a
	// kink, as where a curve's data end.
	finestTable = 4
)

// A Function gives its values at distances.
type Function func(r []float64) ([]float64, error)

// A Table holds f(r)/r^power as a function of r², for one or more functions f. It grows to
// hold the distances that are asked for, as finely as they need.
type Table struct {
	Grid
	// Coefficients has the panels of one function after another. It is nil at first.
	Coefficients []float64

	functions []Function
	power     int
}

// NewTable returns a table that covers no distances yet.
func NewTable(power int, functions ...Function) *Table {
	return &Table{functions: functions, power: power}
}

// Of returns the coefficients of one function.
func (t *Table) Of(function int) []float64 { return t.Coefficients[function*t.Panels()*PanelSize:] }

// Cover extends the table to r² from low to high, and reports whether it could.
func (t *Table) Cover(low, high float64) bool {
	if !(0 < low && low <= high) || !numeric.Finite(high) {
		return false
	}
	grid := Grid{Span{Octave(low), Octave(high)}, t.Level}
	if t.Coefficients != nil {
		grid.Span = grid.With(t.Span)
		if grid == t.Grid {
			return true
		}
	}
	for grid.High-grid.Low < maxOctaves {
		samples, rough, err := t.sample(grid)
		if err != nil {
			return false
		}
		if rough == nil || grid.Level == finestTable {
			return t.store(grid, samples, rough) == nil
		}
		grid.Level++
	}
	return false
}

// sample also lists the panels that are not resolved, counted through all functions.
func (t *Table) sample(grid Grid) (all []float64, rough []int, err error) {
	index := 0
	for _, f := range t.functions {
		samples, err := f(grid.Points())
		if err != nil {
			return nil, nil, err
		}
		floor := negligible * Largest(samples)
		for octave := range slices.Chunk(samples, Samples<<grid.Level) {
			size := max(Largest(octave), floor)
			for panel := range slices.Chunk(octave, Samples) {
				if !Resolved(panel, size, Tolerance) {
					rough = append(rough, index)
				}
				index++
			}
		}
		all = append(all, samples...)
	}
	return all, rough, nil
}

func (t *Table) store(grid Grid, samples []float64, rough []int) error {
	panels := len(samples) / Samples
	coefficients := make([]float64, panels*PanelSize)
	for i := range panels {
		resampler := NewResampler(grid.FirstPanel()+i%grid.Panels(), grid.Level, t.power)
		resampler.Apply(coefficients[i*PanelSize:], samples[i*Samples:])
	}
	for _, i := range rough {
		f, panel := t.functions[i/grid.Panels()], grid.FirstPanel()+i%grid.Panels()
		if err := interpolatePieces(coefficients[i*PanelSize:], f, panel, grid.Level, t.power); err != nil {
			return err
		}
	}
	t.Grid, t.Coefficients = grid, coefficients
	return nil
}

// At returns the first function at an r² = s that the table covers.
func (t *Table) At(s float64) float64 {
	piece, place, _ := kernel.Locate(s, t.shift())
	return kernel.Polynomial(t.Coefficients[(int(piece)-t.FirstPanel()<<pieceBits)*kernel.Terms:], place)
}
