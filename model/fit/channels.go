package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// The curves of an embedding energy multiply each other, so no regression finds them, and their
// loss has several minima. A few sketches race on a small sample of the data, and the best goes on to a larger one.

const (
	// The small sample has positionsPerParameter, and the larger one largerSample times as many.
	positionsPerParameter, largerSample = 15, 3
	// A step takes time as the cube of the parameters.
	mostParameters = 3000
	// The densities drift, so the gauge is renewed after channelEpochs.
	channelEpochs = 10
	// A sample is left after mostRounds, or after one that gains little.
	mostRounds = 4
)

// annealing lists the factors on the prior in the rounds of a race. Stiff curves find the coarse shape first.
var annealing = []float64{300, 20, 1}

// A sketch is a first guess at the curves of one channel: how steeply ρ and f fall, and the slope of U.
type sketch struct{ steepness, slope float64 }

var sketches = []sketch{{3, 1}, {0, -1}, {0, 1}, {3, -1}}

// shapeChannels takes the table of a draft's pairs alone, and returns that of the whole draft.
func (f fitter) shapeChannels(ctx context.Context, d draft, pairs tableFit) (t tableFit, err error) {
	t, err = pairs.extendedTo(d)
	if err != nil {
		return t, err
	}
	all, positions := t.residuals, positionsPerParameter*t.table.Size()
	t.residuals = all.sampleOf(positions)
	if f.warm() {
		t, err = t.withOwnLaw()
	} else {
		t, err = f.race(ctx, t)
	}
	t.isSketch = false
	for i, size := range []int{positions, largerSample * positions} {
		if err == nil {
			t.residuals = all.sampleOf(size)
			t, err = f.refineChannels(ctx, fmt.Sprint("channels, sample ", i+1), t)
		}
	}
	t.residuals = all
	if err != nil {
		return t, err
	}
	return t.regauged()
}

// extendedTo returns the table of a draft with an embedding energy, which is zero as yet.
func (t tableFit) extendedTo(d draft) (_ tableFit, err error) {
	pairs := t
	d.model.Design.Scales, d.stages = pairs.model.Design.Scales, pairs.stages
	t.draft, t.isSketch = d, true
	if t.table, err = newTable(d.model, t.windows, t.workers); err != nil {
		return t, err
	}
	if err := checkSize(t.table.Size()); err != nil {
		return t, err
	}
	t.table.MayFade, t.law = pairs.table.MayFade, t.table
	zeros := make([]float64, t.table.Size()-pairs.table.Size())
	t.parameters = slices.Insert(slices.Clone(pairs.parameters), pairs.table.EndOfPairs(), zeros...)
	t.prior = mat.NewSymDense(t.table.Size(), nil)
	t.prior.CopySym(pairs.prior.SliceSym(0, pairs.table.EndOfPairs()))
	return t, nil
}

func checkSize(parameters int) error {
	if parameters > mostParameters {
		return fault.Input("these types and channels make %d numbers to fit, and the limit is %d: "+
			"use fewer channels, or merge types", parameters, mostParameters)
	}
	return nil
}

// sampleOf returns the residuals of about so many positions, with full trust and no unknowns.
func (r residuals) sampleOf(positions int) residuals {
	all := 0
	for _, w := range r.windows {
		all += len(w.Tracks) * len(w.Frames)
	}
	r.windows = sample.Spread(r.windows, (positions*len(r.windows)+all-1)/all)
	r.trust, r.unknowns = nil, nil
	return r
}

// isFaint reports whether a mean loss is so small beside that of no force that no other start could matter.
func isFaint(loss float64, free *leastsq.Evaluation) bool {
	return loss < faintMisfit*faintMisfit*free.Loss/free.Count
}

