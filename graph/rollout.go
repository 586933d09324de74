package graph

import (
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph/internal/batch"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/parallel"
)

// Up to smallSystem coordinates, several trajectories and ten steps of a rollout
// stay in a core's cache. Larger systems go one trajectory at a time.
const smallSystem = 60

// A graph whose work is in heavy ops is small. It takes up to heavyTile trajectories, which
// share the cost of each call. Any other takes a lightTile.
const heavyTile, lightTile = 32, 8

// evenTiles returns the widths, in whole vectors, of the fewest tiles that hold so many windows.
func evenTiles(windows, widest int) (widths []int) {
	over := func(a, b int) int { return (a + b - 1) / b }
	vectors := over(windows, kernel.Lanes)
	for left := over(windows, widest); left > 0; left-- {
		widths = append(widths, kernel.Lanes*over(vectors, left))
		vectors -= over(vectors, left)
	}
	return widths
}

// A phase has at most mostParts matrices. In a rollout's first phase, the time is at index firstTimePart.
const mostParts, firstTimePart = 4, 2

// A chain is the graphs that the windows of one group pass through, in order.
// Only the phases between them and the results of heavy ops are stored, which is
// gradient checkpointing.
type chain struct {
	graphs            []*unrolled
	coordinates, cols int
}

// A rolloutTile is up to chain.cols windows, one a column.
type rolloutTile struct {
	chain   *chain
	windows []batch.Window
	targets [][]float64 // a matrix for each frame
	weight  []float64
}

