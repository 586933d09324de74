package formula

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// MeanSquares returns the weighted sums of squares of the force's error and of the force.
func (s Samples) MeanSquares() (errors, forces float64) {
	for i, weight := range s.Weight {
		forces += weight * s.Force[i] * s.Force[i]
		for _, mode := range s.Modes {
			errors += weight * mode[i] * mode[i]
		}
	}
	return errors, forces
}

// ShapeError returns the force's relative error, less a part that does not change which formula fits.
// That is a common factor if the scale is open, and else a shift, which a field from outside can leave open.
func (s Samples) ShapeError() float64 {
	errors, forces := s.MeanSquares()
	open := slices.Repeat([]float64{1}, len(s.R))
	if s.ScaleIsOpen {
		open = s.Force
	}
	weighted := floats.MulTo(make([]float64, len(open)), s.Weight, open)
	for _, mode := range s.Modes {
		along := floats.Dot(weighted, mode)
		errors -= along * along / max(floats.Dot(weighted, open), math.SmallestNonzeroFloat64)
	}
	return math.Sqrt(max(errors, 0) / max(forces, math.SmallestNonzeroFloat64))
}

// WithErrors returns a fit to the samples with a standard error on each constant. By the
// delta method, it follows each mode of the force's error through the linearised fit.
func (f Fit) WithErrors(s Samples) Fit {
	p := newProblem(s, f.Shifted)
	byForce, byConstants := f.sensitivities(p)
	f.Constants = slices.Clone(f.Constants)
	for _, mode := range s.Modes {
		floats.MulTo(p.target, p.roots, mode)
		columns := make([][]float64, len(byForce))
		for k := range columns {
			columns[k] = slices.Clone(byForce[k])
		}
		changes, _ := p.solve(columns) // none, if the data do not tell the parameters apart
		shifts := make([]float64, len(f.Constants))
		for k, change := range changes {
			floats.AddScaled(shifts, change, byConstants[k])
		}
		for i, shift := range shifts {
			f.Constants[i].Error = math.Hypot(f.Constants[i].Error, shift)
		}
	}
	if f.twin != nil && s.Modes != nil && len(f.twin.Constants) == len(f.Constants) {
		chance := s.chanceOfTwin(f)
		for i, c := range f.twin.Constants {
			f.Constants[i].Error = math.Hypot(f.Constants[i].Error, math.Sqrt(chance)*(c.Value-f.Constants[i].Value))
		}
	}
	return f
}

// chanceOfTwin returns the probability that a fit's twin is the true form. It takes the likelihood of each along
// the difference between their forces.
func (s Samples) chanceOfTwin(f Fit) float64 {
	p := newProblem(s, f.Shifted)
	difference := newProblem(s, f.twin.Shifted).force(*f.twin)
	floats.Sub(difference, p.force(f))
	variance := 0.0 // of the force's product with that difference
	for _, mode := range s.Modes {
		along := floats.Dot(difference, floats.MulTo(make([]float64, len(mode)), p.roots, mode))
		variance += along * along
	}
	if variance == 0 {
		return 0
	}
	excess := (f.twin.Error*f.twin.Error - f.Error*f.Error) * floats.Dot(p.target, p.target)
	logOdds := excess * floats.Dot(difference, difference) / (2 * variance)
	return 1 / (1 + math.Exp(logOdds))
}

// sensitivities returns, for each parameter, the central differences of the weighted force and
// of the constants under one small relative change of that parameter.
func (f Fit) sensitivities(p *problem) (byForce, byConstants [][]float64) {
	const nudge = 1e-6
	parameters := len(f.amplitudes)
	if slices.ContainsFunc(f.terms, term.nonlinear) {
		parameters++ // θ
	}
	for k := range parameters {
		var forces, constants [2][]float64
		for side, factor := range [2]float64{1 + nudge, 1 - nudge} {
			moved := append(slices.Clone(f.amplitudes), f.theta)
			moved[k] *= factor
			near, _ := newFit(f.terms, moved[:len(f.amplitudes)], moved[len(f.amplitudes)])
			forces[side] = p.force(near)
			for _, c := range near.Constants {
				constants[side] = append(constants[side], c.Value)
			}
		}
		byForce = append(byForce, floats.SubTo(forces[0], forces[0], forces[1]))
		byConstants = append(byConstants, floats.SubTo(constants[0], constants[0], constants[1]))
	}
	return byForce, byConstants
}

// force returns a fit's weighted force at the samples.
func (p *problem) force(f Fit) []float64 {
	force, amplitudes := make([]float64, len(p.R)), f.amplitudes
	for _, t := range f.terms {
		for k, column := range p.columns(t, f.theta) {
			floats.AddScaled(force, amplitudes[k], column)
		}
		amplitudes = amplitudes[t.amplitudes:]
	}
	return force
}

// Force returns the formula's force at the distances r.
func (f Fit) Force(r []float64, cutoff float64) []float64 {
	ones := slices.Repeat([]float64{1}, len(r))
	s := Samples{R: r, Force: ones, Weight: ones, Cutoff: cutoff}
	if f.own != nil {
		return f.own.force(s, f)
	}
	return newProblem(s, f.Shifted).force(f)
}

// Scaled returns the samples of factor times the force.
func (s Samples) Scaled(factor float64) Samples {
	scale := func(x []float64) []float64 { return floats.ScaleTo(make([]float64, len(x)), factor, x) }
	s.Force, s.Modes = scale(s.Force), slices.Clone(s.Modes)
	for i, mode := range s.Modes {
		s.Modes[i] = scale(mode)
	}
	return s
}

// Levelled returns the samples with each of the ranges weighed by its relative error, however weak its force.
func (s Samples) Levelled(ranges [][2]float64) Samples {
	s.Weight = slices.Clone(s.Weight)
	for _, span := range ranges {
		first, _ := slices.BinarySearch(s.R, span[0])
		end, _ := slices.BinarySearch(s.R, math.Nextafter(span[1], math.Inf(1)))
		part := Samples{Force: s.Force[first:end], Weight: s.Weight[first:end]}
		if _, squares := part.MeanSquares(); squares > 0 {
			floats.Scale(floats.Sum(part.Weight)/squares, part.Weight)
		}
	}
	return s
}
