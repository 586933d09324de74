package sites

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// Lagrangian returns the law for a system as one plain graph, which has every site that the
// particles could ever form. It can be drawn, run on a tape, and differentiated to any order.
func (l *Law) Lagrangian(system *data.System) graph.Lagrangian {
	return l.overTime(func(t graph.Expr) graph.Lagrangian {
		return graph.Lagrangian{
			Coordinates: 3 * system.Len(),
			Block:       3,
			Value: func(q, v graph.Expr, w *graph.Weights) graph.Expr {
				whole := l.newWhole(system, q, v, t, w)
				return whole.kineticEnergy().Sub(whole.potentialEnergy())
			},
			Force: func(q, v graph.Expr, w *graph.Weights) graph.Expr {
				return l.newWhole(system, q, v, t, w).otherForces()
			},
			Constraints: l.constraints(system),
		}
	})
}

// overTime returns the Lagrangian that a function gives for each time. Unless the law IsTimed, that gets no time.
func (l *Law) overTime(at func(t graph.Expr) graph.Lagrangian) graph.Lagrangian {
	whole := at(graph.Expr{})
	if l.IsTimed {
		whole.Value, whole.Force, whole.At = nil, nil, at
	}
	return whole
}

// A whole is a system in one state. Its quantities have the rows of one particle after another.
type whole struct {
	law        *Law
	system     *data.System
	weights    *graph.Weights
	quantities map[quantity]graph.Expr
	pairs      *allPairs // nil until a term needs them
}

// entries lists a sparse matrix for graph.Expr.Mix.
type entries = func(to, from int, c float64)

func (l *Law) newWhole(system *data.System, q, v, t graph.Expr, w *graph.Weights) *whole {
	s := &whole{law: l, system: system, weights: w, quantities: map[quantity]graph.Expr{position: q, velocity: v}}
	s.quantities[givenMass] = s.constants(l.givenMasses(system))
	s.quantities[mass] = s.quantities[givenMass]
	if system.Charges != nil {
		s.quantities[charge] = s.constants(system.Charges)
	}
	for k, name := range l.Columns {
		s.quantities[firstColumn+quantity(k)] = s.constants(system.Columns[name])
	}
	if l.IsTimed {
		s.quantities[clock] = s.constants(slices.Repeat([]float64{1}, system.Len())).Mul(t)
	}
	if l.Masses != nil {
		s.quantities[mass] = s.sumFor(l.massTerm())
	}
	return s
}

// constants returns a row for each value.
func (s *whole) constants(values []float64) graph.Expr {
	return s.quantities[position].Row(0).Fill(1).Mix(len(values), func(add entries) {
		for i, x := range values {
			add(i, 0, x)
		}
	})
}

func (s *whole) zeros(rows int) graph.Expr { return s.constants(make([]float64, rows)) }

func (s *whole) kineticEnergy() graph.Expr {
	kinetic := s.law.kineticTerm()
	return s.sum(kinetic, energy, func(site Site) []output {
		return []output{{port{energy, 0, none}, kinetic.Energy(site)}}
	}).Sum()
}

func (s *whole) potentialEnergy() graph.Expr {
	total := s.zeros(1)
	for _, t := range s.law.Terms {
		if t.Energy == nil {
			continue
		}
		s.quantities[firstDensity] = s.zeros(s.system.Len())
		for _, part := range t.Parts() {
			s.quantities[firstDensity] = s.quantities[firstDensity].Add(s.sumFor(part))
		}
		total = total.Add(s.sum(&t, energy, func(site Site) []output {
			return []output{{port{energy, 0, none}, site.energyOf(&t)}}
		}).Sum())
	}
	return total
}

func (s *whole) otherForces() graph.Expr {
	total := s.zeros(3 * s.system.Len())
	for _, t := range s.law.Terms {
		if t.dissipates() {
			total = total.Add(s.sum(&t, force, func(site Site) []output { return []output{site.forceOf(&t)} }))
		}
	}
	return total
}

// sumFor adds up a term's values for each particle.
func (s *whole) sumFor(t *Term) graph.Expr {
	return s.sum(t, energy, func(site Site) []output { return site.sharesOf(t, energy) })
}

// sum returns a quantity that the sites of a term add their outputs to.
func (s *whole) sum(t *Term, of quantity, outputs func(Site) []output) graph.Expr {
	groups, classes := make([][]possibleSite, t.Groups()), t.appendClasses(nil, s.system)
	for _, site := range s.possibleSites(t) {
		group := t.groupOf(classes, site.members[:])
		groups[group] = append(groups[group], site)
	}
	total := s.zeros(of.rows() * s.system.Len())
	for group, sites := range groups {
		if sites == nil {
			continue
		}
		site := Site{Group: group, Weights: s.weights, term: t}
		site.input = func(p port) graph.Expr { return s.gather(t, p, sites) }
		site.read = func(c *Curve, x graph.Expr) graph.Expr { return c.Function(x, s.weights) }
		if t.Density != nil {
			site.density = firstDensity
		}
		for _, o := range outputs(site) {
			total = total.Add(s.scatter(o.port, inReach(t.Kind, sites, o.value), sites))
		}
	}
	return total
}

