package experiments

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/experiments/internal/slurm"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// submit hands the unfinished cells to Slurm.
func (g *grid) submit(ctx context.Context, sbatch []string, dryRun bool) (*Result, error) {
	plan := slurm.Plan{Options: sbatch, CheckpointEvery: g.options.CheckpointEvery, ArraySize: slurm.ArraySize(ctx)}
	if err := plan.Check(); err != nil {
		return nil, err
	}
	if dryRun {
		err := errors.Join(g.check(), g.complete(&plan))
		return &Result{Summary: plan.Describe()}, err
	}
	if _, err := exec.LookPath("sbatch"); err != nil {
		return nil, fault.Input("--slurm needs sbatch, which is not on the PATH: " +
			"run this on a login node, or see the scripts with --dry-run")
	}
	if err := g.prepareJobs(&plan); err != nil {
		return nil, err
	}
	ids, err := plan.Submit(ctx)
	if err != nil {
		return nil, err
	}
	summary := fmt.Sprintf("Submitted %d cells as jobs %s. The last job writes %s.\n",
		len(plan.Cells), strings.Join(ids, ", "), filepath.Join(g.options.Out, folder.Report))
	return &Result{Folder: g.options.Out, Summary: summary}, nil
}

// complete gives a plan its paths, and the cells that have no result yet.
func (g *grid) complete(plan *slurm.Plan) error {
	out, outErr := filepath.Abs(g.dir.Out)
	dir, dirErr := filepath.Abs(g.dir.Path)
	plan.Out, plan.Dir, plan.Program = out, dir, filepath.Join(dir, programCopy)
	for _, i := range g.unfinished() {
		plan.Cells = append(plan.Cells, i+1)
	}
	return cmp.Or(outErr, dirErr)
}

// prepareJobs writes what the jobs need. It gives the lock back, since they may start at once.
func (g *grid) prepareJobs(plan *slurm.Plan) error {
	dir, err := g.open()
	if err != nil {
		return err
	}
	defer dir.Close()
	if err := cmp.Or(g.complete(plan), copyProgram(dir)); err != nil {
		return err
	}
	return plan.Save(dir)
}

const programCopy = folder.Slurm + "/mclnn"

// copyProgram puts the running binary where the nodes can see it. The binary of
// "go run" is gone by the time a job starts, and an installed one may change.
func copyProgram(dir *folder.Folder) error {
	from, err := os.Executable()
	if err != nil {
		return err
	}
	program, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	if err := dir.WriteBytes(programCopy, program); err != nil {
		return err
	}
	return os.Chmod(dir.File(programCopy), 0o755)
}
