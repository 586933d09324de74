package lagrangian

import (
	"slices"

	"gonum.org/v1/gonum/num/dual"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/expression"
)

// A probe evaluates a Truth's addends in dual numbers, at one site of one state.
type probe struct {
	addends []compiled
	// bonds, if set, are the only neighbours.
	bonds  [][2]int
	masses []float64
	q, v   []dual.Number
	time   float64
	// members are those of the present site, and everyone lists all particles.
	members  [3]int
	everyone []int
}

type compiled struct {
	Addend
	value        expression.Value
	hasInnerSums bool
}

func newProbe(addends []Addend, constants map[string]float64, bonds [][2]int) *probe {
	p := &probe{bonds: bonds}
	for _, a := range addends {
		p.addends = append(p.addends, compiled{a, p.compile(a.Energy, a.Over, constants), sumsIn(a.Energy) != nil})
	}
	return p
}

func (p *probe) set(system *data.System, state data.State) {
	p.masses, p.time, p.q, p.v, p.everyone = system.Masses, state.T, p.q[:0], p.v[:0], p.everyone[:0]
	for k, x := range state.Q {
		p.q, p.v = append(p.q, dual.Number{Real: x}), append(p.v, dual.Number{Real: state.V[k]})
	}
	for i := range system.Len() {
		p.everyone = append(p.everyone, i)
	}
}

// slopes returns the derivatives of a value by some numbers of the state.
func slopes(value expression.Value, by []dual.Number) []float64 {
	all := make([]float64, len(by))
	for k := range by {
		by[k].Emag = 1
		all[k] = value().Emag
		by[k].Emag = 0
	}
	return all
}

// compile returns the mean of a tree over both orders of a site.
func (p *probe) compile(tree *node, under Site, constants map[string]float64) expression.Value {
	if !isSymmetric(tree, under) {
		tree = expression.Operate("/", sumOf(tree, reversed(tree, under)), expression.Number(2))
	}
	return tree.Rewrite(withOpenContacts).Compile(func(leaf *node) expression.Value {
		if isSum(leaf) {
			return p.innerSum(Site(leaf.Name), p.compile(leaf.Arguments[0], Site(leaf.Name), constants))
		}
		if siteKinds[under].variables[leaf.Name] == nil {
			constant := dual.Number{Real: constants[leaf.Name]}
			return func() dual.Number { return constant }
		}
		return p.variable(leaf.Name)
	})
}

// withOpenContacts makes a root or a fractional power of a negative number zero.
func withOpenContacts(n *node) *node {
	isRoot := n.Is(expression.IsOperation, "sqrt")
	if n.Is(expression.IsOperation, "^", "pow") {
		exponent, isNumber := n.Arguments[1].Value()
		isRoot = !isNumber || exponent != float64(int(exponent))
	}
	if isRoot {
		n.Arguments[0] = expression.Operate("max", n.Arguments[0], expression.Number(0))
	}
	return n
}

func (p *probe) innerSum(over Site, summand expression.Value) expression.Value {
	return func() (total dual.Number) {
		for j := range p.masses {
			if p.members[1] = j; !p.isNeighbour(j) {
				continue
			}
			if over == Neighbours {
				total = dual.Add(total, summand())
			}
			for k := 0; over == Triples && k < j; k++ {
				if p.members[2] = k; p.isNeighbour(k) {
					total = dual.Add(total, summand())
				}
			}
		}
		return total
	}
}

// isNeighbour reports whether a particle is one of the site's first member.
func (p *probe) isNeighbour(j int) bool {
	i := p.members[0]
	if p.bonds == nil {
		return j != i
	}
	return slices.Contains(p.bonds, [2]int{i, j}) || slices.Contains(p.bonds, [2]int{j, i})
}

type vector [3]dual.Number

func (a vector) dot(b vector) (sum dual.Number) {
	for axis := range a {
		sum = dual.Add(sum, dual.Mul(a[axis], b[axis]))
	}
	return sum
}

// difference returns the first member's vector less another's.
func (p *probe) difference(vectors []dual.Number, member int) (d vector) {
	for axis := range d {
		d[axis] = dual.Sub(vectors[3*p.members[0]+axis], vectors[3*p.members[member]+axis])
	}
	return d
}

func (p *probe) distance(member int) dual.Number {
	arm := p.difference(p.q, member)
	return dual.Sqrt(arm.dot(arm))
}

func (p *probe) variable(name string) expression.Value {
	for axis := range 3 {
		switch name {
		case positions[axis]:
			return func() dual.Number { return p.q[3*p.members[0]+axis] }
		case velocities[axis]:
			return func() dual.Number { return p.v[3*p.members[0]+axis] }
		case directions[axis]:
			return func() dual.Number { return p.difference(p.q, 1)[axis] }
		}
	}
	switch member := max(slices.Index(masses, name), slices.Index(distances, name), 1); name {
	case "m", "m1", "m2":
		return func() dual.Number { return dual.Number{Real: p.masses[p.members[member-1]]} }
	case "r", "r1", "r2":
		return func() dual.Number { return p.distance(member) }
	case "v2":
		return func() dual.Number { v := vector(p.v[3*p.members[0]:]); return v.dot(v) }
	case radialVelocity:
		return func() dual.Number {
			return dual.Mul(p.difference(p.v, 1).dot(p.difference(p.q, 1)), dual.Inv(p.distance(1)))
		}
	case theta:
		return func() dual.Number {
			lengths := dual.Mul(p.distance(1), p.distance(2))
			return dual.Acos(dual.Mul(p.difference(p.q, 1).dot(p.difference(p.q, 2)), dual.Inv(lengths)))
		}
	}
	return func() dual.Number { return dual.Number{Real: p.time} }
}