// eachEntry lists a port as a sparse matrix. Its rows go through the sites for one axis after another.
func (p port) eachEntry(sites []possibleSite, visit func(ofSites, ofParticles int, sign float64)) {
	rows := p.quantity.rows()
	for k, site := range sites {
		for axis := range rows {
			visit(axis*len(sites)+k, rows*int(site.members[p.member])+axis, 1)
			if p.less != none {
				visit(axis*len(sites)+k, rows*int(site.members[p.less])+axis, -1)
			}
		}
	}
}

// gather returns a port with a column for each site and each copy of the system.
func (s *whole) gather(t *Term, p port, sites []possibleSite) graph.Expr {
	rows := p.quantity.rows()
	switch {
	case p.quantity == ownWeight:
		own := t.Own.In(s.system)
		weights := s.weights.Matrix(t.Own.First, t.Own.Size, 1).Mix(len(sites), func(add entries) {
			for k, site := range sites {
				if i := own(int(site.members[0]), int(site.members[1])); i != none {
					add(k, i, 1)
				}
			}
		})
		return s.zeros(len(sites)).Add(weights).Reshape(1)
	case p.quantity == position && p.less != none:
		return sites[0].among.armsOf(sites, p.less-1)
	}
	return s.quantities[p.quantity].Mix(rows*len(sites), func(add entries) { p.eachEntry(sites, add) }).Reshape(rows)
}

// scatter is the transpose of gather.
func (s *whole) scatter(p port, values graph.Expr, sites []possibleSite) graph.Expr {
	rows, columns := p.quantity.rows(), len(sites)*s.quantities[position].Cols()
	values = graph.Expr(symbolic.Spread(symbolic.Node(values), columns))
	return values.Reshape(rows*len(sites)).Mix(rows*s.system.Len(), func(add entries) {
		p.eachEntry(sites, func(ofSites, ofParticles int, sign float64) { add(ofParticles, ofSites, sign) })
	})
}

// A possibleSite has its arms among allPairs, each with the sign that points it to the first member.
type possibleSite struct {
	members [mostMembers]int32
	pairs   [mostMembers - 1]int
	signs   [mostMembers - 1]float64
	among   *allPairs
}

// mostSites bounds the memory of a graph.
const mostSites = 2_000_000

func checkSites(count int) {
	if count > mostSites {
		symbolic.Fail("%w", fault.Input("the graph of this whole system would have over %d pairs or triples: "+
			"use fewer particles, or another engine than tape", mostSites))
	}
}

func (s *whole) possibleSites(t *Term) (sites []possibleSite) {
	if t.Listed != nil {
		return s.listedSites(t)
	}
	if t.Kind == Particle {
		for i := range s.system.Len() {
			sites = append(sites, possibleSite{members: [mostMembers]int32{int32(i)}})
		}
		return sites
	}
	if s.pairs == nil {
		s.pairs = s.newAllPairs()
	}
	for k, pair := range s.pairs.list {
		sites = append(sites, possibleSite{[mostMembers]int32{pair.I, pair.J}, [mostMembers - 1]int{k}, [mostMembers - 1]float64{1}, s.pairs})
	}
	if t.Kind == Triple {
		return triplesOf(sites, s.system.Len())
	}
	if t.Excluded == nil {
		return sites
	}
	excluded := t.Excluded(s.system)
	return slices.DeleteFunc(sites, func(site possibleSite) bool {
		return excludes(excluded, site.members[:]) && s.pairs.list[site.pairs[0]].Shift == r3.Vec{}
	})
}

func (s *whole) listedSites(t *Term) (sites []possibleSite) {
	pairs := &allPairs{}
	for _, members := range Members(t.Listed, s.system.Numbers()) {
		first := len(pairs.list)
		for _, other := range members[1 : t.Kind+1] {
			pairs.list = append(pairs.list, geometry.Pair{I: members[0], J: other})
		}
		sites = append(sites, possibleSite{members, [...]int{first, first + 1, first + 2}, [...]float64{1, 1, 1}, pairs})
	}
	s.findArms(pairs)
	return sites
}

// triplesOf returns every two pairs that share a particle.
func triplesOf(pairs []possibleSite, particles int) (triples []possibleSite) {
	ofParticle := make([][]possibleSite, particles)
	for _, pair := range pairs {
		reversed := possibleSite{[mostMembers]int32{pair.members[1], pair.members[0]}, pair.pairs, [mostMembers - 1]float64{-1}, pair.among}
		for _, b := range []possibleSite{pair, reversed} {
			for _, a := range ofParticle[b.members[0]] {
				members := [mostMembers]int32{b.members[0], a.members[1], b.members[1]}
				signs := [mostMembers - 1]float64{a.signs[0], b.signs[0]}
				triples = append(triples, possibleSite{members, [mostMembers - 1]int{a.pairs[0], b.pairs[0]}, signs, pair.among})
			}
			ofParticle[b.members[0]] = append(ofParticle[b.members[0]], b)
		}
		checkSites(len(triples))
	}
	return triples
}
