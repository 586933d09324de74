package dataset

import (
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// Lengths of time, in radians of the data's fast motion.
const (
	// A step of phase φ biases the learned force by about φ²/12. Large data take
	// coarser steps, down to coarsePhase, before they give up windows.
	finePhase   = 0.025
	coarsePhase = 0.1
	warmUpPhase = 0.8
	cleanPhase  = 2.5
	// noisyPhase is long, because the force's effect grows as time squared and noise does not.
	noisyPhase = 12
)

const (
	maxStride = 32
	maxPoints = 1000
	// heldOut is the share of windows that validate.
	heldOut = 0.2
	// Training keeps to about this many pair evaluations an epoch, unless told otherwise.
	fusedWork, graphWork = 3e6, 2e5
	// Data well within that get more epochs.
	leastEpochs, mostEpochs = 1500, 5000
	minTrainWindows         = 8
	maxWindowFloats         = 1 << 28
)

// cut chooses the step and the window length, and cuts the data accordingly.
func (o *observed) cut(d *Dataset, c *config.Config, m motion, s *smoother) error {
	// steps is how many an epoch can afford, in all windows together.
	steps := graphWork / (o.pairs * float64(d.Design.Particles))
	if d.Design.PairsOnly() {
		steps *= fusedWork / graphWork
	}
	if c.Data.Stride == 0 {
		c.Data.Stride = int(math.Ceil(min(max(steps/float64(o.frames), m.phase/coarsePhase), m.phase/finePhase, maxStride)))
	}
	if c.Data.Points == 0 {
		c.Data.Points = o.choosePoints(m)
	}
	o.Stride, o.Points, d.Steps = c.Data.Stride, c.Data.Points, c.Data.Stride
	train, validation := o.split()
	if len(train) == 0 || len(validation) == 0 {
		return fault.Input("%s: too few frames for two windows of %d, one to train and one to validate: lower data.points, or record for longer", o.files, o.Points)
	}
	if 12*float64(d.Design.Particles)*float64(o.Points*o.Stride) > maxWindowFloats {
		return fault.Input("%s: a window of %d particles and %d steps needs over 2 GiB a core: lower data.points, or use fewer particles", o.files, d.Design.Particles, o.Points*o.Stride)
	}
	var smoothed []data.Trajectory
	d.Train, smoothed = o.windows(train, s)
	d.Validation, _ = o.windows(validation, s)
	o.LeftOut = o.Positions
	for _, w := range slices.Concat(d.Train, d.Validation) {
		o.LeftOut -= o.Points * w.System.Len()
	}

	if c.Data.Trajectories == 0 {
		c.Data.Trajectories = max(minTrainWindows, int(steps)/(o.Points*o.Stride))
	}
	if c.Data.Trajectories = min(c.Data.Trajectories, len(d.Train)); c.Data.Trajectories < len(d.Train) {
		addOnce(&o.Notes, "training uses %d of %d windows, evenly spread: data.trajectories sets that", c.Data.Trajectories, len(d.Train))
	}
	if c.MCLNN.Epochs == 0 {
		c.MCLNN.Epochs = int(min(max(leastEpochs*steps/float64(2*c.Data.Trajectories*o.Points*o.Stride), leastEpochs), mostEpochs))
	}
	d.Train, d.Validation = Spread(d.Train, c.Data.Trajectories), Spread(d.Validation, c.Data.Trajectories)
	for _, w := range Spread(smoothed, c.Data.Trajectories) {
		d.WarmUp = append(d.WarmUp, w.Windows(min(max(3, int(warmUpPhase/m.phase)+1), o.Points))...)
	}
	o.TrainWindows, o.ValidationWindows = len(d.Train), len(d.Validation)
	return nil
}

// choosePoints returns a window length that suits the motion, fits in the
// segments that hold most of the data, and leaves ten windows if it can.
func (o *observed) choosePoints(m motion) int {
	var lengths []int
	for _, s := range o.segments {
		lengths = append(lengths, len(s.Frames))
	}
	slices.Sort(lengths)
	typical := 0
	for shorter := 0; 4*shorter <= o.frames; lengths = lengths[1:] {
		typical, shorter = lengths[0], shorter+lengths[0]
	}
	phase := cleanPhase
	if m.noisy {
		phase = noisyPhase
	}
	points := int(min(phase/m.phase+1, maxPoints))
	if o.RefinedStarts {
		points = max(points, 2*minWindow) // a free start takes up two frames' worth of data
	}
	return min(max(min(points, o.frames/10), minWindow), typical)
}

// split holds out the last windows of each recording. Recordings too short for
// that are pooled, and the last of them held out.
func (o *observed) split() (train, validation []data.Trajectory) {
	count := func(segments []data.Trajectory) (windows int) {
		for _, s := range segments {
			windows += len(s.Frames) / o.Points
		}
		return windows
	}
	var groups [][]data.Trajectory
	var pooled []data.Trajectory
	for _, segments := range o.recordings {
		if count(segments) >= 3 {
			groups = append(groups, segments)
		} else {
			pooled = append(pooled, segments...)
		}
	}
	for _, segments := range append(groups, pooled) {
		left := count(segments) - max(1, int(math.Round(heldOut*float64(count(segments)))))
		for _, s := range segments {
			windows := len(s.Frames) / o.Points
			taken := min(max(left, 0), windows)
			if left -= taken; taken > 0 {
				train = append(train, s.Slice(0, taken*o.Points))
			}
			if taken < windows {
				validation = append(validation, s.Slice(taken*o.Points, len(s.Frames)))
			}
		}
	}
	return train, validation
}

// windows cuts the parts into windows with velocities, and into smoothed copies.
func (o *observed) windows(parts []data.Trajectory, s *smoother) (raw, smoothed []data.Trajectory) {
	for _, part := range parts {
		estimate := part
		if o.RefinedStarts {
			estimate, part.Frames = s.apply(part), slices.Clone(part.Frames)
			for i := range part.Frames {
				part.Frames[i].V = estimate.Frames[i].V
			}
		}
		raw, smoothed = append(raw, part.Windows(o.Points)...), append(smoothed, estimate.Windows(o.Points)...)
	}
	return raw, smoothed
}
