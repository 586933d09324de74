package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// pairTerm is the paper's potential energy, Σᵢ<ⱼ V(|qᵢ − qⱼ|).
type pairTerm struct {
	pairing  data.Pairing
	scales   Scales
	networks []*network // one for each kind of pair
	gates    *vector    // if set, a learned factor on each pair
	jumps    bool       // the force need not end at the cutoff
	cores    []Wall     // if set, one for each kind of pair
	// known is added beside V, and folded is a part of it.
	known, folded Known
	exclusions    exclusions
}

func newPairTerm(l *layout, pairing data.Pairing, scales Scales) *pairTerm {
	t := &pairTerm{pairing: pairing, scales: scales}
	if len(pairing.Types) <= 1 {
		t.networks = []*network{l.addNetwork("pair", 1)}
		return t
	}
	for b := range pairing.Types {
		for a := range b + 1 {
			t.networks = append(t.networks, l.addNetwork(fmt.Sprintf("pair_%d_%d", a, b), 1))
		}
	}
	return t
}

func (t *pairTerm) addGates(l *layout, particles int) {
	t.gates = new(l.addVector("gates", particles*(particles-1)/2, 1))
}

// gateIndex numbers the pairs (0,1), (0,2), (1,2), (0,3), ... A particle has none with its own image.
func gateIndex(i, j int) int {
	if i == j {
		return -1
	}
	return j*(j-1)/2 + i
}

func (t *pairTerm) traits() traits {
	switch {
	case t.gates != nil:
		return traits{name: "gates on its pairs", conserves: allQuantities, numbered: true}
	case t.known != Known{}:
		return traits{name: "a known formula", conserves: allQuantities}
	case t.pairing.ChargeCoupled:
		return traits{name: "charges on its pairs", conserves: allQuantities, inPairTable: t.pairing.Bonds == nil}
	case t.exclusions.any():
		return traits{name: "pairs that are not bonded", conserves: allQuantities, inPairTable: t.pairing.Bonds == nil}
	case t.pairing.Bonds != nil:
		return traits{name: "bonds", conserves: allQuantities, fused: true}
	}
	return traits{name: "pair potentials", conserves: allQuantities, fused: true, inPairTable: true}
}

// smoothEnergy is V(r) on a row of distances, continued smoothly past any cutoff.
func (t *pairTerm) smoothEnergy(kind int, r graph.Expr, w *graph.Weights) graph.Expr {
	end := cutoff(t.pairing.Cutoff).envelope
	if t.jumps {
		end = cutoff(t.pairing.Cutoff).ramp
	}
	unguarded := func(r graph.Expr) graph.Expr {
		y := t.networks[kind].apply(t.input(r), w)
		if t.scales != (Scales{}) {
			y = sinh(y).Scale(t.scales.Energy)
		}
		return y.Mul(end(r))
	}
	return t.innermostCore([]int{kind}).guard(unguarded)(r).Add(t.folded.energy(r, cutoff(t.pairing.Cutoff)))
}

// input is what a network takes for a distance.
func (t *pairTerm) input(r graph.Expr) graph.Expr {
	if t.scales == (Scales{}) {
		return r
	}
	return r.Scale(1 / t.scales.Length).Log().Scale(1 / t.scales.LogWidth)
}

// innermostCore returns the core with the least Edge among some kinds of pair, or the zero Wall if they have none.
func (t *pairTerm) innermostCore(kinds []int) (core Wall) {
	for _, kind := range kinds {
		if t.cores != nil && t.cores[kind] != (Wall{}) && (core == Wall{} || t.cores[kind].Edge < core.Edge) {
			core = t.cores[kind]
		}
	}
	return core
}

// energy is V(r) at any distance.
func (t *pairTerm) energy(kind int, r graph.Expr, w *graph.Weights) graph.Expr {
	return t.smoothEnergy(kind, cutoff(t.pairing.Cutoff).clamp(r), w)
}

// law returns V(r) and F(r) = −V′(r).
func (t *pairTerm) law(kind int, r graph.Expr, w *graph.Weights) (energy, force graph.Expr) {
	potential := func(r graph.Expr) graph.Expr { return t.energy(kind, r, w) }
	return potential(r), r.Derivative(potential).Scale(-1)
}

