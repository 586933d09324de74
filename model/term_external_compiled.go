package model

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
)

// A compiledField is a field from outside, as a simulation needs it.
type compiledField struct {
	system *data.System
	// For each field, the particles that feel it, and the map from a position to φ and ∇φ.
	particles [][]int
	functions []*graph.Function
}

func (t externalTerm) compile(weights []float64, system *data.System) (*compiledField, error) {
	c := &compiledField{system: system}
	for field := range t.Fields() {
		f, err := graph.NewFunction(3, weights, func(q graph.Expr, w *graph.Weights) graph.Expr {
			potential := func(q graph.Expr) graph.Expr {
				var along []graph.Expr
				for _, axis := range t.Axes {
					along = append(along, q.Row(axis))
				}
				return t.perMass(field, along, w)
			}
			return potential(q).Stack(q.Derivative(potential))
		})
		if err != nil {
			return nil, err
		}
		c.particles = append(c.particles, t.particlesIn(field, system))
		c.functions = append(c.functions, f)
	}
	return c, nil
}

// each gives the energy of each particle, and its gradient.
func (c *compiledField) each(q []float64, visit func(particle int, energy float64, gradient [3]float64)) error {
	for field, particles := range c.particles {
		positions := make([]float64, 0, 3*len(particles))
		for _, i := range particles {
			positions = append(positions, q[3*i:3*i+3]...)
		}
		results, err := c.functions[field].At(positions)
		if err != nil {
			return err
		}
		for k, i := range particles {
			mass, r := c.system.Masses[i], results[4*k:]
			visit(i, mass*r[0], [3]float64{mass * r[1], mass * r[2], mass * r[3]})
		}
	}
	return nil
}

func (c *compiledField) Energy(q []float64) (total float64, err error) {
	err = c.each(q, func(_ int, energy float64, _ [3]float64) { total += energy })
	return total, err
}

func (c *compiledField) AddForces(f, q []float64) error {
	return c.each(q, func(particle int, _ float64, gradient [3]float64) {
		for axis, x := range gradient {
			f[3*particle+axis] -= x
		}
	})
}
