package experiments

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/experiments/internal/learn"
	"github.com/mclnn-go/mclnn/experiments/internal/present"
	"github.com/mclnn-go/mclnn/experiments/internal/train"
	"github.com/mclnn-go/mclnn/internal/atomicfile"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model"
)

// Run trains and evaluates what a config describes. If ctx ends, it writes a
// checkpoint first.
func Run(ctx context.Context, configName string, options Options) (*Result, error) {
	source, err := open(configName, options.Set)
	if err != nil {
		return nil, err
	}
	return runSource(ctx, source, options)
}

// Fit learns the law behind trajectory files. Options.Set takes the keys of a
// config, such as "data.interval=0.02" or "mclnn.cutoff=2.5".
func Fit(ctx context.Context, files []string, options Options) (*Result, error) {
	if len(files) == 0 {
		return nil, fault.Input("a fit needs a trajectory file")
	}
	name := strings.TrimSuffix(filepath.Base(files[0]), ".gz")
	source := config.New("fit", cmp.Or(strings.TrimSuffix(name, filepath.Ext(name)), name))
	if err := source.Set(append([]string{"data.files=" + config.Literal(files)}, options.Set...)...); err != nil {
		return nil, err
	}
	return runSource(ctx, source, options)
}

func runSource(ctx context.Context, source *config.Source, options Options) (*Result, error) {
	c, err := source.Resolve()
	if err != nil {
		return nil, err
	}
	if options, err = options.prepared(c.Name); err != nil {
		return nil, err
	}
	if len(source.Axes) > 0 {
		options.Log("note: this is one run, which ignores the [sweep] table: mclnn sweep runs the grid")
	}
	outcome, err := run(ctx, c, options)
	if err != nil {
		return nil, err
	}
	return &Result{options.Out, filepath.Join(options.Out, folder.Report), summarise(outcome), outcome.MCLNN()}, nil
}

func summarise(o *evaluate.Outcome) string {
	parts, findings := []string{present.Training(o).Text()}, present.LawFindings(o)
	if v := o.Metrics.Verdict; v != nil {
		findings = append([]string{v.Text}, findings...)
	}
	for i, finding := range findings {
		findings[i] = text.OneLine(finding) + "\n"
	}
	if parts = append(parts, strings.Join(findings, "")); o.Law != nil {
		parts = append(parts, present.Comparison(o).Text())
	}
	return strings.Join(parts, "\n")
}

// run takes a config through to its report, in the folder options.Out.
func run(ctx context.Context, c *config.Config, options Options) (*evaluate.Outcome, error) {
	if onTape(c) {
		options.Log(tapeWarning)
	}
	d, err := dataset.Load(ctx, c)
	if err != nil {
		return nil, err
	}
	dir, err := folder.Open(options.Out, options.mode())
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	checkpoint, err := begin(dir, c, d)
	if err != nil {
		return nil, err
	}
	if s := d.Survey; s != nil {
		for _, note := range present.SurveyNotes(s) {
			options.Log(note)
		}
		for _, warning := range s.Warnings {
			options.Log("Warning: " + warning + ".")
		}
	}
	trainer := &learn.Trainer{
		Config: c, Data: d, Workers: options.Workers, Checkpoint: checkpoint, Interval: options.CheckpointEvery,
		Save: func() error { return dir.SaveCheckpoint(checkpoint) }, Report: reporter(c.Name, options.Progress),
	}
	finished := dir.Has(folder.Metrics)
	if finished && len(checkpoint.Stages) == 0 {
		return nil, fault.Input("the run in %s is finished, but its checkpoint is gone: add --overwrite to train again", dir.Path)
	}
	learned, err := trainer.All(ctx)
	if err != nil {
		return nil, abandon(ctx, dir, learned, err)
	}
	if !finished {
		if err := saveModels(dir, learned); err != nil {
			return nil, err
		}
	}
	outcome, err := evaluate.Run(c, d, learned)
	if err != nil || finished {
		return outcome, err
	}
	return outcome, saveOutcome(dir, outcome, options.Workers)
}

