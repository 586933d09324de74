package fit

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/dataset"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// A motion is a kind of motion, with what a fit has measured of it so far. It says how windows are
// cut, how they are compared with a law, and how the result is judged. Its values never change.
//
// The kinds are newtonian, forces and thermal. The last has a heatBath: thermostat, langevin or brownian.
type motion interface {
	traits() traits
	// observe surveys recordings, and cuts their windows.
	observe(recordings []*data.Recording, o dataset.Options) (*dataset.Observed, error)
	// begin returns the motion with its first guesses for the observed data.
	begin(d *dataset.Observed) motion

	// linear returns a window's residuals for the first guess, which is a plain regression.
	linear(w *leastsq.Window) leastsq.Block
	// block returns the residuals that the law is fitted to, up to a horizon.
	block(w *leastsq.Window, horizon float64) leastsq.Block
	// unforced returns the residuals with no force at all. A law is judged against them.
	unforced(w *leastsq.Window, horizon float64) leastsq.Block

	// settle fits what the motion has beside the law, and measures its bias. It takes a table near
	// its best, with the loss linearised there.
	settle(t tableFit, at *leastsq.Point) (settled, error)
	// record returns a model's record of training with what the motion has found.
	record(m model.Model) model.Training
	// judge grades a fit.
	judge(h assessment) (Verdict, error)
}

// traits are what the stages may know of a motion.
type traits struct {
	name model.Motion
	// option is what a user chooses it by.
	option string
	// rollsOut says that its residuals are positions of rollouts, and else they are equations.
	rollsOut bool
	// exactPositions says that only the forces can be wrong.
	exactPositions bool
	// random says that most of each residual is a random kick.
	random bool
	// inertia says that it shows masses, and drag that it shows friction.
	inertia, drag bool
	// exactStarts says that each window's start is fitted with exact derivatives. Only then are windows
	// recut and the camera modelled. The motion then turns by phase radians in a frame, and the integrator's
	// step, in frames, has the square step2. noisy says that the tracks alone show noise.
	exactStarts, noisy bool
	phase, step2       float64
}

var motions = map[model.Motion]motion{
	model.Newtonian:  newtonian{},
	model.Thermostat: thermal{kind: thermostat{}},
	model.Langevin:   thermal{kind: langevin{}},
	model.Brownian:   thermal{kind: brownian{}},
}

// motionFor returns the kind that the options name, unless it cannot show some part of the design.
func motionFor(d model.Design, o Options) (motion, error) {
	m, known := motions[o.Motion]
	switch {
	case !known:
		return nil, fault.Input("the motion %q is not newtonian, thermostat, langevin or brownian", o.Motion)
	case d.Kind != model.MCLNN:
		return nil, fault.Input("a fit takes a design of the kind %s, not %s", model.MCLNN, d.Kind)
	case o.Forces && m.traits().random:
		return nil, fault.Input("data.forces fits the law with no regard to the motion: remove it, or data.motion")
	case o.Forces:
		m = forces{}
	}
	if t := m.traits(); o.LearnMasses && !t.inertia {
		return nil, fault.Input("with %s the masses play no part: remove mclnn.learn_masses", t.option)
	}
	return m, checkMotion(d, m)
}

func checkMotion(d model.Design, m motion) error {
	t := m.traits()
	return d.Terms().CheckMotion(lagrangian.MotionLimits{Name: t.option, NoRollouts: !t.rollsOut, NoDrag: !t.drag})
}
