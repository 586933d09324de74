package lagrangian

import (
	"hash/fnv"
	"math"
	"strings"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/internal/expression"
)

// Some properties of a formula hold whatever its unknowns are. They show where those have arbitrary values.

// A setup is the variables of a site that a move or a turn can change.
type setup struct {
	position, velocity, arm r3.Vec
	time                    float64
}

// The velocities are slow, so that a root like that of 1 − v2 is real.
var anySetup = setup{r3.Vec{X: 0.61, Y: 0.37, Z: 0.83}, r3.Vec{X: 0.11, Y: -0.23, Z: 0.17}, r3.Vec{X: 0.52, Y: 0.74, Z: -0.43}, 0.47}

// setupsOfEverySize returns anySetup times each power of ten in a wide range, with either sign. One alone could
// miss a wall that is far away, or a term that is faint in the user's units.
func setupsOfEverySize() (setups []setup) {
	const decades = 4
	for power := -decades; power <= decades; power++ {
		for _, by := range [2]float64{math.Pow10(power), -math.Pow10(power)} {
			s := anySetup
			setups = append(setups, setup{r3.Scale(by, s.position), r3.Scale(by, s.velocity), r3.Scale(by, s.arm), by * s.time})
		}
	}
	return setups
}

// arbitrary returns a number from 1 to 2 that depends on a name alone.
func arbitrary(name string) float64 {
	hash := fnv.New32a()
	_, _ = hash.Write([]byte(name + " is arbitrary")) // it cannot fail
	return 1 + float64(hash.Sum32())/math.MaxUint32
}

// valueOf returns a tree's, with an arbitrary number for each other name, and an arbitrary smooth function for each call.
func (s setup) valueOf(tree *node) float64 {
	given := map[string]float64{
		"x": s.position.X, "y": s.position.Y, "z": s.position.Z, "dx": s.arm.X, "dy": s.arm.Y, "dz": s.arm.Z, "r": r3.Norm(s.arm),
		"vx": s.velocity.X, "vy": s.velocity.Y, "vz": s.velocity.Z, "v2": r3.Norm2(s.velocity), clock: s.time,
	}
	return tree.Rewrite(func(n *node) *node {
		value, isGiven := given[n.Name]
		switch {
		case n.Kind == expression.IsCall:
			for i, argument := range n.Arguments {
				value += math.Sin(math.Asinh(argument.Number)/float64(i+1) + arbitrary(n.Name))
			}
		case n.Kind == expression.IsOperation || n.Kind == expression.IsNumber:
			value, _ = n.Value()
		case !isGiven:
			value = arbitrary(n.Name)
		}
		return expression.Number(value)
	}).Number
}

// isPlain reports whether a kinetic energy is m*v2/2, however that is written.
func (f Formula) isPlain(kinetic *node) bool {
	const roundOff = 1e-12
	mass := 1.0
	if !f.UnitMasses {
		mass = arbitrary("m")
	}
	for _, s := range setupsOfEverySize() {
		plain := 0.0
		for axis, v := range [3]float64{s.velocity.X, s.velocity.Y, s.velocity.Z} {
			if !f.Idle[axis] {
				plain += mass * v * v / 2
			}
		}
		if !scalar.EqualWithinRel(s.valueOf(kinetic), plain, roundOff) {
			return false
		}
	}
	return true
}

// checkMassMatrix refuses a kinetic energy whose Hessian in the velocities has no inverse, whatever is learned.
func checkMassMatrix(tree *expression.Tree, kinetic *node, idle [3]bool) error {
	const step, roundOff = 1e-2, 1e-9
	s, hessian := anySetup, mat.NewSymDense(3, nil)
	fd.Hessian(hessian, func(v []float64) float64 {
		s.velocity = r3.Vec{X: v[0], Y: v[1], Z: v[2]}
		return s.valueOf(kinetic)
	}, []float64{s.velocity.X, s.velocity.Y, s.velocity.Z}, &fd.Settings{Formula: fd.Central, Step: step})
	least := roundOff * (mat.Norm(hessian, 1) + math.Abs(anySetup.valueOf(kinetic))/(step*step)/1e4)
	var used []string
	for axis, name := range velocities[:3] {
		if idle[axis] {
			hessian.SetSym(axis, axis, mat.Norm(hessian, 1))
			continue
		}
		if used = append(used, name); mat.Norm(mat.DenseCopyOf(hessian).RowView(axis), 1) <= least {
			return tree.Mistake(0, "the mass matrix is singular, since the Lagrangian is linear in %s: add a term like m*%[1]s^2/2", name)
		}
	}
	if mat.Cond(hessian, 2) > 1/roundOff {
		return tree.Mistake(0, "the mass matrix is singular, since the kinetic energy ties %s together: give each a square of its own",
			strings.Join(used, " and "))
	}
	return nil
}

// isUnchangedBy reports whether a tree keeps its value under a change of the setup.
func isUnchangedBy(tree *node, change func(*setup)) bool {
	const roundOff = 1e-9
	for _, s := range setupsOfEverySize() {
		before := s.valueOf(tree)
		change(&s)
		if after := s.valueOf(tree); !scalar.Same(before, after) && !scalar.EqualWithinRel(before, after, roundOff) {
			return false
		}
	}
	return true
}
