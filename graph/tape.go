package graph

import (
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/symbolic"
)

// maxTapeNodes keeps TapeMachine's compilation, whose time grows as the square of
// the nodes, to a few minutes.
const maxTapeNodes = 60_000

// A graphSize is what a graph costs on TapeMachine, which keeps every node's value.
type graphSize struct{ nodes, bytes float64 }

func sizeOf(outputs []symbolic.Node) (size graphSize) {
	for _, n := range symbolic.Ancestors(outputs, nil) {
		size.nodes++
		size.bytes += 8 * float64(n.Size())
	}
	return size
}

func (s graphSize) checkForTape() error {
	if s.nodes <= maxTapeNodes && s.bytes <= maxMachineBytes {
		return nil
	}
	return fault.Input("the graph is too large for the tape engine, with about %.0f nodes and %.1f GiB where the "+
		"limits are %d and 2: use fewer points, steps, trajectories or samples, or the graph engine",
		s.nodes, s.bytes/(1<<30), maxTapeNodes)
}

// checkRolloutForTape refuses a rollout before the time goes into unrolling it. Its
// size follows from those of one step and of two.
func checkRolloutForTape(m *mechanics, dt float64, cols, steps int) (err error) {
	defer symbolic.Catch(&err)
	var sizes [2]graphSize
	for i := range sizes {
		short, err := unroll(m, dt, cols, []segment{{first: true, steps: i + 1, scored: true}})
		if err != nil {
			return err
		}
		sizes[i] = sizeOf(short.backwardOutputs())
	}
	further := float64(steps - 1)
	return graphSize{
		nodes: sizes[0].nodes + further*(sizes[1].nodes-sizes[0].nodes),
		bytes: sizes[0].bytes + further*(sizes[1].bytes-sizes[0].bytes),
	}.checkForTape()
}
