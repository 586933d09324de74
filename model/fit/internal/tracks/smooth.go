package tracks

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// A Smoother is a Savitzky-Golay filter for any times: it fits a polynomial to the
// detections round a frame, and reads the state off it.
type Smoother struct{ Width, Degree int }

const (
	// A quartic follows smoothingPhase radians on each side to about a percent.
	smoothingPhase = 1.5
	maxHalfWidth   = 100
)

// Smoother returns the filter that suits the motion. Without noise it interpolates.
func (m Motion) Smoother() Smoother {
	if !m.Noisy {
		return Smoother{Width: 7, Degree: 6}
	}
	halfWidth := int(min(max(smoothingPhase/m.Phase, 3), maxHalfWidth))
	return Smoother{Width: 2*halfWidth + 1, Degree: 4}
}

// An Estimate is a position with its velocity and acceleration.
type Estimate struct{ Q, V, A r3.Vec }

// At returns the estimate at a frame, which has the given time. It need not be one in
// which the track was seen.
func (s Smoother) At(t Track, frame int, time float64) Estimate {
	place, _ := t.Find(frame)
	width := min(s.Width, len(t.Points))
	first := min(max(place-width/2, 0), len(t.Points)-width)
	points := t.Points[first : first+width]
	if width == 1 {
		return Estimate{Q: points[0].Q}
	}
	span, origin := points[width-1].Time-points[0].Time, points[width/2].Q

	// Forsythe's recurrence gives the polynomials that are orthogonal on the points. Each is
	// kept as its values there, followed by its value, slope and curvature at the time.
	var memory [2][16]float64
	p := append(memory[0][:0], make([]float64, width+3)...)
	before := append(memory[1][:0], make([]float64, width+3)...)
	for i := range width + 1 {
		p[i] = 1
	}
	e, normBefore := Estimate{Q: origin}, math.Inf(1)
	for range min(s.Degree+1, width) {
		var norm, moment float64
		var projection r3.Vec
		for i := range points {
			norm += p[i] * p[i]
			moment += p[i] * p[i] * (points[i].Time - time) / span
			projection = r3.Add(projection, r3.Scale(p[i], r3.Sub(points[i].Q, origin)))
		}
		value, slope, curvature := p[width], p[width+1], p[width+2]
		e.Q = r3.Add(e.Q, r3.Scale(value/norm, projection))
		e.V = r3.Add(e.V, r3.Scale(slope/norm/span, projection))
		e.A = r3.Add(e.A, r3.Scale(curvature/norm/span/span, projection))

		alpha, beta := moment/norm, norm/normBefore
		for i := range points {
			before[i] = ((points[i].Time-time)/span-alpha)*p[i] - beta*before[i]
		}
		before[width] = -alpha*value - beta*before[width]
		before[width+1] = value - alpha*slope - beta*before[width+1]
		before[width+2] = 2*slope - alpha*curvature - beta*before[width+2]
		p, before, normBefore = before, p, norm
	}
	return e
}
