package main

import (
	"context"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/model"
)

//go:embed liquid.in
var liquidInput string

//go:embed copper.in
var copperInput string

// A substance is a LAMMPS input that writes frames.dump, with the config keys for a fit to that dump.
type substance struct {
	name, input string
	set         []string
}

var (
	liquid = substance{"Lennard-Jones", liquidInput, []string{"data.interval=0.02", "mclnn.cutoff=2.5"}}
	copper = substance{"Copper", copperInput, []string{"data.forces=true", "mclnn.cutoff=4.95", "mclnn.embedding=true"}}
)

var loopTime = regexp.MustCompile(`Loop time of (\S+)`)

// runLAMMPS runs the input in dir, and returns the seconds of its last run.
func (s substance) runLAMMPS(dir string, cells [3]int, frames, steps int) (float64, error) {
	arguments := fmt.Sprintf("-log none -var nx %d -var ny %d -var nz %d -var frames %d -var steps %d",
		cells[0], cells[1], cells[2], frames, steps)
	lmp := exec.Command("lmp", strings.Fields(arguments)...)
	lmp.Dir, lmp.Stdin = dir, strings.NewReader(s.input)
	lmp.Env = append([]string{"LAMMPS_POTENTIALS=/usr/share/lammps/potentials"}, os.Environ()...) // Debian's, by default
	output, err := lmp.CombinedOutput()
	times := loopTime.FindAllSubmatch(output, -1)
	if err != nil || times == nil {
		return 0, fmt.Errorf("LAMMPS failed (%w): %s", err, output)
	}
	return strconv.ParseFloat(string(times[len(times)-1][1]), 64)
}

// simulateTable learns the laws of two substances, and runs them in mclnn and in LAMMPS.
func simulateTable() (t report.Table, err error) {
	t.Caption = "Microseconds for a particle and step of 0.002."
	t.Add("Law", "Particles", "LAMMPS, one core", "mclnn, one core", "mclnn, two cores")
	for _, s := range []substance{liquid, copper} {
		if err := s.addSimulations(&t); err != nil {
			return t, err
		}
	}
	return t, nil
}

func (s substance) addSimulations(t *report.Table) error {
	dir, err := os.MkdirTemp("", "mclnn-benchmark")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	sizes, steps := [][3]int{{8, 10, 10}, {20, 20, 20}}, 200
	if *quick {
		sizes, steps = [][3]int{{4, 4, 4}}, 5
	}
	dump := filepath.Join(dir, "frames.dump")
	if _, err := s.runLAMMPS(dir, [3]int{4, 4, 4}, 30, 0); err != nil {
		return err
	}
	fit, err := experiments.Fit(context.Background(), []string{dump}, experiments.Options{
		Out: filepath.Join(dir, "fit"), Set: s.set,
	})
	if err != nil {
		return err
	}
	usage, err := fit.Model.Export(filepath.Join(dir, "pair.table"), model.ExportOptions{Format: "lammps"})
	if err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(dir, "table.in"), []byte(usage), 0o600); err != nil {
		return err
	}
	for _, cells := range sizes {
		theirs, err := s.runLAMMPS(dir, cells, 1, steps)
		if err != nil {
			return err
		}
		start, err := experiments.ReadStart(fit.Model, dump, data.ReadOptions{})
		if err != nil {
			return err
		}
		each := 1e6 / float64(steps*start.System.Len())
		row := []string{s.name, strconv.Itoa(start.System.Len()), report.Number(each * theirs)}
		for _, cores := range []int{1, 2} {
			ours, err := timeSimulation(start, steps, cores)
			if err != nil {
				return err
			}
			row = append(row, report.Number(each*ours))
		}
		t.Add(row...)
	}
	return nil
}

// timeSimulation returns the seconds between the first frame and a second, so many steps later.
func timeSimulation(start *experiments.Start, steps, cores int) (float64, error) {
	var times []time.Time
	options := model.SimulateOptions{Frames: 2, Stride: steps, Dt: 0.002, Workers: cores}
	_, err := start.Model.Simulate(context.Background(), start.System, start.State, options,
		func(float64, data.State) error {
			times = append(times, time.Now())
			return nil
		})
	if err != nil {
		return 0, err
	}
	return times[1].Sub(times[0]).Seconds(), nil
}
