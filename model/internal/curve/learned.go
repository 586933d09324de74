package curve

import (
	"math"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// A Descriptor says all that the rest of the program knows of a learned function of one number.
type Descriptor struct {
	Role Role
	// Symbol is its name in a Lagrangian, and Takes its argument there.
	Symbol, Takes string
	// Owner is the type, pair of types or kind of bond that has it, as in "Fe:P". It is empty if all share it.
	Owner string
	Argument

	// Shape turns the network into the curve within its data.
	Shape func(network Function, x graph.Expr) graph.Expr
	// Then, if given, is applied to the curve once that is continued.
	Then Function
	// Cutoff, if positive, is where its argument ends, and Ending says how the curve does.
	Cutoff Cutoff
	Ending Ending

	// IsEnergy says that the forces hold only its slope. A fit takes it for 0 at Zero.
	IsEnergy bool
	Zero     float64
	// Fit says what stands for it in a fit.
	Fit Fit
	// Start is the value that such a spline begins with.
	Start float64
}

// IsInModelsUnits reports whether the curve is an energy in mass × length² / time². One with no role is in the files' units.
func (d Descriptor) IsInModelsUnits() bool { return d.IsEnergy && d.Role != Other }

// A Role is a part that a function plays in a form of energy which short cuts or exports know.
type Role string

// The roles. All but Other are also the stems of their networks' names.
const (
	Potential   Role = "pair"
	Embedding   Role = "embedding"
	Density     Role = "density"
	Arm         Role = "radial"
	Angular     Role = "angular"
	Bond        Role = "bond"
	BondAngle   Role = "angle"
	Dihedral    Role = "dihedral"
	ThreeBody   Role = "three_body"
	Drag        Role = "friction"
	PairDamping Role = "damping"
	Other       Role = "function"
)

// An Argument is what a curve takes.
type Argument struct {
	Quantity Quantity
	// Pairs are the kinds of pair whose distances it takes. Bonded, for a curve of a topology, has
	// instead the kinds of bond or angle, with the angles numbered after the bonds.
	Pairs, Bonded []int
}

// A Quantity is a kind of argument.
type Quantity int

// The quantities.
const (
	Number        Quantity = iota // of any sign
	Distance                      // r
	Cosine                        // cos θ
	ShiftedCosine                 // RightAngle − cos θ, which is positive, and smooth where the angle is straight
	Speed                         // 1 + v², in the model's units
	Torsion                       // a dihedral angle, from −π to π. Its curves are periodic
)

// OnCircle returns what the network of a Torsion takes.
func OnCircle(angle graph.Expr) graph.Expr { return angle.Cos().Stack(angle.Sin()) }

// RightAngle is the ShiftedCosine of a right angle.
const RightAngle = 2

// IsAngle reports whether the quantity stands for an angle.
func (q Quantity) IsAngle() bool { return q == Cosine || q == ShiftedCosine }

// Of returns the argument for a number as users know it, which for an angle is in radians, and its derivative by that.
func (q Quantity) Of(x float64) (argument, slope float64) {
	switch q {
	case Cosine:
		return math.Cos(x), -math.Sin(x)
	case ShiftedCosine:
		return RightAngle - math.Cos(x), math.Sin(x)
	}
	return x, 1
}

// An Ending is how a curve meets its cutoff.
type Ending int

// The endings.
const (
	Abruptly     Ending = iota
	AtZero              // its Shape vanishes there
	WithEnvelope        // whoever reads it multiplies it by the Envelope
)

// A Fit is what stands for a curve in a fit.
type Fit int

// The fits.
const (
	ItsNetwork   Fit = iota
	FineSpline       // the forces are linear in it
	CoarseSpline     // they are too, and it has few features
	FactorSpline     // it multiplies other curves, or lies inside one
)

// A Learned is a function of one number that a network gives, with what it does beyond its data.
type Learned struct {
	*Network
	Descriptor
	Ends Ends
	// InLaw is the curve as the engine of sites reads it.
	InLaw *sites.Curve
}

// AddCurve adds a network of one number.
func (l *Layout) AddCurve(name string, d Descriptor) *Learned {
	inputs := 1
	if d.Quantity == Torsion {
		inputs = 2
	}
	c := &Learned{Network: l.AddNetwork(name, inputs, 1), Descriptor: d, Ends: l.Continuations[name]}
	c.InLaw = &sites.Curve{
		Name: name, Function: c.Smooth, First: c.First, End: c.First + c.Size(), IsEnergy: d.IsEnergy, Zero: d.Zero,
		Splined: d.Fit != ItsNetwork, Factor: d.Fit == FactorSpline, Start: d.Start,
		Even: d.Fit == FactorSpline || d.Quantity == Number || d.Quantity == Cosine || d.Quantity == Torsion,
	}
	switch {
	case d.Quantity == Cosine:
		c.InLaw.Domain = [2]float64{-1, 1}
	case d.Quantity == Torsion:
		c.InLaw.Domain = [2]float64{-math.Pi, math.Pi}
	case d.Ending == WithEnvelope:
		c.InLaw.Domain = [2]float64{0, float64(d.Cutoff)}
	}
	l.Curves = append(l.Curves, c)
	return c
}

// Plain returns the Shape, which holds within the data.
func (c *Learned) Plain(x graph.Expr, w *graph.Weights) graph.Expr {
	return c.Shape(func(input graph.Expr) graph.Expr { return c.Apply(input, w) }, x)
}

// Continued returns the Shape, also beyond the data.
func (c *Learned) Continued(x graph.Expr, w *graph.Weights) graph.Expr {
	return c.continued(c.plainWith(w), x)
}

// Smooth returns what a law reads. It goes on smoothly past any cutoff, and lacks any envelope.
func (c *Learned) Smooth(x graph.Expr, w *graph.Weights) graph.Expr {
	return c.SmoothFrom(c.plainWith(w), x)
}

// SmoothFrom is Smooth, given a function that stands for Plain.
func (c *Learned) SmoothFrom(plain Function, x graph.Expr) graph.Expr {
	y := c.continued(plain, x)
	switch {
	case c.Then != nil:
		return c.Then(y)
	case c.IsEnergy && c.Quantity == Number:
		return y.Sub(plain(x.Fill(c.Zero)))
	}
	return y
}

func (c *Learned) plainWith(w *graph.Weights) Function {
	return func(x graph.Expr) graph.Expr { return c.Plain(x, w) }
}

func (c *Learned) continued(plain Function, x graph.Expr) graph.Expr {
	continued := c.Ends.Extend(plain)
	if c.Ending == AtZero && c.Cutoff > 0 && c.Ends.Above.Width != 0 {
		return continued(x).Sub(continued(x.Fill(float64(c.Cutoff))))
	}
	return continued(x)
}

// Enveloped turns what a law reads at x into the function itself.
func (c *Learned) Enveloped(y, x graph.Expr) graph.Expr {
	if c.Ending == WithEnvelope {
		return y.Mul(c.Cutoff.Envelope(x))
	}
	return y
}

// At returns the function itself. It stays constant beyond any cutoff.
func (c *Learned) At(x graph.Expr, w *graph.Weights) graph.Expr {
	x = c.Cutoff.Clamp(x)
	return c.Enveloped(c.Smooth(x, w), x)
}
