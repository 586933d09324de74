package symbolic

import (
	"reflect"

	"gorgonia.org/gorgonia"
)

// CheckOperands fails if Gorgonia has taken away a node that a user's expression still uses.
//
// Once any Grad has switched its rewrites on, Log(1 + x) frees the node of the sum, and a later node
// takes its place. An operand is then younger than the node that uses it. Gorgonia's own ways to list
// the operands may never return on such a graph, so they are read by reflection.
func CheckOperands(value *gorgonia.Node) {
	visited := map[uintptr]bool{}
	var visit func(node reflect.Value)
	visit = func(node reflect.Value) {
		visited[node.Pointer()] = true
		operands := node.Elem().FieldByName("children")
		for i := range operands.Len() {
			operand := operands.Index(i)
			isFreed := operand.Elem().FieldByName("t").IsNil()
			if isFreed || operand.Elem().FieldByName("id").Int() >= node.Elem().FieldByName("id").Int() {
				Fail("Gorgonia has rewritten Log(1 + x) or Log(1 − x), and freed the sum, which the Lagrangian " +
					"also uses: write Log1p(x) in place of that Log")
			}
			if !visited[operand.Pointer()] {
				visit(operand)
			}
		}
	}
	visit(reflect.ValueOf(value))
}
