package leastsq

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

// A camera distorts positions in ways that are linear in a few numbers. Those are unknowns that
// all windows share, at these places.
const (
	// An open shutter, or a tracker that smooths, reports q + b δ²q + c δ⁴q, where δ² is the second
	// difference over frames. A mean of five frames has b = 1 and c = 1/5, and a shutter that is
	// always open b = 1/24. BlurAt is the place of b, and c follows.
	BlurAt = 0
	// DriftAt begins a displacement of all particles: three components that grow in proportion to
	// the time in the recording, and three as its square.
	DriftAt     = 2
	Distortions = 8
)

// blurReach is how many frames to each side a blur takes in.
const blurReach = 2

// seen returns the positions in a frame as a camera reports them, and their tangents. With
// parameters, the last of those are the distortion's.
func (p *path) seen(frame int, distortion []float64, parameters int) (q, tangents []float64) {
	values := p.at(frame)
	if distortion == nil {
		return values[:p.coordinates], values[p.coordinates:]
	}
	second, fourth := p.differences(frame)
	sum := p.scratch[2]
	kernel.Add(sum, distortion[BlurAt], second, distortion[BlurAt+1], fourth)
	floats.Add(sum, values)

	// The drift is in Legendre's polynomials, which leave the origin alone.
	w := p.window
	s := 2*(w.Frames[frame].Time-w.Recording[0])/(w.Recording[1]-w.Recording[0]) - 1
	for i := range p.coordinates {
		var effects [Distortions]float64
		effects[DriftAt+i%3], effects[DriftAt+3+i%3] = s, (3*s*s-1)/2
		sum[i] += floats.Dot(effects[:], distortion)
		effects[BlurAt], effects[BlurAt+1] = second[i], fourth[i]
		if parameters > 0 {
			copy(sum[p.coordinates+i*p.columns+parameters-Distortions:], effects[:])
		}
	}
	return sum[:p.coordinates], sum[p.coordinates:]
}

// differences returns δ² and δ⁴ of the positions and their tangents.
func (p *path) differences(frame int) (second, fourth []float64) {
	for i := range p.scratch {
		p.scratch[i] = kernel.Zeros(p.scratch[i], len(p.at(frame)))
	}
	second, fourth, change := p.scratch[0], p.scratch[1], p.scratch[2]
	var bySecond, byFourth [2*blurReach + 1]float64 // the weights of the frames within reach
	for j, outer := range p.window.secondDifference(frame) {
		bySecond[j+1] = outer
		for k, inner := range p.window.secondDifference(frame - 1 + j) {
			byFourth[j+k] += outer * inner
		}
	}
	for j := range bySecond {
		floats.SubTo(change, p.at(frame-blurReach+j), p.at(frame)) // this keeps a far origin from costing digits
		kernel.Add(second, 1, second, bySecond[j], change)
		kernel.Add(fourth, 1, fourth, byFourth[j], change)
	}
	return second, fourth
}

// secondDifference returns the weights of a frame and its neighbours, which are 1, −2 and 1 if they are evenly spaced.
func (w *Window) secondDifference(frame int) [3]float64 {
	h := w.Interval()
	before, after := (w.timeOf(frame)-w.timeOf(frame-1))/h, (w.timeOf(frame+1)-w.timeOf(frame))/h
	return [3]float64{2 / (before * (before + after)), -2 / (before * after), 2 / (after * (before + after))}
}