// race returns the best of the sketches. With several channels there is one start, with another sketch in each.
func (f fitter) race(ctx context.Context, from tableFit) (best tableFit, err error) {
	form, least := from.model.Design.Terms().Embedding, math.Inf(1)
	starts := len(sketches)
	if form.Channels > 1 {
		starts = 1
	}
	free, err := from.matching().Score(leastsq.NoForce{}, nil)
	if err != nil {
		return best, err
	}
	for start := 0; start < starts && !isFaint(least, free); start++ {
		t := from.sketched(start, rand.New(rand.NewPCG(f.Seed, uint64(start))))
		var loss float64
		t, loss, err = f.anneal(ctx, fmt.Sprint("channels, start ", start+1), t)
		if err != nil && !train.IsNumerical(err) {
			return best, err
		}
		from.stages = t.stages
		if err == nil && loss < least {
			best, least = t, loss
		}
	}
	best.stages = from.stages
	if math.IsInf(least, 1) {
		return best, err
	}
	return best, nil
}

// sketched returns the table with the numbered sketch in its first channel, and the next ones in the others.
func (t tableFit) sketched(number int, rng *rand.Rand) tableFit {
	const sizeOfRandomG = 0.1
	channels := channelsOf(t.model.Design)
	t.parameters = slices.Clone(t.parameters)
	for i, c := range channels.Parts() {
		first, end := t.table.Span(channels.First + i)
		s := sketches[(number+c.Channel)%len(sketches)]
		s.steepness += 1.5 * float64(c.Channel/len(sketches))
		if !channels.Angular { // U starts level, so only ρ can tell two sketches apart
			s.steepness, s.slope = s.steepness+2+2*s.slope, 0
		}
		for k := first; k < end; k++ {
			switch c.Role {
			case curve.Density, curve.Arm:
				t.parameters[k] = math.Exp(-1.5 * s.steepness * float64(k-first) / float64(end-first))
			case curve.Angular:
				t.parameters[k] = sizeOfRandomG * rng.NormFloat64()
			case curve.Embedding:
				t.parameters[k] = -s.slope * cmp.Or(t.model.Design.Scales.Energy, 1)
			}
		}
	}
	return t
}

// anneal returns a sketch after the rounds of a race, with its loss. Only the last round is recorded as a stage.
func (f fitter) anneal(ctx context.Context, name string, t tableFit) (_ tableFit, loss float64, err error) {
	stages := t.stages
	f.course.Begin(name + ", with stiff curves")
	for _, stiffness := range annealing[:len(annealing)-1] {
		if t, _, err = unrecorded().matchChannels(ctx, name, t, stiffness); err != nil {
			return t, 0, err
		}
		t.stages = stages
	}
	return f.matchChannels(ctx, name, t, 1)
}

// unrecorded returns a fitter whose stages are neither shown nor saved.
func unrecorded() fitter { return fitter{course: new(train.Course)} }

// refineChannels takes rounds until they gain little.
func (f fitter) refineChannels(ctx context.Context, name string, t tableFit) (_ tableFit, err error) {
	for i := range mostRounds {
		if t, _, err = f.matchChannels(ctx, fmt.Sprint(name, ", round ", i+1), t, 1); err != nil {
			return t, err
		}
		if last := t.stages[len(t.stages)-1]; last.Stop == train.Stalled || !hasGained(last) {
			break
		}
	}
	return t, nil
}

// matchChannels matches the accelerations for one round, with the prior so many times as stiff as usual.
func (f fitter) matchChannels(
	ctx context.Context, name string, t tableFit, stiffness float64,
) (_ tableFit, loss float64, err error) {
	if t, err = t.regauged(); err != nil {
		return t, 0, err
	}
	t, at, err := t.smoothed(t.objective(t.matching()), t.parameters)
	if err != nil {
		return t, 0, err
	}
	stiff := at.Under(scaled(stiffness, t.prior)).Objective
	if t, err = f.improve(ctx, round{name, channelEpochs, creepingGain}, t, stiff, t.parameters); err != nil {
		return t, 0, err
	}
	return t, t.stages[len(t.stages)-1].BestLoss, nil
}
