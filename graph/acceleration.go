package graph

import (
	"cmp"
	"fmt"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/parallel"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

const (
	// sampleTile is the most samples that a graph takes at once.
	sampleTile = 64
	// The gradients of tiles are added up once they hold heldGradients numbers.
	heldGradients = 1 << 20
)

// A tileOfSamples has a column for each sample in these matrices: q, v, the observed acceleration, and the time.
type tileOfSamples [4][]float64

type accelerationLoss struct {
	w      *Weights
	inputs [4]Expr // as in a tileOfSamples
	// share has the weight of each column in the loss.
	share, loss Expr
	onTape      bool
	team        *parallel.Team
	// The machines give the loss. Those withGradient then give the weights' adjoints.
	plain, withGradient []machine

	samples, coordinates, cols int
	tiles                      []tileOfSamples
	parts                      []partialLoss

	job func(worker, part int)
	// These are of the running evaluation. A nil batch has all samples.
	machines  []machine
	batch     []int
	firstTile int
	weights   int
}

// NewAccelerationLoss returns the loss of the paper's baseline: the mean squared error, over all components,
// of the acceleration in each state. Under a Hamiltonian it is the mean of that and of the same for ∂H/∂p.
// It is a [SampledLoss].
func NewAccelerationLoss(
	lagrangian Lagrangian, states []data.State, accelerations [][]float64, options Options,
) (_ Loss, err error) {
	defer symbolic.Catch(&err)
	m, err := analyse(lagrangian)
	if err != nil {
		return nil, err
	}
	if len(states) == 0 || len(states) != len(accelerations) {
		return nil, fmt.Errorf("the loss needs an acceleration for each state, but got %d for %d",
			len(accelerations), len(states))
	}
	l := &accelerationLoss{w: newWeights(), team: options.team(), onTape: options.Tape, samples: len(states), cols: sampleTile}
	if options.Tape {
		l.cols = min(cmp.Or(options.Batch, len(states)), len(states))
	} else if options.Batch > 0 {
		l.cols = evenTiles(options.Batch, l.cols)[0]
	}
	n := m.Coordinates
	l.coordinates = n
	l.inputs = [4]Expr{l.w.input(n, l.cols), l.w.input(n, l.cols), l.w.input(n, l.cols), l.w.input(1, l.cols)}
	l.share = l.w.input(1, l.cols)
	l.loss = m.squaredError(l.inputs[0], l.inputs[1], l.inputs[2], l.inputs[3], l.w).Mul(l.share).total()
	for i, state := range states {
		if m.check(state) != nil || len(accelerations[i]) != n {
			return nil, fmt.Errorf("sample %d does not have %d coordinates", i, n)
		}
		l.store(i, tileOfSamples{state.Q, state.V, accelerations[i], {state.T}})
	}
	l.job = l.score
	_, err = l.machinesFor(false) // so that a graph that is too large is refused at once
	return l, err
}

// squaredError returns that of each state, summed over its coordinates.
func (m *mechanics) squaredError(q, v, observed, t Expr, w *Weights) Expr {
	if m.Hamiltonian == nil {
		return m.acceleration(q, v, t, w).Sub(observed).Square().Sum()
	}
	rates := m.hamiltonsEquations(phase{q: q, v: v}, w)
	ofPositions, ofVelocities := rates.q.Sub(v).Scale(1/m.Hamiltonian.Time), rates.v.Sub(observed)
	return ofPositions.Square().Add(ofVelocities.Square()).Sum().Scale(0.5)
}

// store puts a sample in its tile. It also fills the columns that are still empty, so that none has a state that could fail.
func (l *accelerationLoss) store(i int, sample tileOfSamples) {
	first, end := i%l.cols, i%l.cols+1
	if first == 0 {
		l.tiles, end = append(l.tiles, tileOfSamples{}), l.cols
	}
	tile := &l.tiles[i/l.cols]
	for part, values := range sample {
		if tile[part] == nil {
			tile[part] = make([]float64, len(values)*l.cols)
		}
		for col := first; col < end; col++ {
			setColumn(tile[part], l.cols, col, values)
		}
	}
}

// machinesFor compiles them when they are first needed.
func (l *accelerationLoss) machinesFor(gradient bool) (_ []machine, err error) {
	defer symbolic.Catch(&err)
	if !gradient {
		if l.plain == nil {
			l.plain, err = compile(nodes(l.loss), l.team.Size(), l.onTape)
		}
		return l.plain, err
	}
	if l.withGradient == nil {
		l.withGradient, err = compile(l.w.withGradient(l.loss), l.team.Size(), l.onTape)
	}
	return l.withGradient, err
}

func (l *accelerationLoss) Samples() int { return l.samples }

func (l *accelerationLoss) Evaluate(x, gradient []float64) (float64, error) {
	return l.EvaluateBatch(nil, x, gradient)
}

func (l *accelerationLoss) EvaluateBatch(batch []int, x, gradient []float64) (loss float64, err error) {
	if err := checkLengths(x, gradient, l.w.count()); err != nil {
		return 0, err
	}
	if l.machines, err = l.machinesFor(gradient != nil); err != nil {
		return 0, err
	}
	for _, m := range l.machines {
		l.w.load(m, x)
	}
	clear(gradient)
	l.batch, l.weights = batch, min(len(gradient), l.w.count())
	tiles := (l.count() + l.cols - 1) / l.cols
	atOnce := max(heldGradients/max(l.weights, 1), l.team.Size())
	l.parts = append(l.parts, make([]partialLoss, max(min(atOnce, tiles)-len(l.parts), 0))...)
	for l.firstTile = 0; l.firstTile < tiles; l.firstTile += atOnce {
		parts := l.parts[:min(atOnce, tiles-l.firstTile)]
		l.team.Run(len(parts), l.job)
		if loss, err = addUp(loss, parts, gradient); err != nil {
			return 0, err
		}
	}
	return loss, nil
}

// count returns how many samples the running evaluation has.
func (l *accelerationLoss) count() int { return cmp.Or(len(l.batch), l.samples) }

func (l *accelerationLoss) score(worker, part int) {
	m, s, tile := l.machines[worker], &l.parts[part], l.firstTile+part
	s.reset(l.weights)
	filled := min(l.cols, l.count()-tile*l.cols)
	for i, input := range l.inputs {
		if l.batch == nil {
			copy(m.Input(input.node()), l.tiles[tile][i])
		} else {
			l.gather(m.Input(input.node()), i, l.batch[tile*l.cols:][:filled])
		}
	}
	shares := m.Input(l.share.node())
	clear(shares)
	kernel.Fill(shares[:filled], 1/float64(l.coordinates*l.count()))
	if s.err = m.Run(); s.err != nil {
		return
	}
	s.loss = m.Output(0)[0]
	if l.weights > 0 {
		l.w.collect(s.gradient, m, 1)
	}
}

// gather fills one input with some samples, and any further columns with the last of those.
func (l *accelerationLoss) gather(matrix []float64, input int, samples []int) {
	for col := 0; col < l.cols && matrix != nil; col++ {
		i := samples[min(col, len(samples)-1)]
		from := l.tiles[i/l.cols][input][i%l.cols:]
		for k := 0; k < len(from); k += l.cols {
			matrix[k+col] = from[k]
		}
	}
}
