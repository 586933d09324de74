package sites

import (
	"slices"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// The force through a density n is −(∂E/∂n) ∂n/∂q. The first factor, its slope, is known only once
// n is complete. So pairs are visited twice: for their sum, and for the chain rule. Triples are far
// more, and are visited once. They leave ∂n/∂q on their arms, as its gradient.

// densityPasses collects the passes of all terms with a Density.
type densityPasses struct {
	// The forces take sums, slopes and chains in turn. The energies take sums and tripleSums.
	sums, tripleSums, slopes []*pass
	chains                   []*chain
}

func (d *densityPasses) add(p *passes, t *Term) {
	density := quantity(p.quantities)
	p.quantities += perDensity
	hasTriples := false
	for _, part := range t.Parts() {
		if part.Kind == Triple {
			hasTriples = true
			d.tripleSums = append(d.tripleSums, p.add(sumInto(density, part))...)
			d.slopes = append(d.slopes, p.add(gradientPass(part, density))...)
		} else {
			d.sums = append(d.sums, p.add(sumInto(density, part))...)
			d.chainFor(part).add(part, func(s Site) graph.Expr { return s.timesSlopes(part, density) })
		}
	}
	p.thenEnergies = append(p.thenEnergies, p.add(energyPass(t, density))...)
	slope := forcePass(t, density)
	slope.local = hasTriples
	d.slopes = append(d.slopes, p.add(slope)...)
	if hasTriples {
		d.slopes = append(d.slopes, p.add(armPass(density))...)
	}
}

// A chain is the chain rule for the parts of densities that have the same sites. It is one pass, which also
// takes the forces of any plain term on those sites.
type chain struct {
	*Term
	energies []func(Site) graph.Expr
}

// chainOver returns the chain that goes over a term's sites and can tell its groups, or nil.
func (d *densityPasses) chainOver(t *Term) *chain {
	isPlain := func(t *Term) bool { return t.Listed == nil && t.Excluded == nil && t.Own == nil }
	for _, c := range d.chains {
		if c.Kind == t.Kind && isPlain(c.Term) && isPlain(t) && slices.Equal(c.Types, t.Types) {
			return c
		}
	}
	return nil
}

// chainFor returns chainOver a part of a density, or else a new one.
func (d *densityPasses) chainFor(part *Term) *chain {
	if d.chainOver(part) == nil {
		d.chains = append(d.chains, &chain{Term: part})
		return d.chains[len(d.chains)-1]
	}
	return d.chainOver(part)
}

// add takes an energy of a term's sites.
func (c *chain) add(t *Term, energy func(Site) graph.Expr) {
	c.energies = append(c.energies, func(s Site) graph.Expr {
		classes := []int{s.Class(0), s.Class(int(t.Kind))}
		s.term, s.Group = t, t.groupOf(classes, []int32{0, 1})
		return energy(s)
	})
}

func (c *chain) pass() pass {
	return pass{Term: c.Term, outputs: func(s *sketch) []output {
		sum := c.energies[0](s.Site)
		for _, energy := range c.energies[1:] {
			sum = sum.Add(energy(s.Site))
		}
		return s.forcesOf(sum)
	}}
}

// timesSlopes returns a site's shares in a density, each times the slope there. That has the forces of the site's part.
func (s Site) timesSlopes(part *Term, density quantity) graph.Expr {
	var weighted []graph.Expr
	for _, share := range s.sharesOf(part, density.slope()) {
		weighted = append(weighted, share.value.Mul(s.input(share.port)))
	}
	return weighted[0].Stack(weighted[1:]...).Sum()
}

// gradientPass adds a triple's value to a density, and its derivatives to the gradient.
func gradientPass(t *Term, density quantity) pass {
	return pass{Term: t, feeds: true, local: true, outputs: func(s *sketch) []output {
		outputs := s.sharesOf(t, density)
		value := outputs[0].value
		for arm, slope := range pullback(value, value.Fill(1), symbolic.Node(s.Arm(1)), symbolic.Node(s.Arm(2))) {
			outputs = append(outputs, output{port{density.gradient(), firstArm + arm, none}, graph.Expr(slope)})
		}
		return outputs
	}}
}

// armPass turns the gradient of a density into forces.
func armPass(density quantity) pass {
	return pass{Term: &Term{Kind: Pair}, local: true, outputs: func(s *sketch) []output {
		gradient, slope := s.input(port{density.gradient(), firstArm, none}), s.input(port{density.slope(), 0, none})
		return []output{{port{force, 0, 1}, gradient.Mul(slope).Scale(-1)}}
	}}
}

// cachedTangents is how many numbers of a gradient's tangents stay in the L2 cache.
const cachedTangents = 1 << 14

// sweepLocally runs local passes for a few centres at a time, which bounds the memory of their tangents.
func (e *Engine) sweepLocally(row []*pass, m mode) (err error) {
	starts := e.finder.starts
	for first, end := 0, 0; err == nil && first < len(starts)-1; first = end {
		for end++; end < len(starts)-1 && 3*(starts[end]-starts[first])*e.columns < cachedTangents; {
			end++
		}
		e.focus(first, end, e.columns)
		for i := 0; err == nil && i < len(row); i++ {
			err = e.sweep(row[i], m)
		}
	}
	e.finder.first, e.finder.end = 0, len(starts)-1
	return err
}

// focus confines the local passes to some centres, and sets the gradients on their arms to zero.
func (e *Engine) focus(first, end, columns int) {
	e.finder.first, e.finder.end = first, end
	arms := e.lockstep * (e.finder.starts[end] - e.finder.starts[first])
	for q := firstDensity.gradient(); int(q) < len(e.numbers); q += perDensity {
		e.numbers[q] = kernel.Zeros(e.numbers[q], 3*arms)
		e.tangents[q] = kernel.Zeros(e.tangents[q], 3*arms*columns)
	}
}
