package fit

import (
	"maps"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/model"
)

// A Finding is one thing that a fit found out. The manual lists the kinds.
type Finding struct {
	Kind    string             `json:"kind"`
	Numbers map[string]float64 `json:"numbers,omitempty"`
	// Names are of particles, files or the like.
	Names map[string]string `json:"names,omitempty"`
	// Moves mend it.
	Moves []Move `json:"moves,omitempty"`
}

type (
	numbers = map[string]float64
	names   = map[string]string
)

// report adds findings, and lowers the grade as far as they ask. It leaves out numbers that are not finite.
func (v *Verdict) report(findings ...Finding) {
	for _, f := range findings {
		maps.DeleteFunc(f.Numbers, func(_ string, x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
		v.Findings = append(slices.Clip(v.Findings), f)
	}
	v.Grade = gradeOf(v.Findings)
}

func (v Verdict) has(kinds ...string) bool {
	return slices.ContainsFunc(v.Findings, func(f Finding) bool { return slices.Contains(kinds, f.Kind) })
}

// Advice returns the moves that were found to help.
func (v Verdict) Advice() (moves []Move) {
	for _, f := range v.Findings {
		moves = append(moves, f.Moves...)
	}
	if slices.Contains(moves, useForces) { // that needs no heat bath, and goes with none
		moves = slices.DeleteFunc(moves, func(m Move) bool { return m.Kind == "motion" && model.Motion(m.Value).IsRandom() })
	}
	return moves
}
