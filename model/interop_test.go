//go:build interop

package model

import (
	"testing"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// TapeMachine's time to compile grows with the square of the steps, so this runs with the other slow checks.
func TestInteropWholeRolloutOnTapeMachineMatchesPyTorch(t *testing.T) {
	if testing.Short() {
		t.Skip("TapeMachine takes long to compile 190 steps")
	}
	var want referenceTask
	testkit.LoadReference(t, "linear_spring", &want)
	windows := windowsOf(tasks["linear_spring"].trajectory(80), 20)
	want.MCLNN.check(t, "tape", testkit.Must(want.MCLNN.model(MCLNN, 3).TrajectoryLoss(windows, Graph, graph.Options{Steps: 10, Tape: true})))
}
