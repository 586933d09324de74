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

// submit hands the cells that have work left to Slurm.
func (g *grid) submit(ctx context.Context, o SweepOptions) (*Result, error) {
	jobs := slurm.Plan{Options: o.Sbatch, Jobs: o.Jobs, CheckpointEvery: g.options.CheckpointEvery, ArraySize: slurm.ArraySize(ctx)}
	if err := jobs.Check(); err != nil {
		return nil, err
	}
	if o.DryRun {
		if err := g.plan(ctx); err != nil {
			return nil, err
		}
		err := g.complete(&jobs, o.Cell)
		return &Result{Summary: jobs.Describe()}, err
	}
	if _, err := exec.LookPath("sbatch"); err != nil {
		return nil, fault.Input("--slurm needs sbatch, which is not on the PATH: " +
			"run this on a login node, or see the scripts with --dry-run")
	}
	isNew := !g.resumes()
	if err := g.prepareJobs(ctx, &jobs, o.Cell); err != nil {
		return nil, err
	}
	receipt, err := jobs.Submit(ctx, g.dir, g.options.Log)
	if err != nil && isNew && receipt.IDs == nil && !errors.Is(err, slurm.ErrNoID) { // so that the mended command can be given as it is
		err = errors.Join(err, g.dir.Discard())
	}
	if err != nil {
		return nil, err
	}
	summary := fmt.Sprintf("Submitted %d cells as jobs %s. ", len(jobs.Cells)-receipt.Left, strings.Join(receipt.IDs, ", "))
	if receipt.Left > 0 {
		summary += fmt.Sprintf("The queue has no room for %d more, which follow in parts. ", receipt.Left)
	}
	summary += fmt.Sprintf("The last job writes %s.\n", filepath.Join(g.options.Out, folder.Report))
	return &Result{Folder: g.options.Out, Summary: summary}, nil
}

// complete gives the jobs their paths, and the cells with work left from the given one on.
func (g *grid) complete(jobs *slurm.Plan, firstCell int) error {
	out, outErr := filepath.Abs(g.options.Out)
	dir, dirErr := filepath.Abs(g.dir.Path)
	jobs.Out, jobs.Dir, jobs.Program = out, dir, filepath.Join(dir, programCopy)
	for _, i := range g.todo {
		if i+1 >= firstCell {
			jobs.Cells = append(jobs.Cells, i+1)
		}
	}
	return cmp.Or(outErr, dirErr)
}

// prepareJobs writes what the jobs need. It gives the lock back, since they may start at once.
func (g *grid) prepareJobs(ctx context.Context, jobs *slurm.Plan, firstCell int) error {
	if err := g.open(ctx); err != nil {
		return err
	}
	defer g.dir.Close()
	return cmp.Or(g.complete(jobs, firstCell), copyProgram(g.dir))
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
