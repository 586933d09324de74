package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"

	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model"
)

// cloud sets a config's system to particles at rest on a jittered grid.
func cloud(particles int) []string {
	rng := rand.New(rand.NewPCG(1, 1))
	side := int(math.Ceil(math.Cbrt(float64(particles))))
	positions, velocities := make([][]float64, particles), make([][]float64, particles)
	for i := range positions {
		velocities[i] = make([]float64, 3)
		for _, place := range []int{i % side, i / side % side, i / side / side} {
			positions[i] = append(positions[i], (float64(place)+0.3*rng.Float64())*1.5/float64(side))
		}
	}
	return []string{
		"system.positions=" + text.Literal(positions),
		"system.velocities=" + text.Literal(velocities),
		fmt.Sprint("system.k=", 1/float64(particles)),
	}
}

func liveBytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties the pools
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

func scalingTable() (report.Table, error) {
	t := report.Table{Caption: "Linear springs. Memory is what the loss keeps, without the data."}
	t.Add("Trajectories", "Frames", "Particles", "Engine", "Epoch (ms)", "ns a pair and step", "Memory (MB)")
	sizes := []workload{{100, 20, 3}, {1000, 20, 3}, {100, 200, 3}, {100, 20, 10}, {100, 20, 30}, {100, 20, 100}}
	if *quick {
		sizes = sizes[3:4]
	}
	for _, engine := range []string{"fused", "graph"} {
		for _, size := range sizes {
			row, err := scalingRow(engine, size)
			if err != nil {
				return t, err
			}
			t.Add(row...)
		}
	}
	return t, nil
}

// A workload is the size of a set of training data.
type workload struct{ trajectories, frames, particles int }

func scalingRow(engine string, size workload) ([]string, error) {
	set := []string{
		fmt.Sprint("data.trajectories=", size.trajectories),
		fmt.Sprint("data.points=", size.frames),
		"baseline.enabled=false",
	}
	if size.particles > 3 {
		set = append(set, cloud(size.particles)...)
	}
	d, m, err := load("linear_spring", set...)
	if err != nil {
		return nil, err
	}
	before := liveBytes()
	loss, err := m.TrajectoryLoss(d.Train, model.Engine(engine), graph.Options{Steps: m.Training.Steps})
	if err != nil {
		return nil, err
	}
	s, err := newSide(engine, loss, m.Weights)
	if err != nil {
		return nil, err
	}
	memory := liveBytes() - before
	if size.particles < 30 || engine == "fused" {
		err = race(s)
	} else { // one epoch takes seconds
		s.times = make([]float64, 1)
		s.times[0], err = s.epoch()
	}
	if err != nil {
		return nil, err
	}
	frames, pairs := len(d.Train[0].Frames), size.particles*(size.particles-1)/2
	pairSteps := float64(len(d.Train) * (frames - 1) * m.Training.Steps * pairs)
	return []string{
		fmt.Sprint(len(d.Train)), fmt.Sprint(frames), fmt.Sprint(size.particles), engine,
		report.Number(1000 * s.median()), report.Number(1e9 * s.median() / pairSteps), report.Number(memory / 1e6),
	}, nil
}
