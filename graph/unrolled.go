package graph

import (
	"slices"

	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// A segment is consecutive steps of a rollout, with no frame before its end.
type segment struct {
	first  bool // it starts from positions and velocities alone
	steps  int
	scored bool // it ends on a frame
}

// segments cuts a rollout with the given steps between frames into pieces of at
// most maxSteps.
func segments(frames, steps, maxSteps int) []segment {
	all := []segment{{first: true, scored: true}}
	for range frames - 1 {
		for left := steps; left > 0; left -= maxSteps {
			all = append(all, segment{steps: min(left, maxSteps), scored: left <= maxSteps})
		}
	}
	return all
}

// An unrolled is segments of a rollout in one graph. Its forward machines give the
// final phase, the loss and the kept nodes. Its backward machines take those nodes and the
// adjoint of that phase, and give the adjoints of the starting phase and of the weights.
type unrolled struct {
	w                 *Weights
	from, to, toBar   []Expr
	targets           []Expr          // the observed positions at each scored segment
	weight, loss      Expr            // weight has one entry for each column
	kept              []symbolic.Node // the results of heavy ops
	forward, backward []machine
}

func unroll(m *mechanics, dt float64, cols int, segments []segment) (_ *unrolled, err error) {
	defer symbolic.Catch(&err)
	in := integrator{m, newWeights(), dt, trainingIterations}
	s := in.inputs(cols, segments[0].first)
	u := &unrolled{w: in.w, from: s.parts(), weight: in.w.input(1, cols)}
	squaredError := s.q.Fill(0)
	for _, segment := range segments {
		if segment.first {
			s = in.begin(s)
		}
		s = in.advance(s, segment.steps)
		if segment.scored {
			target := in.w.input(m.Coordinates, cols)
			u.targets = append(u.targets, target)
			squaredError = squaredError.Add(s.q.Sub(target).Square())
		}
	}
	u.to = s.parts()
	u.loss = squaredError.Sum().Mul(u.weight).total()
	u.kept = heavyNodes(u.forwardOutputs())
	for range u.to {
		u.toBar = append(u.toBar, in.w.input(m.Coordinates, cols))
	}
	return u, nil
}

// heavyNodes returns the nodes that the outputs need and whose op is a symbolic.HeavyOp.
func heavyNodes(outputs []symbolic.Node) (heavy []symbolic.Node) {
	for _, n := range symbolic.Ancestors(outputs, nil) {
		if _, isHeavy := n.Op().(symbolic.HeavyOp); isHeavy {
			heavy = append(heavy, n)
		}
	}
	return heavy
}

func (u *unrolled) forwardOutputs() []symbolic.Node { return append(nodes(u.to...), u.loss.node()) }

func (u *unrolled) backwardOutputs() []symbolic.Node {
	adjoints := append(nodes(u.toBar...), u.loss.Fill(1).node())
	return symbolic.Pullback(u.forwardOutputs(), adjoints, append(nodes(u.from...), u.w.matrices()...))
}

// prepare compiles what is still missing for a pass with or without gradient.
func (u *unrolled) prepare(gradient bool, workers int, onTape bool) (err error) {
	defer symbolic.Catch(&err)
	if u.forward == nil {
		if u.forward, err = compile(append(u.forwardOutputs(), u.kept...), workers, onTape); err != nil {
			return err
		}
	}
	if gradient && u.backward == nil {
		u.backward, err = compile(u.backwardOutputs(), workers, onTape, u.kept...)
	}
	return err
}

// run gives one of the machines its phase, targets and weights, and runs it.
func (u *unrolled) run(m machine, phase [][]float64, targets [][]float64, weight []float64) error {
	for i, input := range u.from {
		copy(m.Input(input.node()), phase[i])
	}
	for i, input := range u.targets {
		copy(m.Input(input.node()), targets[i])
	}
	copy(m.Input(u.weight.node()), weight)
	return m.Run()
}

// keep appends the kept nodes of a forward machine to a stack.
func (u *unrolled) keep(stack []float64, m machine) []float64 {
	for i := range u.kept {
		stack = append(stack, m.Output(len(u.to)+1+i)...)
	}
	return stack
}

// restore takes the kept nodes off the stack again, and gives them to a backward machine.
func (u *unrolled) restore(stack []float64, m machine) []float64 {
	for _, n := range slices.Backward(u.kept) {
		input := m.Input(n)
		stack = stack[:len(stack)-len(input)]
		copy(input, stack[len(stack):cap(stack)])
	}
	return stack
}
