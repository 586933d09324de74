package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model/fit/internal/dataset"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/fit/internal/noise"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// A camera is how the positions were measured, as far as the residuals have shown that.
type camera struct {
	leastsq.Camera
	// fitted is the distortion with its errors.
	fitted leastsq.DistortionFit
}

// A blur is a normal prior for the two numbers of a distortion from leastsq.BlurAt on.
type blur struct{ mean, deviation [2]float64 }

var (
	// Any camera may have its shutter open, for up to a whole frame.
	openShutter = blur{deviation: [2]float64{0.04, 0.004}}
	anyBlur     = blur{deviation: [2]float64{1, 0.3}}
	wideOpen    = blur{mean: [2]float64{1.0 / 24}}
)

// runningMean returns the blur of a running mean over so many frames.
func runningMean(frames int) blur {
	w2 := float64(frames * frames)
	return blur{[2]float64{(w2 - 1) / 24, (w2 - 1) * (w2 - 9) / 1920}, openShutter.deviation}
}

// in returns a distortion with this prior for its blur.
func (b blur) in(d leastsq.Distortion) leastsq.Distortion {
	copy(d.Mean[leastsq.BlurAt:], b.mean[:])
	copy(d.Deviation[leastsq.BlurAt:], b.deviation[:])
	return d
}

const (
	// Any camera may drift by about usualDrift of the system's size. That matters only in a trap, which stays behind.
	usualDrift = 0.05
)

// isLike reports whether two cameras differ only in the sizes of their faults.
func (c camera) isLike(other camera) bool {
	kind := func(c camera) (k [6]any) {
		n := c.Noise
		k = [6]any{n.Axes == nil, n.Own.IsWhite(), n.Own.Width, n.Shake.Variance > 0, n.Drift > 0}
		if d := c.Distortion; d != nil {
			k[5] = leastsq.Distortion{Mean: d.Mean, Deviation: d.Deviation}
		}
		return k
	}
	return kind(c) == kind(other)
}

// refocused returns the table with the camera that the residuals at a point show.
func (t tableFit) refocused(at *leastsq.Point) (_ tableFit, err error) {
	found, share := leastsq.MeasureNoise(t.windows, at.Evaluation, t.motion.traits().phase)
	if !showsNoise(share, at.IsSaturated(), t.motion.traits()) {
		found = leastsq.Noise{}
	}
	if t.camera.Distortion == nil { // only a problem with a distortion has equations for it
		if at, err = t.linearisedWith(leastsq.Distortion{}); err != nil {
			return t, err
		}
	}
	prior, fitted, err := t.chooseDistortion(at, found)
	if err != nil {
		return t, err
	}
	t.unknowns = t.starts()
	t.camera = camera{leastsq.Camera{Noise: found}, fitted}
	if prior.Deviation != [leastsq.Distortions]float64{} {
		prior.Variance = at.Variance()
		t.camera.Distortion = &prior
		t.unknowns = slices.Concat(t.unknowns, at.Distorted())
	}
	return t, nil
}

// showsNoise reports whether noise with a share of the squared residuals counts beside the misfit. That comes in
// bursts, as noise does not, and so saturates the robust weights.
func showsNoise(share float64, isSaturated bool, t traits) bool {
	const leastShareOfNoise = 0.1
	return share > leastShareOfNoise && (t.noisy || !isSaturated)
}

// linearisedWith returns the loss of an estimate that has no distortion, once it is given one at the prior's mean.
func (e estimate) linearisedWith(prior leastsq.Distortion) (*leastsq.Point, error) {
	e.camera.Distortion = &prior
	e.unknowns = slices.Concat(e.unknowns, prior.Mean[:])
	return e.objective(e.problem(1)).At(e.point())
}

// chooseDistortion returns the prior under which the data at a point are likeliest, with its fit.
func (t tableFit) chooseDistortion(at *leastsq.Point, found leastsq.Noise) (leastsq.Distortion, leastsq.DistortionFit, error) {
	prior := leastsq.Distortion{Variance: at.Variance() * at.Overdispersion()}
	showsCamera := found.Level > 0
	if showsCamera && has(t.model.Design, lagrangian.Confines) {
		floats.AddConst(usualDrift*t.fieldLength(), prior.Deviation[leastsq.DriftAt:])
	}
	blurs := []blur{{}, anyBlur} // from the most to the least expected
	if showsCamera {
		blurs[0] = openShutter
	}
	if found.Own.Width > 0 {
		blurs = slices.Insert(blurs, 0, runningMean(found.Own.Width))
	}
	var best leastsq.DistortionFit
	for i, b := range blurs {
		fit, err := at.FitDistortion(b.in(prior))
		if err != nil {
			return prior, best, err
		}
		isBetter := fit.Cost+noise.Evidence < best.Cost && (b != anyBlur || t.isBlurred(fit, best, showsCamera))
		if i == 0 || isBetter {
			prior, best = b.in(prior), fit
		}
	}
	return prior, best, nil
}

