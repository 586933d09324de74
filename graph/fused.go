package graph

import (
	"errors"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph/internal/batch"
	"github.com/mclnn-go/mclnn/graph/internal/fused"
	"github.com/mclnn-go/mclnn/internal/chebyshev"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// A PairEnergy is the potential V(r) for one kind of pair, on a row of
// distances. It must be smooth for all r > 0, also past any cutoff.
type PairEnergy func(kind int, r Expr, w *Weights) Expr

// force returns −V′(r).
func (e PairEnergy) force(kind int, r Expr, w *Weights) Expr {
	return r.Derivative(func(r Expr) Expr { return e(kind, r, w) }).Scale(-1)
}

// maxCachedPoints bounds the memory that compiled graphs of past grids take.
const maxCachedPoints = 8192

type fusedLoss struct {
	energy  PairEnergy
	kinds   int
	onTape  bool
	rollout *fused.Rollout
	graphs  map[chebyshev.Grid]*fusedGraph
	cached  int // how many points the graphs have in all
}

// A fusedGraph gives the loss, then the weights' adjoints, for one grid.
type fusedGraph struct {
	w       *Weights
	machine machine
}

// NewFusedLoss returns the loss of NewRolloutLoss for L = Σ ½mv² − Σ V(r), on
// the fused engine. The graph evaluates V′ at a few dozen points, and the whole
// rollout is one op that reads a piecewise polynomial through them. The table is
// refined until its error is below 1e-10 of the force over the data's distances
// and 1e-8 elsewhere, and is extended wherever the particles go.
func NewFusedLoss(energy PairEnergy, pairing data.Pairing, windows []data.Trajectory, options Options) (Loss, error) {
	groups, err := batch.Split(windows)
	if err != nil {
		return nil, err
	}
	l := &fusedLoss{energy: energy, kinds: pairing.Kinds(), onTape: options.Tape}
	l.graphs = map[chebyshev.Grid]*fusedGraph{}
	l.rollout, err = fused.NewRollout(groups, pairing, max(options.Steps, 1), options.team())
	if err != nil {
		return nil, err
	}
	return l, nil
}

func (l *fusedLoss) Evaluate(x, gradient []float64) (float64, error) {
	if err := checkLengths(x, gradient, 0); err != nil {
		return 0, err
	}
	clear(gradient)
	l.rollout.Begin()
	for {
		g, err := l.graphFor(l.rollout.Grid)
		if err != nil {
			return 0, err
		}
		if err := g.w.check(x); err != nil {
			return 0, err
		}
		g.w.load(g.machine, x)
		if err := g.machine.Run(); errors.Is(err, fused.ErrRetry) {
			continue
		} else if err != nil {
			return 0, err
		}
		if gradient != nil {
			g.w.collect(gradient, g.machine, 1)
		}
		return finite(g.machine.Output(0)[0], gradient)
	}
}

func (l *fusedLoss) graphFor(grid chebyshev.Grid) (_ *fusedGraph, err error) {
	if g := l.graphs[grid]; g != nil {
		return g, nil
	}
	defer symbolic.Catch(&err)
	w, points := newWeights(), grid.Points()
	r := w.input(1, len(points))
	forces := make([]Expr, l.kinds)
	for kind := range forces {
		forces[kind] = l.energy.force(kind, r, w)
	}
	loss := Expr(symbolic.ApplyCustom(rolloutOp{l.rollout}, 1, 1, forces[0].Stack(forces[1:]...).node()))
	machines, err := compile(w.withGradient(loss), 1, l.onTape)
	if err != nil {
		return nil, err
	}
	copy(machines[0].Input(r.node()), points)
	l.cached += len(points)
	if l.cached > maxCachedPoints {
		clear(l.graphs)
		l.cached = len(points)
	}
	l.graphs[grid] = &fusedGraph{w, machines[0]}
	return l.graphs[grid], nil
}

// rolloutOp maps samples of the force to the loss.
type rolloutOp struct{ rollout *fused.Rollout }

func (rolloutOp) String() string { return "rollout" }

func (o rolloutOp) Run(dst symbolic.Matrix, args []symbolic.Matrix) (err error) {
	dst.Data[0], err = o.rollout.Run(args[0].Data)
	return err
}

func (o rolloutOp) Pullback(loss symbolic.Node, _ int, adjoint symbolic.Node) symbolic.Node {
	samples := loss.Args()[0].Shape()
	derivative := Expr(symbolic.ApplyCustom(adjointRolloutOp(o), samples.Rows, samples.Cols, loss))
	return derivative.Mul(Expr(adjoint)).node()
}

// adjointRolloutOp gives the loss's derivative by the samples. The rollout has
// already gone back along each path, while that was in cache.
type adjointRolloutOp rolloutOp

func (adjointRolloutOp) String() string { return "adjoint rollout" }

func (o adjointRolloutOp) Run(dst symbolic.Matrix, _ []symbolic.Matrix) error {
	o.rollout.Pullback(dst.Data)
	return nil
}

func (adjointRolloutOp) Pullback(symbolic.Node, int, symbolic.Node) symbolic.Node {
	symbolic.Fail("the fused rollout has no second derivative")
	return symbolic.Node{}
}
