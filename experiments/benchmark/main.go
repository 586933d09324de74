// Command benchmark measures mclnn against JAX, PyTorch, LAMMPS and SciPy, and against
// itself at larger sizes. It prints Markdown tables.
//
//	go run ./experiments/benchmark [-quick] [epoch|scaling|terms|simulate|fit]
//
// The epoch table needs PyTorch in the Python that $PYTHON names (default python3). It includes JAX
// if $JAX_PYTHON names a Python with JAX. The simulate table needs LAMMPS as lmp, and the fit table
// LAMMPS and SciPy.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"runtime"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/model"
)

var quick = flag.Bool("quick", false, "use tiny sizes, to check that the benchmark works")

func main() {
	flag.Parse()
	measure, ok := map[string]func() (report.Table, error){
		"": epochTable, "epoch": epochTable, "scaling": scalingTable, "terms": termsTable,
		"simulate": simulateTable, "fit": fitTable,
	}[flag.Arg(0)]
	if !ok {
		fmt.Fprintln(os.Stderr, "benchmark: name epoch, scaling, terms, simulate or fit")
		os.Exit(2)
	}
	table, err := measure()
	if err != nil {
		fmt.Fprintln(os.Stderr, "benchmark:", err)
		os.Exit(1)
	}
	fmt.Printf("%s\n%s on %d cores. %s\n", table.Markdown(), runtime.Version(), runtime.GOMAXPROCS(0), table.Caption)
}

// load generates a built-in config's data, and draws a model for them.
func load(task string, set ...string) (*dataset.Generated, *model.Model, error) {
	source, err := config.Open(task)
	if err != nil {
		return nil, nil, err
	}
	if *quick {
		set = append(set, "data.trajectories=4", "data.points=3")
	}
	if err := source.Set(append(set, "data.validation_trajectories=1")...); err != nil {
		return nil, nil, err
	}
	c, err := source.Resolve()
	if err != nil {
		return nil, nil, err
	}
	d, err := dataset.Generate(context.Background(), c, nil)
	if err != nil {
		return nil, nil, err
	}
	m, err := model.New(d.Tasks[0].Design, uint64(c.Seed))
	if err == nil {
		m.Training = d.Tasks[0].Record
	}
	return d, m, err
}