// isBlurred reports whether a fit with any blur is more than the mimicry of other faults. The integrator's step
// mimics a slight blur. Where no noise shows a camera, misfit mimics a slight gain, and a wrong formula a large one.
func (t tableFit) isBlurred(fit, sharper leastsq.DistortionFit, showsCamera bool) bool {
	const blurByStep, mostLeftBesideFormula = 0.25, 0.01 // of the squared step, and of the loss
	mostLeft := mostLeftByStepOrBlur
	if t.model.Design.Terms().Constants != nil {
		mostLeft = mostLeftBesideFormula
	}
	return fit.Values[leastsq.BlurAt] > blurByStep*t.motion.traits().step2 && (showsCamera || fit.Loss < mostLeft*sharper.Loss)
}

// starts returns the windows' starts: the unknowns without those of any distortion.
func (r residuals) starts() []float64 {
	if r.camera.Distortion == nil {
		return r.unknowns
	}
	return r.unknowns[:len(r.unknowns)-leastsq.Distortions]
}

// fittedCamera returns the camera with the fitted distortion as its prior's mean, for held-out windows.
func (r residuals) fittedCamera() camera {
	c := r.camera
	if c.Distortion != nil {
		c.Distortion = new(*c.Distortion)
		copy(c.Distortion.Mean[:], r.unknowns[len(r.starts()):])
	}
	return c
}

// shake returns the variance of the noise that all particles share.
func (c camera) shake() float64 { return c.Noise.Shake.Variance / max(c.Noise.Particles, 1) }

// noise returns the RMS noise of a coordinate, or 0 if none was made out. A drift that is left counts as
// misfit, unless judgeRelative finds it to be the camera's.
func (c camera) noise() float64 { return math.Sqrt(c.Noise.Level + c.shake()) }

// redundancy returns how many errors count for one in an estimate of their variance.
func (c camera) redundancy() float64 {
	n, all := c.Noise, c.Noise.Level+c.shake()
	if all == 0 {
		return 1
	}
	return (n.Level*n.Level*n.Own.Redundancy() + c.shake()*c.shake()*n.Particles*n.Shake.Redundancy()) / (all * all)
}

// described returns what a user is told, or nil if there is nothing but plain noise.
func (c camera) described(data *dataset.Observed, trained contrast) *dataset.Camera {
	const errorsInFault = 3.5
	const slightestBlur = 0.004 // a shutter that is open for a third of a frame
	n, f, axes := c.Noise, c.fitted, data.Train[0].Axes
	isClear := func(k int) bool { return math.Abs(f.Values[k]) > errorsInFault*f.StandardErrors[k] }
	d := dataset.Camera{Memory: n.Own.Memory, SmoothedFrames: n.Own.Width, Shake: math.Sqrt(c.shake()), Drifts: n.Drift > 0}
	for i := 0; n.Axes != nil && i < len(axes); i++ {
		d.NoiseByAxis = append(d.NoiseByAxis, n.Axes[axes[i]]*math.Sqrt(n.Level))
	}
	for k := leastsq.DriftAt; k < leastsq.Distortions; k++ {
		d.Drifts = d.Drifts || isClear(k)
	}
	if isClear(leastsq.BlurAt) && f.Values[leastsq.BlurAt] > slightestBlur {
		d.Blur, d.BlurError = f.Values[leastsq.BlurAt], f.StandardErrors[leastsq.BlurAt]
	}
	if d.SmoothedFrames > 0 && d.Blur == 0 { // smoothing would have blurred the motion too
		d.Memory, d.SmoothedFrames = 1-1/float64(d.SmoothedFrames), 0
	}
	if n.Level > 0 {
		d.NoisyParticles = noisyParticles(data, trained)
	}
	if n.IsPlain() && d.Blur == 0 && !d.Drifts && d.NoisyParticles == nil {
		return nil
	}
	return &d
}

// noisyParticles names the particles of the first window that have far less than the median weight.
func noisyParticles(d *dataset.Observed, t contrast) (names []string) {
	weights := make([]float64, len(t.windows[0].Tracks))
	for _, r := range t.fitted.Parts[0].Residuals {
		weights[r.Particle] = r.Weight
	}
	typical := sample.Median(weights)
	for i, weight := range weights {
		if isNoisy(weight, typical) {
			names = append(names, d.Incident("", t.windows[0].Tracks[i], 0).Particle)
		}
	}
	return names
}

func isNoisy(weight, typical float64) bool {
	const weightOfNoisy = 0.25
	return 0 < weight && weight < weightOfNoisy*typical
}

// fieldLength returns the size of the region in which the particles feel a field.
func (t tableFit) fieldLength() float64 {
	terms := t.model.Design.Terms()
	if terms.Field != nil {
		return terms.Field.Length
	}
	return terms.Scales.Length
}
