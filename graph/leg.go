package graph

import (
	"github.com/mclnn-go/mclnn/graph/internal/symbolic"
)

// A hop is a stretch of a rollout.
type hop struct {
	first  bool // it starts from positions and velocities alone
	steps  int
	scored bool // it ends on a frame
}

// hops cuts a rollout into stretches of at most maxSteps.
func hops(frames, steps, maxSteps int) []hop {
	all := []hop{{first: true, scored: true}}
	for range frames - 1 {
		for left := steps; left > 0; left -= maxSteps {
			all = append(all, hop{steps: min(left, maxSteps), scored: left <= maxSteps})
		}
	}
	return all
}

// A leg is hops unrolled in one graph. Its forward machines give the loss and the
// final phase. Its backward machines take the adjoint of that phase, and give
// the adjoints of the starting phase and of the weights.
type leg struct {
	w                 *Weights
	from, to, toBar   []Expr
	targets           []Expr // the observed positions at each scored hop
	weight, loss      Expr   // weight has one entry for each column
	forward, backward []machine
}

func newLeg(m *mechanics, dt float64, cols int, stretch []hop) (_ *leg, err error) {
	defer symbolic.Catch(&err)
	in := integrator{m, newWeights(), dt, trainingIterations}
	s := in.inputs(cols, stretch[0].first)
	l := &leg{w: in.w, from: s.parts(), weight: in.w.input(1, cols)}
	squaredError := s.q.Fill(0)
	for _, h := range stretch {
		if h.first {
			s = in.begin(s)
		}
		if s = in.advance(s, h.steps); h.scored {
			target := in.w.input(m.Coordinates, cols)
			l.targets, squaredError = append(l.targets, target), squaredError.Add(s.q.Sub(target).Square())
		}
	}
	l.to, l.loss = s.parts(), squaredError.Sum().Mul(l.weight).total()
	for range l.to {
		l.toBar = append(l.toBar, in.w.input(m.Coordinates, cols))
	}
	return l, nil
}

// prepare compiles what is still missing for a pass with or without gradient.
func (l *leg) prepare(gradient bool, workers int, onTape bool) (err error) {
	defer symbolic.Catch(&err)
	if l.forward != nil && (l.backward != nil || !gradient) {
		return nil
	}
	outputs := append(nodes(l.to...), l.loss.node)
	if l.forward == nil {
		if l.forward, err = compile(outputs, workers, onTape); err != nil || !gradient {
			return err
		}
	}
	adjoints := append(nodes(l.toBar...), l.loss.Fill(1).node)
	l.backward, err = compile(symbolic.Pullback(outputs, adjoints, append(nodes(l.from...), l.w.inputs...)), workers, onTape)
	return err
}

// run gives a machine of the leg its phase, targets and weights, and runs it.
func (l *leg) run(m machine, phase [][]float64, targets [][]float64, weight []float64) error {
	for i, input := range l.from {
		copy(m.Input(input.node), phase[i])
	}
	for i, input := range l.targets {
		copy(m.Input(input.node), targets[i])
	}
	copy(m.Input(l.weight.node), weight)
	return m.Run()
}
