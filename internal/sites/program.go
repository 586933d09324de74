package sites

import (
	"slices"
	"sync"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/lanes"
	"github.com/mclnn-go/mclnn/internal/parallel"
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
	// Team, if given, shares the passes over a large system. Only one engine may then run at a time.
	Team *parallel.Team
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
	arguments // of the curves, beside the values
	modes
)

func (m mode) hasTangents() bool { return values < m && m < adjoints }

type routineKey struct {
	pass, group int
	mode        mode
}

// A routine is one pass, compiled for one group of sites and one mode.
//
// It takes the rows of its inputs, and gives the rows of its outputs. With tangents, the argument of
// each lookup and its logarithm follow, and then the Jacobian. For adjoints it also takes the
// outputs' adjoints, and gives only the adjoints of the moving inputs.
type routine struct {
	*lanes.Program
	inputs, outputs []port
	// moving are the inputs that have tangents or adjoints.
	moving   []port
	lookups  []lookup
	jacobian jacobian
}

// A lookup is one tabulated curve at one argument.
type lookup struct {
	curve int
	// argument is the output row that holds the argument.
	argument int
	reads    []read
}

// A read is one derivative of a lookup's curve. Its number is its place among the reads of a routine.
type read struct{ order, number int }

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

// reads reports whether the graph so far takes a quantity.
func (s *sketch) reads(q quantity) bool {
	return slices.ContainsFunc(s.ports, func(p port) bool { return p.quantity == q })
}

func (p *Program) newSketch(at *pass, group int) *sketch {
	s := &sketch{weights: symbolic.NewWeights()}
	s.Site = Site{Group: group, Weights: (*graph.Weights)(s.weights), term: at.Term, density: at.density}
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
		op, log := lanes.CurveOp{Curve: slices.Index(p.law.Curves, c)}, x
		if !c.Even {
			log = x.Log()
		}
		return graph.Expr(op.Apply(symbolic.Node(x), symbolic.Node(log)))
	}
	return s
}

func (p *Program) compile(at *pass, group int, m mode) *routine {
	s, r := p.newSketch(at, group), &routine{}
	f := lanes.Function{Weights: s.weights}
	for _, o := range at.outputs(s) {
		r.outputs = append(r.outputs, o.port)
		f.Outputs = append(f.Outputs, symbolic.Node(o.value))
	}
	r.inputs, f.Inputs = s.ports, s.inputs
	var moving []symbolic.Node
	for i, input := range s.ports {
		if p.moves(input.quantity, m) {
			r.moving = append(r.moving, input)
			moving = append(moving, s.inputs[i])
		}
	}
	switch {
	case m == values || f.Outputs == nil:
	case m == adjoints:
		f = withAdjoints(f, moving)
	case m == arguments:
		f.Outputs, _ = r.withArguments(f.Outputs)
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
	case m == values || m == arguments || q == expected || (charge <= q && q <= givenMass):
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

// withArguments records where the outputs read tabulated curves. It adds the argument of each
// lookup and its logarithm to them, and also returns the nodes that read.
func (r *routine) withArguments(outputs []symbolic.Node) (extended, reads []symbolic.Node) {
	var arguments []symbolic.Node
	for _, n := range symbolic.Ancestors(outputs, nil) {
		op, isRead := n.Op().(lanes.CurveOp)
		if !isRead {
			continue
		}
		i := 0
		for i < len(r.lookups) && (r.lookups[i].curve != op.Curve || arguments[2*i] != n.Args()[0]) {
			i++
		}
		if i == len(r.lookups) {
			r.lookups = append(r.lookups, lookup{curve: op.Curve, argument: rowsOf(r.outputs) + 2*i})
			arguments = append(arguments, n.Args()...)
		}
		r.lookups[i].reads = append(r.lookups[i].reads, read{op.Order, len(reads)})
		reads = append(reads, n)
	}
	return slices.Concat(outputs, arguments), reads
}

func rowsOf(ports []port) (rows int) {
	for _, p := range ports {
		rows += p.quantity.rows()
	}
	return rows
}
