package symbolic

import (
	"cmp"
	"slices"
)

// The adjoint of a node is the derivative of some scalar by that node. A
// reverse sweep starts from given adjoints of the outputs and pulls them back,
// op by op. gorgonia.Grad keeps each adjoint on its node, and so reuses a wrong
// one when a derivative is differentiated. Here they live for one sweep only.

// Pullback returns the adjoints of the nodes wrt, given those of the outputs.
// The nodes wrt and held count as independent variables: the sweep does not
// pass through them.
func Pullback(outputs, adjoints, wrt []Node, held ...Node) []Node {
	adjointOf := map[Node]Node{}
	accumulate := func(n, part Node) {
		if part.Shape() != n.Shape() {
			Fail("a %d×%d matrix cannot be the adjoint of a %d×%d one", part.Rows(), part.Cols(), n.Rows(), n.Cols())
		}
		if earlier, ok := adjointOf[n]; ok {
			part = Apply(Add, earlier, part)
		}
		adjointOf[n] = part
	}
	for i, output := range outputs {
		accumulate(output, adjoints[i])
	}
	between, varies := dependents(outputs, wrt, held)
	for _, n := range slices.Backward(between) {
		adjoint, reached := adjointOf[n]
		if !reached || adjoint.Is(0) {
			continue
		}
		for i, arg := range n.Args() {
			if varies[arg] {
				accumulate(arg, n.pullback(i, adjoint))
			}
		}
	}
	result := make([]Node, len(wrt))
	for i, n := range wrt {
		adjoint, reached := adjointOf[n]
		if !reached {
			adjoint = n.Fill(0)
		}
		result[i] = adjoint
	}
	return result
}

// DependsOn reports whether output changes with any node of wrt while the nodes
// held stay fixed.
func DependsOn(output Node, wrt []Node, held ...Node) bool {
	_, varies := dependents([]Node{output}, wrt, held)
	return varies[output]
}

// dependents finds the ancestors of outputs that vary with wrt. The list is in
// order of computation and leaves out wrt; the set includes it.
func dependents(outputs, wrt, held []Node) ([]Node, map[Node]bool) {
	varies := map[Node]bool{}
	if len(wrt) == 0 {
		return nil, varies
	}
	for _, n := range wrt {
		varies[n] = true
	}
	oldest := slices.MinFunc(wrt, byID).ID()
	independent := func(n Node) bool { return n.ID() < oldest || varies[n] || slices.Contains(held, n) }
	var between []Node
	for _, n := range Ancestors(outputs, independent) {
		if slices.ContainsFunc(n.Args(), func(arg Node) bool { return varies[arg] }) {
			varies[n] = true
			between = append(between, n)
		}
	}
	return between, varies
}

// Ancestors returns the outputs and all that they are computed from, in order
// of computation. It neither lists nor passes through nodes for which stop, if
// given, is true.
func Ancestors(outputs []Node, stop func(Node) bool) []Node {
	var found []Node
	seen := map[Node]bool{}
	for pending := slices.Clone(outputs); len(pending) > 0; {
		n := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if seen[n] || (stop != nil && stop(n)) {
			continue
		}
		seen[n] = true
		found = append(found, n)
		pending = append(pending, n.Args()...)
	}
	slices.SortFunc(found, byID)
	return found
}

func byID(a, b Node) int { return cmp.Compare(a.ID(), b.ID()) }
