package experiments

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/experiments/internal/slurm"
	"github.com/mclnn-go/mclnn/internal/atomicfile"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// submit hands the unfinished cells to Slurm.
func (g *grid) submit(ctx context.Context, sbatch []string, dryRun bool) (*Result, error) {
	out, err := filepath.Abs(g.options.Out)
	if err != nil {
		return nil, err
	}
	plan := slurm.Plan{
		Dir:             out,
		Program:         filepath.Join(out, folder.Slurm, "mclnn"),
		Options:         sbatch,
		CheckpointEvery: g.options.CheckpointEvery,
		ArraySize:       slurm.ArraySize(ctx),
	}
	if err := plan.Check(); err != nil {
		return nil, err
	}
	listCells := func() {
		for _, i := range g.unfinished() {
			plan.Cells = append(plan.Cells, i+1)
		}
	}
	if dryRun {
		listCells()
		return &Result{Summary: plan.Describe()}, g.check()
	}
	if _, err := exec.LookPath("sbatch"); err != nil {
		return nil, fault.Input("--slurm needs sbatch, which is not on the PATH: " +
			"run this on a login node, or see the scripts with --dry-run")
	}
	dir, err := g.open()
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	if err := copyProgram(plan.Program); err != nil {
		return nil, err
	}
	listCells()
	ids, err := plan.Submit(ctx)
	if err != nil {
		return nil, err
	}
	summary := fmt.Sprintf("Submitted %d cells as jobs %s. The last job writes %s.\n",
		len(plan.Cells), strings.Join(ids, ", "), g.path(folder.Report))
	return &Result{Folder: dir.Path, Summary: summary}, nil
}

// copyProgram puts the running binary where the nodes can see it. The binary of
// "go run" is gone by the time a job starts, and an installed one may change.
func copyProgram(to string) error {
	from, err := os.Executable()
	if err != nil {
		return err
	}
	program, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return err
	}
	if err := atomicfile.WriteBytes(to, program); err != nil {
		return err
	}
	return os.Chmod(to, 0o755)
}
