package leastsq

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/data"
)

// A Distortion is a normal prior for the numbers of a camera's distortion. One with no Deviation stays at its Mean.
type Distortion struct {
	Mean, Deviation [Distortions]float64
	// Variance is that of the residuals, against which the prior is weighed.
	Variance float64
}

// stiffness returns what a squared unit of one number adds to the summed loss, given what the data add.
func (d *Distortion) stiffness(k int, ofData float64) float64 {
	const rigid = 1e14
	if d.Deviation[k] == 0 {
		return cmp.Or(rigid*math.Abs(ofData), 1)
	}
	return d.Variance / (d.Deviation[k] * d.Deviation[k])
}

// addTo adds the prior to normal equations whose last columns are the distortion's and then the residual's.
func (d *Distortion) addTo(normal *mat.SymDense, values []float64) {
	last := normal.SymmetricDim() - 1
	for k, value := range values {
		i, row := last-Distortions+k, make([]float64, last+1)
		row[i] = 1
		if d.Deviation[k] > 0 {
			row[last] = value - d.Mean[k]
		}
		normal.SymRankOne(normal, d.stiffness(k, normal.At(i, i)), column(row))
	}
}

// completes adds the prior to an evaluation at the given values, and eliminates the distortion from any equations.
func (d *Distortion) completes(e *Evaluation, values []float64) error {
	penalty := 0.0
	for k, value := range values {
		if d.Deviation[k] > 0 {
			penalty += d.stiffness(k, 0) * (value - d.Mean[k]) * (value - d.Mean[k])
		}
	}
	last := e.normal.SymmetricDim() - 1
	e.Loss += penalty
	if last == 0 {
		return nil
	}
	e.squares += penalty
	e.withDistortion = symmetric(e.normal)
	d.addTo(e.normal, values)
	first, ok := last-Distortions, false
	if e.normal, e.distortionResponse, ok = eliminate(e.normal, first, last); !ok {
		return data.ErrDiverged
	}
	for i := range e.Parts {
		gradient := e.Parts[i].gradient
		floats.Sub(gradient[:first], times(e.distortionResponse.T(), gradient[first:])[:first])
		e.Parts[i].gradient = gradient[:first]
	}
	return nil
}

// eliminate returns the Schur complement of a range of unknowns, and how those follow the others.
func eliminate(normal *mat.SymDense, first, end int) (rest *mat.SymDense, response *mat.Dense, ok bool) {
	size := normal.SymmetricDim() - (end - first)
	place := func(i int) int {
		if i >= first {
			return i + end - first
		}
		return i
	}
	coupling, others := mat.NewDense(end-first, size, nil), mat.NewDense(size, size, nil)
	coupling.Apply(func(i, j int, _ float64) float64 { return normal.At(first+i, place(j)) }, coupling)
	if response, ok = solve(symmetric(normal.SliceSym(first, end)), coupling); !ok {
		return nil, nil, false
	}
	others.Mul(coupling.T(), response)
	others.Apply(func(i, j int, explained float64) float64 { return normal.At(place(i), place(j)) - explained }, others)
	return symmetric(others), response, true
}

// A DistortionFit is what the data say about the distortion under one prior, with the law and the starts free.
type DistortionFit struct {
	Values, StandardErrors [Distortions]float64
	// Loss is the summed loss that is left, and Cost is −2 ln(marginal likelihood) up to a constant.
	Loss, Cost float64
}

// Distorted returns the distortion's values at a point of a problem that has one.
func (p *Point) Distorted() []float64 { return p.x[len(p.x)-Distortions:] }

// FitDistortion fits the distortion under any prior, at a point of a problem that has a distortion.
func (p *Point) FitDistortion(prior Distortion) (f DistortionFit, err error) {
	normal, law := symmetric(p.withDistortion), len(p.coordinates)
	if last := law + Distortions; p.Prior != nil {
		part := normal.SliceSym(0, law).(*mat.SymDense)
		part.AddSym(part, p.Prior)
		for i, pull := range append(times(p.Prior, p.coordinates), make([]float64, Distortions)...) {
			normal.SetSym(i, last, normal.At(i, last)+pull)
		}
		normal.SetSym(last, last, normal.At(last, last)+p.penalty(p.coordinates))
	}
	alone, _, ok := eliminate(normal, 0, law)
	if !ok {
		return f, data.ErrDiverged
	}
	// These equations are in deviations from the prior's mean, with the loss in variances.
	curvature, gradient := mat.NewSymDense(Distortions, nil), make([]float64, Distortions)
	toMean := append(floats.SubTo(make([]float64, Distortions), prior.Mean[:], p.Distorted()), 1)
	for j, slope := range times(alone, toMean)[:Distortions] {
		gradient[j] = slope * prior.Deviation[j] / prior.Variance
		for k := range Distortions {
			curvature.SetSym(j, k, alone.At(j, k)*prior.Deviation[j]*prior.Deviation[k]/prior.Variance)
		}
		curvature.SetSym(j, j, curvature.At(j, j)+1)
	}
	factor, ok := factorise(curvature)
	if !ok {
		return f, data.ErrDiverged
	}
	step, covariance := solveWith(factor, column(gradient)), solveWith(factor, ScaledIdentity(Distortions, 1))
	f.Loss = quadratic(alone, toMean) - prior.Variance*floats.Dot(step.RawMatrix().Data, gradient)
	f.Cost = f.Loss/prior.Variance + factor.logDeterminant()
	for k, deviation := range prior.Deviation {
		f.Values[k] = prior.Mean[k] - deviation*step.At(k, 0)
		f.StandardErrors[k] = deviation * math.Sqrt(covariance.At(k, k))
	}
	return f, nil
}
