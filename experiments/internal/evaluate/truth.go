package evaluate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/learn"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
)

// AgainstTruth evaluates models that were trained on generated data, by the config's law. progress is told how many starts are done.
func AgainstTruth(
	ctx context.Context, c *config.Config, d *dataset.Generated, learned []*learn.Learned, workers int, progress func(done, total int),
) (*Outcome, error) {
	o := newOutcome(c, d.Train, learned...)
	o.Law = c.System.Law(c.System.Start)
	o.Forces = map[model.Kind]Forces{}
	system := d.Train[0].System
	var models []*model.Model
	for _, l := range o.Learned {
		models = append(models, l.Model)
	}
	runners := runnersOf(models...)
	o.Unseen = o.compare(ctx, o.Law, runners, system, d.Unseen[0])
	o.Moved = o.compare(ctx, o.Law, runners, system, moved(d.Unseen[0]))
	j := &judge{ctx: ctx, workers: workers, progress: progress, total: len(d.Unseen) + len(slices.Concat(d.OfSizes...))}
	o.Runs = o.fromEachStart(j, o.Law, system, models, d.Unseen)
	o.Metrics.Sizes = map[int]map[model.Kind]OfSize{}
	for k, size := range c.Evaluation.Sizes {
		o.Metrics.Sizes[size] = o.trySize(j, models, size, d.OfSizes[k])
	}
	if slices.ContainsFunc(models, func(m *model.Model) bool { return m.Design.Kind.RunsAnySize() }) {
		o.tryLarger(ctx, models, d.Larger)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	states := sample.Spread(d.Test, max(10, forcePairs/(system.Len()*system.Len())))
	inside, err := o.insideTraining(system, states)
	if err != nil {
		return nil, err
	}
	for i, m := range models {
		metrics, score := o.Metrics.Of(m.Design.Kind), o.Unseen.score(i)
		metrics.MAE, metrics.Failure = score.MAE, cmp.Or(metrics.Failure, score.Failure)
		metrics.Moved = new(o.Moved.score(i))
		metrics.Starts = sumUpRuns(o.Runs[i], o.Unseen.Interval)
		if len(states) == 0 { // the true simulation fails at once
			continue
		}
		forces, err := o.forces(m, system, states)
		if train.IsNumerical(err) {
			metrics.Failure = cmp.Or(metrics.Failure, err.Error())
			continue
		} else if err != nil {
			return nil, err
		}
		o.Forces[m.Design.Kind] = forces
		within := forces.in(inside)
		metrics.ForceError, metrics.ForceErrorInside = forces.relativeError(), within.relativeError()
		metrics.BeyondShare = new(1 - float64(len(within.True))/float64(len(forces.True)))
	}
	if o.MCLNN() == nil {
		return o, nil
	}
	return o, cmp.Or(o.measurePairForce(), o.explain())
}

// moved returns the state turned by a radian about a skew axis, and shifted.
func moved(state data.State) data.State {
	turn, shift := r3.NewRotation(1, r3.Vec{X: 1, Y: 2, Z: 3}), r3.Vec{X: 3, Y: -2, Z: 1}
	state = state.Clone()
	for i := range len(state.Q) / 3 {
		geometry.Set(state.Q, i, r3.Add(turn.Rotate(geometry.At(state.Q, i)), shift))
		geometry.Set(state.V, i, turn.Rotate(geometry.At(state.V, i)))
	}
	return state
}

// ComparableLaw returns the true law, or nil if that is unknown, or written as a whole. It has a potential for each of
// MCLNN's, scaled to MCLNN's coupling. It has no potentials if the two cannot be compared: if masses
// differ and only one law is coupled to them, if MCLNN has one law for all types and the truth several,
// or if its V is only a part of the law.
func (o *Outcome) ComparableLaw() *data.Law {
	if o.Law == nil || o.Law.Equations != nil {
		return nil
	}
	terms := o.MCLNN().Design.Terms()
	law, masses, pairing := *o.Law, o.Config.System.Mass, terms.Pairing
	factor := 1.0
	if law.Pairing.MassCoupled {
		factor *= masses[0] * masses[0]
	}
	if pairing.MassCoupled {
		factor /= masses[0] * masses[0]
	}
	law.Potentials = nil
	couplingsAgree := law.Pairing.MassCoupled == pairing.MassCoupled || slices.Min(masses) == slices.Max(masses)
	typesAgree := len(o.Law.Potentials) == 1 || slices.Equal(law.Pairing.Types, pairing.Types)
	isWhole := terms.Pairs != nil && terms.Pairs.Beside() == ""
	for kind := 0; isWhole && couplingsAgree && typesAgree && kind < pairing.Kinds(); kind++ {
		law.Potentials = append(law.Potentials, scaledPotential{o.Law.Potentials[kind%len(o.Law.Potentials)], factor})
	}
	return &law
}

type scaledPotential struct {
	data.Potential
	factor float64
}

func (p scaledPotential) Energy(r float64) float64      { return p.factor * p.Potential.Energy(r) }
func (p scaledPotential) ForceOverR(r2 float64) float64 { return p.factor * p.Potential.ForceOverR(r2) }

// measurePairForce sets MCLNN's relative error of F(r), in which each kind of pair counts alike.
func (o *Outcome) measurePairForce() error {
	if o.MCLNN().Design.Terms().Potentials == nil || o.ComparableLaw() == nil { // a formula stands in place of V
		return nil
	}
	var difference, size float64
	for kind, truth := range o.ComparableLaw().Potentials {
		var r, weights []float64
		for _, bin := range o.MCLNN().Training.Distances[kind].Histogram {
			r, weights = append(r, bin[0]), append(weights, bin[1])
		}
		_, learned, err := o.MCLNN().PairLaw(kind, r)
		if err != nil {
			return err
		}
		for i, force := range learned {
			want := truth.ForceOverR(r[i]*r[i]) * r[i]
			difference += weights[i] * (force - want) * (force - want)
			size += weights[i] * want * want
		}
	}
	o.Metrics.MCLNN.PairForceError = numeric.IfFinite(math.Sqrt(difference / size))
	return nil
}