const tapeWarning = "Warning: the tape engine is slow. Gorgonia's TapeMachine may take minutes to compile, " +
	"and an epoch takes 20 to 100 times as long as on the graph engine, which gives the same numbers."

func onTape(c *config.Config) bool { return model.Engine(c.MCLNN.Engine) == model.Tape }

// reporter passes epochs on as progress, without allocating for each.
func reporter(name string, progress func(Progress)) func(string, *train.State, int) {
	var current, task string
	return func(stage string, s *train.State, epochs int) {
		if stage != current {
			current, task = stage, name+": "+stage
		}
		progress(Progress{task, s.Epoch(), epochs, s.BestLoss, s.Stop != train.Running})
	}
}

// begin checks the config against what the folder holds, and stores it.
func begin(dir *folder.Folder, c *config.Config, d *dataset.Dataset) (*folder.Checkpoint, error) {
	changed := true
	if dir.Has(folder.Config) {
		stored, err := config.Open(dir.File(folder.Config))
		if err != nil {
			return nil, err
		}
		if len(stored.Axes) > 0 {
			return nil, fault.Input("%s holds a sweep: continue it with mclnn sweep, or choose another --out", dir.Path)
		}
		if changed, err = continues(dir.Path, c, stored); err != nil {
			return nil, err
		}
	}
	checkpoint, err := dir.LoadCheckpoint()
	if err != nil {
		return nil, err
	}
	if d.Survey != nil {
		if checkpoint.Data != "" && checkpoint.Data != d.Survey.Digest {
			return nil, dataChanged(dir.Path)
		}
		checkpoint.Data = d.Survey.Digest
	}
	if err := dir.Remove(folder.Failure); err != nil || !changed {
		return checkpoint, err
	}
	if err := dir.Remove(folder.Metrics); err != nil {
		return nil, err
	}
	return checkpoint, atomicfile.WriteBytes(dir.File(folder.Config), c.TOML())
}

func dataChanged(dir string) error {
	return fault.Input("cannot resume %s: the data in data.files have changed: restore them, or start afresh", dir)
}

// continues reports whether c has more epochs than the config stored in dir, and
// refuses any other difference.
func continues(dir string, c *config.Config, stored *config.Source) (bool, error) {
	earlier, err := stored.Resolve()
	if err != nil {
		return false, err
	}
	moreEpochs, differences := c.Continues(earlier)
	if len(differences) > 0 {
		return false, fault.Input("cannot resume %s, because the config differs: %s. A resume allows only more epochs: undo that, or choose another --out", dir, strings.Join(differences, "; "))
	}
	return moreEpochs, nil
}

// abandon keeps what can be kept of a run that cannot go on.
func abandon(ctx context.Context, dir *folder.Folder, learned []*learn.Learned, cause error) error {
	switch {
	case ctx.Err() != nil:
		return fmt.Errorf("%w; %s has a checkpoint: add --resume to continue", cause, dir.Path)
	case !train.IsNumerical(cause) || len(learned) == 0:
		return cause
	}
	if err := errors.Join(saveModels(dir, learned), recordFailure(dir.Path, cause)); err != nil {
		return errors.Join(cause, err)
	}
	return fmt.Errorf("%w; the best weights so far are in %s", cause, dir.Path)
}

func recordFailure(dir string, cause error) error {
	return atomicfile.WriteBytes(filepath.Join(dir, folder.Failure), []byte(cause.Error()+"\n"))
}

func saveModels(dir *folder.Folder, learned []*learn.Learned) error {
	for _, l := range learned {
		if err := l.Model.Save(dir.File(string(l.Model.Design.Kind) + ".json")); err != nil {
			return err
		}
	}
	return atomicfile.Write(dir.File(folder.History), func(w io.Writer) error { return present.WriteHistory(w, learned) })
}

func saveOutcome(dir *folder.Folder, o *evaluate.Outcome, workers int) error {
	page, err := present.Run(o)
	if err != nil {
		return err
	}
	if err := page.Save(dir.Path, workers); err != nil {
		return err
	}
	return atomicfile.Write(dir.File(folder.Metrics), func(w io.Writer) error { return text.WriteJSON(w, o.Metrics) })
}
