package leastsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/model/fit/internal/noise"
)

// A Noise is the random error of a camera's positions. Its zero value is white, and alike on all axes.
type Noise struct {
	noise.Model
	// Axes, if set, has the deviation along each axis, relative to their RMS.
	Axes *[3]float64
	// Level is the mean variance of the particles' own noise, whatever their weights. Particles is the
	// typical weight of them all, by which their mean is scaled.
	Level, Particles float64
}

func (n *Noise) along(axis int) float64 {
	if n.Axes == nil {
		return 1
	}
	return n.Axes[axis]
}

// IsPlain reports whether there is nothing to whiten.
func (n *Noise) IsPlain() bool { return n.Axes == nil && n.Own.IsWhite() && !n.IsShared() }

// A grid finds a window's residuals by frame and particle.
type grid struct {
	residuals []Residual
	// places has an index into the residuals for each particle and frame, or −1.
	places [][]int
	// weights has the summed weight of the particles in each frame.
	weights []float64
}

func newGrid(w *Window, residuals []Residual, counts func(Residual) bool) grid {
	g := grid{residuals, make([][]int, len(w.Tracks)), make([]float64, len(w.Frames))}
	for i := range g.places {
		g.places[i] = slices.Repeat([]int{-1}, len(w.Frames))
	}
	for k, r := range residuals {
		if counts(r) {
			g.places[r.Particle][r.Frame] = k
			g.weights[r.Frame] += r.Weight
		}
	}
	return g
}

// runs returns the ranges of consecutive frames that pass a test, cut to at most noise.LongestRun.
func (g grid) runs(has func(frame int) bool) (runs [][2]int) {
	for first, end := 0, 0; end <= len(g.weights); end++ {
		if end < len(g.weights) && has(end) {
			continue
		}
		length := end - first
		parts := (length + noise.LongestRun - 1) / noise.LongestRun
		for i := range parts {
			runs = append(runs, [2]int{first + i*length/parts, first + (i+1)*length/parts})
		}
		first = end + 1
	}
	return runs
}

func (g grid) runsOf(particle int) [][2]int {
	return g.runs(func(frame int) bool { return g.places[particle][frame] >= 0 })
}

func (g grid) runsOfMean() [][2]int {
	return g.runs(func(frame int) bool { return g.weights[frame] > 0 })
}

// means returns the weighted mean over the particles in each frame, of so many numbers for each residual.
func (g grid) means(memory []float64, size int, numbers func(place int) []float64) []float64 {
	means := kernel.Zeros(memory, len(g.weights)*size)
	for _, places := range g.places {
		for frame, place := range places {
			if place >= 0 {
				floats.AddScaled(means[frame*size:][:size], g.residuals[place].Weight/g.weights[frame], numbers(place))
			}
		}
	}
	return means
}

// whitening is a worker's memory for Noise.whiten.
type whitening struct {
	*noise.Whitener
	means, whiteMeans, run, whiteRun []float64
}

// whiten transforms a workspace's rows so that their noise is white. The particles' mean and their
// departures from it have independent noise, so each is whitened on its own.
func (n *Noise) whiten(s *workspace, w *Window, residuals []Residual) {
	size, m := len(w.Axes)*s.columns, &s.whitening
	rowsOf := func(place int) []float64 { return s.rows[place*size:][:size] }
	for k := 0; n.Axes != nil && k < len(residuals); k++ {
		for a := 0; a < len(w.Axes) && !residuals[k].Lost; a++ {
			floats.Scale(1/n.along(w.Axes[a]), s.row(k*len(w.Axes)+a))
		}
	}
	if n.Own.IsWhite() && !n.IsShared() {
		return
	}
	if m.Whitener == nil {
		m.Whitener = &noise.Whitener{Model: n.Model}
	}
	g := newGrid(w, residuals, func(r Residual) bool { return !r.Lost })
	m.means = g.means(m.means, size, rowsOf)
	m.whiteMeans = kernel.Zeros(m.whiteMeans, len(w.Frames)*size)
	for _, run := range g.runsOfMean() {
		frames, from, to := run[1]-run[0], run[0]*size, run[1]*size
		kernel.MatMul(m.whiteMeans[from:to], m.ForMean(frames), m.means[from:to], frames, frames, size, frames, 1)
	}
	for particle, places := range g.places {
		for _, run := range g.runsOf(particle) {
			frames, from, to := run[1]-run[0], run[0]*size, run[1]*size
			m.run = m.run[:0]
			for _, place := range places[run[0]:run[1]] {
				m.run = append(m.run, rowsOf(place)...)
			}
			floats.Sub(m.run, m.means[from:to])
			m.whiteRun = append(m.whiteRun[:0], m.run...)
			if !n.Own.IsWhite() {
				kernel.MatMul(m.whiteRun, m.ForOwn(frames), m.run, frames, frames, size, frames, 1)
			}
			floats.Add(m.whiteRun, m.whiteMeans[from:to])
			for k, place := range places[run[0]:run[1]] {
				copy(rowsOf(place), m.whiteRun[k*size:])
			}
		}
	}
}

