package lagrangian

import (
	"cmp"
	"maps"
	"slices"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// maxArguments bounds those of a learned function.
const maxArguments = 8

// A Function is a learned function of a formula, with a copy for each owner.
type Function struct {
	Symbol string
	Role   curve.Role
	// Curves has the copies of a function of one number.
	Curves []*curve.Learned
	// Networks has those of any other, as functions of its Arguments.
	Networks []func(arguments []graph.Expr, w *graph.Weights) graph.Expr
	// Arguments says what the copies take in place of each written argument.
	Arguments []curve.Quantity

	// copyAt returns the number of the copy that a site uses.
	copyAt func(s scope, call *node) int
	// probes show a survey the arguments of Networks.
	probes []*sites.Curve
}

// A Size has the scales of a function that plays no role. With them its network takes and gives numbers near 1.
type Size struct {
	// Ranges has that of each argument in the data.
	Ranges [][2]float64 `json:"ranges"`
	// Value is the function's typical size, or 0 if that is unknown.
	Value float64 `json:"value,omitempty"`
}

// Function returns the learned function of a name, or nil.
func (l *List) Function(symbol string) *Function {
	if i := slices.IndexFunc(l.Functions, func(f *Function) bool { return f.Symbol == symbol }); i >= 0 {
		return l.Functions[i]
	}
	return nil
}

// UsedSizes returns the setting's sizes of the functions that the list has.
func (l *List) UsedSizes() map[string]Size {
	sizes := maps.Clone(l.Sizes)
	maps.DeleteFunc(sizes, func(name string, _ Size) bool { return l.Function(name) == nil })
	return sizes
}

// InRole returns the first function that plays a role, or nil.
func (l *List) InRole(role curve.Role) *Function {
	if i := slices.IndexFunc(l.Functions, func(f *Function) bool { return f.Role == role }); i >= 0 {
		return l.Functions[i]
	}
	return nil
}

// addCurves adds a function of one number, with a copy for each owner.
func (l *List) addCurves(stem string, kind ownerKind, d curve.Descriptor) *Function {
	f := &Function{Symbol: d.Symbol, Role: d.Role, Arguments: []curve.Quantity{d.Quantity}}
	f.copyAt = func(s scope, call *node) int { return s.copyOf(kind, call) }
	for _, o := range l.ownersOf(kind) {
		f.Curves = append(f.Curves, l.AddCurve(numbered(stem, o.numbers...), o.describe(d)))
	}
	return f
}

// addFunction adds a function that plays no role. uses are all of its own, and isLinear says that a spline can stand for it.
func (l *List) addFunction(uses []use, addends []Addend, isLinear bool) {
	u, stem := uses[0], numbered(string(curve.Other), uses[0].Name)
	size := l.Sizes[u.Name]
	value := cmp.Or(size.Value, l.typicalValue(u.Name, addends))
	quantities := quantitiesOf(uses)
	input := func(i int, x graph.Expr) graph.Expr { return l.input(quantities[i], size, i, x) }
	end := l.cutoffOf(u.under)
	if len(quantities) > 1 {
		f := &Function{Symbol: u.Name, Role: curve.Other, Arguments: quantities}
		l.addNetworks(stem, u.owner(), f, func(network curve.Function, x []graph.Expr) graph.Expr {
			inputs, envelope := make([]graph.Expr, len(x)), x[0].Fill(value)
			for i := range x {
				if inputs[i] = input(i, x[i]); quantities[i] == curve.Distance {
					envelope = envelope.Mul(end.Envelope(x[i]))
				}
			}
			return network(inputs[0].Stack(inputs[1:]...)).Mul(envelope)
		})
		return
	}
	d := curve.Descriptor{Role: curve.Other, Symbol: u.Name, Takes: u.Arguments[0].String()}
	d.Quantity, d.IsEnergy = quantities[0], isLinear && isEnergy(u.Name, addends)
	isInertia := slices.ContainsFunc(addends, func(a Addend) bool { return a.hasMass() && a.calls(u.Name) && !u.Has(velocities...) })
	if isInertia {
		d.Start = 1
	}
	d.Shape = func(network curve.Function, x graph.Expr) graph.Expr {
		y := network(input(0, x))
		switch {
		case u.isKineticFunctionIn(addends): // K(v2) begins as v2/2
			return y.Add(x.Scale(0.5)).Scale(value)
		case isInertia: // a mass matrix with zeros or ones throughout has no inverse
			return y.Shift(0.5).Scale(value)
		case !isLinear: // a factor that began at zero would leave the others no gradient
			return y.Shift(1).Scale(value)
		case d.Quantity == curve.Distance:
			return l.Scales.Output(y, value)
		}
		return y.Scale(value)
	}
	if isLinear {
		d.Fit = curve.FineSpline
	}
	switch d.Quantity {
	case curve.Distance:
		d.Zero, d.Cutoff, d.Ending = l.Scales.OrOnes().Length, end, curve.WithEnvelope
		d.IsEnergy = d.IsEnergy && end == 0 // the envelope makes its value matter
	case curve.ShiftedCosine:
		d.Zero = curve.RightAngle
	case curve.Number:
		if size.Ranges != nil {
			d.Zero = (size.Ranges[0][0] + size.Ranges[0][1]) / 2
		}
	}
	l.Functions = append(l.Functions, l.addCurves(stem, u.owner(), d))
}

// addNetworks adds a function of several numbers. shape turns a network into the function.
func (l *List) addNetworks(stem string, kind ownerKind, f *Function, shape func(curve.Function, []graph.Expr) graph.Expr) {
	f.copyAt = func(s scope, call *node) int { return s.copyOf(kind, call) }
	for _, o := range l.ownersOf(kind) {
		n := l.AddNetwork(numbered(stem, o.numbers...), len(f.Arguments), 1)
		f.Networks = append(f.Networks, func(x []graph.Expr, w *graph.Weights) graph.Expr {
			return shape(func(input graph.Expr) graph.Expr { return n.Apply(input, w) }, x)
		})
	}
	l.Functions = append(l.Functions, f)
}

// quantitiesOf returns what a function takes for each argument. That is a plain number, unless all uses give a distance or the angle.
func quantitiesOf(uses []use) []curve.Quantity {
	quantities := make([]curve.Quantity, len(uses[0].Arguments))
	for i := range quantities {
		allGive := func(names ...string) bool {
			return !slices.ContainsFunc(uses, func(u use) bool { return !u.Arguments[i].Is(expression.IsName, names...) })
		}
		switch {
		case allGive(distances...):
			quantities[i] = curve.Distance
		case allGive(theta) && uses[0].under == Angles:
			quantities[i] = curve.ShiftedCosine
		case allGive(phi) && len(quantities) == 1:
			quantities[i] = curve.Torsion
		case allGive(theta):
			quantities[i] = curve.Cosine
		}
	}
	return quantities
}

// input scales an argument for a network.
func (l *List) input(q curve.Quantity, size Size, argument int, x graph.Expr) graph.Expr {
	switch {
	case q == curve.Distance:
		return l.Scales.Input(x)
	case q == curve.Torsion:
		return curve.OnCircle(x)
	case q == curve.ShiftedCosine:
		return x.Shift(-curve.RightAngle)
	case q == curve.Number && size.Ranges != nil:
		const inputsInRange = 4
		low, high := size.Ranges[argument][0], size.Ranges[argument][1]
		return x.Shift(-(low + high) / 2).Scale(inputsInRange / cmp.Or(high-low, 1))
	}
	return x
}

// typicalValue returns the size of an energy for a function that is a factor of one, and else 1.
func (l *List) typicalValue(symbol string, addends []Addend) float64 {
	for _, a := range addends {
		energy := a.Energy
		if sums := sumsIn(energy); sums != nil && isDensity(energy) {
			energy = sums[0].Arguments[0]
		}
		isLearned := func(n *node) bool { return n.Kind == expression.IsCall && !isSum(n) }
		if factors := factorsOf(energy); a.As == asPotential && slices.ContainsFunc(factors, isLearned) &&
			factors[slices.IndexFunc(factors, isLearned)].Name == symbol {
			return l.Scales.OrOnes().Energy / cmp.Or(a.Unit, 1)
		}
	}
	return 1
}

// isEnergy reports whether the forces hold only a function's slope: it is a factor of its addends, and no other factor moves.
func isEnergy(symbol string, addends []Addend) bool {
	for _, a := range addends {
		moving := slices.DeleteFunc(factorsOf(a.Energy), func(n *node) bool { return !n.Has(a.moving()...) })
		if a.calls(symbol) && (len(moving) != 1 || !moving[0].Is(expression.IsCall, symbol)) {
			return false
		}
	}
	return true
}

// linearUnknowns returns names in which the addends are linear all at once. Of several that multiply each other it
// takes the first function, or else the first constant. It takes no function whose arguments are still being learned.
func linearUnknowns(addends []Addend) map[string]bool {
	all, linear := unknowns(addends...), map[string]bool{}
	isCurved := func(a Addend) bool {
		unsummed := a.Energy.Rewrite(func(n *node) *node {
			if isSum(n) {
				return n.Arguments[0]
			}
			return n
		})
		return unsummed.Degree(func(n *node) bool { return linear[n.Name] }) > 1
	}
	isUnsettled := func(u use) bool {
		if u.isKineticFunctionIn(addends) { // a fit would need its spline's third derivative
			return true
		}
		return len(u.Arguments) > 1 || (u.Arguments != nil && unknowns(Addend{Over: u.under, Energy: u.Arguments[0]}) != nil)
	}
	for _, kind := range []expression.Kind{expression.IsCall, expression.IsName} {
		for _, u := range all {
			if u.Kind == kind && !slices.ContainsFunc(usesOf(u.Name, all), isUnsettled) {
				linear[u.Name] = true // on trial
				if slices.ContainsFunc(addends, isCurved) {
					linear[u.Name] = false
				}
			}
		}
	}
	return linear
}

func usesOf(name string, all []use) []use {
	return slices.DeleteFunc(slices.Clone(all), func(u use) bool { return u.Name != name })
}

// isKineticFunctionIn reports whether the use is of a function that takes a velocity in a Lagrangian.
func (u use) isKineticFunctionIn(addends []Addend) bool {
	return u.Has(velocities...) && slices.ContainsFunc(addends, func(a Addend) bool { return a.As == asKinetic && a.calls(u.Name) })
}

// calls reports whether the addend has an unknown of that name.
func (a Addend) calls(symbol string) bool { return len(usesOf(symbol, unknowns(a))) > 0 }

// hasMass reports whether the addend has a part in the mass matrix.
func (a Addend) hasMass() bool {
	isVelocity := func(n *node) bool { return n.Is(expression.IsName, velocities...) }
	return a.As == asKinetic && (a.Energy.Has("v2") || a.Energy.Degree(isVelocity) > 1)
}
