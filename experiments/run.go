package experiments

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/experiments/internal/learn"
	"github.com/mclnn-go/mclnn/experiments/internal/present"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/internal/version"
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
	if err := source.Set(append([]string{"data.files=" + text.Literal(files)}, options.Set...)...); err != nil {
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
	var found string
	if c.MCLNN.Search {
		if c, found, err = search(ctx, source, c, options); err != nil {
			return nil, err
		}
	}
	outcome, err := run(ctx, c, options, nil)
	if err != nil {
		return nil, err
	}
	result := resultOfRun(outcome, options.Out)
	result.Summary += found
	return result, nil
}

func resultOfRun(o *evaluate.Outcome, out string) *Result {
	return &Result{Folder: out, Report: filepath.Join(out, folder.Report), Summary: summarise(o), Model: o.MCLNN()}
}

func summarise(o *evaluate.Outcome) string {
	one := present.Seeds{o}
	parts := []string{present.Training(one).Text()}
	findings := append(present.Failures(&o.Metrics), present.LawFindings(o)...)
	if v := o.Metrics.Verdict; v != nil {
		findings = slices.Concat(present.FitNotes(&o.Metrics.Data.Survey), []string{v.Text}, findings)
	}
	for i, finding := range findings {
		findings[i] = text.OneLine(finding) + "\n"
	}
	parts = append(parts, strings.Join(findings, ""))
	if o.Law != nil {
		parts = append(parts, present.Starts(one).Text(), present.Rollouts(one).Text(), present.Comparison(one).Text())
	} else if table, compared := present.HeldOut(o); compared {
		parts = append(parts, table.Text())
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "\n")
}

// run takes a config through to its report, in the folder options.Out. A cell of a sweep has a pool.
func run(ctx context.Context, c *config.Config, options Options, shared *pool) (*evaluate.Outcome, error) {
	if onTape(c) {
		options.Log(tapeWarning)
	}
	if err := checkInitIsOutside(c, options.Out); err != nil {
		return nil, err
	}
	if options.Resume && needsOnlyJudging(folder.At(options.Out), c) {
		return judgeInto(ctx, c, options.Out, options)
	}
	data, err := load(ctx, c, options)
	if err != nil {
		return nil, err
	}
	dir, err := folder.Open(options.Out, options.mode())
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	outcome, err := runIn(ctx, dir, c, data, options, shared)
	if err != nil {
		return nil, besideEarlierResults(dir, err)
	}
	return outcome, dir.Finish()
}

// besideEarlierResults adds to the error of a replacement that the earlier results stay.
func besideEarlierResults(dir *folder.Folder, cause error) error {
	if !dir.IsReplacement() {
		return cause
	}
	return fmt.Errorf("%w. The earlier results in %s stay until those in %s are whole", cause, dir.Out, dir.Path)
}

// runIn does what is left of a run in its open folder.
func runIn(
	ctx context.Context, dir *folder.Folder, c *config.Config, data source, options Options, shared *pool,
) (*evaluate.Outcome, error) {
	checkpoint, err := begin(dir, c, data, options.Log)
	if err != nil {
		return nil, err
	}
	state := stateOf(dir.Path, c)
	if state == whole && c.FromFiles() {
		return storedFit(dir, c)
	}
	if state != unfinished && len(checkpoint.Stages) == 0 {
		return nil, fault.Input("the run in %s is finished, but its checkpoint is gone: add --overwrite to train again",
			dir.Path)
	}
	for _, note := range data.notes() {
		options.Log(note)
	}
	trainer := &learn.Trainer{Options: c.FitOptions(options.Workers), Judged: slowReporter(c.Name+": unseen starts", options.Progress)}
	trainer.Course = &train.Course{
		States:     checkpoint.Stages,
		Checkpoint: func() error { return dir.SaveCheckpoint(checkpoint) },
		Interval:   options.CheckpointEvery,
		Report:     reporter(c.Name, options.Progress),
		Announce:   func(work string) { options.Announce(c.Name + ": " + work) },
	}
	trainer.Borrow = func(ctx context.Context, kind model.Kind) (func(), error) {
		return shared.borrow(ctx, c, kind, checkpoint)
	}
	outcome, learned, err := data.run(ctx, trainer)
	if err != nil {
		return nil, abandon(ctx, dir, c, learned, err)
	}
	if state == whole {
		return outcome, nil
	}
	trainer.Course.Begin("writing the results")
	if err := errors.Join(dir.SaveCheckpoint(checkpoint), saveModels(dir, c, learned)); err != nil {
		return nil, err
	}
	return outcome, saveOutcome(dir, outcome, options.Workers)
}

const tapeWarning = "Warning: the tape engine is slow. Gorgonia's TapeMachine may take minutes to compile, " +
	"and an epoch takes 20 to 100 times as long as on the graph engine, which gives the same numbers."

func onTape(c *config.Config) bool { return model.Engine(c.MCLNN.Engine) == model.Tape }

// abandon keeps what can be kept of a run that cannot go on.
func abandon(ctx context.Context, dir *folder.Folder, c *config.Config, learned []*learn.Learned, cause error) error {
	switch {
	case ctx.Err() != nil:
		return fmt.Errorf("%w; %s has a checkpoint: add --resume to continue", cause, dir.Out)
	case !train.IsNumerical(cause) || !slices.ContainsFunc(learned, hasWeights):
		return cause
	}
	if err := errors.Join(saveModels(dir, c, learned), recordFailure(dir, cause)); err != nil {
		return errors.Join(cause, err)
	}
	return fmt.Errorf("%w; the best weights so far are in %s", cause, dir.Path)
}

func recordFailure(dir *folder.Folder, cause error) error {
	return dir.WriteBytes(folder.Failure, []byte(cause.Error()+"\n"))
}

func hasWeights(l *learn.Learned) bool { return len(l.Stages) > 0 }

// saveModels also saves the best weights of one that failed.
func saveModels(dir *folder.Folder, c *config.Config, learned []*learn.Learned) error {
	for _, l := range learned {
		if !hasWeights(l) {
			continue
		}
		name := modelFile("", l.Model.Design.Kind)
		if err := dir.Claim(name); err != nil {
			return err
		}
		l.Model.Training.Origin = model.Origin{
			Version: version.String(), Seed: uint64(c.Seed), Config: string(c.TOMLWithoutFolders()),
			TrainLoss: numeric.IfFinite(l.TrainLoss), ValidationLoss: numeric.IfFinite(l.ValidationLoss),
		}
		if err := l.Model.Save(dir.File(name)); err != nil {
			return err
		}
	}
	writeHistory := func(w io.Writer) error { return present.WriteHistory(w, learned) }
	return dir.Write(folder.History, writeHistory)
}

func saveOutcome(dir *folder.Folder, o *evaluate.Outcome, workers int) error {
	page, err := present.Run(o)
	if err != nil {
		return err
	}
	if err := page.Save(dir, o.Config.Report.Inches(), workers); err != nil {
		return err
	}
	return dir.Write(folder.Metrics, func(w io.Writer) error { return text.WriteResults(w, o.Metrics) })
}
