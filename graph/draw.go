package graph

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// WriteDOT draws L(q, v) for one state, and any Force, in Graphviz's language. The
// drawing has the nodes of the ExprGraph with their shapes. name labels the matrix of
// weights that starts at a given index.
func (l Lagrangian) WriteDOT(out io.Writer, name func(first int) string) (err error) {
	defer symbolic.Catch(&err)
	if _, err := analyse(l); err != nil {
		return err
	}
	w := newWeights()
	q, v := w.input(l.Coordinates, 1), w.input(l.Coordinates, 1)
	t := w.input(1, 1)
	if l.At != nil {
		l = l.At(t)
	}
	results := nodes(l.Value(q, v, w))
	if l.Hamiltonian != nil {
		results = nodes(l.Hamiltonian.Value(q, l.at(q, v, t, w).momentum, w))
	}
	if l.Force != nil {
		if force := l.Force(q, v, w).node(); !force.Is(0) {
			results = append(results, force)
		}
	}
	var d drawing
	for _, n := range symbolic.Ancestors(results, nil) {
		switch weight := slices.Index(w.matrices(), n); {
		case n == q.node():
			d.node(n, "positions q", stateStyle)
		case n == v.node():
			d.node(n, "velocities v", stateStyle)
		case n == t.node():
			d.node(n, "time t", stateStyle)
		case weight >= 0:
			d.node(n, name(w.table().First(weight)), weightStyle)
		default:
			d.operation(n)
		}
	}
	for i, n := range results {
		d.printf("  result%d [label=%q%s];\n", i, []string{"Lagrangian L", "other force"}[i], stateStyle)
		d.printf("  n%d -> result%d;\n", n.ID(), i)
	}
	_, err = fmt.Fprintf(out, "digraph lagrangian {\n%s%s}\n", drawingDefaults, &d)
	return err
}

const (
	drawingDefaults = "  ranksep=0.25;\n" +
		"  node [shape=box, style=rounded, fontname=Helvetica, fontsize=10, height=0.3];\n"
	stateStyle  = `, style=filled, fillcolor="#cfe6f5"`
	weightStyle = `, style=filled, fillcolor="#fbe3c4"`
)

type drawing struct{ strings.Builder }

func (d *drawing) printf(format string, args ...any) { fmt.Fprintf(&d.Builder, format, args...) }

func (d *drawing) node(n symbolic.Node, label, style string) {
	d.printf("  n%d [label=%q%s];\n", n.ID(), fmt.Sprintf("%s\n%d×%d", label, n.Rows(), n.Cols()), style)
}

// operation writes constant operands into the label, since one constant may serve
// far-apart nodes.
func (d *drawing) operation(n symbolic.Node) {
	if n.Kind() == symbolic.Fill {
		return
	}
	label := n.Kind().String()
	if n.Kind() == symbolic.Custom {
		label, _, _ = strings.Cut(n.Op().String(), " ") // the rest only tells such ops apart
	}
	for _, arg := range n.Args() {
		if arg.Kind() == symbolic.Fill {
			label += fmt.Sprintf(" %.6g", arg.Value())
		} else {
			d.printf("  n%d -> n%d;\n", arg.ID(), n.ID())
		}
	}
	d.node(n, label, "")
}
