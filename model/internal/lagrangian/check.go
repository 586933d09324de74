package lagrangian

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/option"
	"github.com/mclnn-go/mclnn/internal/sites"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// This file gives the refusals of combinations: of terms with each other, with a kind of motion, and with a system.

// Check refuses terms that do not go together.
func (l *List) Check() error { return cmp.Or(l.checkCombination(), l.checkUnknowns()) }

// Accepts refuses a system that the terms cannot describe.
func (l *List) Accepts(system *data.System) error {
	if err := l.checkSize(system); err != nil {
		return err
	}
	return l.checkSystem(system)
}

func (l *List) checkCombination() error {
	gated, bonded, molecules := l.Gates != nil, l.Pairing.Bonds != nil, l.Topology.Bonds != nil
	switch {
	case l.Has(Numbered) && (l.Particles < 1 || l.Particles > MaxParticles):
		return fault.Input("particles: this model is tied to its %d particles, and the limit for that is 1 to %d",
			l.Particles, MaxParticles)
	case !l.Linkage.IsZero() && l.Has(LearnsInertia):
		return fault.Input("links: they go only with the kinetic energy m*v2/2: leave one out")
	case gated && bonded:
		return fault.Input("gated: a model cannot have both gates and bonds")
	case gated && (l.Potentials == nil || len(unknowns(l.Pairs.addends...)) > 1):
		return fault.Input("learn_bonds: it needs a Lagrangian whose pairs have no unknown but V(r)")
	case molecules && (gated || bonded || l.Pairing.MassCoupled):
		return fault.Input("topology: it goes with neither listed or learned bonds nor mass coupling: leave one out")
	case l.Has(Embeds) && (l.Pairing.Coupling() != "none" || gated):
		return fault.Input("embedding: it goes with neither charge or mass coupling nor learned bonds: leave one out")
	case l.Embedding.Angular && l.InRole(curve.ThreeBody) != nil:
		return fault.Input("angular: three_body is another energy of the same triples: choose one")
	case l.TripleCutoff != 0 && !l.Has(SumsTriples):
		return fault.Input("angular_cutoff: the model has no angles: add angular")
	case l.TripleCutoff != 0 && !(0 < l.TripleCutoff && l.TripleCutoff <= l.Pairing.Cutoff):
		return fault.Input("angular_cutoff: it must be positive, and needs a cutoff that is no shorter")
	case len(l.Columns) > sites.MostColumns:
		return fault.Input("lagrangian: it reads %d columns, and the limit is %d: combine some in the file", len(l.Columns), sites.MostColumns)
	case l.UnitMasses && l.Masses.Names != nil:
		return fault.Input("learn_masses: the kinetic energy of the Lagrangian has no mass: write m*v2/2")
	}
	return nil
}

