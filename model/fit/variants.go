package fit

import (
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// A variant is a fit's design with moves added.
type variant struct {
	design model.Design
	moves  []Move
}

// Each pair gets a gate among up to mostGated particles. Terms that are plain networks are tried on up to mostForNetworks.
const mostGated, mostForNetworks = 20, 8

// A variantMaker makes the variants of a fit.
type variantMaker struct {
	assessment
	// linkage and topology are what the distances show, if the model has none.
	linkage  data.Linkage
	topology data.Topology
}

func (h assessment) variantMaker() variantMaker {
	w := variantMaker{assessment: h}
	if d := h.model.Design; d.Linkage.IsZero() && d.Topology.Bonds == nil {
		w.linkage, w.topology = h.data.ShownLinkage(), h.shownMolecules()
	}
	return w
}

func (w variantMaker) plain() []variant {
	return []variant{{design: w.model.Design.Without(lagrangian.Embeds)}}
}

// tables returns the plain variant, and then those that a table can hold. Most moves come in all
// combinations, since one cause can hide another, as a trap hides unknown masses.
func (w variantMaker) tables() []variant {
	held := w.extended(w.plain(), findLinks, findPins, findTopology)
	all := w.extended(held, addField("uniform"), addField("harmonic"))
	all = w.extended(all, ownTypes)
	all = w.extended(all, learnMasses)
	all = w.extended(all, coupleMass, coupleCharge)
	all = w.extended(all, addDrag, addPairFriction)
	return append(all, w.extended(held, findBonds)[len(held):]...)
}

// singles returns the plain variant, and then those with one weak term more.
func (w variantMaker) singles() []variant {
	return w.extended(w.plain(), addField("uniform"), addField("harmonic"), ownTypes, learnMasses, coupleCharge, addDrag, addPairFriction)
}

// networks returns the plain variant, and then those with a term that only a network can hold.
func (w variantMaker) networks() []variant {
	return w.extended(w.plain(), addField("network"), learnKinetic, addThreeBody)
}

// extended returns the variants, and then each of them after any one of the moves that suits it.
func (w variantMaker) extended(from []variant, moves ...Move) []variant {
	all := slices.Clone(from)
	for _, move := range moves {
		for _, v := range from {
			if !w.suits(move, v.design) {
				continue
			}
			m := model.Model{Design: w.after(move, v.design)}
			if m.Design.Check() == nil && m.Accepts(w.data.Train[0].System) == nil && checkMotion(m.Design, w.motion) == nil {
				all = append(all, variant{m.Design, append(slices.Clone(v.moves), move)})
			}
		}
	}
	return all
}

// suits reports whether a move would add to a design what the data could show.
func (w variantMaker) suits(move Move, d model.Design) bool {
	system, terms := w.data.Train[0].System, d.Terms()
	isUncoupled := terms.Pairing.Coupling() == "none"
	// A network would stand in for a misplaced pin, or for the inertia of real arms.
	hasRoomForNetwork := !hasNetworks(d) && d.Linkage.IsZero() && !hasChannels(w.model.Design) && d.Particles <= mostForNetworks
	switch move {
	case findLinks:
		return w.linkage.Links != nil && w.motion.traits().rollsOut // else the windows themselves would change
	case findPins:
		return w.linkage.Links == nil && w.linkage.Fixed != nil && w.motion.traits().rollsOut
	case findTopology:
		return w.topology.Bonds != nil && !hasChannels(w.model.Design)
	case addField("uniform"):
		return !feelsOutside(d) && !w.data.Plan.Barostat
	case addField("harmonic"): // the pair force to a pin is a trap already
		return !has(d, lagrangian.Confines) && d.Linkage.Fixed == nil
	case ownTypes:
		return d.External.Kind == "harmonic" && d.External.Types == nil && system.Types == nil && w.data.Names != nil
	case learnMasses:
		return d.Masses.Names == nil && len(w.data.MassesOf(d).Names) > 1 && w.motion.traits().inertia
	case coupleMass:
		return isUncoupled && !feelsOutside(d) && (d.Masses.Names != nil || slices.Min(system.Masses) < slices.Max(system.Masses))
	case coupleCharge:
		return isUncoupled && system.Charges != nil
	case addDrag:
		return !has(d, lagrangian.HasDrag) && w.motion.traits().rollsOut
	case addPairFriction:
		return !has(d, lagrangian.HasPairFriction) && d.Particles > 1 && w.motion.traits().rollsOut
	case findBonds:
		return d.Pairing.Bonds == nil && !hasNetworks(d) && 2 < d.Particles && d.Particles <= mostGated
	case addThreeBody: // matter has its embedding energy, which is faster and which LAMMPS runs
		return hasRoomForNetwork && d.Particles > 2 && !w.mayEmbed()
	}
	return hasRoomForNetwork
}

// after returns the design after a move, with what a fit would take from the data.
func (w variantMaker) after(move Move, d model.Design) model.Design {
	c := candidate{design: d}.with(move)
	d, asked := c.design, c.options
	switch {
	case asked.FindLinks || asked.FindFixed:
		d.Linkage = w.linkage
	case asked.FindTopology:
		d.Topology = w.topology
	case asked.LearnMasses:
		d.Masses = w.data.MassesOf(d)
	case asked.OwnTypes:
		d.External.Types = w.data.Names
	case move.Kind == "field":
		d.External = w.data.FieldOf(d, move.Value)
	}
	return d
}
