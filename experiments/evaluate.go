package experiments

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/experiments/internal/learn"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
)

// Evaluate judges the trained models of a run or a sweep anew, with no training, and writes a folder
// of the same kind. Options.Set takes the keys of [evaluation], [larger_system] and [report].
func Evaluate(ctx context.Context, trained string, options Options) (*Result, error) {
	from := folder.Finished(trained)
	if !from.Has(folder.Config) {
		return nil, fault.Input("%s is not the folder of a run or a sweep: give one, such as a task's in a reproduction", trained)
	}
	source, err := config.Open(from.File(folder.Config))
	if err == nil {
		err = source.JudgeAnew(options.Set...)
	}
	if err == nil {
		options, err = options.prepared(source.Name() + "_evaluated")
	}
	if err == nil {
		err = checkOutIsApart(options.Out, trained)
	}
	if err != nil {
		return nil, err
	}
	if len(source.Axes) > 0 {
		return evaluateSweep(ctx, from, source, options)
	}
	c, err := source.Resolve()
	if err != nil {
		return nil, err
	}
	outcome, err := judgeInto(ctx, c, from.Path, options)
	if err != nil {
		return nil, err
	}
	return resultOfRun(outcome, options.Out), nil
}

// checkOutIsApart refuses an output folder that is one that a command reads, or holds one.
func checkOutIsApart(out string, inputs ...string) error {
	for _, input := range inputs {
		absoluteOut, outErr := filepath.Abs(out)
		absoluteInput, inputErr := filepath.Abs(input)
		within, err := filepath.Rel(absoluteOut, absoluteInput)
		if errors.Join(outErr, inputErr, err) == nil && filepath.IsLocal(within) {
			return fault.Input("--out %s would replace %s, which is read: choose another", out, input)
		}
	}
	return nil
}

func evaluateSweep(ctx context.Context, from *folder.Folder, source *config.Source, options Options) (*Result, error) {
	trained, err := storedGrid(from, options)
	if err != nil {
		return nil, err
	}
	g, err := newGrid(source, options)
	if err != nil {
		return nil, err
	}
	return g.runEach(ctx, 0, func(ctx context.Context, i int, quiet Options) error {
		_, err := judgeInto(ctx, g.configs[i], trained.cellPath(i), quiet.within(g.cellPath(i)))
		return err
	})
}

// judgeInto judges the models in the folder trained, and makes options.Out a whole run folder of them.
func judgeInto(ctx context.Context, c *config.Config, trained string, options Options) (*evaluate.Outcome, error) {
	outcome, err := judge(ctx, c, trained, options)
	if err != nil {
		return nil, err
	}
	dir, err := folder.Open(options.Out, options.mode())
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	if dir.Has(folder.Config) {
		if _, err := checkContinues(dir, c); err != nil {
			return nil, err
		}
	}
	if err := copyTraining(trained, dir, outcome); err != nil {
		return nil, err
	}
	if err := dir.WriteBytes(folder.Config, c.TOML()); err != nil {
		return nil, err
	}
	if err := saveOutcome(dir, outcome, options.Workers); err != nil {
		return nil, err
	}
	return outcome, dir.Finish()
}

// copyTraining copies the files that training left, as they are.
func copyTraining(from string, to *folder.Folder, o *evaluate.Outcome) error {
	names := []string{folder.History, folder.CheckpointFile}
	for _, kind := range o.Metrics.Kinds() {
		names = append(names, modelFile("", kind))
	}
	for _, name := range names {
		if from == to.Path || !folder.Has(from, name) {
			continue
		}
		content, err := os.ReadFile(filepath.Join(from, name))
		if err == nil {
			err = to.WriteBytes(name, content)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// judge evaluates the stored models of a finished run on the config's held-out states.
func judge(ctx context.Context, c *config.Config, dir string, options Options) (*evaluate.Outcome, error) {
	stored, err := evaluate.ReadMetrics(filepath.Join(dir, folder.Metrics))
	if errors.Is(err, os.ErrNotExist) {
		return nil, fault.Input("the run in %s is not finished: finish it with --resume", dir)
	} else if err != nil {
		return nil, err
	}
	checkpoint, err := folder.ReadCheckpoint(dir)
	if err != nil {
		return nil, err
	}
	d, err := dataset.Generate(ctx, c.WithoutWarmStarts(), slowReporter(c.Name+": data", options.Progress))
	if err != nil {
		return nil, err
	}
	trainer := &learn.Trainer{Options: c.FitOptions(options.Workers)}
	var all []*learn.Learned
	for _, task := range d.Tasks {
		kind := task.Design.Kind
		if stored.Of(kind) == nil { // its training failed
			continue
		}
		m, err := model.Load(modelFile(dir, kind))
		if err != nil {
			return nil, fmt.Errorf("%w: --resume writes it again", err)
		}
		learned, err := trainer.Reload(m, task, checkpoint.Stages)
		if err != nil {
			return nil, err
		}
		all = append(all, learned)
	}
	outcome, err := evaluate.AgainstTruth(ctx, c, d, all, options.Workers, slowReporter(c.Name+": unseen starts", options.Progress))
	if err != nil {
		return nil, err
	}
	outcome.Metrics.TakeTraining(stored)
	return outcome, ctx.Err()
}
