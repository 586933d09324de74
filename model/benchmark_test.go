package model

import (
	"fmt"
	"testing"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// BenchmarkEpoch is for profiling. The comparison with PyTorch is in
// experiments/benchmark.
func BenchmarkEpoch(b *testing.B) {
	run := func(name string, m *Model, loss graph.Loss) {
		b.Run(name, func(b *testing.B) {
			gradient := make([]float64, len(m.Weights))
			testkit.Must(loss.Evaluate(m.Weights, gradient))
			b.ReportAllocs()
			for b.Loop() {
				testkit.Must(loss.Evaluate(m.Weights, gradient))
			}
		})
	}
	for _, name := range []string{"linear_spring", "gravity"} {
		windows := windowsOf(tasks[name].trajectory(2000), 20)
		for _, width := range []int{10, 64} {
			m := testkit.Must(New(Design{Kind: MCLNN, Hidden: []int{width, width}, Activation: "squareplus"}, 1))
			run(fmt.Sprint(name, "/fused/", width), m, testkit.Must(m.TrajectoryLoss(windows, Fused, graph.Options{Steps: 10})))
			if width == 10 {
				run(name+"/graph", m, testkit.Must(m.TrajectoryLoss(windows, Graph, graph.Options{Steps: 10})))
			}
		}
	}
	spring := tasks["linear_spring"]
	samples := spring.trajectory(10_000)
	var accelerations [][]float64
	for _, state := range samples.Frames {
		accelerations = append(accelerations, spring.law.Accelerations(samples.System, state))
	}
	m := testkit.Must(New(Design{Kind: Baseline, Hidden: []int{10, 10}, Activation: "squareplus", Particles: 3}, 1))
	run("linear_spring/baseline", m, testkit.Must(graph.NewAccelerationLoss(m.Design.Lagrangian(samples.System), samples.Frames, accelerations, graph.Options{})))
}
