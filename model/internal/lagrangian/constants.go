package lagrangian

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/graph"
)

// A Constant is a learned number in a formula. Its value is its guess, plus its weight times the size of the guess.
type Constant struct {
	Name string
	// Owners names those that each have a value. It is one empty name if all share one.
	Owners []string
	// IsLinear says that the forces are linear in it, together with all splines and other such constants.
	IsLinear bool

	owner ownerKind
	guess float64
	first int // its place among the weights
}

// firstGuess is that of a constant for which none is given.
const firstGuess = 1

func (l *List) newConstant(u use) *Constant {
	c := &Constant{Name: u.Name, owner: u.owner(), guess: firstGuess}
	if guess, given := l.Guesses[u.Name]; given {
		c.guess = guess
	}
	for _, o := range l.ownersOf(c.owner) {
		c.Owners = append(c.Owners, o.name)
	}
	return c
}

// constantsName is that of their vector.
const constantsName = "constants"

// AddConstants lays out the weights of the addends' constants.
func (l *List) AddConstants() {
	size := 0
	for _, c := range l.Constants {
		c.first = l.Size + size
		size += len(c.Owners)
	}
	if size > 0 {
		l.AddVector(constantsName, size, 0)
	}
}

func (l *List) constant(name string) *Constant {
	if i := slices.IndexFunc(l.Constants, func(c *Constant) bool { return c.Name == name }); i >= 0 {
		return l.Constants[i]
	}
	return nil
}

// Weight returns the place among the weights of one owner's value.
func (c *Constant) Weight(owner int) int { return c.first + owner }

// NameOf returns that of one owner's value, as in k[Fe].
func (c *Constant) NameOf(owner int) string {
	if c.Owners[owner] == "" {
		return c.Name
	}
	return c.Name + "[" + c.Owners[owner] + "]"
}

func (c *Constant) size() float64 { return cmp.Or(math.Abs(c.guess), 1) }

// Value returns one owner's value.
func (c *Constant) Value(owner int, weights []float64) float64 {
	return c.guess + c.size()*weights[c.Weight(owner)]
}

// at is Value in a graph.
func (c *Constant) at(owner int, w *graph.Weights) graph.Expr {
	return w.Scalar(c.Weight(owner)).Scale(c.size()).Shift(c.guess)
}

// UsedGuesses returns the setting's guesses of the constants that the list has.
func (l *List) UsedGuesses() map[string]float64 {
	guesses := maps.Clone(l.Guesses)
	maps.DeleteFunc(guesses, func(name string, _ float64) bool { return l.constant(name) == nil })
	return guesses
}
