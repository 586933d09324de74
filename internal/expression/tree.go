package expression

import (
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/num/dual"
)

// A Node is a part of a formula. Nothing changes one once it is made.
type Node struct {
	Kind   Kind
	Number float64
	// Name is that of a variable, a constant, an operator or a function.
	Name string
	// Index is what follows a name in square brackets.
	Index     string
	Arguments []*Node
	// Place is where the node stands in its text.
	Place int

	operation operation
}

// A Kind is a kind of node.
type Kind int

// The kinds of node. An operation is an operator or a function that this package knows, and a call any other function.
// A column is a name that the reader of a tree has found among its data.
const (
	IsNumber Kind = iota
	IsName
	IsOperation
	IsCall
	IsColumn
)

// Number returns the node of a number.
func Number(x float64) *Node { return &Node{Kind: IsNumber, Number: x} }

// Name returns the node of a variable or a constant.
func Name(name string) *Node { return &Node{Kind: IsName, Name: name} }

// Call returns the node of a function that this package does not know.
func Call(name string, arguments ...*Node) *Node {
	return &Node{Kind: IsCall, Name: name, Arguments: arguments}
}

// Operate returns the node of an operator, or of a function that this package knows.
func Operate(operator string, arguments ...*Node) *Node {
	operation, isOperator := operators[operator]
	if !isOperator {
		operation = functions[operator]
	}
	return &Node{Kind: IsOperation, Name: operator, Arguments: arguments, operation: operation}
}

// Is reports whether the node is of the kind, and has one of the names.
func (n *Node) Is(kind Kind, names ...string) bool {
	return n.Kind == kind && slices.Contains(names, n.Name)
}

// All returns the nodes of a kind in the tree, each before its arguments.
func (n *Node) All(kind Kind) (found []*Node) {
	if n.Kind == kind {
		found = append(found, n)
	}
	for _, argument := range n.Arguments {
		found = append(found, argument.All(kind)...)
	}
	return found
}

// Has reports whether the tree holds a variable or a constant with one of the names.
func (n *Node) Has(names ...string) bool {
	return n.Is(IsName, names...) || slices.ContainsFunc(n.Arguments, func(a *Node) bool { return a.Has(names...) })
}

// Rewrite returns a copy of the tree in which change has seen every node, each after its arguments.
func (n *Node) Rewrite(change func(*Node) *Node) *Node {
	copied := *n
	copied.Arguments = nil
	for _, argument := range n.Arguments {
		copied.Arguments = append(copied.Arguments, argument.Rewrite(change))
	}
	return change(&copied)
}

// Substitute returns the tree with some of its variables or constants replaced.
func (n *Node) Substitute(values map[string]*Node) *Node {
	return n.Rewrite(func(n *Node) *Node {
		if value := values[n.Name]; n.Kind == IsName && value != nil {
			return value
		}
		return n
	})
}

// Value returns the value of a tree that holds only numbers and operations.
func (n *Node) Value() (value float64, ok bool) {
	if n.All(IsName) != nil || n.All(IsCall) != nil || n.All(IsColumn) != nil {
		return 0, false
	}
	return n.at(nil, 0, nil).Real, true
}

// A Value is a compiled tree. It gives a number with its derivative.
type Value func() dual.Number

// Compile returns the tree as a function. leaf gives the Value of each name or call.
func (n *Node) Compile(leaf func(*Node) Value) Value {
	if number, isNumber := n.Value(); isNumber {
		return func() dual.Number { return dual.Number{Real: number} }
	}
	if n.Kind != IsOperation {
		return leaf(n)
	}
	var arguments []Value
	for _, argument := range n.Arguments {
		arguments = append(arguments, argument.Compile(leaf))
	}
	return func() dual.Number {
		var values operands
		for i, argument := range arguments {
			values[i] = argument()
		}
		return n.operation.apply(values)
	}
}

// How tightly each operator binds. All else binds like a name.
const (
	ofChoice = iota
	ofComparison
	ofSum
	ofProduct
	ofSign
	ofPower
	ofName
)

var precedences = map[string]int{
	Choice: ofChoice, "<": ofComparison, "<=": ofComparison, ">": ofComparison, ">=": ofComparison,
	"+": ofSum, "-": ofSum, "*": ofProduct, "/": ofProduct, Negation: ofSign, "^": ofPower,
}

func (n *Node) precedence() int {
	if precedence, isOperator := precedences[n.Name]; isOperator {
		return precedence
	}
	if n.Number < 0 {
		return ofSign
	}
	return ofName
}

// String writes the tree so that it reads back the same.
func (n *Node) String() string {
	own := n.precedence()
	operand := func(i, least int) string {
		if n.Arguments[i].precedence() < least {
			return "(" + n.Arguments[i].String() + ")"
		}
		return n.Arguments[i].String()
	}
	switch {
	case n.Kind == IsNumber && n.Name == "":
		return strconv.FormatFloat(n.Number, 'g', -1, 64)
	case n.Index != "":
		return n.Name + "[" + n.Index + "]"
	case n.Kind == IsNumber || n.Kind == IsName || n.Kind == IsColumn:
		return n.Name
	case own == ofChoice:
		return operand(0, ofComparison) + " ? " + operand(1, ofSum) + " : " + operand(2, ofSum)
	case own == ofSign:
		return "-" + operand(0, ofPower)
	case own == ofPower:
		return operand(0, ofName) + "^" + operand(1, ofName)
	case own == ofProduct:
		return operand(0, ofProduct) + n.Name + operand(1, ofPower)
	case own < ofProduct:
		return operand(0, ofSum) + " " + n.Name + " " + operand(1, own+1)
	}
	var arguments []string
	for _, argument := range n.Arguments {
		arguments = append(arguments, argument.String())
	}
	return n.Name + "(" + strings.Join(arguments, ", ") + ")"
}
