package fused

import (
	"math"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

// A Table is f(r)/r^Power as a function of r², for simulations. It tabulates an
// octave, as finely as that needs, when a distance first falls in it. It is not
// safe for concurrent use.
type Table struct {
	// Sample evaluates f.
	Sample func(r []float64) ([]float64, error)
	Power  int

	octaves [1 << 11]*octaveTable
}

type octaveTable struct {
	coefficients []float64 // nil if no level resolves f
	shift, first uint64
}

// At returns the function at r² = s, or NaN where it has no finite value.
func (t *Table) At(s float64) float64 {
	octave := t.octaves[Octave(s)]
	if octave == nil {
		octave = t.tabulate(Octave(s))
		t.octaves[Octave(s)] = octave
	}
	if octave.coefficients == nil {
		r := math.Sqrt(s)
		if value, err := t.Sample([]float64{r}); err == nil {
			return value[0] / math.Pow(r, float64(t.Power))
		}
		return math.NaN()
	}
	piece, place, _ := kernel.Locate(s, octave.shift)
	return kernel.Polynomial(octave.coefficients[(piece-octave.first)*kernel.Terms:], place)
}

func (t *Table) tabulate(octave int) *octaveTable {
	for level := 0; level <= MaxLevel && octave > 0 && octave < Octave(math.Inf(1)); level++ {
		grid := Grid{Span{octave, octave}, level}
		samples, err := t.Sample(grid.Points())
		size, good := largest(samples), err == nil
		for panel := 0; good && panel < grid.panels(); panel++ {
			good = resolved(samples[panel*Samples:][:Samples], size, tolerance)
		}
		if !good {
			continue
		}
		coefficients := make([]float64, grid.panels()*panelSize)
		for panel := range grid.panels() {
			newResampler(grid.firstPanel()+panel, level, t.Power).apply(coefficients[panel*panelSize:], samples[panel*Samples:])
		}
		return &octaveTable{coefficients, grid.shift(), uint64(grid.firstPanel()) << pieceBits}
	}
	return &octaveTable{}
}
