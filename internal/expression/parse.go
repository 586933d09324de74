package expression

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/mclnn-go/mclnn/internal/fault"
)

const (
	maxLength = 1000
	syntax    = "write numbers, names, + - * / ^ and brackets, as in 4*A*(1/r^12 - exp(-r/b))"
)

// plain replaces what typesetting and line ends bring, one character for one.
var plain = strings.NewReplacer("−", "-", "–", "-", "×", "*", "·", "*", "\u00a0", " ", "\t", " ", "\r", " ", "\n", " ")

// choiceOfFraction is the ?.5 that the parser would take for its operator ?. and a 5.
var choiceOfFraction = regexp.MustCompile(`\?(\.\d)`)

// comment is what the parser would skip.
var comment = regexp.MustCompile(`/[/*]`)

// A Tree is a formula with the text that it was read from.
type Tree struct {
	Root *Node
	text []rune
}

// Read reads arithmetic on any names and functions. An error shows the place of the mistake.
func Read(text string) (*Tree, error) {
	text = choiceOfFraction.ReplaceAllString(strings.TrimSpace(plain.Replace(text)), "? $1")
	f := &Tree{text: []rune(text)}
	if text == "" || len(f.text) > maxLength {
		return nil, fault.Input("a formula must have 1 to %d characters: %s", maxLength, syntax)
	}
	if found := comment.FindStringIndex(text); found != nil {
		return nil, f.Mistake(utf8.RuneCountInString(text[:found[1]-1]), "an operand is missing: divide with a single /")
	}
	tree, err := parser.Parse(text)
	if located := new(file.Error); errors.As(err, &located) {
		return nil, f.syntaxError(located)
	} else if err != nil {
		return nil, fault.Input("%w: %s", err, syntax)
	}
	if f.Root, err = f.translate(tree.Node); err != nil {
		return nil, err
	}
	return f, nil
}

// String returns the formula as it was written.
func (f *Tree) String() string { return string(f.text) }

// Mistake returns an error that quotes the formula, with a mark under the given character.
func (f *Tree) Mistake(place int, format string, args ...any) error {
	place = min(place, len(f.text))
	return fault.Input("at character %d, %s\n    %s\n    %s^",
		place+1, fmt.Sprintf(format, args...), f, strings.Repeat(" ", place))
}

func (f *Tree) syntaxError(e *file.Error) error {
	switch {
	case strings.Contains(e.Message, "EOF"):
		return f.Mistake(len(f.text), "the formula ends too soon: close every bracket, and end with a number or a name")
	case strings.HasPrefix(e.Message, "unexpected token"):
		return f.Mistake(e.From, "this cannot stand here: put one operator between two factors, and pair the brackets")
	}
	return f.Mistake(e.From, "%s: %s", e.Message, syntax)
}

// translate rebuilds the parser's node, if it is arithmetic.
func (f *Tree) translate(parsed ast.Node) (*Node, error) {
	place := parsed.Location().From
	switch p := parsed.(type) {
	case *ast.IntegerNode:
		return &Node{Kind: IsNumber, Number: float64(p.Value), Place: place}, nil
	case *ast.FloatNode:
		return &Node{Kind: IsNumber, Number: p.Value, Place: place}, nil
	case *ast.IdentifierNode:
		return f.named(p.Value, place)
	case *ast.MemberNode:
		name, isName := p.Node.(*ast.IdentifierNode)
		if index, hasIndex := p.Property.(*ast.IdentifierNode); isName && hasIndex {
			return &Node{Kind: IsName, Name: name.Value, Index: index.Value, Place: name.Location().From}, nil
		}
	case *ast.UnaryNode:
		switch p.Operator {
		case "+":
			return f.translate(p.Node)
		case "-":
			return f.operate(operators, Negation, place, p.Node)
		}
	case *ast.BinaryNode:
		if operator := strings.Replace(p.Operator, "**", "^", 1); operators[operator].apply != nil {
			return f.operate(operators, operator, place, p.Left, p.Right)
		} else if _, known := comparisons[p.Operator]; known {
			return f.operate(comparisons, p.Operator, place, p.Left, p.Right)
		}
	case *ast.ConditionalNode:
		if condition, ok := p.Cond.(*ast.BinaryNode); ok && comparisons[condition.Operator].apply != nil {
			return f.operate(operators, Choice, place, p.Cond, p.Exp1, p.Exp2)
		}
		return nil, f.Mistake(p.Cond.Location().From, "a choice takes one comparison, as in r < 1 ? (1 - r)^2 : 0")
	case *ast.BuiltinNode:
		return f.call(p.Name, place, p.Arguments)
	case *ast.CallNode:
		if callee, isName := p.Callee.(*ast.IdentifierNode); isName {
			return f.call(callee.Value, callee.Location().From, p.Arguments)
		}
	}
	return nil, f.Mistake(place, "this is no part of a formula: %s", syntax)
}

func (f *Tree) named(name string, place int) (*Node, error) {
	switch {
	case name == "pi":
		return &Node{Kind: IsNumber, Number: math.Pi, Name: name, Place: place}, nil
	case functions[name].apply != nil:
		return nil, f.Mistake(place, "%s is a function: put its argument in brackets", name)
	}
	return &Node{Kind: IsName, Name: name, Place: place}, nil
}

func (f *Tree) call(name string, place int, arguments []ast.Node) (*Node, error) {
	function, known := functions[name]
	if !known {
		return f.complete(&Node{Kind: IsCall, Name: name, Place: place}, arguments)
	}
	if len(arguments) != function.arity {
		return nil, f.Mistake(place, "%s is given %d arguments: give it %d", name, len(arguments), function.arity)
	}
	return f.operate(functions, name, place, arguments...)
}

func (f *Tree) operate(table map[string]operation, name string, place int, arguments ...ast.Node) (*Node, error) {
	return f.complete(&Node{Kind: IsOperation, operation: table[name], Name: name, Place: place}, arguments)
}

// complete gives a node its arguments.
func (f *Tree) complete(n *Node, arguments []ast.Node) (*Node, error) {
	for _, argument := range arguments {
		translated, err := f.translate(argument)
		if err != nil {
			return nil, err
		}
		n.Arguments = append(n.Arguments, translated)
	}
	return n, nil
}
