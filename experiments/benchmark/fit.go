package main

import (
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/gonum/interp"

	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/model"
)

//go:embed spline_regression.py
var splineRegression string

// fitTable times the whole of mclnn fit, from the file to the report, beside a script.
func fitTable() (t report.Table, err error) {
	t.Caption = "Each time is of the whole process, and in the first row the least of three. " +
		"The force error is relative RMS."
	t.Add("Atoms", "Frames", "mclnn fit (s)", "Force error", "SciPy (s)", "Force error", "Ratio")
	dir, err := os.MkdirTemp("", "mclnn-benchmark")
	if err != nil {
		return t, err
	}
	defer os.RemoveAll(dir)
	program := filepath.Join(dir, "mclnn")
	if _, _, err := timed(1, "go", "build", "-o", program, "github.com/mclnn-go/mclnn/cmd/mclnn"); err != nil {
		return t, err
	}
	type size struct {
		cells          [3]int
		frames, rounds int
	}
	sizes := []size{{[3]int{4, 4, 4}, 60, 3}, {[3]int{8, 8, 10}, 60, 1}, {[3]int{4, 4, 4}, 600, 1}}
	if *quick {
		sizes = []size{{[3]int{4, 4, 4}, 14, 1}}
	}
	for _, s := range sizes {
		if _, err := liquid.runLAMMPS(dir, s.cells, s.frames, 0); err != nil {
			return t, err
		}
		cells, err := raceOnLiquid(program, dir, s.rounds)
		if err != nil {
			return t, err
		}
		atoms := 4 * s.cells[0] * s.cells[1] * s.cells[2]
		t.Add(append([]string{strconv.Itoa(atoms), strconv.Itoa(s.frames)}, cells...)...)
	}
	return t, nil
}

func raceOnLiquid(program, dir string, rounds int) (cells []string, err error) {
	dump, out := filepath.Join(dir, "frames.dump"), filepath.Join(dir, "fit")
	ours, _, err := timed(rounds, program, "fit", dump, "--dt", "0.02", "--cutoff", "2.5", "--out", out, "--overwrite")
	if err != nil {
		return nil, err
	}
	theirs, printed, err := timed(rounds, pythonProgram(), "-c", splineRegression, dump, "0.02", "2.5")
	if err != nil {
		return nil, err
	}
	var r, force []float64
	for line := range bytes.Lines(printed) {
		var x, y float64
		if _, err := fmt.Sscan(string(line), &x, &y); err != nil {
			return nil, err
		}
		r, force = append(r, x), append(force, y)
	}
	var regressed interp.NotAKnotCubic
	m, err := model.Load(out)
	if err = cmp.Or(err, regressed.Fit(r, force)); err != nil {
		return nil, err
	}
	histogram := m.Training.Distances[0].Histogram
	r, force = nil, nil
	for _, bin := range histogram {
		r, force = append(r, bin[0]), append(force, regressed.Predict(bin[0]))
	}
	_, learned, err := m.PairLaw(0, r)
	return []string{
		report.Number(ours), report.Number(liquidError(histogram, learned)),
		report.Number(theirs), report.Number(liquidError(histogram, force)), report.Number(ours / theirs),
	}, err
}

// liquidError compares a force at a histogram's distances with that of liquid.in.
func liquidError(histogram [][2]float64, force []float64) float64 {
	lennardJones := func(r float64) float64 { return 48*math.Pow(r, -13) - 24*math.Pow(r, -7) }
	var errors, sizes float64
	for i, f := range force {
		want := lennardJones(histogram[i][0]) - lennardJones(2.5)
		pairs := histogram[i][1]
		errors += pairs * (f - want) * (f - want)
		sizes += pairs * want * want
	}
	return math.Sqrt(errors / sizes)
}

// timed returns the least seconds of so many runs of a command, and what it printed.
func timed(rounds int, name string, arguments ...string) (seconds float64, printed []byte, err error) {
	var times []float64
	for range rounds {
		command := exec.Command(name, arguments...)
		complaints := new(bytes.Buffer)
		command.Stderr = complaints
		began := time.Now()
		if printed, err = command.Output(); err != nil {
			return 0, nil, fmt.Errorf("%s failed (%w): %s", name, err, complaints)
		}
		times = append(times, time.Since(began).Seconds())
	}
	return slices.Min(times), printed, nil
}
