package lagrangian

import (
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// A particle's other columns are variables too: radius for a particle, and radius1 and radius2 for a pair.
// In a tree they are nodes of the kind IsColumn, whose Number is that suffix, or 0.

// withColumns marks the names that stand for columns. Twins like radius1 and radius2 do so whatever the data have.
func withColumns(addends []Addend, columns []string) []Addend {
	columns = slices.Clone(columns)
	for _, a := range addends {
		for _, u := range unknowns(a) {
			stem, isFirst := strings.CutSuffix(u.Name, "1")
			if isFirst && len(stem) > 1 && u.under != Particles && a.Energy.Has(stem+"2") && !isOfMember(u.Name) {
				columns = append(columns, stem)
			}
		}
	}
	mark := func(n *node) *node {
		for member, suffix := range []string{"", "1", "2"} {
			stem, hasSuffix := strings.CutSuffix(n.Name, suffix)
			if n.Kind == expression.IsName && n.Index == "" && hasSuffix && slices.Contains(columns, stem) && sitesWith(n.Name) == nil {
				n.Kind, n.Number = expression.IsColumn, float64(member)
			}
		}
		return n
	}
	for i := range addends {
		addends[i].Energy = addends[i].Energy.Rewrite(mark)
	}
	return addends
}

// columnOf returns the name of a node's column, and the member of the site that it reads.
func columnOf(n *node) (name string, member int) {
	if n.Number == 0 {
		return n.Name, 0
	}
	return n.Name[:len(n.Name)-1], int(n.Number) - 1
}

// withOtherMember returns the column of a pair's other particle.
func withOtherMember(n *node) *node {
	if n.Kind == expression.IsColumn && n.Number > 0 {
		name, member := columnOf(n)
		n.Name, n.Number = name+"21"[member:member+1], float64(2-member)
	}
	return n
}

// checkColumns refuses a column that does not suit its site.
func checkColumns(tree *expression.Tree, a Addend) error {
	for _, u := range a.uses() {
		if u.Kind != expression.IsColumn {
			continue
		}
		switch name, _ := columnOf(u.node); {
		case siteKinds[u.under].members > sites.Pair:
			return tree.Mistake(u.Place, "%s reads a column of the particles, which %s cannot: give a constant another name", u.Name, u.under)
		case u.under == Particles && u.Number > 0:
			return tree.Mistake(u.Place, "%s is the column of one of a pair: write %s", u.Name, name)
		case u.under != Particles && u.Number == 0:
			return tree.Mistake(u.Place, "%s is a column of each particle: write %[1]s1 or %[1]s2, or give the constant another name", name)
		}
	}
	return nil
}

// addColumns lists those that an addend reads.
func (l *List) addColumns(a Addend) {
	for _, n := range a.Energy.All(expression.IsColumn) {
		if name, _ := columnOf(n); !slices.Contains(l.Columns, name) {
			l.Columns = append(l.Columns, name)
		}
	}
}
