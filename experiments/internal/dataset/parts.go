package dataset

import (
	"cmp"
	"context"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
)

// Generated data have three parts, which do not overlap. Models learn from the first, the second
// chooses among their weights, and the third judges them. The last two depend neither on the seed
// nor on the amount of training data, so that all cells of a sweep share them.
type parts struct {
	train, validation part
	// unseen are the starts for evaluation, and test the states in which forces are compared.
	unseen, test []data.State
	notes        []string
}

// A part has a sampler for each task with the loss on accelerations, and nil for the others.
type part struct {
	windows  []data.Trajectory
	samplers []*sampler
}

// testFrames is the length of a trajectory of test states, where each starts afresh.
const testFrames = 20

func simulateParts(ctx context.Context, c *config.Config, tasks []Task, progress func(done, total int)) (*parts, error) {
	g := newGenerator(c, c.DataSeed(), startStream)
	validating, judged := c.HeldOut()
	if !g.vary() {
		judged = c.Evaluation.Starts * c.Evaluation.Frames
	}
	if done, total := 0, (g.Trajectories+validating)*g.Points+judged; progress != nil {
		g.tellFrame = func() {
			if done++; done <= total {
				progress(done, total)
			}
		}
	}
	p := new(parts)
	p.train.samplers, p.validation.samplers = g.newSamplers(tasks, g.Trajectories), g.newSamplers(tasks, validating)
	if g.vary() {
		return p, withMend(p.drawEach(ctx, c, g))
	}
	return p, withMend(p.cutOne(ctx, c, g))
}

// drawEach gives every trajectory a start of its own.
func (p *parts) drawEach(ctx context.Context, c *config.Config, g *generator) error {
	validating, frames := c.HeldOut()
	if err := g.extend(ctx, &p.train, g.Trajectories); err != nil {
		return err
	}
	p.notes = g.notes()
	validator, judge := newGenerator(c, heldOutSeed, validationStream), newGenerator(c, heldOutSeed, testStream)
	validator.tellFrame, judge.tellFrame = g.tellFrame, g.tellFrame
	if err := validator.extend(ctx, &p.validation, validating); err != nil {
		return err
	}
	judge.Points, judge.fewer = testFrames, judge.full
	if g.Pieces > 1 { // its runs last as long
		judge.Pieces = g.Pieces * g.Points / testFrames
	}
	var test part
	if err := judge.extend(ctx, &test, max(1, frames/testFrames)); err != nil {
		return err
	}
	for _, window := range test.windows {
		p.test = append(p.test, window.Frames...)
	}
	starts := newStarts(c, c.System.Start, heldOutSeed, unseenStream)
	unseen, err := starts.unseen(ctx, c.Evaluation.Starts, c.Evaluation.Frames*g.Stride)
	p.unseen = unseen
	return err
}

// cutOne cuts one simulation into four spans: training, validation, evaluation, and any training that the first has no room for.
func (p *parts) cutOne(ctx context.Context, c *config.Config, g *generator) error {
	validating, span := c.HeldOut()
	early := min(g.Trajectories, validating)
	if err := cmp.Or(g.extend(ctx, &p.train, early), g.skipTo(ctx, span)); err != nil {
		return err
	}
	if err := cmp.Or(g.extend(ctx, &p.validation, validating), g.skipTo(ctx, 2*span)); err != nil {
		return err
	}
	late := 2*span + c.FramesJudgedInTraining()
	addLate := func() error {
		if missing := g.Trajectories - len(p.train.windows); missing > 0 {
			return cmp.Or(g.skipTo(ctx, late), g.extend(ctx, &p.train, missing))
		}
		return nil
	}
	for range c.Evaluation.Starts {
		if g.frame+c.Evaluation.Frames > late {
			if err := addLate(); err != nil {
				return err
			}
		}
		run, err := g.window(ctx, g.full, c.Evaluation.Frames, nil)
		if len(run.Frames) > 0 {
			p.unseen = append(p.unseen, run.Frames[0])
		}
		if err != nil && p.unseen == nil {
			return err
		} else if err != nil { // there are fewer starts
			break
		}
		p.test = append(p.test, run.Frames...)
	}
	return cmp.Or(addLate(), ctx.Err())
}

// seen returns the training and validation trajectories, with any noise.
func (p *parts) seen(c *config.Config) (train, validation []data.Trajectory) {
	return newNoise(c, c.DataSeed(), trajectoryNoise).onWindows(p.train.windows),
		newNoise(c, heldOutSeed, validationNoise).onWindows(p.validation.windows)
}
