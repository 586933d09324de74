package graph

import (
	"fmt"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/parallel"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// sampleTile is how many samples a graph takes at once.
const sampleTile = 64

type accelerationLoss struct {
	w        *Weights
	team     *parallel.Team
	machines []machine      // they give the loss, then the weights' adjoints
	inputs   [5]Expr        // q, v, the observed acceleration, each column's weight, and its time
	tiles    [][5][]float64 // the inputs' values
	parts    []partialLoss
	job      func(worker, tile int)
}

// NewAccelerationLoss returns the loss of the paper's baseline: the mean squared
// error, over all components, of the Euler-Lagrange acceleration in each state.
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
	n, cols := m.Coordinates, sampleTile
	if options.Tape {
		cols = len(states)
	}
	w := newWeights()
	q, v, observed, weight := w.input(n, cols), w.input(n, cols), w.input(n, cols), w.input(1, cols)
	t := w.input(1, cols)
	loss := m.acceleration(q, v, t, w).Sub(observed).Square().Sum().Mul(weight).total()
	l := &accelerationLoss{w: w, team: options.team(), inputs: [5]Expr{q, v, observed, weight, t}}
	if l.machines, err = compile(w.withGradient(loss), l.team.Size(), options.Tape); err != nil {
		return nil, err
	}
	for first := 0; first < len(states); first += cols {
		var tile [5][]float64
		for i, input := range l.inputs {
			tile[i] = make([]float64, input.node().Size())
		}
		for col := range cols {
			i := min(first+col, len(states)-1)
			if m.check(states[i]) != nil || len(accelerations[i]) != n {
				return nil, fmt.Errorf("sample %d does not have %d coordinates", i, n)
			}
			for part, sample := range [][]float64{states[i].Q, states[i].V, accelerations[i]} {
				setColumn(tile[part], cols, col, sample)
			}
			tile[4][col] = states[i].T
			if i == first+col {
				tile[3][col] = 1 / float64(n*len(states))
			}
		}
		l.tiles = append(l.tiles, tile)
	}
	l.parts = make([]partialLoss, len(l.tiles))
	l.job = l.score
	return l, nil
}

func (l *accelerationLoss) Evaluate(x, gradient []float64) (float64, error) {
	if err := checkLengths(x, gradient, l.w.count()); err != nil {
		return 0, err
	}
	for _, m := range l.machines {
		l.w.load(m, x)
	}
	clear(gradient)
	l.team.Run(len(l.tiles), l.job)
	return sum(l.parts, gradient)
}

func (l *accelerationLoss) score(worker, tile int) {
	m, s := l.machines[worker], &l.parts[tile]
	s.reset(l.w.count())
	for i, input := range l.inputs {
		copy(m.Input(input.node()), l.tiles[tile][i])
	}
	s.err = m.Run()
	if s.err == nil {
		s.loss = m.Output(0)[0]
		l.w.collect(s.gradient, m, 1)
	}
}