func components(v r3.Vec) []float64 { return []float64{v.X, v.Y, v.Z} }

// MeasureNoise fits a Noise to the residuals of rollouts, whose motion turns by phase radians
// in a frame. It also returns the share of the particles' own squared misses that is noise, which
// is 0 if the windows are too short to tell.
func MeasureNoise(windows []*Window, e *Evaluation, phase float64) (n Noise, share float64) {
	var grids []grid
	for b, part := range e.Parts {
		grids = append(grids, newGrid(windows[b], part.Residuals, func(r Residual) bool { return !r.IsWild() }))
		n.Particles += slices.Max(grids[b].weights) / float64(len(e.Parts))
	}
	n.Axes = measureAxes(windows[0].Axes, grids)
	var own, mean noise.Periodogram
	for b, g := range grids {
		for _, axis := range windows[b].Axes {
			g.addTo(&own, &mean, func(place int) []float64 {
				return []float64{components(g.residuals[place].Miss)[axis] / n.along(axis)}
			})
		}
	}
	model, ok := noise.Fit(&own, &mean, phase)
	if !ok {
		return Noise{}, 0
	}
	n.Model = model
	for _, part := range e.Parts {
		for _, r := range part.Residuals {
			n.Level += model.Own.Variance / r.Weight / e.Count
		}
	}
	return n, model.Own.Variance / own.MeanSquare()
}

// addTo adds one coordinate of the residuals to the periodograms. Each series is scaled so that
// the particles' own noise has the same variance in all.
func (g grid) addTo(own, mean *noise.Periodogram, coordinate func(place int) []float64) {
	means := g.means(nil, 1, coordinate)
	for _, run := range g.runsOfMean() {
		var series []float64
		for frame := run[0]; frame < run[1]; frame++ {
			series = append(series, means[frame]*math.Sqrt(g.weights[frame]))
		}
		mean.Add(series, 1)
	}
	for _, places := range g.places {
		// Taking off the mean leaves this share of a particle's variance.
		left := func(frame int) float64 { return 1 - g.residuals[places[frame]].Weight/g.weights[frame] }
		for _, run := range g.runs(func(frame int) bool { return places[frame] >= 0 && left(frame) > 0 }) {
			var series []float64
			for frame := run[0]; frame < run[1]; frame++ {
				departure := coordinate(places[frame])[0] - means[frame]
				series = append(series, departure*math.Sqrt(g.residuals[places[frame]].Weight/left(frame)))
			}
			own.Add(series, left(run[0]))
		}
	}
}

// measureAxes compares the axes' noise by the residuals' second differences, to which misfit adds little. It
// returns nil unless Bartlett's test tells them apart.
func measureAxes(axes []int, grids []grid) *[3]float64 {
	var squares [3]float64
	count := 0.0
	for _, g := range grids {
		for _, places := range g.places {
			for k := 1; k+1 < len(places); k += 2 { // neighbouring differences are far from independent
				if slices.Min(places[k-1:k+2]) < 0 {
					continue
				}
				before, here, after := g.residuals[places[k-1]], g.residuals[places[k]], g.residuals[places[k+1]]
				for axis, x := range components(r3.Sub(r3.Add(before.Miss, after.Miss), r3.Scale(2, here.Miss))) {
					squares[axis] += here.Weight * x * x
				}
				count++
			}
		}
	}
	const finest = 1e-4 // of the mean variance, for an axis that is exact
	mean := floats.Sum(squares[:]) / float64(len(axes))
	deviations, evidence := [3]float64{1, 1, 1}, 0.0
	for _, axis := range axes {
		deviations[axis] = math.Sqrt(max(squares[axis]/mean, finest))
		evidence -= count * 2 * math.Log(deviations[axis])
	}
	if !(evidence > noise.Evidence) {
		return nil
	}
	return &deviations
}
