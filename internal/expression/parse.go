package expression

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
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

// Parse reads a formula. Each name but r and pi is a constant. An error shows the place of the mistake.
func Parse(text string) (*Formula, error) {
	text = choiceOfFraction.ReplaceAllString(strings.TrimSpace(plain.Replace(text)), "? $1")
	f := &Formula{text: []rune(text)}
	if text == "" || len(f.text) > maxLength {
		return nil, fault.Input("a formula must have 1 to %d characters: %s", maxLength, syntax)
	}
	if found := comment.FindStringIndex(text); found != nil {
		return nil, f.mistake(utf8.RuneCountInString(text[:found[1]-1]), "an operand is missing: divide with a single /")
	}
	tree, err := parser.Parse(text)
	if located := new(file.Error); errors.As(err, &located) {
		return nil, f.syntaxError(located)
	} else if err != nil {
		return nil, fault.Input("%w: %s", err, syntax)
	}
	if f.root, err = f.translate(tree.Node); err != nil {
		return nil, err
	}
	if !f.root.hasDistance() {
		return nil, fault.Input("the formula %q gives no force, since it has no r: call the distance r", text)
	}
	return f, nil
}

// Values returns the given value of each of the Constants, in order. table says where a missing one belongs.
func (f *Formula) Values(given map[string]float64, table string) ([]float64, error) {
	values := make([]float64, len(f.Constants))
	for _, use := range f.uses {
		name := f.Constants[use.constant]
		value, known := given[name]
		if !known {
			advice := "give it in " + table
			if given != nil {
				advice += ", which has " + strings.Join(slices.Sorted(maps.Keys(given)), ", ")
			}
			return nil, f.mistake(use.place, "%s has no value: %s", name, advice)
		}
		values[use.constant] = value
	}
	return values, nil
}

// mistake returns an error that quotes the formula, with a mark under the given character.
func (f *Formula) mistake(place int, format string, args ...any) error {
	place = min(place, len(f.text))
	return fault.Input("at character %d, %s\n    %s\n    %s^",
		place+1, fmt.Sprintf(format, args...), f, strings.Repeat(" ", place))
}

func (f *Formula) syntaxError(e *file.Error) error {
	switch {
	case strings.Contains(e.Message, "EOF"):
		return f.mistake(len(f.text), "the formula ends too soon: close every bracket, and end with a number or a name")
	case strings.HasPrefix(e.Message, "unexpected token"):
		return f.mistake(e.From, "this cannot stand here: put one operator between two factors, and pair the brackets")
	}
	return f.mistake(e.From, "%s: %s", e.Message, syntax)
}

// translate rebuilds the parser's node, if it is arithmetic.
func (f *Formula) translate(parsed ast.Node) (*node, error) {
	place := parsed.Location().From
	switch p := parsed.(type) {
	case *ast.IntegerNode:
		return &node{kind: isNumber, number: float64(p.Value)}, nil
	case *ast.FloatNode:
		return &node{kind: isNumber, number: p.Value}, nil
	case *ast.IdentifierNode:
		return f.named(p.Value, place)
	case *ast.UnaryNode:
		switch p.Operator {
		case "+":
			return f.translate(p.Node)
		case "-":
			return f.operate(operators, negation, p.Node)
		}
	case *ast.BinaryNode:
		if _, known := operators[p.Operator]; known {
			return f.operate(operators, p.Operator, p.Left, p.Right)
		} else if _, known := comparisons[p.Operator]; known {
			return f.operate(comparisons, p.Operator, p.Left, p.Right)
		}
	case *ast.ConditionalNode:
		if condition, ok := p.Cond.(*ast.BinaryNode); ok && comparisons[condition.Operator].apply != nil {
			return f.operate(operators, choice, p.Cond, p.Exp1, p.Exp2)
		}
		return nil, f.mistake(p.Cond.Location().From, "a choice takes one comparison, as in r < 1 ? (1 - r)^2 : 0")
	case *ast.BuiltinNode:
		return f.call(p.Name, place, p.Arguments)
	case *ast.CallNode:
		if callee, isName := p.Callee.(*ast.IdentifierNode); isName {
			return f.call(callee.Value, callee.Location().From, p.Arguments)
		}
	}
	return nil, f.mistake(place, "this is no part of a formula: %s", syntax)
}

func (f *Formula) named(name string, place int) (*node, error) {
	switch {
	case name == "r":
		return &node{kind: isDistance}, nil
	case name == "pi":
		return &node{kind: isNumber, number: math.Pi}, nil
	case functions[name].apply != nil:
		return nil, f.mistake(place, "%s is a function: put its argument in brackets", name)
	case !slices.Contains(f.Constants, name):
		f.Constants = append(f.Constants, name)
	}
	use := &node{kind: isConstant, constant: slices.Index(f.Constants, name), place: place}
	f.uses = append(f.uses, use)
	slices.SortFunc(f.uses, func(a, b *node) int { return a.place - b.place })
	return use, nil
}

func (f *Formula) call(name string, place int, arguments []ast.Node) (*node, error) {
	function, known := functions[name]
	if !known {
		return nil, f.mistake(place, "%s is no function: for a product write %[1]s*(…), or %s",
			name, fault.Choose(name, slices.Sorted(maps.Keys(functions))))
	}
	if len(arguments) != function.arity {
		return nil, f.mistake(place, "%s is given %d arguments: give it %d", name, len(arguments), function.arity)
	}
	return f.operate(functions, name, arguments...)
}

func (f *Formula) operate(table map[string]operation, name string, arguments ...ast.Node) (*node, error) {
	n := &node{kind: isOperation, operation: table[name], name: name}
	for _, argument := range arguments {
		translated, err := f.translate(argument)
		if err != nil {
			return nil, err
		}
		n.arguments = append(n.arguments, translated)
	}
	return n, nil
}
