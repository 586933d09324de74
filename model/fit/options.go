package fit

import (
	"cmp"
	"math"
	"runtime"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
)

// Options say what kind the data are, and how to fit them. The zero value suits Newtonian motion.
type Options struct {
	Motion model.Motion
	// Forces fits the law to the frames' forces, with no regard to the motion.
	Forces bool
	// With Forces, any energies of the frames are fitted too, unless NoEnergies is set. EnergyWeight, if
	// positive, multiplies their weight.
	NoEnergies   bool
	EnergyWeight float64
	// OneLaw gives all pairs one law, whatever their types. OwnTypes makes each particle a type.
	OneLaw, OwnTypes bool
	// LearnMasses finds the masses. Any Masses, by type or name, then stay as given, and set the scale.
	// Without it, the masses are those of the recordings.
	LearnMasses bool
	Masses      map[string]float64
	// FindTopology gives the design the bonds and angles that the first recording shows.
	FindTopology bool
	// FindLinks and FindFixed give the design the rigid links, and the pinned particles, that the recordings show.
	FindLinks, FindFixed bool
	// Points is the frames in a window, Windows the most that train, and Stride the integrator's
	// steps between frames. Zeros leave them to be chosen from the data.
	Points, Windows, Stride int
	// Finer tells [Trajectories] that the data were made with shorter steps than its rollouts take.
	Finer bool
	// Noisy tells [Trajectories] that the positions have noise, though not the velocities.
	// The first positions are then fitted too.
	Noisy bool

	// Initial, if set, is a trained model of the same design to go on from.
	Initial *model.Model
	// Seed fixes the random weights.
	Seed uint64
	// Workers is the number of cores, or 0 for all.
	Workers int
	// Engine may be model.Graph or model.Tape. The last stage then evaluates every network at
	// every site, where by default it reads those of one number from tables.
	Engine model.Engine
	// Descent, if set, replaces Gauss-Newton in the last stage. The loss comes with its unit.
	Descent func(loss graph.Loss, unit float64) train.Optimizer
	// Settings are those of the last stage. With no Epochs, it has as many as its optimiser needs.
	train.Settings

	// Spell names a move in the verdict. By default it is [Move.String].
	Spell func(Move) string
}

// allNetworks reports whether the last stage reads no table.
func (o Options) allNetworks() bool { return o.Engine == model.Graph || o.Engine == model.Tape }

func (o Options) withDefaults() (Options, error) {
	if min(o.Points, o.Windows, o.Stride, o.Workers, o.Epochs) < 0 || o.Points == 1 || o.Points == 2 {
		return o, fault.Input("no count of the options may be negative, and a window needs three points")
	}
	if !(o.EnergyWeight >= 0) || math.IsInf(o.EnergyWeight, 1) {
		return o, fault.Input("the weight of the energies must be finite, and not negative")
	}
	if !o.allNetworks() && o.Engine != model.Fused && o.Engine != "" {
		return o, fault.Input("the engine %q is not fused, graph or tape", o.Engine)
	}
	o.Motion, o.Workers = cmp.Or(o.Motion, model.Newtonian), cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	if o.Spell == nil {
		o.Spell = Move.String
	}
	if o.Engine == model.Tape {
		o.Workers = 1
	}
	return o, nil
}
