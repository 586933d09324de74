package lagrangian

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// This file describes the function in each role. Model files name their networks, so names and shapes must stay.

// addRoles adds the functions of the addends that have a form.
func (l *List) addRoles(matches []match) {
	symbolsOf := func(role curve.Role) (symbols []string) {
		for _, m := range matches {
			if symbol := m.symbols[role]; symbol != "" {
				symbols = append(symbols, symbol)
			}
		}
		return symbols
	}
	for _, symbol := range symbolsOf(curve.Potential) {
		l.Potentials = l.addInRole(pairOfTypes, symbol, l.potential()).Curves
	}
	l.addEmbedding(symbolsOf)
	for _, symbol := range symbolsOf(curve.Bond) {
		l.addInRole(kindOfBond, symbol, l.bond())
	}
	for _, symbol := range symbolsOf(curve.BondAngle) {
		l.addInRole(kindOfAngle, symbol, l.bondAngle())
	}
	for _, symbol := range symbolsOf(curve.Dihedral) {
		l.addInRole(kindOfDihedral, symbol, l.dihedral())
	}
	for _, symbol := range symbolsOf(curve.ThreeBody) {
		f := &Function{Symbol: symbol, Role: curve.ThreeBody, Arguments: []curve.Quantity{curve.Distance, curve.Distance, curve.Cosine}}
		l.addNetworks(string(curve.ThreeBody), everyone, f, l.threeBody)
	}
}

func (l *List) addInRole(kind ownerKind, symbol string, d curve.Descriptor) *Function {
	d.Symbol = symbol
	l.Functions = append(l.Functions, l.addCurves(string(d.Role), kind, d))
	return l.Functions[len(l.Functions)-1]
}

// potential is the paper's V(r).
func (l *List) potential() curve.Descriptor {
	end := l.cutoffOf(Pairs)
	d := curve.Descriptor{Role: curve.Potential, Takes: "r", Cutoff: end, Ending: curve.AtZero, IsEnergy: true, Fit: curve.FineSpline}
	d.Quantity, d.Zero = curve.Distance, cmp.Or(l.Pairing.Cutoff, l.Scales.Length)
	d.Shape = func(network curve.Function, r graph.Expr) graph.Expr {
		y := l.Scales.Output(network(l.Scales.Input(r)), l.Scales.Energy)
		if l.ForceJumps {
			return y.Mul(end.Ramp(r))
		}
		return y.Mul(end.Envelope(r))
	}
	return d
}

func (l *List) bond() curve.Descriptor {
	units := l.Scales.OrOnes()
	d := curve.Descriptor{Role: curve.Bond, Takes: "r", IsEnergy: true, Zero: units.Length, Fit: curve.CoarseSpline}
	d.Quantity = curve.Distance
	d.Shape = func(network curve.Function, r graph.Expr) graph.Expr {
		return network(l.Scales.Input(r)).Scale(units.Energy)
	}
	return d
}

func (l *List) bondAngle() curve.Descriptor {
	d := curve.Descriptor{Role: curve.BondAngle, Takes: theta, IsEnergy: true, Zero: curve.RightAngle, Fit: curve.CoarseSpline}
	d.Quantity = curve.ShiftedCosine
	d.Shape = func(network curve.Function, opening graph.Expr) graph.Expr {
		return network(opening.Shift(-curve.RightAngle)).Scale(l.Scales.OrOnes().Energy)
	}
	return d
}

func (l *List) dihedral() curve.Descriptor {
	d := curve.Descriptor{Role: curve.Dihedral, Takes: phi, IsEnergy: true, Fit: curve.FineSpline}
	d.Quantity = curve.Torsion
	d.Shape = func(network curve.Function, angle graph.Expr) graph.Expr {
		return network(curve.OnCircle(angle)).Scale(l.Scales.OrOnes().Energy)
	}
	return d
}

