package train

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/snapshot"
)

// blowUp is the rise over the first loss that counts as divergence.
const blowUp = 1e6

// Adam has the settings of the optimiser of Kingma and Ba. Its other constants are the usual ones.
type Adam struct {
	// Rate is the learning rate.
	Rate float64
	// LossUnit is 1 for a loss in natural units, and zero means 1. ε is 1e-8 times that.
	LossUnit float64
	// Batch, if positive, is the number of samples in a step. The loss must then be a [graph.SampledLoss].
	// An epoch takes each sample once, in an order that only the Seed and its number decide. Its loss is the mean over its batches.
	Batch int
	Seed  uint64
	// CosineEpochs, if positive, lets the rate fall to zero over so many epochs, along half a cosine.
	CosineEpochs int
	// WeightDecay shrinks the weights in each step by that share of the rate, as in Loshchilov and Hutter's AdamW.
	WeightDecay float64
}

type adam struct {
	Adam
	adamState
	loss     graph.Loss
	gradient []float64
}

type adamState struct {
	Mean, Square []float64 // running averages of the gradient
	Steps        int
	FirstLoss    float64
}

// NewAdam returns [Adam] with a constant rate, and the whole loss in each step.
func NewAdam(loss graph.Loss, rate, lossUnit float64) Optimizer {
	return Adam{Rate: rate, LossUnit: lossUnit}.For(loss)
}

// For returns the optimiser for a loss.
func (settings Adam) For(loss graph.Loss) Optimizer {
	settings.LossUnit = cmp.Or(settings.LossUnit, 1)
	return &adam{Adam: settings, loss: loss}
}

func (a *adam) Save() ([]byte, error)      { return snapshot.Save(a.adamState) }
func (a *adam) Restore(saved []byte) error { return snapshot.Restore(saved, &a.adamState) }

func (a *adam) Advance(x []float64) (loss float64, err error) {
	if a.gradient == nil {
		a.gradient = make([]float64, len(x))
	}
	if a.Batch > 0 {
		return a.throughBatches(x)
	}
	loss, err = a.loss.Evaluate(x, a.gradient)
	if err = a.check(loss, err); err != nil {
		return 0, err
	}
	a.step(x, 1)
	return loss, nil
}

func (a *adam) throughBatches(x []float64) (mean float64, err error) {
	sampled, ok := a.loss.(graph.SampledLoss)
	if !ok {
		return 0, errors.New("batches need a loss that is a mean over samples")
	}
	samples := sampled.Samples()
	batches := (samples + a.Batch - 1) / a.Batch
	order := rand.New(rand.NewPCG(a.Seed, ^uint64(a.Steps))).Perm(samples) // other draws of a seed count their streams from 0
	before, next := a.adamState, slices.Clone(x)
	a.Mean, a.Square = slices.Clone(a.Mean), slices.Clone(a.Square)
	for batch := range slices.Chunk(order, a.Batch) {
		loss, err := sampled.EvaluateBatch(batch, next, a.gradient)
		if err = a.check(loss, err); err != nil {
			a.adamState = before
			return 0, err
		}
		a.step(next, batches)
		mean += loss * float64(len(batch)) / float64(samples)
	}
	copy(x, next)
	return mean, nil
}

// check notes the first loss, and fails once one has blown up.
func (a *adam) check(loss float64, err error) error {
	switch {
	case IsNumerical(err) && a.Steps > 0:
		return fmt.Errorf("%w: lower lr", err)
	case err != nil:
		return err
	case a.Steps == 0:
		a.Mean, a.Square = make([]float64, len(a.gradient)), make([]float64, len(a.gradient))
		a.FirstLoss = loss
	case loss > max(blowUp*a.FirstLoss, a.LossUnit): // a trained model's first loss is next to none
		return fmt.Errorf("%w: the loss rose from %.3g to %.3g: lower lr", data.ErrDiverged, a.FirstLoss, loss)
	}
	return nil
}

// step moves x against the gradient.
func (a *adam) step(x []float64, stepsInEpoch int) {
	const beta1, beta2, epsilon = 0.9, 0.999, 1e-8
	rate := a.Rate
	if a.CosineEpochs > 0 {
		done := min(float64(a.Steps)/float64(a.CosineEpochs*stepsInEpoch), 1)
		rate *= (1 + math.Cos(math.Pi*done)) / 2
	}
	a.Steps++
	bias1, bias2 := 1-math.Pow(beta1, float64(a.Steps)), 1-math.Pow(beta2, float64(a.Steps))
	kept := 1 - rate*a.WeightDecay
	for i, g := range a.gradient {
		a.Mean[i] = beta1*a.Mean[i] + (1-beta1)*g
		a.Square[i] = beta2*a.Square[i] + (1-beta2)*g*g
		x[i] = kept*x[i] - rate*a.Mean[i]/bias1/(math.Sqrt(a.Square[i]/bias2)+epsilon*a.LossUnit)
	}
}
