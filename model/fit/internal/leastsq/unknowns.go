package leastsq

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

// projectOutUnknowns takes from the equations of one frame all that its own unknowns could
// account for, by the method of Gram and Schmidt.
func (b Differences) projectOutUnknowns(s *workspace, first, end int) {
	rows := s.rows[first*len(b.Axes)*s.columns : end*len(b.Axes)*s.columns]
	var basis [][]float64
	along := make([]float64, s.columns)
	for _, effect := range b.effectsOfUnknowns(s.places[first:end]) {
		size := floats.Norm(effect, 2)
		for _, earlier := range basis {
			floats.AddScaled(effect, -floats.Dot(effect, earlier), earlier)
		}
		left := floats.Norm(effect, 2)
		if !(left > 1e-8*size) {
			continue
		}
		floats.Scale(1/left, effect)
		basis = append(basis, effect)
		kernel.MatMul(along, effect, rows, 1, len(effect), s.columns, len(effect), 1)
		for i, x := range effect {
			floats.AddScaled(rows[i*s.columns:][:s.columns], -x, along)
		}
	}
	s.absorbed += len(basis)
}

// effectsOfUnknowns returns how each unknown of a frame changes its equations.
func (b Differences) effectsOfUnknowns(places []Residual) (effects [][]float64) {
	f, interval := &b.Frames[places[0].Frame], b.Interval()
	velocity := func(particle, axis int) float64 { return f.V[3*particle+axis] + f.A[3*particle+axis]*interval/2 }
	// add has the effect on each axis, or on just one.
	add := func(only int, effect func(particle, axis int) float64) {
		values := make([]float64, 0, len(places)*len(b.Axes))
		for _, place := range places {
			for _, axis := range b.Axes {
				value := 0.0
				if only < 0 || axis == only {
					value = effect(place.Particle, axis)
				}
				values = append(values, value)
			}
		}
		effects = append(effects, values)
	}
	if !b.Barostat {
		add(-1, velocity)
		return effects
	}
	for _, axis := range b.Axes {
		add(axis, func(int, int) float64 { return 1 })
		for k := 0; b.Drag && k < len(b.Axes); k++ {
			add(axis, func(particle, _ int) float64 { return velocity(particle, b.Axes[k]) })
		}
	}
	return effects
}
