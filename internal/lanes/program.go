package lanes

import (
	"maps"

	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// A Function is the graph of one sample. The elements of its inputs, node after node, are the
// input rows of a machine, and likewise for the outputs.
type Function struct {
	Weights *symbolic.Weights
	Inputs  []symbolic.Node
	// Seeds are further inputs, in which the Gradient is linear.
	Seeds   []symbolic.Node
	Outputs []symbolic.Node
	// Swept are further outputs, which follow once for each unit vector that Unit can be. If they
	// are a reverse sweep from Unit, they give a Jacobian, row after row.
	Unit  symbolic.Node
	Swept []symbolic.Node
	// Gradient, if given, has a node for each matrix of the Weights. It is summed over all samples.
	Gradient []symbolic.Node
}

// A Program is a compiled Function. Any number of machines can run it at once.
type Program struct {
	*expansion
	inputs, outputs []id
	isZero          []bool // of each output
	firstSeed       int
	weights         int // the fewest that Load must be given
	stages          [][]id
	// vectors are those of the native code.
	vectors extension
	// A row has width lanes, and the next begins stride numbers on.
	width, stride int
	// span is the lanes that a uniform scalar or a total has in memory.
	span   int
	places []int32 // of each scalar, or nowhere
	memory int
	native *native // nil if the plain twin runs
	tape   *tape   // set if Gorgonia does all the work
}

const nowhere = -1

// Products with a matrix of up to so many elements are written out, for native code and for
// its twin. Beyond that a matrix kernel is faster.
const largestNative, largestPlain = 600, 16

// Compile returns the program for a function. It fails as package symbolic does.
func Compile(f Function) *Program {
	if p := compile(f, widestExtension()); p != nil {
		return p
	}
	return compile(f, extension{})
}

// compile returns nil if the system does not let it run native code.
func compile(f Function, vectors extension) *Program {
	p := newProgram(f)
	p.vectors = vectors
	if p.isNative() {
		p.largest = largestNative
	}
	p.addOutputs(f.Outputs)
	unswept := p.elements
	for row := range f.sweeps() {
		p.elements = maps.Clone(unswept)
		p.elements[f.Unit] = make([]value, f.Unit.Size())
		p.elements[f.Unit][row] = p.Constant(1)
		p.addOutputs(f.Swept)
	}
	roots := append([]id(nil), p.outputs...)
	for i, n := range f.Gradient {
		roots = append(roots, p.accumulate(n, f.Weights.First(i))...)
	}
	p.elements, p.known = nil, nil
	p.schedule(roots)
	if !p.isNative() {
		p.layOut()
		return p
	}
	p.stages = p.asLoops(p.stages)
	p.layOut()
	if p.native = p.assemble(); p.native == nil {
		return nil
	}
	return p
}

func (p *Program) isNative() bool { return p.vectors != extension{} }

func (f Function) sweeps() int {
	if len(f.Swept) == 0 {
		return 0
	}
	return f.Unit.Size()
}

func (p *Program) addOutputs(nodes []symbolic.Node) {
	for _, n := range nodes {
		for _, v := range p.of(n) {
			p.outputs = append(p.outputs, p.inRow(v))
			p.isZero = append(p.isZero, v.isZero())
		}
	}
}

// newProgram returns the program with nothing but its leaves.
func newProgram(f Function) *Program {
	e := &expansion{listing: newListing(), elements: map[symbolic.Node][]value{}, largest: largestPlain}
	p := &Program{expansion: e, weights: f.Weights.Needed()}
	for i, n := range f.Weights.Inputs() {
		for k := range n.Size() {
			weight := scalar{op: opWeight, index: int32(f.Weights.First(i) + k)}
			e.elements[n] = append(e.elements[n], value{e.push(weight, true), 1})
		}
	}
	addInputs := func(nodes []symbolic.Node) {
		for _, n := range nodes {
			for range n.Size() {
				input := e.push(scalar{op: opInput}, false)
				p.inputs = append(p.inputs, input)
				e.elements[n] = append(e.elements[n], value{input, 1})
			}
		}
	}
	addInputs(f.Inputs)
	p.firstSeed = len(p.inputs)
	addInputs(f.Seeds)
	return p
}

// Width returns the most samples that one run takes.
func (p *Program) Width() int { return p.width }

// IsZero reports whether an output row is known to be zero, whatever the inputs.
func (p *Program) IsZero(row int) bool { return p.tape == nil && p.isZero[row] }