// addDamping adds the γ of friction between pairs. That is a square, so it can only remove energy, and can reach zero where particles part.
func (l *List) addDamping(symbol string) {
	units := l.Scales.OrOnes()
	unit := units.Mass * units.Speed / units.Length
	d := curve.Descriptor{Role: curve.PairDamping, Takes: "r", Cutoff: l.cutoffOf(Pairs), Fit: curve.CoarseSpline}
	d.Quantity = curve.Distance
	d.Shape = func(network curve.Function, r graph.Expr) graph.Expr { return network(l.Scales.Input(r)).Shift(1) }
	d.Then = func(root graph.Expr) graph.Expr { return root.Square().Scale(unit) }
	for _, c := range l.addInRole(pairOfTypes, symbol, d).Curves {
		c.InLaw.Root = func(r graph.Expr, w *graph.Weights) graph.Expr { return c.Continued(r, w).Scale(math.Sqrt(unit)) }
	}
}

// threeBody is the energy of a particle with two neighbours, from their distances and the cosine between them.
// Its inputs are symmetric in the neighbours, so labels do not matter.
func (l *List) threeBody(network curve.Function, x []graph.Expr) graph.Expr {
	a, b, cosine := x[0], x[1], x[2]
	units, end := l.Scales.OrOnes(), l.cutoffOf(Triples)
	if l.Pairing.MassCoupled {
		units.Energy *= units.Mass * units.Mass
	}
	mean := a.Add(b).Scale(0.5 / units.Length)
	asymmetry := a.Sub(b).Scale(1 / units.Length).Square()
	energy := network(mean.Stack(asymmetry, cosine)).Scale(units.Energy)
	return energy.Mul(end.Envelope(a)).Mul(end.Envelope(b))
}

// addEmbedding adds the functions of all embedding energies, channel after channel.
func (l *List) addEmbedding(symbolsOf func(curve.Role) []string) {
	e := Embedding{Types: l.types(), Channels: len(symbolsOf(curve.Embedding)), Angular: symbolsOf(curve.Angular) != nil}
	e.First = len(l.Curves)
	for _, part := range e.Parts() {
		d := l.partOfEmbedding(part.Role)
		d.Symbol, d.Pairs = symbolsOf(part.Role)[part.Channel], e.Kinds(part)
		var types []string
		for _, number := range []int{part.A, part.B} {
			if e.Types > 1 && number != anyType {
				types = append(types, l.Pairing.Types[number])
			}
		}
		d.Owner = strings.Join(types, ":")
		if l.Function(d.Symbol) == nil {
			f := &Function{Symbol: d.Symbol, Role: d.Role, Arguments: []curve.Quantity{d.Quantity}}
			f.copyAt = func(s scope, call *node) int {
				return slices.Index(f.Curves, l.Embedding.Curve(e.partAt(part.Role, part.Channel, s, call)))
			}
			l.Functions = append(l.Functions, f)
		}
		f := l.Function(d.Symbol)
		f.Curves = append(f.Curves, l.AddCurve(e.name(part), d))
	}
	e.curves = l.Curves[e.First:]
	l.Embedding = e
}

// partAt returns the part in a role that a site reads.
func (e Embedding) partAt(role curve.Role, channel int, s scope, call *node) Part {
	switch role {
	case curve.Embedding:
		return e.Energy(channel, s.group)
	case curve.Density:
		return e.Density(channel, s.class(0), s.class(1))
	case curve.Arm:
		return e.Arm(channel, s.class(use{call, Triples}.neighbour()))
	}
	return e.Angle(channel, s.class(1), s.class(2))
}

// partOfEmbedding describes a U, a ρ, an f or a g.
func (l *List) partOfEmbedding(role curve.Role) curve.Descriptor {
	d := curve.Descriptor{Role: role, Fit: curve.FactorSpline}
	switch role {
	case curve.Embedding:
		d.Takes, d.IsEnergy = "n", true
		d.Shape = func(network curve.Function, n graph.Expr) graph.Expr {
			return network(n).Scale(l.Scales.OrOnes().Energy)
		}
	case curve.Angular:
		d.Takes, d.Quantity = theta, curve.Cosine
		d.Shape = func(network curve.Function, cosine graph.Expr) graph.Expr { return network(cosine) }
	default:
		d.Takes, d.Quantity, d.Ending = "r", curve.Distance, curve.WithEnvelope
		d.Cutoff = l.cutoffOf(map[curve.Role]Site{curve.Density: Neighbours, curve.Arm: Triples}[role])
		d.Shape = func(network curve.Function, r graph.Expr) graph.Expr { return network(l.Scales.Input(r)) }
	}
	return d
}