// addTo comes before any other term's, so that law.Curves[kind] is the V of that kind of pair.
func (t *pairTerm) addTo(law *sites.Law) {
	var potentials []*sites.Curve
	for kind, n := range t.networks {
		v := n.curve(func(r graph.Expr, w *graph.Weights) graph.Expr { return t.smoothEnergy(kind, r, w) })
		v.Splined, v.IsEnergy, v.Zero = true, true, cmp.Or(t.pairing.Cutoff, t.scales.Length)
		potentials = append(potentials, v)
	}
	pairs := sites.Term{Kind: sites.Pair, Classes: len(t.pairing.Types), ClassOf: t.typeOf}
	pairs.Energy = func(s sites.Site) graph.Expr {
		energy := s.Read(potentials[s.Group], s.Distance(1)).Add(t.known.energy(s.Distance(1), cutoff(t.pairing.Cutoff)))
		if t.gates != nil {
			energy = energy.Mul(s.Own())
		}
		if t.pairing.MassCoupled {
			energy = energy.Mul(s.Mass(0).Mul(s.Mass(1)))
		}
		if t.pairing.ChargeCoupled {
			energy = energy.Mul(s.Charge(0).Mul(s.Charge(1)))
		}
		return energy
	}
	if t.gates != nil {
		pairs.Own = t.gates.own(func(*data.System) func(i, j int) int { return gateIndex })
	}
	if t.exclusions.any() {
		pairs.Excluded = t.exclusions.in
	}
	law.Curves = append(law.Curves, potentials...)
	law.Terms = append(law.Terms, pairs)
}

func (t *pairTerm) typeOf(system *data.System, particle int) int {
	return slices.Index(t.pairing.Types, system.Types[particle])
}

// pairTermWith returns the pair term, if it has a potential of that number.
func (d Design) pairTermWith(kind int) (*pairTerm, error) {
	t, ok := find[*pairTerm](d)
	if !ok || kind < 0 || kind >= len(t.networks) {
		return nil, fmt.Errorf("this %s model has no pair potential number %d", d.Kind, kind)
	}
	return t, nil
}

// hasPairForce is false for a model whose fit found none, and so set the weights of V to zero.
func (m *Model) hasPairForce() bool {
	t, _ := find[*pairTerm](m.Design)
	if t == nil {
		return false
	}
	last := t.networks[len(t.networks)-1]
	return slices.ContainsFunc(m.Weights[:last.first+last.size()], func(w float64) bool { return w != 0 })
}

// PairForce returns F(r) of an MCLNN design as a graph, continued smoothly past any cutoff.
func (d Design) PairForce() func(kind int, r graph.Expr, w *graph.Weights) graph.Expr {
	t, _ := find[*pairTerm](d)
	return func(kind int, r graph.Expr, w *graph.Weights) graph.Expr {
		return r.Derivative(func(r graph.Expr) graph.Expr { return t.smoothEnergy(kind, r, w) }).Scale(-1)
	}
}

// PairLaw returns V and F = −dV/dr at the distances r, for one kind of pair (0
// for a model without types). Under mass coupling they are per unit mᵢmⱼ, and likewise for charges.
// They leave out any Known.
func (m *Model) PairLaw(kind int, r []float64) (energy, force []float64, err error) {
	t, err := m.Design.pairTermWith(kind)
	if err != nil {
		return nil, nil, err
	}
	// Where the force jumps, take the limit from inside the cutoff, as a table's last row needs.
	if at := slices.Index(r, t.pairing.Cutoff); t.jumps && at >= 0 {
		r = slices.Clone(r)
		r[at] = math.Nextafter(r[at], 0)
	}
	both, err := m.evaluate(1, r, func(r graph.Expr, w *graph.Weights) graph.Expr {
		energy, force := t.law(kind, r, w)
		return energy.Stack(force)
	})
	energy, force = unstack(both)
	return energy, force, err
}

// PairPotential adds the V of PairLaw to a Gorgonia graph of your own, as stock ops,
// and returns V of each element of r. r is float64, of any shape. gorgonia.Grad of the
// sum by r is −F.
func (m *Model) PairPotential(kind int, r *gorgonia.Node) (*gorgonia.Node, error) {
	t, err := m.Design.pairTermWith(kind)
	if err != nil {
		return nil, err
	}
	return graph.Embed(r, m.Weights, func(r graph.Expr, w *graph.Weights) graph.Expr { return t.energy(kind, r, w) })
}
