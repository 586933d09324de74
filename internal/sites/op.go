package sites

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// Lagrangian returns the law for a system, with the engine as an op of the graph. The graph's
// size is in proportion to the particles, and its columns are copies of the system. It gives
// motion, and the gradient of a loss on the motion, but no further derivative. The program has no
// tabulated curves.
func (p *Program) Lagrangian(system *data.System) graph.Lagrangian {
	return p.law.overTime(func(t graph.Expr) graph.Lagrangian {
		apply := func(job job, q, v graph.Expr, w *graph.Weights) graph.Expr {
			args := []symbolic.Node{symbolic.Node(w.Matrix(0, p.law.Weights, 1)), symbolic.Node(q)}
			if job == dissipativeJob {
				args = append(args, symbolic.Node(v))
			}
			if p.law.IsTimed {
				args = append(args, symbolic.Node(t))
			}
			return graph.Expr(op{program: p, system: system, job: job}.apply(args))
		}
		l := graph.Lagrangian{Coordinates: 3 * system.Len(), Block: 3, Constraints: p.law.constraints(system)}
		l.Value = func(q, v graph.Expr, w *graph.Weights) graph.Expr {
			return p.law.newWhole(system, q, v, t, w).kineticEnergy().Sub(apply(energyJob, q, v, w).Sum())
		}
		if p.law.dissipates() {
			l.Force = func(q, v graph.Expr, w *graph.Weights) graph.Expr { return apply(dissipativeJob, q, v, w) }
		}
		return l
	})
}

type job int

const (
	energyJob job = iota
	conservativeJob
	dissipativeJob
)

// An op takes the weights, the positions, for dissipative forces the velocities, and any time. Its adjoint
// also takes the forces' adjoint, and gives the adjoints of the other arguments, one after another.
type op struct {
	program   *Program
	system    *data.System
	job       job
	isAdjoint bool
	*workspace
}

// A workspace is the engine of one machine.
type workspace struct {
	*Engine
	weights []float64
	buffers [3][]float64
	// lastAdjoint gives the weights' adjoint for all ops of the machine, since the graph only adds those up.
	lastAdjoint *op
}

func (o op) apply(args []symbolic.Node) symbolic.Node {
	rows, cols := args[1].Rows(), args[1].Cols()
	if o.job == energyJob {
		rows /= 3 // each particle has a share
	}
	return symbolic.ApplyCustom(&o, rows, cols, args...)
}

// placeOfTime returns that among the arguments, if the law has one.
func (o op) placeOfTime() int {
	if o.job == dissipativeJob {
		return 3
	}
	return 2
}

func (o op) String() string { return fmt.Sprint("sites ", o.job, " ", o.isAdjoint) }

// Bound implements symbolic.HeavyOp.
func (o op) Bound(shared map[any]any) symbolic.Op {
	if shared[o.program] == nil {
		shared[o.program] = &workspace{Engine: o.program.NewEngine()}
	}
	o.workspace = shared[o.program].(*workspace)
	if o.isAdjoint {
		o.lastAdjoint = &o
	}
	return &o
}

// Pullback implements symbolic.Op.
func (o op) Pullback(n symbolic.Node, arg int, adjoint symbolic.Node) symbolic.Node {
	args := n.Args()
	switch {
	case !o.isAdjoint && arg == o.placeOfTime(): // nothing that is trained moves it
		return args[arg].Fill(0)
	case o.isAdjoint || (o.job == energyJob && arg == 0):
		symbolic.Fail("the engine of sites gives only the forces, and the gradient of a loss on those")
	case o.job == energyJob:
		o.job = conservativeJob // only the sum of the shares is used, so their adjoints are equal
		return symbolic.Node(graph.Expr(o.apply(args)).Mul(graph.Expr(adjoint).Row(0)).Scale(-1))
	}
	o.isAdjoint = true
	sizeOf := func(nodes []symbolic.Node) (size int) {
		for _, n := range nodes {
			size += n.Size()
		}
		return size
	}
	all := symbolic.ApplyCustom(&o, 1, sizeOf(args), append(args, adjoint)...)
	return symbolic.ApplyCustom(section(sizeOf(args[:arg])), args[arg].Rows(), args[arg].Cols(), all)
}

// Run implements symbolic.Op.
func (o *op) Run(dst symbolic.Matrix, args []symbolic.Matrix) error {
	if o.workspace == nil {
		return errors.New("the engine of sites does not run on a tape")
	}
	if !kernel.Identical(o.weights, args[0].Data) {
		o.weights = append(o.weights[:0], args[0].Data...)
		o.Load(Values{Weights: o.weights})
	}
	o.useCopies(o.system, args[1].Cols)
	if o.program.law.IsTimed {
		o.setTimes(args[o.placeOfTime()].Data)
	}
	passes := o.program.passes
	row := [...][]*pass{passes.energies, passes.conservative, passes.dissipative}[o.job]
	q, v := o.fromGraph(0, args[1].Data), []float64(nil)
	if o.job == dissipativeJob {
		v = o.fromGraph(1, args[2].Data)
	}
	if o.isAdjoint {
		return o.runAdjoint(dst.Data, row, q, v, o.fromGraph(2, args[len(args)-1].Data))
	}
	err := o.evaluate(row, q, v, values)
	if o.job == energyJob {
		o.toGraph(dst.Data, o.numbers[energy])
	} else {
		o.toGraph(dst.Data, o.numbers[force])
	}
	return err
}

func (o *op) runAdjoint(dst []float64, row []*pass, q, v, forceAdjoint []float64) error {
	gradient, rest := dst[:len(o.weights)], dst[len(o.weights):]
	clear(gradient)
	err := o.pullBack(row, q, v, forceAdjoint, gradient)
	if o == o.lastAdjoint {
		o.collect(gradient)
	}
	o.toGraph(rest[:len(q)], o.adjoints[position])
	o.toGraph(rest[len(q):], o.adjoints[velocity][:len(v)])
	return err
}

// setTimes takes one for each copy.
func (w *workspace) setTimes(times []float64) {
	for i := range w.numbers[clock] {
		place := i / w.system.Len()
		if w.lockstep > 1 {
			place = i % w.lockstep
		}
		w.numbers[clock][i] = times[place]
	}
}

// fromGraph returns a matrix with a column for each copy as the engine has it, in one of the buffers.
func (w *workspace) fromGraph(buffer int, matrix []float64) []float64 {
	if w.lockstep == w.copies {
		return matrix
	}
	w.buffers[buffer] = slices.Grow(w.buffers[buffer][:0], len(matrix))[:len(matrix)]
	kernel.Transpose(w.buffers[buffer], matrix, len(matrix)/w.copies, w.copies)
	return w.buffers[buffer]
}

// toGraph is the inverse of fromGraph.
func (w *workspace) toGraph(matrix, numbers []float64) {
	if w.lockstep == w.copies {
		copy(matrix, numbers)
	} else {
		kernel.Transpose(matrix, numbers, w.copies, len(numbers)/w.copies)
	}
}

// A section is an op that gives the elements of its argument from an offset on.
type section int

func (s section) String() string { return fmt.Sprint("section ", int(s)) }

// Run implements symbolic.Op.
func (s section) Run(dst symbolic.Matrix, args []symbolic.Matrix) error {
	copy(dst.Data, args[0].Data[s:])
	return nil
}

// Pullback implements symbolic.Op.
func (section) Pullback(symbolic.Node, int, symbolic.Node) symbolic.Node {
	symbolic.Fail("the adjoint of the engine of sites has no derivative")
	return symbolic.Node{}
}