// checkUnknowns refuses guesses, sizes and continuations that belong to nothing, or are no numbers.
func (l *List) checkUnknowns() error {
	var constants []string
	for _, c := range l.Constants {
		constants = append(constants, c.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(l.Guesses)) {
		switch {
		case constants == nil:
			return fault.Input("constants: the Lagrangian has no constant %s, nor any other: leave it out", name)
		case l.constant(name) == nil:
			return fault.Input("constants: the Lagrangian has no constant %s: %s", name, fault.Choose(name, constants))
		case !numeric.Finite(l.Guesses[name]):
			return fault.Input("constants: give a finite guess for %s", name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(l.Sizes)) {
		f, size := l.Function(name), l.Sizes[name]
		if f == nil || size.Value < 0 || (size.Ranges != nil && len(size.Ranges) != len(f.Arguments)) {
			return fault.Input("sizes: %s must be a function of the Lagrangian, with a range for each argument", name)
		}
	}
	return l.CheckContinuations()
}

// MotionLimits are what a kind of motion cannot show.
type MotionLimits struct {
	// Name is what a user chooses it by.
	Name string
	// NoRollouts says that its fit compares equations, and NoDrag that it cannot tell friction from a heat bath.
	NoRollouts, NoDrag bool
}

// CheckMotion refuses terms that a kind of motion cannot show.
func (l *List) CheckMotion(m MotionLimits) error {
	switch {
	case m.NoRollouts && l.Has(LearnsInertia):
		return fault.Input("with %s the kinetic energy must be m*v2/2: change %s", m.Name, l.With(LearnsInertia)[0].Key)
	case m.NoDrag && l.Has(HasDrag|HasPairFriction):
		return fault.Input("with %s friction cannot be told from the heat bath: remove %s", m.Name, l.With(HasDrag | HasPairFriction)[0].Key)
	}
	return nil
}

// AnySize stands for the number of particles, if bonds or links are given for whichever system has those that they name.
const AnySize = -1

func (l *List) checkSize(system *data.System) error {
	n := system.Len()
	isOtherSize := n != l.Particles && l.Particles != AnySize
	switch {
	case l.Has(Numbered) && n != l.Particles:
		return fault.Input("this model has weights for each of the %d particles that it was trained on, "+
			"so it cannot run %d: use the run's MCLNN model", l.Particles, n)
	case l.Pairing.Bonds != nil && isOtherSize:
		return fault.Input("the model's bonds are between %d particles, not %d: "+
			"give those of another system with "+option.Bonds+", or in a config", l.Particles, n)
	case !l.Linkage.IsZero() && isOtherSize:
		return fault.Input("the model's links and pins are those of %d particles, not %d: "+
			"give those of another system with "+option.Links+" and "+option.Fixed+", or in a config", l.Particles, n)
	}
	for _, t := range l.That(func(t Traits) bool { return l.AllPairsInteract() && t.MaxParticles > 0 && n > t.MaxParticles }) {
		return fault.Input("%d particles are over the limit of %d for a model with %s and no cutoff: give one",
			n, t.MaxParticles, t.Name)
	}
	return nil
}

func (l *List) checkSystem(system *data.System) error {
	if l.Baseline != nil && system.Box.IsPeriodic() {
		return fault.Input("%s cannot wrap round a periodic box: use an MCLNN model", l.Baseline.Traits().Name)
	}
	if err := l.Pairing.Check(system); err != nil {
		return err
	}
	switch _, isWired := l.Baseline.(GraphNetwork); {
	case isWired && system.Len() < 2:
		return fault.Input("a graph network needs an edge, and so two particles: use another model")
	case l.Gates != nil && l.Pairing.Cutoff > 0 && !NearestImagesSuffice(l.Pairing, system):
		return fault.Input("a bond joins nearest images, so to learn bonds the cutoff %g must be "+
			"at most half the periodic box: lower it", l.Pairing.Cutoff)
	case l.Has(Confines) && system.Box.IsPeriodic():
		return fault.Input("%s does not repeat with a periodic box: use a uniform field, or open space", l.With(Confines)[0].Name)
	case l.Has(NeedsCharges) && len(system.Charges) != system.Len():
		return fault.Input("%s needs the particles' charges: give a column named charge", l.With(NeedsCharges)[0].Name)
	case l.UnitMasses && slices.ContainsFunc(system.Masses, func(m float64) bool { return m != 1 }):
		return fault.Input("the Lagrangian's kinetic energy is for masses of 1, but these particles have others: write m*v2/2")
	case l.Bonds != nil && l.Topology.Bonds == nil:
		return fault.Input("the Lagrangian sums over bonds, but there are none: give " + option.Topology + ", or mclnn.bonds")
	case l.Bonds == nil && l.Topology.Bonds != nil:
		return fault.Input("the topology has bonds, but the Lagrangian has no energy for them: add one, as in - bonds(B(r))")
	case l.Angles != nil && l.Topology.Angles == nil:
		return fault.Input("the Lagrangian sums over angles, but there are none: give a " + option.Topology + " that has some")
	case l.Dihedrals != nil && l.Topology.Dihedrals == nil:
		return fault.Input("the Lagrangian sums over dihedrals, but there are none: give a LAMMPS data file that has some")
	case slices.ContainsFunc(l.Terms, isDissipationAlongBonds) && l.Topology.Bonds == nil:
		return fault.Input("the dissipation sums over bonds, but there are none: give a topology, or mclnn.bonds")
	case l.Field != nil && l.Field.lacksTypeIn(system, l.Linkage.Fixed) != "":
		return fault.Input("the model has a field for each of the types %s, but particle %s is of none: add a type column",
			strings.Join(l.Field.Types, ", "), l.Field.lacksTypeIn(system, l.Linkage.Fixed))
	}
	for _, name := range l.Columns {
		if len(system.Columns[name]) != system.Len() {
			return fault.Input("the Lagrangian reads a column %s, but the data have none with one number for each particle: "+
				"add it, or name constants without 1 and 2, as a and b", name)
		}
	}
	_, _, unlinked := l.Linkage.In(system)
	return cmp.Or(l.Topology.accepts(system), unlinked)
}

// NearestImagesSuffice reports whether no other periodic images interact.
func NearestImagesSuffice(pairing data.Pairing, system *data.System) bool {
	space := geometry.NewSpace(system.Box.Vectors, system.Box.Periodic)
	return pairing.Bonds != nil || pairing.Cutoff <= space.Width()/2
}

func isDissipationAlongBonds(t Term) bool {
	s, isSum := t.(*Sum)
	return isSum && s.as == asDissipation && s.over == Bonds
}

// CheckAxes refuses motion along an axis for which the kinetic energy has no velocity.
func (l *List) CheckAxes(axes []int) error {
	for _, axis := range axes {
		if l.Idle[axis] {
			return fault.Input("the mass matrix is singular, since the particles move along %s, and the Lagrangian has no %s: "+
				"add a term like m*%[2]s^2/2", positions[axis], velocities[axis])
		}
	}
	return nil
}

// CheckState refuses a state that leaves the axes that a baseline takes.
func (l *List) CheckState(state data.State) error {
	for i := 0; l.Dimensions > 0 && i < len(state.Q); i++ {
		if axis := i % 3; axis >= l.Dimensions && (state.Q[i] != state.Q[axis] || state.V[i] != 0) {
			return fault.Input("the model has no axis %s, along which these particles lie or move: train it with dimensions = 3", positions[axis])
		}
	}
	return nil
}
