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
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// pairTerm is the paper's potential energy, Σᵢ<ⱼ V(|qᵢ − qⱼ|).
type pairTerm struct {
	pairing data.Pairing
	scales  Scales
	curves  []*learnedCurve // V of each kind of pair
	gates   *vector         // if set, a learned factor on each pair
	jumps   bool            // the force need not end at the cutoff
	// known is added beside V, and folded is a part of it.
	known, folded Known
	exclusions    exclusions
	// otherPull bounds the force of other terms on a pair that is as close as any in the data.
	otherPull func(plotter) (float64, error)
}

func newPairTerm(l *layout, pairing data.Pairing, scales Scales) *pairTerm {
	t := &pairTerm{pairing: pairing, scales: scales}
	t.otherPull = func(plotter) (float64, error) { return 0, nil }
	for kind, name := range t.namesOf("pair") {
		v := l.addCurve(name, t.potential)
		v.end, v.endsAtZero = pairing.Cutoff, true
		v.seen = func(p plotter) ([2]float64, error) { return t.rangeOf(p.Training, kind), nil }
		v.below = func(p plotter, d curve.Data) (curve.Continuation, error) { return t.core(p, kind, d) }
		t.curves = append(t.curves, v)
	}
	return t
}

// namesOf names a network for each kind of pair.
func (t *pairTerm) namesOf(stem string) (names []string) {
	if len(t.pairing.Types) <= 1 {
		return []string{stem}
	}
	for b := range t.pairing.Types {
		for a := range b + 1 {
			names = append(names, fmt.Sprintf("%s_%d_%d", stem, a, b))
		}
	}
	return names
}

// rangeOf returns the distances over which training has shaped a V. A fit to energies shapes it up to the cutoff.
func (t *pairTerm) rangeOf(record Training, kind int) [2]float64 {
	extent := record.distancesOf(kind)
	if extent[1] > 0 && kind < len(record.Bands) && record.Bands[kind].High == t.pairing.Cutoff {
		extent[1] = t.pairing.Cutoff
	}
	return extent
}

// core continues a V below its data. Beside a known formula it only corrects that, and needs no wall.
func (t *pairTerm) core(p plotter, kind int, d curve.Data) (curve.Continuation, error) {
	if !p.isMatter(kind) || t.known != (Known{}) {
		return d.Below()
	}
	pull, err := t.otherPull(p)
	if err != nil {
		return curve.Continuation{}, err
	}
	return d.Core(pull)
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
	own := traits{name: "pair potentials", conserves: allQuantities, inPairTable: t.pairing.Bonds == nil}
	switch {
	case t.gates != nil:
		own.name, own.numbered, own.inPairTable = "gates on its pairs", true, false
	case t.known != Known{}:
		own.name, own.inPairTable = "a known formula", false
	case t.pairing.ChargeCoupled:
		own.name = "charges on its pairs"
	case t.exclusions.any():
		own.name = "pairs that are not bonded"
	case t.pairing.Bonds != nil:
		own.name, own.fused = "bonds", true
	default:
		own.fused = true
	}
	own.suitsBaselines = own.inPairTable
	return own
}

// potential is V(r) within its data.
func (t *pairTerm) potential(network function, r graph.Expr) graph.Expr {
	y := network(t.input(r))
	if t.scales != (Scales{}) {
		y = sinh(y).Scale(t.scales.Energy)
	}
	if t.jumps {
		return y.Mul(cutoff(t.pairing.Cutoff).ramp(r))
	}
	return y.Mul(cutoff(t.pairing.Cutoff).envelope(r))
}

// smoothEnergy is V(r) on a row of distances, continued smoothly past any cutoff.
func (t *pairTerm) smoothEnergy(kind int, r graph.Expr, w *graph.Weights) graph.Expr {
	return t.curves[kind].at(r, w).Add(t.folded.energy(r, cutoff(t.pairing.Cutoff)))
}

// input is what a network takes for a distance.
func (t *pairTerm) input(r graph.Expr) graph.Expr {
	if t.scales == (Scales{}) {
		return r
	}
	return r.Scale(1 / t.scales.Length).Log().Scale(1 / t.scales.LogWidth)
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
	for kind, n := range t.curves {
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
	if !ok || kind < 0 || kind >= len(t.curves) {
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
	last := t.curves[len(t.curves)-1]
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
