package graph

import (
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph/internal/batch"
	"github.com/mclnn-go/mclnn/internal/parallel"
)

// Up to smallSystem coordinates, several trajectories and ten steps of a rollout
// stay in a core's cache. Larger systems go one trajectory at a time.
const smallSystem = 60

// A route is the legs that the windows of one group follow.
type route struct {
	legs              []*leg
	coordinates, cols int
}

// A rolloutTile is up to route.cols windows, one a column.
type rolloutTile struct {
	route   *route
	windows []batch.Window
	targets [][]float64 // a matrix for each frame
	weight  []float64
}

type rolloutLoss struct {
	options Options
	team    *parallel.Team
	legs    []*leg // each distinct one
	tiles   []rolloutTile
	shares  []share
	phases  [][][3][]float64 // for each worker, the phase before each leg
	weights int
	starts  int

	job         func(worker, tile int)
	x, gradient []float64 // of the running evaluation
}

// NewRolloutLoss returns the paper's trajectory loss on the graph engine: the
// mean squared distance between the observed positions and a Verlet rollout from
// each window's first frame. lagrangian is asked for each distinct system.
//
// Only a few steps are unrolled in a graph. A rollout chains that graph, and its
// symbolic pullback, so a longer horizon costs no compile time, and only one state
// of memory for each few steps.
func NewRolloutLoss(lagrangian func(*data.System) Lagrangian, windows []data.Trajectory, options Options) (Loss, error) {
	groups, starts, err := batch.Split(windows)
	if err != nil {
		return nil, err
	}
	options.Steps = max(options.Steps, 1)
	l := &rolloutLoss{options: options, team: options.team()}
	if options.FreeStarts {
		l.starts = starts
	}
	for _, group := range groups {
		r, err := l.newRoute(lagrangian(group[0].System), group)
		if err != nil {
			return nil, err
		}
		for first := 0; first < len(group); first += r.cols {
			l.tiles = append(l.tiles, newRolloutTile(r, group, first))
		}
	}
	legs, size := 0, 0
	for _, t := range l.tiles {
		legs, size = max(legs, len(t.route.legs)), max(size, len(t.targets[0]))
	}
	for range l.team.Size() {
		phases := make([][3][]float64, legs+1)
		for i := range phases {
			phases[i] = [3][]float64{make([]float64, size), make([]float64, size), make([]float64, size)}
		}
		l.phases = append(l.phases, phases)
	}
	l.shares = make([]share, len(l.tiles))
	l.job = func(worker, tile int) { l.shares[tile].err = l.roll(worker, &l.tiles[tile], &l.shares[tile]) }
	return l, nil
}

func (l *rolloutLoss) newRoute(lagrangian Lagrangian, group batch.Group) (*route, error) {
	m, err := analyse(lagrangian)
	if err != nil {
		return nil, err
	}
	if err := m.check(group[0].Frames[0]); err != nil {
		return nil, err
	}
	r, maxSteps := &route{coordinates: m.Coordinates, cols: 8}, 10
	if m.Coordinates > smallSystem {
		r.cols, maxSteps = 1, 2
	}
	all := hops(len(group[0].Frames), l.options.Steps, maxSteps)
	hopsInLeg := 1
	if l.options.Tape {
		r.cols, hopsInLeg = len(group), len(all)
	}
	built := map[hop]*leg{}
	for stretch := range slices.Chunk(all, hopsInLeg) {
		if built[stretch[0]] == nil {
			next, err := newLeg(m, group[0].Interval/float64(l.options.Steps), r.cols, stretch)
			if err != nil {
				return nil, err
			}
			built[stretch[0]], l.legs, l.weights = next, append(l.legs, next), max(l.weights, next.w.needed)
		}
		r.legs = append(r.legs, built[stretch[0]])
	}
	return r, nil
}

func newRolloutTile(r *route, group batch.Group, first int) rolloutTile {
	t := rolloutTile{route: r}
	for range group[0].Frames {
		t.targets = append(t.targets, make([]float64, r.coordinates*r.cols))
	}
	for col := range r.cols {
		window := group.Lane(first + col)
		t.windows, t.weight = append(t.windows, window), append(t.weight, window.Weight)
		for i, frame := range window.Frames {
			setColumn(t.targets[i], r.cols, col, frame.Q)
		}
	}
	return t
}

func (l *rolloutLoss) Evaluate(x, gradient []float64) (float64, error) {
	if err := checkLengths(x, gradient, l.weights+l.starts); err != nil {
		return 0, err
	}
	for _, leg := range l.legs {
		if err := leg.prepare(gradient != nil, l.team.Size(), l.options.Tape); err != nil {
			return 0, err
		}
		for _, machines := range [][]machine{leg.forward, leg.backward} {
			for _, m := range machines {
				leg.w.load(m, x)
			}
		}
	}
	clear(gradient)
	l.x, l.gradient = x, gradient
	l.team.Run(len(l.tiles), l.job)
	return sum(l.shares, gradient)
}

// roll takes one tile forward through its legs, and back if a gradient is wanted.
func (l *rolloutLoss) roll(worker int, t *rolloutTile, s *share) error {
	s.reset(l.weights)
	r, phases, frame := t.route, l.phases[worker], 0
	for col := range t.windows {
		for i := range r.coordinates {
			phases[0][0][i*r.cols+col], phases[0][1][i*r.cols+col] = t.windows[col].StartState(i, l.x[len(l.x)-l.starts:])
		}
	}
	for i, leg := range r.legs {
		m := leg.forward[worker]
		if err := leg.run(m, phases[i][:], t.targets[frame:], t.weight); err != nil {
			return err
		}
		for part := range leg.to {
			copy(phases[i+1][part], m.Output(part))
		}
		s.loss += m.Output(len(leg.to))[0]
		frame += len(leg.targets)
	}
	if l.gradient == nil {
		return nil
	}
	adjoint := phases[len(r.legs)] // the final phase is needed no more
	for _, part := range adjoint {
		clear(part)
	}
	for i, leg := range slices.Backward(r.legs) {
		m := leg.backward[worker]
		for part, input := range leg.toBar {
			copy(m.Input(input.node), adjoint[part])
		}
		frame -= len(leg.targets)
		if err := leg.run(m, phases[i][:], t.targets[frame:], t.weight); err != nil {
			return err
		}
		for part := range leg.from {
			copy(adjoint[part], m.Output(part))
		}
		leg.w.collect(s.gradient, m, len(leg.from))
	}
	for col := range t.windows {
		for i := range r.coordinates {
			t.windows[col].StoreStartGradient(l.gradient[len(l.x)-l.starts:], i, adjoint[0][i*r.cols+col], adjoint[1][i*r.cols+col])
		}
	}
	return nil
}
