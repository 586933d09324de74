package sites

import (
	"slices"
	"sync"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/lanes"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// Options say how a law is compiled.
type Options struct {
	// Tabulated, if given, picks the curves that are read from Values.Curves.
	Tabulated func(*Curve) bool
	// SkipCoincident leaves out a pair at a distance of zero, where it has no direction.
	SkipCoincident bool
	// Tape runs each site on Gorgonia's TapeMachine. It takes no tabulated curve, and gives no adjoints.
	Tape bool
}

// A Program is a law that is compiled as it is needed. Any number of engines can share it.
type Program struct {
	law     *Law
	options Options
	passes  *passes

	compiling sync.Mutex
	routines  map[routineKey]*routine
}

// Compile returns the law's program.
func (l *Law) Compile(options Options) *Program {
	return &Program{law: l, options: options, passes: passesOf(l), routines: map[routineKey]*routine{}}
}

// A mode is what a pass computes.
type mode int

const (
	values mode = iota
	// These two can be combined. They add tangents to the values.
	byParameters
	byState
	_
	adjoints
	arguments // of the curves
	modes
)

type routineKey struct {
	pass, group int
	mode        mode
}

// A routine is one pass, compiled for one group of sites and one mode.
//
// Its input rows are those of the inputs, and then for adjoints those of the outputs. Its output
// rows are those of the outputs, or for adjoints those of the moving inputs. With tangents, the
// argument of each read and its logarithm follow, and then the Jacobian.
type routine struct {
	*lanes.Program
	inputs, outputs []port
	// moving are the inputs that have tangents or adjoints.
	moving   []port
	reads    []lanes.CurveOp
	jacobian jacobian
}

func (p *Program) routine(at *pass, group int, m mode) (r *routine, err error) {
	p.compiling.Lock()
	defer p.compiling.Unlock()
	defer symbolic.Catch(&err)
	key := routineKey{at.number, group, m}
	if p.routines[key] == nil {
		p.routines[key] = p.compile(at, group, m)
	}
	return p.routines[key], nil
}

// A sketch is the graph of one site, while a pass builds it.
type sketch struct {
	Site
	weights *symbolic.Weights
	ports   []port
	inputs  []symbolic.Node
}

func (p *Program) newSketch(at *pass, group int) *sketch {
	s := &sketch{weights: symbolic.NewWeights()}
	s.Site = Site{Group: group, Weights: (*graph.Weights)(s.weights), kind: at.Kind, density: at.density}
	s.input = func(wanted port) graph.Expr {
		if !slices.Contains(s.ports, wanted) {
			s.ports = append(s.ports, wanted)
			s.inputs = append(s.inputs, s.weights.Graph().Input(wanted.quantity.rows(), 1))
		}
		return graph.Expr(s.inputs[slices.Index(s.ports, wanted)])
	}
	s.read = func(c *Curve, x graph.Expr) graph.Expr {
		if p.options.Tabulated == nil || !p.options.Tabulated(c) {
			return c.Function(x, s.Weights)
		}
		op := lanes.CurveOp{Curve: slices.Index(p.law.Curves, c)}
		return graph.Expr(op.Apply(symbolic.Node(x), symbolic.Node(x.Log())))
	}
	return s
}

func (p *Program) compile(at *pass, group int, m mode) *routine {
	s, r := p.newSketch(at, group), &routine{}
	f := lanes.Function{Weights: s.weights}
	for _, o := range at.outputs(s) {
		r.outputs, f.Outputs = append(r.outputs, o.port), append(f.Outputs, symbolic.Node(o.value))
	}
	r.inputs, f.Inputs = s.ports, s.inputs
	var moving []symbolic.Node
	for i, input := range s.ports {
		if p.moves(input.quantity, m) {
			r.moving, moving = append(r.moving, input), append(moving, s.inputs[i])
		}
	}
	switch {
	case m == values || f.Outputs == nil:
	case m == adjoints:
		f = withAdjoints(f, moving)
	case m == arguments:
		f.Outputs = argumentsOf(r.findReads(f.Outputs))
	default:
		f = r.withJacobian(f, moving, m&byParameters != 0)
	}
	if p.options.Tape {
		r.Program = lanes.OnTape(f)
	} else {
		r.Program = lanes.Compile(f)
	}
	r.jacobian.isStiffness = m&byState != 0 && r.isPairForce(at)
	return r
}

// moves reports whether a quantity has tangents or adjoints in a mode.
func (p *Program) moves(q quantity, m mode) bool {
	switch {
	case m == values || m == arguments || q == givenMass:
		return false
	case q == position || q == velocity:
		return m != byParameters
	case q == ownWeight:
		return m != byState
	case q == mass:
		return m != byState && p.law.Masses != nil
	}
	return true
}

// findReads records where the outputs read tabulated curves, and returns those nodes.
func (r *routine) findReads(outputs []symbolic.Node) (reads []symbolic.Node) {
	for _, n := range symbolic.Ancestors(outputs, nil) {
		if op, isRead := n.Op().(lanes.CurveOp); isRead {
			r.reads, reads = append(r.reads, op), append(reads, n)
		}
	}
	return reads
}

// argumentsOf returns the argument of each read, and its logarithm.
func argumentsOf(reads []symbolic.Node) (arguments []symbolic.Node) {
	for _, n := range reads {
		arguments = append(arguments, n.Args()...)
	}
	return arguments
}

func rowsOf(ports []port) (rows int) {
	for _, p := range ports {
		rows += p.quantity.rows()
	}
	return rows
}