type rolloutLoss struct {
	options Options
	team    *parallel.Team
	graphs  []*unrolled // each distinct one
	tiles   []rolloutTile
	parts   []partialLoss
	phases  [][][mostParts][]float64 // for each worker, the phase before each graph
	kept    [][]float64              // for each worker, a stack of the graphs' kept nodes
	weights int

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
func NewRolloutLoss(
	lagrangian func(*data.System) Lagrangian, windows []data.Trajectory, options Options,
) (Loss, error) {
	groups, err := batch.Split(windows)
	if err != nil {
		return nil, err
	}
	options.Steps = max(options.Steps, 1)
	l := &rolloutLoss{options: options, team: options.team()}
	for _, group := range groups {
		if err := l.addTiles(lagrangian(group[0].System), group); err != nil {
			return nil, err
		}
	}
	longest, size := 0, 0
	for _, t := range l.tiles {
		longest, size = max(longest, len(t.chain.graphs)), max(size, len(t.targets[0]))
	}
	for range l.team.Size() {
		phases := make([][mostParts][]float64, longest+1)
		for i := range phases {
			for part := range phases[i] {
				phases[i][part] = make([]float64, size)
			}
		}
		l.phases = append(l.phases, phases)
	}
	l.kept = make([][]float64, l.team.Size())
	l.parts = make([]partialLoss, len(l.tiles))
	l.job = func(worker, tile int) { l.parts[tile].err = l.roll(worker, &l.tiles[tile], &l.parts[tile]) }
	return l, nil
}

func (l *rolloutLoss) addTiles(lagrangian Lagrangian, group batch.Group) error {
	m, err := analyse(lagrangian)
	if err != nil {
		return err
	}
	if err := m.check(group[0].Frames[0]); err != nil {
		return err
	}
	chains, first := map[int]*chain{}, 0
	for _, cols := range l.tileWidths(m, len(group)) {
		if chains[cols] == nil {
			if chains[cols], err = l.newChain(m, group[0], cols); err != nil {
				return err
			}
		}
		l.tiles = append(l.tiles, newRolloutTile(chains[cols], group, first))
		first += cols
	}
	return nil
}

func (l *rolloutLoss) tileWidths(m *mechanics, windows int) []int {
	switch {
	case l.options.Tape:
		return []int{windows}
	case m.Coordinates > smallSystem:
		return slices.Repeat([]int{1}, windows)
	case m.heavy:
		return evenTiles(windows, heavyTile)
	}
	return slices.Repeat([]int{lightTile}, (windows+lightTile-1)/lightTile)
}

// newChain returns that for a tile of windows like the given one.
func (l *rolloutLoss) newChain(m *mechanics, window batch.Window, cols int) (*chain, error) {
	frames, steps := len(window.Frames), l.options.Steps
	dt := window.Interval / float64(steps)
	c, maxSteps := &chain{coordinates: m.Coordinates, cols: cols}, 10
	if m.Coordinates > smallSystem {
		maxSteps = 2
	}
	all, perGraph := segments(frames, steps, maxSteps), 1
	if l.options.Tape {
		perGraph = len(all)
		if err := checkRolloutForTape(m, dt, cols, (frames-1)*steps); err != nil {
			return nil, err
		}
	}
	built := map[segment]*unrolled{}
	for chunk := range slices.Chunk(all, perGraph) {
		if built[chunk[0]] == nil {
			g, err := unroll(m, dt, c.cols, chunk)
			if err != nil {
				return nil, err
			}
			built[chunk[0]] = g
			l.graphs = append(l.graphs, g)
			l.weights = max(l.weights, g.w.count())
		}
		c.graphs = append(c.graphs, built[chunk[0]])
	}
	return c, nil
}

func newRolloutTile(c *chain, group batch.Group, first int) rolloutTile {
	t := rolloutTile{chain: c}
	for range group[0].Frames {
		t.targets = append(t.targets, make([]float64, c.coordinates*c.cols))
	}
	for col := range c.cols {
		window := group.Lane(first + col)
		t.windows = append(t.windows, window)
		t.weight = append(t.weight, window.Weight)
		for i, frame := range window.Frames {
			setColumn(t.targets[i], c.cols, col, frame.Q)
		}
	}
	return t
}

func (l *rolloutLoss) Evaluate(x, gradient []float64) (float64, error) {
	if err := checkLengths(x, gradient, l.weights); err != nil {
		return 0, err
	}
	for _, g := range l.graphs {
		if err := g.prepare(gradient != nil, l.team.Size(), l.options.Tape); err != nil {
			return 0, err
		}
		for _, machines := range [][]machine{g.forward, g.backward} {
			for _, m := range machines {
				g.w.load(m, x)
			}
		}
	}
	clear(gradient)
	l.x, l.gradient = x, gradient
	l.team.Run(len(l.tiles), l.job)
	return addUp(0, l.parts, gradient)
}

// roll takes one tile forward through its chain, and back if a gradient is wanted.
func (l *rolloutLoss) roll(worker int, t *rolloutTile, s *partialLoss) error {
	s.reset(l.weights)
	c, phases, frame := t.chain, l.phases[worker], 0
	for col, w := range t.windows {
		setColumn(phases[0][0], c.cols, col, w.Frames[0].Q)
		setColumn(phases[0][1], c.cols, col, w.Frames[0].V)
		for row := range c.coordinates {
			phases[0][firstTimePart][row*c.cols+col] = w.Frames[0].T
		}
	}
	kept := l.kept[worker][:0]
	for i, g := range c.graphs {
		m := g.forward[worker]
		if err := g.run(m, phases[i][:], t.targets[frame:], t.weight); err != nil {
			return err
		}
		for part := range g.to {
			copy(phases[i+1][part], m.Output(part))
		}
		s.loss += m.Output(len(g.to))[0]
		frame += len(g.targets)
		kept = g.keep(kept, m)
	}
	l.kept[worker] = kept
	if l.gradient == nil {
		return nil
	}
	adjoint := phases[len(c.graphs)] // the final phase is needed no more
	for _, part := range adjoint {
		clear(part)
	}
	for i, g := range slices.Backward(c.graphs) {
		m := g.backward[worker]
		for part, input := range g.toBar {
			copy(m.Input(input.node()), adjoint[part])
		}
		frame -= len(g.targets)
		kept = g.restore(kept, m)
		if err := g.run(m, phases[i][:], t.targets[frame:], t.weight); err != nil {
			return err
		}
		for part := range g.from {
			copy(adjoint[part], m.Output(part))
		}
		g.w.collect(s.gradient, m, len(g.from))
	}
	return nil
}
